"""The one form of the problem, on which the scorer, the models, the searches and the bounds all work.

A *goal* has an owner, arcs to other vertices with whole positive weights, a need and a value. It is met if the arcs
whose heads have the owner's colour weigh at least the need. The score is the total value of the goals that are met.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shcopt.problem.arrays import Ints, read_only
from shcopt.problem.features import Features
from shcopt.problem.links import arc_order, run_starts
from shcopt.problem.weights import Wholes


class Served(NamedTuple):
    """The arcs by head: vertex v can help the goals goal[first[v]:first[v + 1]], by these weights."""

    first: Wholes
    goal: Ints
    weight: Wholes | None


@dataclass(frozen=True, eq=False, repr=False)
class Goals:
    """Goal g has the arcs from first[g] up to first[g + 1], by rising head. Goals are sorted by owner, then layer.

    Unless there are layers or edges are counted, goal v is vertex v's. The arrays are read-only.
    """

    n: int  # vertices
    owner: Ints
    first: Wholes
    head: Ints
    need: NDArray[Any]  # of 32 bits if `weight` is None, and else of 64
    weight: Wholes | None = None  # None if all are 1. A goal's weights have no common divisor
    value: Wholes | None = None  # None if all are 1
    layer: Ints | None = None
    features: Features = Features.NONE  # the instance's, but for its sizes

    def __post_init__(self) -> None:
        types = {"first": np.int64, "weight": np.int64, "value": np.int64}
        types |= {"need": np.int64} if self.weight is not None else {}
        for name in ("owner", "first", "head", "need", "weight", "value", "layer"):
            if (array := getattr(self, name)) is not None:
                object.__setattr__(self, name, read_only(array, types.get(name, np.int32)))

    def __len__(self) -> int:
        return len(self.owner)

    @property
    def plain(self) -> bool:
        """Whether there is a goal for each vertex of a simple undirected graph, whose arcs are the instance's own."""
        return not self.features

    @property
    def counts_edges(self) -> bool:
        """Whether each goal is one edge, which counts for both its ends."""
        return Features.EDGES in self.features

    @cached_property
    def top(self) -> int:
        """The score if every goal were met."""
        return len(self) if self.value is None else int(self.value.sum())

    @property
    def degrees(self) -> Wholes:
        return np.diff(self.first)

    @property
    def totals(self) -> Wholes:
        """What all of each goal's arcs weigh."""
        return self.degrees if self.weight is None else self.sums(self.weight)

    @property
    def weights(self) -> Wholes:
        return np.ones(len(self.head), np.int64) if self.weight is None else self.weight

    @property
    def values(self) -> Wholes:
        return np.ones(len(self), np.int64) if self.value is None else self.value

    @cached_property
    def owned(self) -> Wholes:
        """Vertex v owns the goals from owned[v] up to owned[v + 1]."""
        return read_only(np.searchsorted(self.owner, np.arange(self.n + 1)), np.int64)

    @cached_property
    def served(self) -> Served:
        if self.plain:
            return Served(self.first, self.head, None)
        goal = np.repeat(np.arange(len(self), dtype=np.int32), self.degrees)
        order = arc_order(self.head, goal, None)
        first = read_only(np.append(0, np.bincount(self.head, minlength=self.n).cumsum()), np.int64)
        weight = None if self.weight is None else read_only(self.weight[order], np.int64)
        return Served(first, read_only(goal[order], np.int32), weight)

    def sums(self, by_arc: NDArray[Any]) -> Wholes:
        """For each goal, the sum over its arcs."""
        return np.diff(np.concatenate(([0], np.cumsum(by_arc, dtype=np.int64)))[self.first])

    def met(self, colours: NDArray[Any]) -> NDArray[np.bool_]:
        agrees = np.repeat(colours[self.owner], self.degrees) == colours[self.head]
        return self.sums(agrees if self.weight is None else agrees * self.weight) >= self.need

    def worth(self, chosen: NDArray[np.bool_]) -> int:
        """The total value of the goals that are flagged."""
        return int(np.count_nonzero(chosen) if self.value is None else self.value[chosen].sum())

    def score(self, colours: NDArray[Any]) -> int:
        return self.worth(self.met(colours))

    def coarsened(self, most: int) -> "Goals":
        """Goals whose weights add up to about `most` at most, for a solver that works in floating point.

        Weights and needs are divided and rounded up, so a goal that was met is still met, and any bound holds for
        the true goals. A goal that was all but met may become met, so a colouring must be scored on the true goals.
        """
        if self.weight is None or (divisor := np.maximum(-(-self.totals // most), 1)).max() == 1:
            return self
        return replace(self, weight=-(-self.weight // np.repeat(divisor, self.degrees)), need=-(-self.need // divisor))


def vertex_goals(draft: "Draft") -> Goals:
    """A goal for each vertex; or with layers, for each vertex and layer in which it has an arc."""
    n, rho, features = draft.n, draft.rho, draft.features
    assert rho is not None
    ways = [(draft.tails, draft.heads)] * draft.forwards + [(draft.heads, draft.tails)] * draft.backwards
    tail, head = map(np.concatenate, zip(*ways, strict=True))
    layer = None if draft.layers is None else np.tile(draft.layers, len(ways))
    order = arc_order(tail, head, layer)
    tail, head = tail[order], head[order]
    if layer is None:
        owner, first = np.arange(n, dtype=np.int32), np.searchsorted(tail, np.arange(n + 1))
    else:
        starts = run_starts(tail, layer[order])
        owner, first, layer = tail[starts], np.append(starts, len(tail)), layer[order][starts]
    goals = Goals(n, owner, first, head, np.zeros(len(owner)), None, None, layer, features)

    weight = None
    if draft.weights is not None and len(head):
        weight, degrees = np.tile(draft.weights, len(ways))[order], goals.degrees
        weight //= np.repeat(np.gcd.reduceat(weight, first[:-1][degrees > 0]), degrees[degrees > 0])
    totals, which = np.unique(goals.degrees if weight is None else goals.sums(weight), return_inverse=True)
    need = np.array([-(-total * rho.numerator // rho.denominator) for total in totals.tolist()], np.int64)[which]
    return replace(goals, need=need, weight=None if weight is None or weight.max() == 1 else weight)


@dataclass(frozen=True, eq=False)
class Draft:
    """What goals are built from. Each variant changes its part, and then `finish` is called. Arrays are by link."""

    n: int
    rho: Fraction | None
    features: Features
    tails: Ints
    heads: Ints
    forwards: bool = True  # a link's head counts for its tail
    backwards: bool = True  # and its tail for its head
    weights: Wholes | None = None
    unit: Fraction = Fraction(1)  # of the weights
    layers: Ints | None = None
    finish: Callable[["Draft"], Goals] = vertex_goals
