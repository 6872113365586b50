"""Of equally happy colourings, one that the precoloured vertices support. docs/classes.md says how it works."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from shcopt.heuristics.anneal.fitting import fit
from shcopt.heuristics.anneal.guided import Guidance, cool_guided
from shcopt.heuristics.anneal.landscape import Landscape, Point
from shcopt.heuristics.anneal.recombine import rebalance, recombine
from shcopt.heuristics.constructive import lmc_colouring
from shcopt.heuristics.diffusion import PRODUCTS, seed_support
from shcopt.heuristics.primitives import seeded
from shcopt.problem.instance import short_path
from shcopt.problem.scoring import violations
from shcopt.problem.sizes import Sizes
from shcopt.problem.task import Budget, Task

# The time kept back from the method: so many seconds, and so many for each vertex and edge, up to a share of the limit.
RESERVE, RESERVE_EACH, MOST_RESERVED = 0.02, 2e-5, 0.2
DIFFUSING = 0.6  # the share of the time left that the diffusion may take
MOST_CELLS, CELLS_A_SECOND = 10_000_000, 2e9  # of the table of support, and of its products with the adjacency matrix
SWEEPS = 100

# So cold, and with so small a reward, that no move loses a happy vertex until the sizes force it.
PLATEAU = Guidance(reward=0.05, fade=1.0, hot=0.02, step=1.0, pressure=0.0, pace=0.0, loose=0.001, tight=0.2)
CLIMBS = (
    Guidance(reward=0.3, fade=0.3, hot=0.05, step=0.5, pressure=10.0, pace=0.05, loose=0.003, tight=0.2),
    Guidance(reward=0.3, fade=0.1, hot=0.2, step=0.7, pressure=1.0, pace=0.1, loose=0.003, tight=0.2),
)


def break_ties(function: Callable[..., Any], task: Task, /, **parameters: Any) -> None:
    """Run a method, and then swap its colouring for a better supported one that is at least as happy."""
    with _time_kept_back(task):
        colouring = function(task, **parameters)
    if colouring is not None:
        task.offer(colouring)
    began = task.elapsed()
    with task._lock:
        reason = task.stop_reason
        going_on = task.best is not None and reason != "interrupted" and task.remaining() > 0
        if going_on:  # the task is opened again, so that the time limit and Ctrl-C can end this part too
            task.stop_reason, task.halt = None, np.zeros_like(task.halt)
            task._on_stop.clear()
    if going_on:
        found = _supported(task)
        with task._lock:
            if task.stop_reason != "interrupted":
                task.stop_reason = None
            if found is not None and not task.offer(found.colours, found.happy) and found.happy == task.happy:
                task.best = found.colours
            if reason is not None:
                task.stop(reason)
    task.details["ties_s"] = task.elapsed() - began


@contextmanager
def _time_kept_back(task: Task) -> Iterator[None]:
    """Inside, the task has a shorter time limit."""
    budget, size = task.budget, task.instance.n + task.instance.m
    if budget.time_limit is None:
        yield
        return
    reserve = min(RESERVE + RESERVE_EACH * size, MOST_RESERVED * budget.time_limit)
    task.budget = replace(budget, time_limit=budget.time_limit - reserve)
    timer = threading.Timer(task.remaining(), task.stop, ["time_limit"])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        task.budget = budget


def _supported(task: Task) -> Point | None:
    """None if the method's colouring or its count is wrong, which is for the runner to report."""
    instance, halt, rng = task.instance, task.halt, seeded(task.seed)
    assert task.best is not None
    landscape = Landscape(instance, task.need)
    best = landscape.point(task.best)
    if best.happy != task.happy or len(violations(instance, best.colours)):
        return None
    began, seconds = time.perf_counter(), DIFFUSING * task.remaining()
    if instance.n * instance.k > MOST_CELLS or PRODUCTS * instance.m * instance.k > CELLS_A_SECOND * seconds:
        return recombine(landscape, best, fit(landscape, landscape.point(lmc_colouring(instance, rng)), halt), halt)
    support = seed_support(instance, lambda share: bool(halt[0]) or time.perf_counter() - began > share * seconds)
    favourite = landscape.point(support.argmax(axis=1).astype(np.int32))
    if favourite.happy >= best.happy and landscape.fits(favourite.colours):
        return favourite

    def merit(point: Point) -> tuple[int, float]:
        return point.happy, support[np.arange(instance.n), point.colours].sum(dtype=float)

    def cooled(start: Point, way: Guidance) -> Point:
        return cool_guided(landscape, start, support, way, SWEEPS, task.remaining() / 3, rng, halt)

    for way in CLIMBS:
        if halt[0]:
            break
        child = recombine(landscape, best, cooled(favourite, way), halt)
        best = max(best, child, cooled(child, PLATEAU), key=merit)
    return best


def warm_up(task: Task) -> None:
    _compile(task.sizes is not None)


@cache
def _compile(sized: bool) -> None:
    path = replace(short_path(), sizes=Sizes((1, 2), (1, 2)) if sized else None)
    landscape, halt, rng = Landscape(path, Task(path, 1, Budget()).need), np.zeros(1, np.int32), seeded(0)
    lmc_colouring(path, rng)
    start = fit(landscape, landscape.point(np.array([0, 0, 1], np.int32)), halt)
    recombine(
        landscape, start, cool_guided(landscape, start, seed_support(path), PLATEAU, 1, math.inf, rng, halt), halt
    )
    if sized:
        rebalance(landscape, start, (start,), halt)
