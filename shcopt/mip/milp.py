"""A formulation as a method: build the Pyomo model, hand it to a back end, and read the colouring back."""

import importlib
import math
import tempfile
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name

from shcopt.mip.abandoning import unless_stopped
from shcopt.mip.model_file import relax, size_of, write_linear
from shcopt.models.answers import Reader, set_start
from shcopt.models.common import built_in_parts
from shcopt.models.files import check_maximises, objective_of, write_for_solver
from shcopt.models.formulation import Formulation
from shcopt.models.m2 import m2
from shcopt.models.rounding import covers, rounded
from shcopt.problem.errors import InputError, ShcoptWarning
from shcopt.problem.goals import Goals
from shcopt.problem.instance import Ints, short_path
from shcopt.problem.record import OVERSTATED
from shcopt.problem.task import Budget, Task
from shcopt.solvers import check_installed
from shcopt.solvers.request import Answer, Request, Values

TOLERANCE = 1e-3  # a bound of 30.9999 is 31 to a solver. Adding this before rounding down can only weaken a bound
NO_BOUND = 1e15  # solvers write "none yet" as a huge number
WARM_START_SHARE, WARM_START_ROUNDS = 0.1, 20
EARLY_S, EARLY_SHARE = 0.1, 0.05  # with more time left than both together, a stop was not at the limit


def solve_formulation(
    formulation: Formulation,
    task: Task,
    /,
    solver: str,
    warm_start: bool = False,
    solver_options: Mapping[str, Any] | None = None,
    **parameters: Any,
) -> None:
    task.prove(task.goals.top)
    if warm_start:
        _run_heuristic(task)
    if (model := _built(formulation, task, parameters, warm_start)) is None:
        return
    answer, _ = Solving(formulation, model, task, solver, solver_options or {}, start=task.best is not None).solve()
    _check_solvable(answer, solver)
    # A run that is proved has stopped already. Otherwise the model counted more than its best colouring has.
    if answer.status == "optimal":
        task.stop(OVERSTATED if rounded(task.goals) is task.goals else "solver_precision")
    task.stop(why_stopped(task))


def solve_relaxation(formulation: Formulation, task: Task, /, solver: str, **parameters: Any) -> None:
    """Find the value of the linear relaxation, for the record's `lp_bound`."""
    if (model := _built(formulation, task, parameters)) is None:
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.lp"
        write_linear(model, path, solver)
        relax(path)
        answer = back_end(solver).solve(Request(path, task, None, _ignore, _ignore, _ignore))
    _check_solvable(answer, solver)
    if answer.status == "optimal":
        task._model_facts["lp_bound"] = _as_score(answer.bound, unit_of(model), task.goals)


def _built(
    formulation: Formulation, task: Task, parameters: dict[str, Any], warm_start: bool = False
) -> pyo.ConcreteModel | None:
    """The model, holding the task's best colouring if there is one. None if the run ended first."""

    def build() -> pyo.ConcreteModel:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*too many digits", ShcoptWarning)  # covers make up for the rounding
            warnings.filterwarnings("ignore", ".*only one colour is", ShcoptWarning)  # as `build_model` would repeat
            model = formulation(task, **parameters)
        check_maximises(model)
        count_in_points(model, task.goals)
        if task.best is not None and not set_start(formulation, model, task) and warm_start:
            raise InputError("a warm start needs start=… in @shcopt.formulation, since the model has its own colours=…")
        return model

    began = task.elapsed()
    model = unless_stopped(task, build)
    task.build_s = task.elapsed() - began
    return model


def count_in_points(model: pyo.ConcreteModel, goals: Goals) -> None:
    """Turn an objective that is the score into whole numbers, which no tolerance of a solver's can blur."""
    if goals.scored:
        objective, unit = objective_of(model), unit_of(model)
        objective.expr = objective.expr * (goals.scale / unit) + goals.staying / unit


def _check_solvable(answer: Answer, solver: str) -> None:
    if answer.status not in ("optimal", "stopped"):
        verdict = answer.status.replace("_", " ")
        raise InputError(f"{solver} called the model {verdict}, though the problem has a best colouring")


