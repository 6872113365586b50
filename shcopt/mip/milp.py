"""M1, M2 and M3 as methods: build the Pyomo model, hand it to a back end, and read the colouring back."""

import importlib
import math
import tempfile
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name

from shcopt.mip.abandoning import unless_stopped
from shcopt.models.common import from_one
from shcopt.models.dimensions import check_model_size
from shcopt.models.files import write_for_solver
from shcopt.models.formulations import FORMULATIONS
from shcopt.models.rounding import covers, score_unit
from shcopt.problem.errors import RunError
from shcopt.problem.instance import Ints, short_path
from shcopt.problem.limits import skipping
from shcopt.problem.task import Budget, Task
from shcopt.solvers import check_installed
from shcopt.solvers.request import Answer, Request, Values

TOLERANCE = 1e-3  # a bound of 30.9999 is 31 to a solver. Adding this before rounding down can only weaken a bound
WARM_START_SHARE, WARM_START_ROUNDS = 0.1, 20
EARLY_S, EARLY_SHARE = 0.1, 0.05  # with more time left than both together, a stop was not at the limit


def solve_formulation(formulation: str, task: Task, solver: str, warm_start: bool = False) -> None:
    with skipping():
        variables = check_model_size(formulation, task.problem)
    if check_size := getattr(back_end(solver), "check_size", None):
        check_size(variables)
    task.prove(task.goals.top)
    if warm_start:
        _run_heuristic(task)
    began = task.elapsed()
    model = unless_stopped(task, lambda: _built(formulation, task))
    task.build_s = task.elapsed() - began
    if model is None:
        return
    answer, _ = solve_pyomo(model, formulation, task, solver, start=warm_start, live=True)
    if answer.status in ("infeasible", "infeasible_or_unbounded"):
        raise RunError(f"{solver} called the model infeasible, though it has a solution")
    # A run that is proved has stopped already. Otherwise the optimum was of rounded values, or within a tolerance.
    task.stop("solver_precision" if answer.status == "optimal" else why_stopped(task))


m1, m2, m3 = (partial(solve_formulation, name) for name in ("m1", "m2", "m3"))


def _built(formulation: str, task: Task) -> pyo.ConcreteModel:
    """The model, holding the task's best colouring if there is one."""
    model = FORMULATIONS[formulation].build(task.problem)
    if task.best is not None:
        FORMULATIONS[formulation].assign(model, from_one(task.best + 1), from_one(task.goals.met(task.best)))
    return model


def solve_pyomo(
    model: pyo.ConcreteModel, formulation: str, task: Task, solver: str, start: bool, live: bool
) -> tuple[Answer, Ints | None]:
    """The answer and its colouring. While that meets a goal only by rounding, cut it off and solve again.

    With `live`, colourings and bounds go to the task as they come, which is right only for the unchanged formulation.
    Without, the solution is left in the model's variables.
    """
    answer, colours = _solve_once(model, formulation, task, solver, start, live)
    cuts, known = pyo.ConstraintList(), set[object]()
    while answer.status == "optimal" and colours is not None and not task.done():
        new = [cover for cover in covers(task.goals, colours) if cover not in known]
        if not new:
            break
        if not known:
            model.add_component(unique_component_name(model, "covers"), cuts)
        known.update(new)
        for g, owner, heads in new:
            for row in FORMULATIONS[formulation].cover(model, g + 1, owner + 1, [j + 1 for j in heads]):
                cuts.add(row)
        earlier = answer
        answer, colours = _solve_once(model, formulation, task, solver, start, live)
        if answer.status == "stopped" and answer.bound is None:
            answer = replace(answer, bound=earlier.bound)
    return answer, colours


def _solve_once(
    model: pyo.ConcreteModel, formulation: str, task: Task, solver: str, start: bool, live: bool
) -> tuple[Answer, Ints | None]:
    with tempfile.TemporaryDirectory() as folder:
        path, began = Path(folder) / "model.lp", task.elapsed()
        variables = unless_stopped(task, lambda: write_for_solver(model, path))
        task.build_s = (task.build_s or 0.0) + task.elapsed() - began
        if variables is None:
            return Answer("stopped"), None
        names, unit = {id(variable): name for name, variable in variables.items()}, score_unit(task.goals)

        def colours(values: Values) -> Ints:
            return FORMULATIONS[formulation].colours(model, partial(_value, names, values))

        def offer(values: Values) -> None:
            task.offer(colours(values))

        def prove(lower: float | None) -> None:
            if (bound := score_bound(lower, unit)) is not None:
                task.prove(bound)

        def show(incumbent: float, bound: float) -> None:
            task._solver_says = (score_bound(incumbent, unit), score_bound(bound, unit))

        listeners: Any = (offer, prove, show) if live else (_ignore,) * 3
        values = {name: float(variable.value) for name, variable in variables.items()} if start else None
        answer = back_end(solver).solve(Request(path, task, values, *listeners))
    if answer.nodes is not None:
        task.nodes = (task.nodes or 0) + answer.nodes
    if live:
        if answer.values is not None:
            offer(answer.values)
        prove(answer.bound)
    elif answer.values is not None:
        for name, variable in variables.items():
            variable.set_value(answer.values.get(name, 0.0), skip_validation=True)
    return answer, None if answer.values is None else colours(answer.values)


def _value(names: dict[int, str], values: Values, variable: Any) -> float:
    if id(variable) in names:
        return values.get(names[id(variable)], 0.0)
    return variable.value if variable.fixed else variable.lb  # fixed, or in no constraint, so not in the file


def _ignore(*news: object) -> None:
    pass


def score_bound(lower: float | None, unit: int) -> int | None:
    """From a lower bound on the negated objective. Solvers write "none yet" as a huge number."""
    return unit * math.floor(-lower + TOLERANCE) if lower is not None and abs(lower) < 1e15 else None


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


def warm_up(task: Task, solver: str, warm_start: bool = False) -> None:
    if warm_start:
        from shcopt.heuristics import anneal

        anneal.warm_up(task)
    _load(solver)


@cache
def _load(solver: str) -> None:
    """Pyomo and the solvers import much of themselves on first use, so solve a path of three vertices."""
    with Task(short_path(), 1, Budget(60)) as task:
        solve_formulation("m2", task, solver)
