"""The vertex model in OR-Tools CP-SAT, as it stands: no presolve of ours and no heuristic."""

import math
from functools import cache

import numpy as np
from ortools.sat.python import cp_model

from shcopt.mip.constraint_program import VertexModel
from shcopt.models import dimensions
from shcopt.models.dimensions import check_model_size
from shcopt.problem.errors import RunError
from shcopt.problem.instance import FREE, Instance, Ints, short_path
from shcopt.problem.limits import skipping
from shcopt.problem.task import Budget, Task

FIRST_SEARCH = 0.1  # the share of a one-thread run, and of at most 10 s, that looks for colourings


def cpsat(task: Task) -> None:
    with skipping():
        check_model_size("CP-SAT", dimensions.cpsat, task.problem)
    task.offer(_first_colouring(task.instance))  # it stands until the solver has better
    model = VertexModel(task.instance, task.goals)
    task.prove(model.bound)
    written = all(not task.done() for _ in model.write())
    task.build_s = task.elapsed()
    if written:
        task.nodes = search(task, model)


def _first_colouring(instance: Instance) -> Ints:
    """The free vertices bring each class up to its least size, and the rest take the first colour with room."""
    colouring, free, palette = instance.precolour.copy(), instance.free, np.arange(instance.k)
    least, most = instance.sizes or (0, instance.n)
    given = np.bincount(colouring[colouring != FREE], minlength=instance.k)
    short = np.maximum(least - given, 0)
    room = np.diff(np.cumsum(most - given - short).clip(max=len(free) - short.sum()), prepend=0)
    colouring[free] = np.repeat(palette, short + room)
    return colouring


def search(task: Task, model: VertexModel) -> int:
    """Solve until the model's optimum is proved or the task stops, reporting on the way. Return the branches taken."""

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            task.offer(model.colouring(self))
            wake()

    def bounded(bound: float) -> None:
        if math.isfinite(bound):
            task.prove(model.certain + math.floor(bound + 1e-3))
        wake()

    def wake() -> None:
        if task.done():  # asked again at each report, since a solver that is still starting misses the first call
            solver.stop_search()

    solver, branches, threads = cp_model.CpSolver(), 0, task.budget.threads
    solver.best_bound_callback = bounded
    task.on_stop(wake)
    for settings in _phases(task, threads):
        if task.done():
            return branches
        solver.parameters.parse_text_format(settings)
        solver.parameters.num_workers = threads
        solver.parameters.random_seed = int(np.random.default_rng(task.seed).integers(2**31 - 1))
        solver.parameters.max_time_in_seconds = task.remaining()
        solver.parameters.absolute_gap_limit = solver.parameters.relative_gap_limit = 0
        solver.parameters.catch_sigint_signal = False
        solver.parameters.log_search_progress = task._logging
        status = solver.solve(model.model, Listener())
        branches += solver.num_branches
        if status == cp_model.OPTIMAL:
            bounded(solver.best_objective_bound)
            return branches
        if status not in (cp_model.FEASIBLE, cp_model.UNKNOWN):
            raise RunError(f"CP-SAT ended with {solver.status_name(status)}, though the model has a solution")
    if task.remaining() < 1:
        task.stop("time_limit")  # the solver's clock can run out a moment before ours
    return branches


def _phases(task: Task, threads: int) -> list[str]:
    """Cores give the bounds but find no colouring until late, so another search runs beside them or before them."""
    if threads > 1:
        return ['extra_subsolvers: "core"']
    return [
        f"linearization_level: 0 max_deterministic_time: {FIRST_SEARCH * min(task.remaining(), 10) / 2}",
        "linearization_level: 0 optimize_with_core: true",
    ]


def warm_up(task: Task) -> None:
    _load()


@cache
def _load() -> None:
    """OR-Tools loads some of itself on first use, so solve a path of three vertices."""
    with Task(short_path(), 1, Budget(60)) as task:
        cpsat(task)
