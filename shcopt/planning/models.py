"""A formulation's model on its own, to be handed to the user and not run."""

from typing import TYPE_CHECKING, Any

from shcopt.methods import METHODS, Function, find_method
from shcopt.models.formulation import Formulation
from shcopt.problem.errors import InputError, unknown
from shcopt.problem.problem import Problem
from shcopt.problem.variants import in_words

if TYPE_CHECKING:
    import pyomo.environ as pyo


def model_of(formulation: str | Function, problem: Problem, /, **parameters: Any) -> "pyo.ConcreteModel":
    ours = [name for name, method in METHODS.items() if method.uses_solver]
    if isinstance(formulation, str) and ":" not in formulation and formulation.lower() not in ours:
        raise unknown("formulation", formulation, ours)
    method = find_method(formulation)
    method.check_size(problem)
    if not isinstance(build := method.bare(), Formulation):
        raise InputError(f"{method.name} is not a formulation. Mark its function with @shcopt.formulation")
    if lacking := problem.features & ~method.takes:
        raise InputError(f"{method.name} doesn't take {in_words(lacking)}")
    method.settings(parameters)
    from shcopt.mip.custom import model_for_user

    return model_for_user(build, problem, **parameters)
