"""Back ends that solve a Pyomo model. Each is a module with `solve(request)`, and `check_size` if it has a limit."""

import importlib.util
import os
import shutil
import sys
from pathlib import Path

from shcopt.problem.errors import InputError

SOLVERS = {"highs": "HiGHS", "cbc": "CBC", "cplex": "CPLEX"}  # module name → printed name

# Dependencies are named one by one: the name shcopt on a package index isn't ours.
PACKAGES = {"highs": "highspy", "cbc": '"pulp<4"', "cplex": "cplex docplex", "cluster": '"dask[distributed]"'}


def install_command(name: str) -> str:
    return f"{Path(sys.executable).stem} -m pip install {PACKAGES[name]}"


def cbc_path() -> str | None:
    """A `cbc` on PATH if there is one, since PuLP's copy lacks threads on some platforms."""
    if found := shutil.which("cbc"):
        return found
    try:
        from pulp import PULP_CBC_CMD

        bundled = PULP_CBC_CMD.pulp_cbc_path
    except (ImportError, AttributeError):
        return None
    return bundled if os.access(bundled, os.X_OK) else None


def check_installed(solver: str) -> None:
    if solver == "cbc":
        installed = cbc_path() is not None
    else:
        installed = all(map(importlib.util.find_spec, PACKAGES[solver].split()))
    if not installed:
        raise InputError(f"{SOLVERS[solver]} is not installed. Install it with: {install_command(solver)}")
