"""Back ends that solve a Pyomo model, and what each can take.

Each is a module with `solve(request)`, `options()` and `versions()`, and `check_size` if its licence may limit a
model's size.
"""

import importlib.util
import os
import shutil
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from shcopt.problem.errors import InputError


class Feature(Enum):
    """What a model may have beyond a linear objective and linear constraints."""

    QUADRATIC_OBJECTIVE = "a quadratic objective"
    QUADRATIC_CONSTRAINT = "a quadratic constraint"
    GENERAL_QUADRATIC_CONSTRAINT = "a quadratic constraint that is an equation or may not be convex"
    SOS = "an SOS constraint"
    NONLINEAR = "an expression that is neither linear nor quadratic"  # which no LP file can hold


@dataclass(frozen=True)
class BackEnd:
    label: str
    packages: str  # as pip names them
    features: frozenset[Feature] = frozenset()


_CONVEX = frozenset({Feature.QUADRATIC_OBJECTIVE, Feature.QUADRATIC_CONSTRAINT, Feature.SOS})
_GENERAL = _CONVEX | {Feature.GENERAL_QUADRATIC_CONSTRAINT}
BACK_ENDS = {  # by module name
    "highs": BackEnd("HiGHS", "highspy"),
    "cbc": BackEnd("CBC", '"pulp<4"'),
    "scip": BackEnd("SCIP", "pyscipopt", _GENERAL),
    "cplex": BackEnd("CPLEX", "cplex docplex", _CONVEX),
    "gurobi": BackEnd("Gurobi", "gurobipy", _GENERAL),
}
SOLVERS = {name: back_end.label for name, back_end in BACK_ENDS.items()}


def install_command(packages: str) -> str:
    """Dependencies are named one by one: the name shcopt on a package index isn't ours."""
    return f"{Path(sys.executable).name.removesuffix('.exe')} -m pip install {packages}"


def cbc_path() -> str | None:
    """A `cbc` on PATH if there is one, since PuLP's copy lacks threads on some platforms."""
    if found := shutil.which("cbc"):
        return os.path.abspath(found)  # CBC is started in another folder
    try:
        from pulp import PULP_CBC_CMD

        bundled = PULP_CBC_CMD.pulp_cbc_path
    except (ImportError, AttributeError):
        return None
    return bundled if os.access(bundled, os.X_OK) else None


def is_installed(solver: str) -> bool:
    if solver == "cbc":
        return cbc_path() is not None
    return all(map(importlib.util.find_spec, BACK_ENDS[solver].packages.split()))


def check_installed(solver: str) -> None:
    if not is_installed(solver):
        how = "Put a cbc program on PATH, or try" if solver == "cbc" else "Install it with"
        raise InputError(f"{SOLVERS[solver]} is not installed. {how}: {install_command(BACK_ENDS[solver].packages)}")


def check_features(solver: str, needed: Mapping[Feature, str]) -> None:
    """Refuse a model that this back end can't take. `needed` gives each feature with a component that has it."""
    lacking = next((feature for feature in needed if feature not in BACK_ENDS[solver].features), None)
    if lacking is None:
        return
    able = [name for name, back_end in BACK_ENDS.items() if back_end.features.issuperset(needed)]
    if not able:
        nonlinear = f"{Feature.NONLINEAR.value}, as in {needed[Feature.NONLINEAR]!r}"
        raise InputError(f"none of shcopt's solvers can take {nonlinear}. Rewrite it with more variables")
    if installed := list(filter(is_installed, able)):
        advice = "Use " + " or ".join(f'solver="{name}"' for name in installed)
    else:
        advice = f'Use solver="{able[0]}", after: {install_command(BACK_ENDS[able[0]].packages)}'
    raise InputError(f"{SOLVERS[solver]} can't take {lacking.value}, as in {needed[lacking]!r}. {advice}")
