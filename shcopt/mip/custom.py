"""A formulation that a user has added to, as a method."""

import hashlib
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import pyomo.environ as pyo

from shcopt.mip import milp
from shcopt.mip.abandoning import unless_stopped
from shcopt.mip.scaling import ScaledModel
from shcopt.models.common import from_one
from shcopt.models.files import objective_of
from shcopt.models.formulations import build
from shcopt.models.rounding import score_unit
from shcopt.problem.errors import InputError, RunError, unknown
from shcopt.problem.instance import Instance, Ints
from shcopt.problem.problem import Problem
from shcopt.problem.task import Task
from shcopt.solvers import SOLVERS, check_features
from shcopt.solvers.features import features_of
from shcopt.solvers.request import Answer


@dataclass(frozen=True)
class Origin:
    """Kept on a model that is handed to a user, as `model.origin`."""

    formulation: str
    instance: Instance
    rho: Fraction | None
    objective: str  # a digest, to tell whether the user has changed it


def model_for_user(formulation: str, problem: Problem) -> pyo.ConcreteModel:
    model, instance, goals = build(formulation, problem), problem.instance, problem.goals
    model.vertex = {name: i for i, name in enumerate(instance.vertices, 1)}
    model.colour = {name: c for c, name in enumerate(instance.colours, 1)}
    if instance.links is not None and goals.layer is not None:
        model.layer = {g: instance.links.layer_names[layer] for g, layer in from_one(goals.layer).items()}
    model.origin = Origin(formulation, instance, problem.rho, objective_digest(model))
    return model


def check_model(model: pyo.ConcreteModel, solver: str) -> None:
    """Refuse, before any run starts, a model that the solver can't take."""
    if solver not in SOLVERS:
        raise unknown("solver", solver, SOLVERS)
    check_features(solver, features_of(model))
    for variable in model.component_data_objects(pyo.Var):
        if not (variable.fixed or variable.is_integer() or variable.is_continuous()):  # a solver would see an interval
            raise InputError(f"the domain of {variable.name!r} has steps or gaps. Write it with integer variables")


def objective_digest(model: pyo.ConcreteModel) -> str:
    objective = objective_of(model)
    return hashlib.sha256(f"{objective.sense} {objective.expr}".encode()).hexdigest()


@dataclass(frozen=True, eq=False)
class CustomModel:
    model: pyo.ConcreteModel
    counts_happy: bool  # whether the objective is still ours, and so a bound on it is a bound on the score

    def __call__(self, task: Task, solver: str) -> None:
        model, began = self.model, task.elapsed()
        scaled = unless_stopped(task, lambda: ScaledModel(model, keep_objective=self.counts_happy))
        task.build_s = task.elapsed() - began
        if scaled is None:
            return
        answer, colours = self._solve(task, solver)
        if colours is None:
            self._prove(task, answer)
            task.stop(milp.why_stopped(task) if answer.status == "stopped" else "infeasible")
            return
        task.details["values"] = [variable.value for variable in model.component_data_objects(pyo.Var)]
        feasible, precise = scaled.is_feasible(), scaled.is_optimal(answer.bound)
        if self.counts_happy and feasible:
            task.offer(colours)
            self._prove(task, answer)
            precise &= score_unit(task.goals) == 1  # or the model's values are rounded
        if answer.status == "stopped":
            task.stop(milp.why_stopped(task))
        task.stop("solved" if feasible and precise else "solver_precision")
        task.offer(colours)  # last, or one that makes all happy would end the run for that reason

    def _solve(self, task: Task, solver: str) -> tuple[Answer, Ints | None]:
        model = self.model
        solve = partial(milp.solve_pyomo, model, model.origin.formulation, task, solver, start=False, live=False)
        answer, colours = solve()
        if answer.status == "infeasible_or_unbounded" and not self.counts_happy:  # ours is bounded
            objective_of(model).expr = 0  # which leaves only the first possible
            answer, colours = solve()
            if colours is not None:
                raise RunError("the model's objective is unbounded")
        return answer, colours

    def _prove(self, task: Task, answer: Answer) -> None:
        """A constraint on the happiness variables can hold the objective below the colouring's true count."""
        bound = milp.score_bound(answer.bound, score_unit(task.goals))
        if self.counts_happy and bound is not None and bound >= (task.happy or 0):
            task.prove(bound)
