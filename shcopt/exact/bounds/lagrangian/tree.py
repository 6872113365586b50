"""Best-first branch and bound on the Lagrangian bound, with reduced-cost fixing."""

import heapq
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shcopt.certificates.steps import END, step
from shcopt.exact.bounds.lagrangian.dual import Evaluation, evaluate, multipliers, precision, spare_bits
from shcopt.exact.bounds.lagrangian.pdhg import Descent, Iterate, origin, useful_threads
from shcopt.exact.bounds.lagrangian.relaxation import Programme, Relaxation, Restriction
from shcopt.exact.bounds.shape import Bound
from shcopt.exact.presolve import Flags, Part, Reduction
from shcopt.problem.features import Features

STEPS, MOST_STEPS = 25, 100  # between two evaluations; a node that has run long evaluates less often
FIRST_WEIGHT, LAST_WEIGHT, HALF_LIFE = 1.0, 0.3, 400  # the dual's weight falls as the root's steps go by
# Branch when the bound is tailing off: at its rate over the last WINDOW evaluations, closing would take PATIENCE more.
WINDOW, PATIENCE, ROOT_WINDOW, ROOT_PATIENCE = 1, 6, 2, 100
WORTH_FIXING = 0.1  # the share of the open colours that must go before a node stops to fix them
POINT_BYTES = 200_000_000  # for the points that open nodes start from, shared among the parts by size

# Counted work: the seconds for a vector of prices in a step, for a cell of a restriction, and in Python for each
# evaluation; and the steps that an evaluation takes as long as.
VECTOR_SECONDS, CELL_SECONDS, CALL_SECONDS, EVALUATION_STEPS = 2.5e-9, 5e-8, 1.2e-4, 4
ARC_SECONDS = 5e-8  # for building the programme
CACHED = 1_000_000  # vectors in a step, from which on memory makes each take twice as long


@dataclass(order=True)
class Node:
    """The colourings that keep to some options: an option is a chooser with a colour. The highest bound sorts first."""

    priority: int  # the bound in units, negated
    number: int
    options: NDArray[np.uint8] | None = field(compare=False)  # one bit each, while the node is open
    start: Iterate | None = field(compare=False, default=None)
    steps: list[bytes] = field(compare=False, default_factory=list)
    children: tuple["Node", ...] = field(compare=False, default=())


