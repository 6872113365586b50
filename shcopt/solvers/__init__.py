"""Back ends that solve a Pyomo model."""

SOLVERS = {"highs": "HiGHS", "cbc": "CBC", "cplex": "CPLEX"}  # module name → printed name
