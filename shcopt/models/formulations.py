"""The formulations by name.

Each is a module with `build`, `colours` to read a solution, `assign` to set one, and `cover` for the rows which say
that goal g is counted only if one of these heads has the colour of its owner i.
"""

from types import ModuleType

import pyomo.environ as pyo

from shcopt.models import m1, m2, m3
from shcopt.models.dimensions import check_model_size
from shcopt.models.rounding import rounded, score_unit
from shcopt.problem.errors import unknown, warn
from shcopt.problem.problem import Problem

FORMULATIONS: dict[str, ModuleType] = {"m1": m1, "m2": m2, "m3": m3}


def build(formulation: str, problem: Problem) -> pyo.ConcreteModel:
    """A model for a user, who is told if it is rounded."""
    if formulation not in FORMULATIONS:
        raise unknown("formulation", formulation, FORMULATIONS)
    check_model_size(formulation, problem)
    if rounded(goals := problem.goals) is not goals:
        times = f", times {unit}," if (unit := score_unit(goals)) > 1 else ""
        warn(
            f"{problem.name}: the weights have too many digits for a solver, so the model has them divided and "
            f"rounded up. Its optimum{times} is an upper bound on the true one"
        )
    return FORMULATIONS[formulation].build(problem)
