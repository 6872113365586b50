"""Formulations in Pyomo, and the reductions that precede them."""
