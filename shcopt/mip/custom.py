"""A formulation that a user has added to, as a method."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import pyomo.environ as pyo

from shcopt.mip import milp
from shcopt.mip.abandoning import unless_stopped
from shcopt.mip.scaling import ScaledModel
from shcopt.models.common import built_in_parts, from_one
from shcopt.models.files import check_maximises, objective_of
from shcopt.models.formulation import Formulation
from shcopt.models.rounding import rounded
from shcopt.problem.errors import RunError, unknown, warn
from shcopt.problem.instance import Instance, Ints
from shcopt.problem.problem import Problem
from shcopt.problem.task import Budget, Task
from shcopt.solvers import SOLVERS, check_features
from shcopt.solvers.features import check_domains, features_of
from shcopt.solvers.request import Answer


@dataclass(frozen=True)
class Origin:
    """Kept on a model that is handed to a user, as `model.origin`."""

    formulation: Formulation
    instance: Instance
    rho: Fraction | None
    objective: Any  # its expression as built

    def keeps_objective(self, model: pyo.ConcreteModel) -> bool:
        objective = objective_of(model)
        return objective.sense == pyo.maximize and str(objective.expr) == str(self.objective)


def model_for_user(formulation: Formulation, problem: Problem, **parameters: Any) -> pyo.ConcreteModel:
    """The user is told if the model is rounded."""
    instance, goals = problem.instance, problem.goals
    model = formulation(Task.on(problem, Budget()), **parameters)
    check_maximises(model)
    if (parts := built_in_parts(model)) and rounded(goals) is not goals:
        times = f", times {parts.unit}," if parts.unit > 1 and not goals.scored else ""
        warn(
            f"{problem.name}: the weights have too many digits for a solver, so the model has them divided and "
            f"rounded up. Its optimum{times} is an upper bound on the true one"
        )
    names: dict[str, Any] = {
        "vertex": {name: i for i, name in enumerate(instance.vertices, 1)},
        "colour": {name: c for c, name in enumerate(instance.colours, 1)},
        "origin": Origin(formulation, instance, problem.rho, objective_of(model).expr),
    }
    if instance.links is not None and goals.layer is not None:
        names["layer"] = {g: instance.links.layer_names[layer] for g, layer in from_one(goals.layer).items()}
    for name, value in names.items():
        if model.component(name) is None:  # a user's formulation may have its own use for the name
            setattr(model, name, value)
    return model


def check_model(model: pyo.ConcreteModel, solver: str) -> None:
    """Refuse, before any run starts, a model that the solver can't take."""
    if solver not in SOLVERS:
        raise unknown("solver", solver, SOLVERS)
    check_features(solver, features_of(model))
    check_domains(model.component_data_objects(pyo.Var))


@dataclass(frozen=True, eq=False)
class CustomModel:
    model: pyo.ConcreteModel
    counts_happy: bool  # whether the objective is still ours, and so a bound on it is a bound on the score
    is_data = True  # it runs none of the user's code, so it needs no process of its own

    def __call__(self, task: Task, solver: str) -> None:
        model, began = self.model, task.elapsed()
        if self.counts_happy:
            milp.count_in_points(model, task.goals)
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
            precise &= milp.unit_of(model) == 1  # or the model's values are rounded
        if answer.status == "stopped":
            task.stop(milp.why_stopped(task))
        task.stop("solved" if feasible and precise else "solver_precision")
        task.offer(colours)  # last, or one that makes all happy would end the run for that reason

    def _solve(self, task: Task, solver: str) -> tuple[Answer, Ints | None]:
        model = self.model
        solve = milp.Solving(model.origin.formulation, model, task, solver, faithful=False).solve
        answer, colours = solve()
        if answer.status == "infeasible_or_unbounded" and not self.counts_happy:  # ours is bounded
            objective_of(model).expr = 0  # which leaves only the first possible
            answer, colours = solve()
            if colours is not None:
                raise RunError("the model's objective is unbounded")
        return answer, colours

    def _prove(self, task: Task, answer: Answer) -> None:
        """A constraint on the happiness variables can hold the objective below the colouring's true count."""
        bound = milp.score_bound(answer.bound, milp.unit_of(self.model))
        if self.counts_happy and bound is not None and bound >= (task.happy or 0):
            task.prove(bound)
