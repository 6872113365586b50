"""A cost on moves, as goals alone, for searches and bounds that know nothing else.

Each colour gets a hidden vertex, its *anchor*, that is precoloured with it. "v stays" is then a goal of v's, worth the
cost of a move, with one arc to the anchor of its old colour. Every colouring keeps its score.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from shcopt.problem.goals import Goals
from shcopt.problem.instance import Instance, Ints, numbered
from shcopt.problem.problem import Problem
from shcopt.problem.sizes import Sizes
from shcopt.problem.task import Task
from shcopt.problem.weights import Wholes


def anchored(problem: Problem, goals: Goals | None = None) -> Problem:
    """Vertex n + c is the anchor of colour c, and sizes count it. A vertex's goal to stay comes after its others.

    `goals` take the place of the problem's own.
    """
    instance, goals = problem.instance, problem.goals if goals is None else goals
    assert goals.start is not None
    n, k, stayers = instance.n, instance.k, np.flatnonzero(goals.start >= 0)
    anchors, ones = n + goals.start[stayers], np.ones(len(stayers), np.int64)

    by_goal = _inserter(len(goals), goals.owned[stayers + 1])
    by_arc = _inserter(len(goals.head), goals.first[goals.owned[stayers + 1]])

    extended = Goals(
        n + k,
        by_goal(goals.owner, stayers),
        np.append(0, by_goal(goals.degrees, ones).cumsum()),
        by_arc(goals.head, anchors),
        by_goal(goals.need, ones),
        by_arc(goals.weight, ones),
        by_goal(goals.values, goals.cost),
        features=goals.features,
        least=by_goal(goals.least, 0),
    )
    degrees = np.append(instance.degrees + (goals.start >= 0), np.bincount(anchors - n, minlength=k))
    neighbours = _inserter(len(instance.indices), instance.indptr[stayers + 1])(instance.indices, anchors)
    graph = np.append(0, degrees.cumsum()), np.append(neighbours, stayers[anchors.argsort(kind="stable")])
    sizes = instance.sizes and Sizes(*(tuple(size + 1 for size in ends) for ends in instance.sizes))
    precolour, start = with_anchors(instance.precolour, k), with_anchors(goals.start, k)
    source = Instance(
        instance.name, *graph, precolour, instance.vertices + numbered(k), instance.colours, sizes=sizes, start=start
    )
    inner = replace(problem, source=source)
    inner.__dict__["goals"] = extended
    return inner


def _inserter(length: int, before: Wholes) -> Callable[[Any, Any], Any]:
    """Like `np.insert` at these rising places, but quicker for several arrays. None stays None."""
    places, kept = before + np.arange(len(before)), np.ones(length + len(before), np.bool_)
    kept[places] = False

    def insert(old: Any, new: Any) -> Any:
        if old is None:
            return None
        both = np.empty(len(kept), old.dtype)
        both[kept], both[places] = old, new
        return both

    return insert


def with_anchors(colours: Ints, k: int) -> Ints:
    return np.append(colours, np.arange(k, dtype=np.int32))


class AnchoredTask(Task):
    """The task of the anchored problem. It has the outer task's clock, and passes all its progress on to that."""

    def __init__(self, outer: Task) -> None:
        self._outer = outer
        self._begin(anchored(outer.problem), outer.budget, outer.seed)
        self.details, self._logging, self._start = outer.details, outer._logging, outer._start
        if outer.best is not None:
            self.offer(with_anchors(outer.best, outer.instance.k), outer.happy)
        outer.on_stop(lambda: self.stop(outer.stop_reason or "finished"))

    def _progress(self) -> None:
        if self.best is not None:
            self._outer.offer(self.best[: self._outer.instance.n], self.happy)
        if self.bound is not None:
            self._outer.prove(self.bound)


def on_anchors(function: Callable[..., Any], task: Task, /, **parameters: Any) -> None:
    """Run a method that knows only goals on a problem with a cost on moves."""
    inner = AnchoredTask(task)
    try:
        if (colouring := function(inner, **parameters)) is not None:
            inner.offer(colouring)
    finally:
        task.samples, task.nodes, task.build_s, task._proof = inner.samples, inner.nodes, inner.build_s, inner._proof
    if inner.stop_reason is not None:
        task.stop(inner.stop_reason)
