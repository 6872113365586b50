"""The energy that is annealed: a smoothed sum of the goals that are unmet, as a table look-up.

A goal's *level* is the index of its cell in the table. In the plain problem, vertices of one degree and need share a
row, with a cell for each number of same-coloured neighbours, so a move shifts its neighbours' levels by one. Other
goals keep an exact *slack*, the weight that agrees less the need, and share one row, with a cell for each small share
of the need. A goal with two needs has the lower of their levels.
Nothing is kept for each pair of a vertex and a colour.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shcopt.compiled.inlining import inlined
from shcopt.compiled.primitives import lean_kernel
from shcopt.heuristics.anneal.prospects import Flags, prospects
from shcopt.problem.goals import Goals
from shcopt.problem.instance import FREE, Instance, Ints, read_only
from shcopt.problem.weights import Wholes

Indices = NDArray[np.uint32]  # unsigned, which spares every look-up Numba's test for a negative index
Offsets = NDArray[np.uint64]
UNIT = 1 << 20  # the energy of one unmet goal; whole numbers add faster than floats, and exactly
STEPS, MOST_NEEDS = 512, 8  # the shared row has so many cells for a need, and ends at so many times the need

# Work is counted so that following an edge is 1. benchmarks/anneal_large.py compares it with CPU time.
VISIT = 8  # the work of looking at a vertex
WORK_A_SECOND = 5e8  # in the plain problem, on a graph that fits in the cache
GENERAL_COST = 2.0  # of an arc of any other goal
CACHED, UNCACHED = 150_000, 12.0  # with so many vertices all takes twice as long, and at worst so many times
CALL = 1.4e-5  # seconds for a call from Python with its few small arrays
PAUSE_SECONDS = 0.02  # of counted work, after which a search can be left for a while. A pause costs about one CALL


class Arcs(NamedTuple):
    """What the kernels need of goals that aren't plain. For plain ones they get None, and compile none of it."""

    owner: Indices
    owned: Offsets
    first: Offsets
    head: Indices
    weight: Wholes
    value: Wholes
    scale: NDArray[np.float64]  # like the slacks: the cells for a unit
    second: int  # 0, or where the slacks in numbers of arcs begin, which follow those in weight if there are two needs
    last: int  # the last cell
    # By head, as in `Goals.served`.
    served_first: Offsets
    served_goal: Indices
    served_owner: Indices
    served_weight: Wholes


class Solution(NamedTuple):
    """A colouring with its levels and its score. Nothing changes it."""

    colours: Ints
    levels: Indices
    happy: int
    slack: Wholes | None = None


