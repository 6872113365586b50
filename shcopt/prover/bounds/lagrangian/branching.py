"""Bounds from prices: best-first branch and bound on the linear relaxation of a part."""

import heapq
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shcopt.problem.instance import Ints
from shcopt.prover.bounds.lagrangian.prices import UNIT, Point, appraise, improve, origin, wants_within
from shcopt.prover.bounds.lagrangian.relaxation import relaxation
from shcopt.prover.presolve import Flags, Part, Reduction

STEPS = 25  # between two appraisals
PAUSE_WORK = 5_000_000  # helpers visited between two pauses, at most
WINDOW = 3  # appraisals over which progress is judged
PATIENCE = 6  # a node is split once its bound, at the present rate, needs more windows than this to be cut off
ROOT_PATIENCE = 100
POINT_BYTES = 150_000_000  # for the points that open nodes start from, shared among the parts by size


class Node(NamedTuple):
    """The choices that keep to some of the options. Nodes sort with the highest bound first."""

    priority: int  # the bound in UNITs, negated
    number: int
    options: NDArray[np.uint8]  # one bit each
    start: Point


class TreeSearch:
    """Lowers `bound`, the most goals of the part that can be happy, and raises `score`, the most that have been.

    `choice` is the colouring of the last score found here. The caller may raise `score` to one reached elsewhere.
    Throughout, any choice that beats `score` lies in an open node, and scores no more than that node's bound.
    """

    def __init__(self, reduction: Reduction, part: Part) -> None:
        self.lp = relaxation(reduction, part)
        self.bound, self.score, self.nodes = len(part.goals), -1, 0
        self.choice: Ints | None = None
        self._firsts = self.lp.first_option[:-1].astype(np.intp)
        self._chooser = np.repeat(np.arange(len(self._firsts)), np.diff(self.lp.first_option))
        self._demand = 1 + np.bincount(self.lp.helpers, minlength=len(self._chooser))
        self._point_bytes = POINT_BYTES * len(part.goals) // max(int(np.count_nonzero(reduction.goal)), 1)
        self._open: list[Node] = []

    def run(self) -> Iterator[None]:
        """Pauses every few hundredths of a second at most, and ends when `bound` is `score`."""
        count, root = len(self.lp.colour), origin(self.lp)
        room = self._point_bytes // sum(values.nbytes for values in root)
        self._open.append(Node(-self.bound * UNIT, 0, np.packbits(np.ones(count, bool)), root))
        while self._open and not self._beaten(-self._open[0].priority):
            node = heapq.heappop(self._open)
            self.nodes += 1
            options = np.unpackbits(node.options, count=count).view(bool)
            point = Point(*(values.copy() for values in node.start))
            bound, worth = yield from self._descend(options, point, -node.priority)
            if self._beaten(bound):
                continue
            start = point if len(self._open) <= room else node.start
            for i, half in enumerate(self._split(options, point, worth)):
                heapq.heappush(self._open, Node(-bound, 2 * self.nodes + i, np.packbits(half), start))
        self.bound = self.score

    def _beaten(self, bound: int) -> bool:
        return bound // UNIT <= self.score

    def _descend(
        self, options: Flags, point: Point, bound: int
    ) -> Generator[None, None, tuple[int, NDArray[np.int64]]]:
        """Improve the point while that pays, and strike out the options that can't beat the score."""
        lp, worth = self.lp, np.zeros(len(options), np.int64)
        steps = max(1, min(STEPS, PAUSE_WORK // (len(lp.helpers) + len(options))))
        patience = PATIENCE if self.nodes > 1 else ROOT_PATIENCE
        history: list[int] = []
        while True:
            wants = np.flatnonzero(wants_within(lp, options))
            for _ in range(STEPS // steps):
                improve(lp, options, wants, point, steps)
                yield
            appraisal = appraise(lp, options, wants, point, worth)
            bound = min(bound, appraisal)
            highest = max(bound, -self._open[0].priority) if self._open else bound
            self.bound = max(highest // UNIT, self.score)
            if self._beaten(bound):
                return bound, worth
            excess = appraisal - (self.score + 1) * UNIT
            options &= self._regret(options, worth) <= excess
            history.append(appraisal)
            if len(history) > WINDOW and (history[-1 - WINDOW] - appraisal) * patience <= excess:
                self._round(options, point)
                return bound, worth

    def _regret(self, options: Flags, values: NDArray) -> NDArray:
        """How far each option's value, which must not be negative, is below the best that its chooser has left."""
        return np.maximum.reduceat(values * options, self._firsts)[self._chooser] - values

    def _round(self, options: Flags, point: Point) -> None:
        """Try giving each chooser the option of which the point takes most."""
        favourites = np.flatnonzero(options & (self._regret(options, point.taken) <= 0))
        picked = favourites[np.searchsorted(favourites, self._firsts)]
        taken = np.zeros_like(options)
        taken[picked] = True
        score = int(wants_within(self.lp, taken).sum())
        if score > self.score:
            self.score, self.choice = score, self.lp.colour[picked]

    def _split(self, options: Flags, point: Point, worth: NDArray[np.int64]) -> list[Flags]:
        """With and without the option that has most at stake. Nothing if one choice is left, which has been tried."""
        undecided = options & (np.bincount(self._chooser, options)[self._chooser] > 1)
        if not undecided.any():
            return []
        stake = point.taken * (1 - point.taken) * self._demand * np.sqrt(worth)
        option = np.where(undecided, stake, -1).argmax()
        taken, left = options & (self._chooser != self._chooser[option]), options
        taken[option], left[option] = True, False
        return [taken, left]
