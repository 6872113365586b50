"""Of equally good colourings, one near the start or one that the seeds support. docs/classes.md says how it works.

No choice here reads the clock. The effort follows from the instance and the time limit, and only `task.halt` cuts it.
"""

import importlib
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import Any

import numpy as np

from shcopt.compiled.primitives import seeded
from shcopt.compiled.rehearsals import rehearsed
from shcopt.heuristics import anneal
from shcopt.heuristics.anneal.communities import communities, sweep_cost
from shcopt.heuristics.anneal.fitting import fit
from shcopt.heuristics.anneal.landscape import Landscape
from shcopt.heuristics.anneal.recombine import recombine
from shcopt.heuristics.anneal.search import compile_kernels
from shcopt.labelling.repair import Flags, Repair
from shcopt.labelling.start import first_colouring, with_fewer_moves
from shcopt.labelling.support import seed_support, support_seconds
from shcopt.problem.goals import Goals
from shcopt.problem.instance import FREE, Instance, Ints, short_path
from shcopt.problem.scoring import size_violations, violations
from shcopt.problem.task import Budget, Task

# The time kept back from the method: so many seconds, and so many for each vertex and edge, up to a share of the limit.
RESERVE, RESERVE_EACH, MOST_RESERVED = 0.02, 5e-5, 0.2
FOR_MOVES = 5  # times as much with a start and no cost, when the fewest moves take a search of their own
SUPPORTING, CLIMBING = 0.35, 0.25  # the shares of it that these may plan for; the rest is for reverting, and to spare
MOST_CELLS, LEAST_EFFORT = 10_000_000, 0.1  # of the table of support; past either, modularity stands in for it
MODULARITY_SWEEPS = 60
CLIMBS, MOST_SWEEPS, SWEEPS_A_VERTEX = 3, 800, 2


def break_ties(function: Callable[[Task], Any], task: Task, by_seeds: bool = True, by_start: bool = False) -> None:
    """Run a method, and then swap its colouring for one that scores as much, and has fewer moves or more support.

    With `by_start` the start is offered first, so that only a higher score can displace it.
    """
    instance = task.instance
    if by_start:
        task.offer(first_colouring(task))
    settled = _settled(instance)
    by_seeds = by_seeds and bool(settled.any()) and not (by_start and settled.all())
    with _time_kept_back(task) if by_seeds or by_start else nullcontext():
        colouring = function(task)
    if colouring is not None:
        task.offer(colouring)
    began = task.elapsed()
    with task._lock:
        reason = task.stop_reason
        if going_on := (by_seeds or by_start) and task.best is not None and reason != "interrupted":
            # The task is opened again, so that the time limit and Ctrl-C can end this part too.
            task.stop_reason, task.halt = None, np.zeros_like(task.halt)
            task._on_stop.clear()
    if going_on:
        colours = None if task.done() else _preferred(task, by_seeds, by_start)
        with task._lock:
            if reason is not None:
                task.stop(reason)  # unless this part was cut short, which is then the reason
            if colours is not None and not task.offer(colours) and task.goals.score(colours) == task.happy:
                task.best = colours
    task.details["ties_s"] = task.elapsed() - began


def _reserve(task: Task) -> float:
    seconds, limit = RESERVE + RESERVE_EACH * (task.instance.n + task.instance.m), task.budget.time_limit
    if task.instance.start is not None and not task.goals.cost:
        seconds *= FOR_MOVES
    return seconds if limit is None else min(seconds, MOST_RESERVED * limit)


@contextmanager
def _time_kept_back(task: Task) -> Iterator[None]:
    """Inside, the task has a shorter time limit."""
    budget = task.budget
    if budget.time_limit is None:
        yield
        return
    task.budget = replace(budget, time_limit=budget.time_limit - _reserve(task))
    timer = threading.Timer(task.remaining(), task.stop, ["time_limit"])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        task.budget = budget


def _settled(instance: Instance) -> Flags:
    """The vertices whose colours are not for the seeds to choose."""
    return (instance.precolour != FREE) | (instance.start is not None and instance.start != FREE)


def _preferred(task: Task, by_seeds: bool, by_start: bool) -> Ints | None:
    """None if the method's colouring or its count is wrong, which is for the runner to report."""
    instance, goals, colours, seconds = task.instance, task.goals, task.best, _reserve(task) / (by_seeds + by_start)
    assert colours is not None
    if goals.score(colours) != task.happy or len(violations(instance, colours)):
        return None
    if by_start:
        colours = with_fewer_moves(task, colours, (SUPPORTING + CLIMBING) * seconds)
    if not by_seeds:
        return colours
    if instance.start is not None:  # its vertices now serve as seeds for the rest
        seeds = np.where(_settled(instance), colours, FREE)
        instance, goals = replace(instance, precolour=seeds), replace(goals, start=None)
    return _supported(instance, goals, colours, seconds, task)


def _supported(instance: Instance, goals: Goals, given: Ints, seconds: float, task: Task) -> Ints:
    halt = task.halt
    effort = min(SUPPORTING * seconds / support_seconds(instance), 1.0)
    if instance.n * instance.k > MOST_CELLS or effort < LEAST_EFFORT:
        return _modular(Landscape(instance, goals), given, SUPPORTING * seconds, task)
    support = seed_support(instance, effort, halt)
    start = support.argmax(axis=1).astype(np.int32)
    if goals.score(start) >= goals.score(given) and not size_violations(instance, start):
        return start

    # The first climb starts from the best supported colouring. A later one lets the result slip back and climbs again.
    repair, landscape = Repair(instance, goals, support, halt), Landscape(instance, goals)
    best, sweeps, left = given, min(SWEEPS_A_VERTEX * instance.n, MOST_SWEEPS), CLIMBING * seconds
    for _ in range(CLIMBS):
        if halt[0]:
            break
        found = repair.revert(_as_happy(landscape, repair.climb(start, best, sweeps, left), best, halt))
        if repair.total_support(found) <= repair.total_support(best):
            break
        start = best = found
        if (left := CLIMBING * seconds - repair.seconds) < repair.seconds:
            break
    return repair.revert(best) if best is given else best


def _modular(landscape: Landscape, best: Ints, seconds: float, task: Task) -> Ints:
    """With no table of support: a colouring near communities of high modularity that grow from the seeds."""
    random = np.random.default_rng(task.seed)
    sweeps = min(int(seconds / (sweep_cost(landscape) * landscape.sweep_seconds)), MODULARITY_SWEEPS)
    if sweeps == 0:
        return best
    colours = communities(landscape, len(landscape.palette), sweeps, random, seeded(task.seed), task.halt)
    return _as_happy(landscape, colours, best, task.halt)


def _as_happy(landscape: Landscape, colours: Ints, best: Ints, halt: Ints) -> Ints:
    """The colouring, brought within the sizes, and recombined with `best` if it then scores less."""
    found, other = fit(landscape, landscape.point(colours), halt), landscape.point(best)
    return (found if found.happy >= other.happy else recombine(landscape, other, found, halt)).colours


def warm_up(task: Task, by_seeds: bool = True, by_start: bool = False) -> None:
    anneal.warm_up(task)
    if by_start:
        compile_kernels(False, task.sizes is not None)
        importlib.import_module("scipy.optimize")  # for `renamed`
    if by_seeds:
        _compile()


@rehearsed
def _compile() -> None:
    task = Task(short_path(), 1, Budget())
    Repair(task.instance, task.goals, seed_support(task.instance), task.halt).revert(np.array([0, 0, 1], np.int32))