class Landscape:
    """One problem as a search sees it. Only `work` changes: the nominal seconds of all that has been done on it."""

    def __init__(self, instance: Instance, goals: Goals) -> None:
        assert goals.start is None, "a cost on moves must be given as anchors"
        self.instance, self.goals = instance, goals
        self.graph = (instance.indptr.view(np.uint64), instance.indices.view(np.uint32))
        self.free = instance.precolour == FREE
        self.claims = np.bincount(instance.precolour + 1, minlength=instance.k + 1)[1:]
        self.sized = instance.sizes is not None
        # Without sizes, a colour that no vertex is given can't help: merging its class into another harms no goal.
        useful = self.claims > 0
        if instance.sizes is not None:
            self.least, self.most = (
                np.maximum(instance.sizes[0], self.claims),
                np.minimum(instance.sizes[1], instance.n),
            )
            useful = self.most > self.claims
        self.palette = (useful.nonzero()[0] if useful.any() else np.arange(instance.k)).astype(np.int32)
        feasible, gains = prospects(instance, goals)
        self.ceiling = goals.worth(feasible)  # no colouring scores more
        self.greedy_colour = self.palette[gains[self.palette].argmax()]

        # Goals that can never be met, or have no value, are taken to need nothing, so that they pull on no one.
        wanted = feasible if goals.value is None else feasible & (goals.value > 0)
        self._need = goals.need * wanted
        self._needs = self._need if goals.least is None else np.append(self._need, goals.least * wanted)
        self.degrees = instance.indptr[1:] - instance.indptr[:-1]
        self.arcs = None if goals.plain else _arcs(goals, self._needs)
        if self.arcs is None:
            self.base, same, needed, whole = _rows(self.degrees, self._need)
        else:
            self.base = np.zeros(len(goals), np.uint32)
            same, needed, whole = np.arange(self.arcs.last + 1), np.array(STEPS), np.array(self.arcs.last)
        self.unhappy = same < needed  # this and the next two are by level
        self._lacking = self.unhappy * (needed - same) / np.maximum(needed, 1)
        self._agreeing = (needed > 0) * same / np.maximum(whole, 1)

        # An isolated vertex matters only to the sizes.
        linked = self.degrees > 0
        visited = self.free.copy() if self.sized else self.free & linked
        visited[goals.owner[self._need > 0]] = True
        self.visits = visited.nonzero()[0].astype(np.uint32)
        vertices = max(1, int(np.count_nonzero(linked)))
        pulling = vertices if goals.plain else max(1, int(np.count_nonzero(goals.degrees)))
        self.mean_value = max(goals.top, 1) / max(int(np.count_nonzero(goals.values)), 1)
        # Empty unless values or a cost on moves make the goals differ in value, which they may by any factor.
        self.mixed_values = goals.values[self._need > 0] if goals.scored else np.empty(0, np.int64)
        if len(self.mixed_values) and self.mixed_values.min() == self.mixed_values.max():
            self.mean_value, self.mixed_values = float(self.mixed_values[0]), self.mixed_values[:0]
        # One arc matters less among many, so disorder sets in at a lower temperature; with many goals, at a higher.
        self.warmth = math.sqrt(10 / max(len(goals.head) / pulling, 10) * max(pulling / vertices, 1))

        self.sweep_work = 2 * VISIT * instance.n + max(instance.m, len(goals.head) // 2)
        cached_pace = (1 if goals.plain else GENERAL_COST) / WORK_A_SECOND
        self._pace = cached_pace * min(1 + instance.n / CACHED, UNCACHED)
        self.sweep_seconds = self.sweep_work * self._pace
        self.pause_work = max(PAUSE_SECONDS / self._pace, 1.0)
        self.work = 8 * self.sweep_work * cached_pace + 10 * CALL  # setting up reads the arrays in order

    def spend(self, work: float, calls: int = 1) -> None:
        self.work += work * self._pace + calls * CALL

    def energies(self, step: float, reach: float, cohesion: float) -> Ints:
        """The energy of each level: 0 if the goal is met, and if it lacks a share x of its need,

            step + (1 - step) · (1 - exp(-x / reach)) / (1 - exp(-1 / reach)).

        From either is taken `cohesion` times the share of its weight that agrees.
        """
        self.spend(4 * len(self.unhappy))
        slope = np.expm1(self._lacking * (-1 / reach)) * (UNIT * (1 - step) / math.expm1(-1 / reach))
        return (slope + UNIT * step * self.unhappy - UNIT * cohesion * self._agreeing).astype(np.int32)

    @cached_property
    def quench_energies(self) -> Ints:
        """Nearly the plain count of unmet goals."""
        return self.energies(0.9, 1.0, 0.0)

    @cached_property
    def counting_energies(self) -> Ints:
        return self.unhappy.astype(np.int32)

    @cached_property
    def affinities(self) -> tuple[NDArray[np.float32] | None, NDArray[np.float64]]:
        """By arc of `graph`, how much its ends matter to each other's goals, or None if plain; and the sum by vertex.

        They are scaled so that a vertex's sum is about the number of equal edges that would hold it as firmly.
        """
        goals, n = self.goals, self.instance.n
        if goals.plain or not len(goals.head):
            return None if goals.plain else np.empty(0, np.float32), self.degrees.astype(float)
        from scipy.sparse import csr_array

        values = np.maximum(goals.values, 0.5)  # a sparse sum would drop the arcs of a goal that has no value
        shares = goals.weights * np.repeat(values / np.maximum(goals.totals, 1), goals.degrees)
        one_way = csr_array((shares, goals.head.copy(), goals.first[goals.owned]), shape=(n, n))
        one_way.sum_duplicates()
        both = one_way + one_way.T
        both *= both.data.sum() / np.square(both.data).sum()
        self.spend(10 * self.sweep_work, calls=30)
        return both.data.astype(np.float32).clip(min=np.finfo(np.float32).tiny), both.sum(axis=1)

    @cached_property
    def median_degree(self) -> int:
        """Of the vertices that have any neighbours."""
        return int(np.sort(self.degrees)[-1 - np.count_nonzero(self.degrees) // 2])

    def unmet(self, levels: Indices) -> Flags:
        """By goal. Those that can never be met are left out."""
        return self.unhappy.take(levels)

    def violation(self, counts: NDArray[np.int64]) -> int:
        """The sum of the distances of these class sizes from their bounds."""
        return int(np.maximum(np.maximum(self.least - counts, counts - self.most), 0).sum())

    def fits(self, colours: Ints) -> bool:
        return not self.sized or self.violation(np.bincount(colours, minlength=self.instance.k)) == 0

    def point(self, colours: Ints, levels: Indices | None = None, slack: Wholes | None = None) -> Solution:
        """The levels and the slack are counted unless they are given."""
        if levels is None:
            levels, slack = self.base.copy(), None if self.arcs is None else -self._needs.astype(np.int64)
            first, head = self.graph if self.arcs is None else (self.arcs.first, self.arcs.head)
            _add_agreeing(first, head, self.arcs, colours, levels, slack)
            self.spend(self.sweep_work / 2)
        return Solution(colours, levels, self.ceiling - self.goals.worth(self.unmet(levels)), slack)


def _rows(degrees: Wholes, need: Ints) -> tuple[Indices, Wholes, Wholes, Wholes]:
    """Where each vertex's row begins; and for each cell, the neighbours that agree, that are needed, and in all."""
    # Each degree that occurs has a range of kinds, with one for each need that it could have.
    spans = (np.bincount(degrees) > 0) * np.arange(1, degrees.max() + 2)
    kind = (spans.cumsum() - spans)[degrees] + need
    counts = np.bincount(kind)
    kinds = counts.nonzero()[0]
    needs, wholes = np.zeros((2, len(counts)), np.int64)
    needs[kind], wholes[kind] = need, degrees
    widths = wholes[kinds] + 1
    starts = widths.cumsum() - widths
    cells = kinds.repeat(widths)
    start_of = np.zeros(len(counts), np.uint32)
    start_of[kinds] = starts
    return start_of[kind], np.arange(len(cells)) - start_of[cells], needs[cells], wholes[cells]


def _arcs(goals: Goals, need: Wholes) -> Arcs:
    served, weight = goals.served, read_only(goals.weights, np.int64)
    per_need = np.divide(1.0, need, out=np.zeros(len(need)), where=need > 0)
    most_needs = min((goals.totals * per_need[: len(goals)]).max(initial=1.0), MOST_NEEDS)
    return Arcs(
        owner=goals.owner.view(np.uint32),
        owned=goals.owned.view(np.uint64),
        first=goals.first.view(np.uint64),
        head=goals.head.view(np.uint32),
        weight=weight,
        value=read_only(goals.values, np.int64),
        scale=STEPS * per_need,
        second=len(need) - len(goals),
        last=math.ceil(STEPS * most_needs),
        served_first=served.first.view(np.uint64),
        served_goal=served.goal.view(np.uint32),
        served_owner=goals.owner[served.goal].view(np.uint32),
        served_weight=weight if served.weight is None else served.weight,
    )


@inlined
def level_of(arcs: Arcs, goal: int, slack: int) -> np.uint32:
    """It is under STEPS just if the slack is negative, however the product is rounded."""
    return np.uint32(STEPS + math.floor(min(max(slack * arcs.scale[goal], -STEPS), arcs.last - STEPS)))


@inlined
def lower_level(arcs: Arcs, level: int, second: int, slack: int) -> np.uint32:
    """The level of a goal, given that of its weight, and the index and the slack of its number of arcs."""
    return np.uint32(min(level, level_of(arcs, second, slack)) if arcs.scale[second] else level)


@lean_kernel
def _add_agreeing(
    first: Offsets, head: Indices, arcs: Arcs | None, colours: Ints, levels: Indices, slack: Wholes
) -> None:
    for goal in range(len(levels)):
        same, count, colour = 0, 0, colours[goal if arcs is None else np.int64(arcs.owner[goal])]
        for e in range(first[goal], first[goal + 1]):
            same += (colours[head[e]] == colour) * (1 if arcs is None else arcs.weight[e])
            count += colours[head[e]] == colour
        if arcs is None:
            levels[goal] += same
        else:
            slack[goal] += same
            levels[goal] = level_of(arcs, np.uint32(goal), slack[goal])
            if arcs.second:
                second = np.uint32(arcs.second + goal)
                slack[second] += count
                levels[goal] = lower_level(arcs, levels[goal], second, slack[second])