@dataclass
class Solving:
    """One model on one back end.

    If the model is `faithful` to the problem, colourings and bounds go to the task as they come. If not, it may have
    any objective and constraints, and its solution is left in its variables.
    """

    formulation: Formulation
    model: pyo.ConcreteModel
    task: Task
    solver: str
    options: Mapping[str, Any] = field(default_factory=dict)
    start: bool = False
    faithful: bool = True

    def solve(self) -> tuple[Answer, Ints | None]:
        """The answer and its colouring. While that meets a goal only by our rounding, cut it off and solve again."""
        model, task, parts = self.model, self.task, built_in_parts(self.model)
        answer, colours = self._solve_once()
        cuts, known = pyo.ConstraintList(), set[object]()
        while parts and answer.status == "optimal" and colours is not None and not task.done():
            new = [cover for cover in covers(task.goals, colours) if cover not in known]
            if not new:
                break
            if not known:
                model.add_component(unique_component_name(model, "covers"), cuts)
            known.update(new)
            for g, owner, heads in new:
                for row in parts.cover(model, g + 1, owner + 1, [j + 1 for j in heads]):
                    cuts.add(row)
            earlier = answer
            answer, colours = self._solve_once()
            if answer.status == "stopped" and answer.bound is None:
                answer = replace(answer, bound=earlier.bound)
        return answer, colours

    def _solve_once(self) -> tuple[Answer, Ints | None]:
        model, task, unit, began = self.model, self.task, unit_of(self.model), self.task.elapsed()
        reader, faults = Reader(self.formulation, model, task.instance), list[Exception]()

        def write() -> dict[str, Any]:
            variables = write_linear(model, path, self.solver) if self.faithful else write_for_solver(model, path)
            if not task._model_facts:  # they are of the model before any covers
                task._model_facts = size_of(path, variables)
            return variables

        def offer(values: Values) -> Ints | None:
            try:
                task.offer(colours := reader.valid(values))
            except Exception as error:  # which a solver's callback would swallow or garble
                faults.append(error)
                task.stop("error")
                return None
            return colours

        def prove(lower: float | None) -> None:
            if (bound := score_bound(lower, unit)) is not None:
                task.prove(bound)

        def show(incumbent: float, bound: float) -> None:
            task._solver_says = (score_bound(incumbent, unit), score_bound(bound, unit))

        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "model.lp"
            variables = unless_stopped(task, write)
            task.build_s = (task.build_s or 0.0) + task.elapsed() - began
            if variables is None:
                return Answer("stopped"), None
            start = (
                {name: float(v.value) for name, v in variables.items() if v.value is not None} if self.start else None
            )
            reader.expect(variables)
            on_solution, on_bound, on_log = (offer, prove, show) if self.faithful else (_ignore,) * 3
            request = Request(path, task, start, on_solution, on_bound, on_log, self.options)
            answer = back_end(self.solver).solve(request)
        if answer.nodes is not None:
            task.nodes = (task.nodes or 0) + answer.nodes
        if self.faithful:
            colours = None if answer.values is None else offer(answer.values)
            if faults:
                raise faults[0]
            prove(answer.bound)
            task._model_facts.setdefault("root_bound", _root_bound(answer, unit, task.goals))
            return answer, colours
        if answer.values is None:
            return answer, None
        colours = reader(answer.values)
        for name, variable in variables.items():
            variable.set_value(answer.values.get(name, 0.0), skip_validation=True)
        return answer, colours


def _ignore(*news: object) -> None:
    pass


def unit_of(model: pyo.ConcreteModel) -> int:
    return parts.unit if (parts := built_in_parts(model)) else 1


def _root_bound(answer: Answer, unit: int, goals: Goals) -> float | None:
    """A solver that is stopped before its first LP is solved has only the objective's range, which is no root bound."""
    bound, at_root = _as_score(answer.root_bound, unit, goals), answer.status == "stopped" and (answer.nodes or 0) <= 1
    return None if bound is not None and at_root and bound > goals.as_score(goals.top) else bound


def _as_score(lower: float | None, unit: int, goals: Goals) -> float | None:
    """From a lower bound on the negated objective, without the digits that are below a solver's tolerances."""
    if lower is None or not abs(lower) < NO_BOUND:
        return None
    return (unit * round(0.0 - lower, 6) - goals.staying) / goals.scale


def score_bound(lower: float | None, unit: int) -> int | None:
    """From a lower bound on the negated objective."""
    return unit * math.floor(-lower + TOLERANCE) if lower is not None and abs(lower) < NO_BOUND else None


def why_stopped(task: Task) -> str:
    """A solver's clock can run out a moment before ours. It stops well before at a limit in a user's settings file,
    and CBC 2.10 does because it takes its preprocessing off its limit twice."""
    early = task.remaining() > EARLY_S + EARLY_SHARE * (task.budget.time_limit or 0)
    return "solver_stopped_early" if early else "time_limit"


def _run_heuristic(task: Task) -> None:
    from shcopt.heuristics.anneal import anneal

    limit = task.budget.time_limit
    budget = Budget(None if limit is None else WARM_START_SHARE * limit, WARM_START_ROUNDS)
    with Task.on(task.problem, budget, task.seed) as search:
        task.on_stop(lambda: search.stop("interrupted"))
        anneal(search)
    if search.best is not None:
        task.offer(search.best, search.happy)
    task.details["warm_start"] = {"happy": search.happy, "wall_s": task.elapsed()}


def back_end(solver: str) -> ModuleType:
    check_installed(solver)
    return importlib.import_module(f"shcopt.solvers.{solver}")


def check_licence(solver: str, variables: int) -> None:
    """Skip, before it is built, a model that is plainly too large for a free licence."""
    if variables and (check_size := getattr(back_end(solver), "check_size", None)):
        check_size(variables)


def warm_up(task: Task, /, solver: str, warm_start: bool = False, **parameters: Any) -> None:
    if warm_start:
        from shcopt.heuristics import anneal

        anneal.warm_up(task)
    _load(solver)


@cache
def _load(solver: str) -> None:
    """Pyomo and the solvers import much of themselves on first use, so solve a path of three vertices."""
    with Task(short_path(), 1, Budget(60)) as task:
        solve_formulation(m2, task, solver)