class LagrangianBound(Bound):
    """Throughout, any colouring that beats `score` lies in an open node, and scores no more than that node's bound."""

    name, wait = "lagrangian", 0.0
    takes = Features.GOALS | Features.SIZES | Features.GROUPS | Features.TWO_NEEDS

    @staticmethod
    def size(reduction: Reduction, part: Part) -> float | None:
        """Class sizes, and unit weights that are to spare, are held in single precision, and sums in double."""
        values, degrees = reduction.goals.value, reduction.degrees(part.goals)
        exact = values is None or spare_bits(values[part.goals], degrees) >= 0
        return 0 if exact and reduction.instance.n < 1 << 24 else None

    @cached_property
    def programme(self) -> Programme:
        return Programme(self.reduction, self.part)

    @property
    def lp(self) -> Relaxation:
        return self.programme.lp

    def run(self) -> Iterator[None]:
        options = self.reduction.allowed[self.part.choosers]
        self._unit = 1 << precision(self.programme)
        self._root = Node(-self.bound * self._unit, 0, np.packbits(options))
        self._open = [self._root]
        self._unwritten: tuple[Node, tuple[Any, ...]] | None = None  # the best multipliers of the node in hand
        if self.certify and len(self.lp.cuts):
            self.steps.append(step("cuts", len(self.lp.cuts), self.lp.cuts))
        self.work += ARC_SECONDS * len(self.lp.head)
        yield
        at = self._restricted(options)
        point = origin(self.lp, at)
        share = len(self.part.goals) / max(int(self.reduction.goal.sum()), 1)
        room = POINT_BYTES * share / sum(values.nbytes for values in point)
        while self._open and not self._beaten(-self._open[0].priority):
            yield
            node = heapq.heappop(self._open)
            assert node.options is not None
            self.nodes += 1
            options = np.unpackbits(node.options, count=options.size).view(bool).reshape(options.shape)
            for values, start in zip(point, node.start or (), strict=False):
                values[:] = start
            node.options = node.start = None
            evaluation = yield from self._descend(node, options, point, at if node is self._root else None)
            self._write_best()
            if evaluation is not None:
                self._branch(node, options, point, evaluation, keep_point=len(self._open) < room)
            self._announce(self._open[0] if self._open else None)
        self.bound = min(self.bound, self.score)

    def proof(self) -> bytes:
        self._write_best()
        pieces, nodes = list(self.steps), [self._root]
        while nodes:
            node = nodes.pop()
            pieces += node.steps if node.children else [*node.steps, END]
            nodes += reversed(node.children)
        return b"".join(pieces)

    def _restricted(self, options: Flags) -> Restriction:
        self.work += 3 * CALL_SECONDS + CELL_SECONDS * len(self.part.goals) * self.programme.k
        at = self.programme.restricted(options)
        self.busy_threads = useful_threads(at, self.threads)
        return at

    def _beaten(self, value: int) -> bool:
        return value // self._unit <= self.score

    def _announce(self, node: Node | None) -> None:
        """The bound is the highest among this node and the open ones."""
        values = [-other.priority for other in (node, *self._open[:1]) if other is not None]
        self.bound = max([self.score, *(value // self._unit for value in values)])

    def _descend(
        self, node: Node, options: Flags, point: Iterate, at: Restriction | None
    ) -> Generator[None, None, Evaluation | None]:
        """Improve the multipliers while that pays. Returns the last evaluation, or None if the node is closed."""
        is_root, values, done = node is self._root, list[int](), 0
        while not self._outside_sizes(node, options):
            at = at or self._restricted(options)
            descent = Descent(self.programme, at, point, self.threads, self.free_threads)
            open_count, fixing = int(at.helps.sum()), False
            seconds = VECTOR_SECONDS * descent.work * min(1 + descent.work / CACHED, 2)
            while not fixing:
                steps = min(max(done // 8, STEPS), MOST_STEPS)
                weight = max(FIRST_WEIGHT / (1 + done / HALF_LIFE), LAST_WEIGHT) if is_root else LAST_WEIGHT
                for burst in descent.advance(steps, weight):
                    self.work += burst * seconds / descent.threads
                    yield
                    descent.threads = min(self.busy_threads, self.free_threads)
                self.work += CALL_SECONDS + EVALUATION_STEPS * seconds
                done += steps
                evaluation = evaluate(self.programme, at, point)
                values.append(evaluation.value)
                excess = evaluation.value - (self.score + 1) * self._unit
                tailing_off = self._tailing_off(values, excess, is_root)
                useless = evaluation.regret[:, : options.shape[1]] > excess
                fixing = excess >= 0 and int(np.count_nonzero(useless)) > (
                    0 if tailing_off else WORTH_FIXING * open_count
                )
                self._lower(node, at, point, evaluation.value, fixing)
                if self._beaten(-node.priority):
                    return None
                if fixing:
                    options &= ~useless
                if tailing_off or (is_root and len(values).bit_count() == 1):
                    self._round(options, point)
                if tailing_off:
                    return evaluation
            at = None
        return None

    def _tailing_off(self, values: list[int], excess: int, is_root: bool) -> bool:
        """Values rise for a while after a change, so the last must be near the best, unless that is long past."""
        window, patience = (ROOT_WINDOW, ROOT_PATIENCE) if is_root else (WINDOW, PATIENCE)
        if len(values) <= window:
            return False
        best = min(values)
        slow = (min(values[:-window]) - best) * patience <= excess * window
        return slow and (values[-1] <= best + self._unit // 4 or best not in values[-8:])

    def _lower(self, node: Node, at: Restriction, point: Iterate, value: int, fixing: bool) -> None:
        """Take a new value for the node. A certificate needs the multipliers that fix options, and the best ones."""
        better = value // self._unit < -node.priority // self._unit
        if self.certify and (better or fixing):
            if not better:
                self._write_best()
            tables = multipliers(self.programme, at, point)
            self._unwritten = node, (precision(self.programme), *tables, self.score if fixing else -1)
            if fixing:
                self._write_best()
        node.priority = max(node.priority, -value)
        self._announce(node)

    def _write_best(self) -> None:
        if self._unwritten is not None:
            (node, content), self._unwritten = self._unwritten, None
            node.steps.append(step("prices", *content))

    def _outside_sizes(self, node: Node, options: Flags) -> bool:
        """Whether a class is sure to be too large or too small. A high price on its size proves that."""
        if not len(self.lp.sizes):
            return False
        k = options.shape[1]
        over = options[options.sum(axis=1) == 1].sum(axis=0) > self.lp.sizes[1, :k]
        signs = over.astype(int) - (options.sum(axis=0) < self.lp.sizes[0, :k])
        if signs.any():
            self._write_count(
                node, (self.reduction.worth(self.part.goals) + 1) * signs * (np.arange(k) == np.abs(signs).argmax())
            )
        return bool(signs.any())

    def _write_count(self, node: Node, size_prices: NDArray[np.int64]) -> None:
        """With no other multipliers, the bound is a plain count of the goals that can be met."""
        if self.certify:
            self._write_best()
            lp, k = self.lp, len(size_prices)
            nothing = (np.zeros((count, k), int) for count in (len(lp.own), len(lp.head), len(lp.cuts)))
            node.steps.append(step("prices", 0, *nothing, size_prices, -1))

    def _round(self, options: Flags, point: Iterate) -> None:
        """Try giving each chooser the option of which the point takes most."""
        self.guess = choice = (
            np.where(options, point.x[:-1, : options.shape[1]], -np.inf).argmax(axis=1).astype(np.int32)
        )
        if (score := self.programme.score(choice)) > self.score and self.reduction.fits(choice):
            self.score, self.choice = score, choice

    def _branch(self, node: Node, options: Flags, point: Iterate, evaluation: Evaluation, keep_point: bool) -> None:
        """With and without the option that has most at stake: fractional, and paid for by many."""
        k, undecided = options.shape[1], np.count_nonzero(options, axis=1) > 1
        if not undecided.any():  # one colouring is left, which has been tried
            if not self._outside_sizes(node, options):
                self._write_count(node, np.zeros(k, np.int64))
            return
        x = point.x[:-1, :k]
        pressure = self._reach * np.maximum(evaluation.best / self._unit - 0.9 * self._owned, 0.01)
        stake = np.where(options & undecided[:, None], x * (1 - x) * pressure[:, None], -np.inf)
        chooser, colour = divmod(int(np.nan_to_num(stake, neginf=-np.inf).argmax()), k)
        taken, left, twins = options.copy(), options, self._twins(options, colour)
        taken[chooser], left[chooser, [colour, *twins]] = np.arange(k) == colour, False
        start = Iterate(*(values.copy() for values in point)) if keep_point else None
        halves = enumerate((taken, left) if left[chooser].any() else (taken,), 2 * self.nodes)
        children = [Node(node.priority, number, np.packbits(half), start) for number, half in halves]
        for child in children:
            heapq.heappush(self._open, child)
        if self.certify:
            choice = self.part.choosers[chooser], colour
            node.steps.append(step("orbit", *choice, twins) if twins else step("branch", *choice))
            node.children = tuple(children)

    def _twins(self, options: Flags, colour: int) -> list[int]:
        """The other colours that can be swapped with this one at a node. One child then stands for them all."""
        if not self.reduction.instance.features & Features.GROUPS:  # its certificate's version has no such step
            return []
        alike = next((colours for colours in self.reduction.twins if colour in colours), [])
        return [c for c in alike if c != colour and np.array_equal(options[:, c], options[:, colour])]

    @cached_property
    def _reach(self) -> NDArray[np.int64]:
        """For each chooser, the goals that it bears on."""
        return 1 + np.bincount(self.lp.head // self.programme.width, minlength=len(self.part.choosers) + 1)[:-1]

    @cached_property
    def _owned(self) -> NDArray[np.float64]:
        """For each chooser, the value of its own goals, which it is worth with nobody paying for it."""
        return np.maximum(np.bincount(self.lp.own, self.programme.values, len(self.part.choosers) + 1)[:-1], 1.0)
