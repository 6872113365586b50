"""How large our own models would be, known before Pyomo is even loaded."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from shcopt.problem.limits import check_limit

if TYPE_CHECKING:
    from shcopt.problem.problem import Problem

# A model's variables; and its terms, if they can far outnumber those, as when rows list every arc for each colour.
Dimensions = Callable[["Problem"], tuple[int, int]]


def m1(problem: "Problem") -> tuple[int, int]:
    instance, goals = problem.instance, problem.goals
    indicators = (instance.n * instance.k if instance.sizes else 0) + goals.staying // (goals.cost or 1)
    return instance.n + len(goals) + instance.m + indicators, 0


def m2(problem: "Problem") -> tuple[int, int]:
    instance, goals = problem.instance, problem.goals
    return len(goals) + (instance.n + instance.m) * instance.k, 0 if goals.layer is None else _terms(problem)


def m3(problem: "Problem") -> tuple[int, int]:
    return (problem.instance.n + len(problem.goals)) * problem.instance.k, _terms(problem)


def cpsat(problem: "Problem") -> tuple[int, int]:
    return problem.instance.n * problem.instance.k + len(problem.goals), _terms(problem)


def _terms(problem: "Problem") -> int:
    return len(problem.goals.head) * problem.instance.k


def check_model_size(label: str, dimensions: Dimensions | None, problem: "Problem") -> int:
    """Refuse a model that is over the limits. Return its number of variables, or 0 if only building it can tell."""
    variables, terms = dimensions(problem) if dimensions else (0, 0)
    check_limit("model_variables", variables, f"{label} for {problem.name}")
    check_limit("model_terms", terms, f"{label} for {problem.name}")
    return variables
