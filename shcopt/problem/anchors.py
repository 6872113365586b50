"""A cost on moves, as goals alone, for searches and bounds that know nothing else.

Each colour gets a hidden vertex, its *anchor*, that is precoloured with it. "v stays" is then a goal of v's, worth the
cost of a move, with one arc to the anchor of its old colour. Every colouring keeps its score.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from shcopt.problem.goals import Goals
from shcopt.problem.instance import Instance, Ints, adjacency, numbered
from shcopt.problem.problem import Problem
from shcopt.problem.sizes import Sizes
from shcopt.problem.task import Task


def anchored(problem: Problem) -> Problem:
    """Vertex n + c is the anchor of colour c, and sizes count it. A vertex's goal to stay comes after its others."""
    instance, goals = problem.instance, problem.goals
    assert goals.start is not None
    n, k, stayers = instance.n, instance.k, np.flatnonzero(goals.start >= 0)
    anchors, ones = n + goals.start[stayers], np.ones(len(stayers), np.int64)

    def by_goal(old: Any, new: Any) -> Any:
        return None if old is None else np.insert(old, goals.owned[stayers + 1], new)

    def by_arc(old: Any, new: Any) -> Any:
        return None if old is None else np.insert(old, goals.first[goals.owned[stayers + 1]], new)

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
    tails, heads = instance.edges()
    graph = adjacency(n + k, np.append(tails, stayers), np.append(heads, anchors))
    sizes = instance.sizes and Sizes(*(tuple(size + 1 for size in ends) for ends in instance.sizes))
    precolour, start = with_anchors(instance.precolour, k), with_anchors(goals.start, k)
    source = Instance(instance.name, *graph, precolour, numbered(n + k), instance.colours, sizes=sizes, start=start)
    inner = replace(problem, source=source)
    inner.__dict__["goals"] = extended
    return inner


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
