"""The MILP formulations, in Pyomo."""
