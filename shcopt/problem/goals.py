"""The one form of the problem, on which the scorer, the models, the searches and the bounds all work.

A *goal* has an owner, arcs to other vertices with whole positive weights, a need and a value. It is met if the arcs
whose heads have the owner's colour weigh at least the need. The score is the total value of the goals that are met,
less the cost of any moves.

Methods count in whole *points*, which are never negative: values and the cost are scaled to whole numbers, and a vertex
that stays earns the cost of a move. Without fractions or such a cost, points are the score.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shcopt.problem.arrays import Ints, read_only
from shcopt.problem.features import Features
from shcopt.problem.links import arc_order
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
    features: Features = Features.NONE  # the instance's, but for those that leave the goals as they are
    least: Ints | None = None  # with TWO_NEEDS: how many of a goal's arcs must agree too, or 0
    start: Ints | None = None  # with a cost on moves: each vertex's old colour, or -1
    cost: int = 0  # of a move, in points
    scale: int = 1  # points to a score of 1

    def __post_init__(self) -> None:
        types = {"first": np.int64, "weight": np.int64, "value": np.int64}
        types |= {"need": np.int64} if self.weight is not None else {}
        for name in ("owner", "first", "head", "need", "weight", "value", "layer", "least", "start"):
            if (array := getattr(self, name)) is not None:
                object.__setattr__(self, name, read_only(array, types.get(name, np.int32)))

    def __len__(self) -> int:
        return len(self.owner)

    @property
    def plain(self) -> bool:
        """Whether there is a goal for each vertex of a simple undirected graph, whose arcs are the instance's own."""
        return not self.features & ~Features.NEEDS

    @property
    def counts_edges(self) -> bool:
        """Whether each goal is one edge, which counts for both its ends."""
        return Features.EDGES in self.features

    @cached_property
    def top(self) -> int:
        """The points if every goal were met, and no vertex moved."""
        return (len(self) if self.value is None else int(self.value.sum())) + self.staying

    @cached_property
    def staying(self) -> int:
        """The points if no goal were met, and no vertex moved."""
        return 0 if self.start is None else self.cost * int(np.count_nonzero(self.start >= 0))

    @property
    def scored(self) -> bool:
        """Whether the score can differ from `happy`."""
        return self.scale > 1 or bool(self.features & (Features.VALUES | Features.MOVES))

    def as_score(self, points: int) -> int | float:
        """The nearest double, unless it is whole. Different points never give the same one."""
        whole, rest = divmod(points - self.staying, self.scale)
        return (points - self.staying) / self.scale if rest else whole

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
        met = self.sums(agrees if self.weight is None else agrees * self.weight) >= self.need
        return met if self.least is None else met & (self.sums(agrees) >= self.least)

    def happy(self, colours: NDArray[Any]) -> int:
        """How many goals are met; but for happy edges that have whole weights and no cost on moves, their weight."""
        return int(np.count_nonzero(self.met(colours))) if self.scored else self.score(colours)

    def worth(self, chosen: NDArray[np.bool_]) -> int:
        """The total value of the goals that are flagged."""
        return int(np.count_nonzero(chosen) if self.value is None else self.value[chosen].sum())

    def score(self, colours: NDArray[Any]) -> int:
        """In points."""
        stay = 0 if self.start is None else self.cost * int(np.count_nonzero(self.start == colours))
        return self.worth(self.met(colours)) + stay

    def coarsened(self, most: int) -> "Goals":
        """Goals whose weights add up to about `most` at most, for a solver that works in floating point.

        Weights and needs are divided and rounded up, so a goal that was met is still met, and any bound holds for
        the true goals. A goal that was all but met may become met, so a colouring must be scored on the true goals.
        """
        if self.weight is None or (divisor := np.maximum(-(-self.totals // most), 1)).max() == 1:
            return self
        return replace(self, weight=-(-self.weight // np.repeat(divisor, self.degrees)), need=-(-self.need // divisor))
