"""Best-first branch and bound on the Lagrangian bound, with reduced-cost fixing."""

import heapq
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from shcopt.certificates.steps import END, step
from shcopt.prover.bounds.lagrangian.dual import Appraisal, appraise, multipliers, precision
from shcopt.prover.bounds.lagrangian.pdhg import Descent, Point, origin
from shcopt.prover.bounds.lagrangian.relaxation import Relaxation, Restriction, relaxation, restricted
from shcopt.prover.bounds.shape import Bound
from shcopt.prover.presolve import Flags, Part, Reduction

STEPS, MOST_STEPS = 25, 100  # between two appraisals; a node that has run long appraises less often
PAUSE_WORK = 10_000_000  # vectors of prices between two pauses, at most
FIRST_WEIGHT, LAST_WEIGHT, HALF_LIFE = 2.0, 0.4, 300  # the dual's weight falls as the steps go by
NODE_WEIGHT = 1.0
WINDOW = 2  # appraisals over which progress is judged
PATIENCE, ROOT_PATIENCE = 3, 60  # a node is split once, at its present rate, it needs more windows than this to close
WORTH_FIXING = 0.1  # the share of the open colours that must go before a node stops to fix them
POINT_BYTES = 200_000_000  # for the points that open nodes start from, shared among the parts by size


@dataclass(order=True)
class Node:
    """The colourings that keep to some options: an option is a chooser with a colour. The highest bound sorts first."""

    priority: int  # the bound in units, negated
    number: int
    options: NDArray[np.uint8] | None = field(compare=False)  # one bit each, while the node is open
    start: Point | None = field(compare=False, default=None)
    steps: list[bytes] = field(compare=False, default_factory=list)
    children: tuple["Node", ...] = field(compare=False, default=())


class LagrangianBound(Bound):
    """Throughout, any colouring that beats `score` lies in an open node, and scores no more than that node's bound."""

    name = "lagrangian"

    @staticmethod
    def size(reduction: Reduction, part: Part) -> float | None:
        return 0 if len(reduction.need) < 1 << 24 else None  # counts of vertices are held in single precision

    @cached_property
    def lp(self) -> Relaxation:
        return relaxation(self.reduction, self.part)

    def run(self) -> Iterator[None]:
        options = self.reduction.allowed[self.part.choosers]
        self._unit = 1 << precision(self.lp)
        self._root = Node(-self.bound * self._unit, 0, np.packbits(options))
        self._open, self._unwritten = [self._root], None
        if self.certify:
            self.steps.append(step("cuts", len(self.lp.ties), self.lp.ties))
        at = restricted(self.lp, options)
        point = origin(self.lp, at)
        share = len(self.part.goals) / max(np.count_nonzero(self.reduction.goal), 1)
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
            appraisal = yield from self._descend(node, options, point, at if node is self._root else None)
            if appraisal is not None:
                self._branch(node, options, point, appraisal, keep_point=len(self._open) < room)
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

    def _beaten(self, value: int) -> bool:
        return value // self._unit <= self.score

    def _announce(self, node: Node | None) -> None:
        """The bound is the highest among this node and the open ones."""
        values = [-other.priority for other in (node, *self._open[:1]) if other is not None]
        self.bound = max([self.score, *(value // self._unit for value in values)])

    def _descend(
        self, node: Node, options: Flags, point: Point, at: Restriction | None
    ) -> Generator[None, None, Appraisal | None]:
        """Improve the multipliers while that pays. Returns the last appraisal, or None if the node is closed."""
        lp, is_root, history, done = self.lp, node is self._root, [], 0
        while not self._outside_sizes(node, options):
            at = at or restricted(lp, options)
            descent, open_count = Descent(lp, at, point, self.crew), np.count_nonzero(at.helps)
            while True:
                weight = max(FIRST_WEIGHT / (1 + done / HALF_LIFE), LAST_WEIGHT) if is_root else NODE_WEIGHT
                steps = left = min(max(done // 8, STEPS), MOST_STEPS)
                while left:
                    left -= (burst := min(left, PAUSE_WORK // (descent.work + 1) + 1))
                    descent.advance(burst, weight, settle=not left)
                    yield
                done += steps
                appraisal = appraise(lp, at, point)
                value, excess = appraisal.value, appraisal.value - (self.score + 1) * self._unit
                history.append(min([value, *history[-1:]]))
                gain = history[-1 - WINDOW] - history[-1] if len(history) > WINDOW else np.inf
                stalled = (
                    value <= history[-1] + self._unit // 4 and gain * (ROOT_PATIENCE if is_root else PATIENCE) <= excess
                )
                stalled |= gain == 0 and len(history) > 8 * WINDOW
                useless = appraisal.regret[:, : options.shape[1]] > max(excess, 0)
                fixing = excess >= 0 and np.count_nonzero(useless) > (0 if stalled else WORTH_FIXING * open_count)
                self._lower(node, at, point, value, fixing)
                if self._beaten(-node.priority):
                    self._write_best()
                    return None
                if fixing:
                    options &= ~useless
                if stalled or (is_root and len(history).bit_count() == 1):
                    self._round(options, point)
                if stalled:
                    self._write_best()
                    return appraisal
                if fixing:
                    at = None
                    break
        return None

    def _lower(self, node: Node, at: Restriction, point: Point, value: int, fixing: bool) -> None:
        """Take a new value for the node. A certificate needs the multipliers that fix options, and the best ones."""
        better = value // self._unit < -node.priority // self._unit
        if self.certify and (better or fixing):
            if not better:
                self._write_best()
            tables = multipliers(self.lp, at, point, len(self.reduction.palette))
            self._unwritten = node, (precision(self.lp), *tables, self.score if fixing else -1)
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
        lp, k = self.lp, options.shape[1]
        over = options[options.sum(axis=1) == 1].sum(axis=0) > lp.sizes[1, :k]
        signs = over.astype(int) - (options.sum(axis=0) < lp.sizes[0, :k])
        if self.certify and signs.any():
            self._write_best()
            nothing = (np.zeros((count, k), int) for count in (len(lp.own), len(lp.head), len(lp.ties)))
            price = (len(lp.own) + 1) * signs * (np.arange(k) == np.abs(signs).argmax())
            node.steps.append(step("prices", 0, *nothing, price, -1))
        return bool(signs.any())

    def _round(self, options: Flags, point: Point) -> None:
        """Try giving each chooser the option of which the point takes most."""
        lp, reduction, width = self.lp, self.reduction, self.lp.short.shape[1]
        choice = np.where(options, point.x[:-1, : options.shape[1]], -np.inf).argmax(axis=1).astype(np.int32)
        taken = np.append(choice, -1)
        colour = np.where(lp.own < len(choice), taken[lp.own], lp.short.argmin(axis=1))
        agrees = np.cumsum(np.append(0, taken[lp.head // width] == np.repeat(colour, np.diff(lp.first_arc))))
        score = int(np.count_nonzero(np.diff(agrees[lp.first_arc]) >= lp.short[np.arange(len(colour)), colour]))
        self.guess = choice
        if score > self.score and reduction.fits(choice):
            self.score, self.choice = score, choice

    def _branch(self, node: Node, options: Flags, point: Point, appraisal: Appraisal, keep_point: bool) -> None:
        """With and without the option that has most at stake."""
        k, undecided = options.shape[1], np.count_nonzero(options, axis=1) > 1
        if not undecided.any():
            self._close_leaf(node, options, point)
            return
        x = point.x[:-1, :k]
        stake = np.where(options & undecided[:, None], x * (1 - x) * self._reach[:, None], -np.inf)
        chooser, colour = divmod(int(np.nan_to_num(stake, neginf=-np.inf).argmax()), k)
        taken, left = options.copy(), options
        taken[chooser], left[chooser, colour] = np.arange(k) == colour, False
        start = Point(*(values.copy() for values in point)) if keep_point else None
        children = [
            Node(node.priority, 2 * self.nodes + i, np.packbits(half), start) for i, half in enumerate((taken, left))
        ]
        for child in children:
            heapq.heappush(self._open, child)
        if self.certify:
            node.steps.append(step("branch", self.part.choosers[chooser], colour))
            node.children = tuple(children)

    def _close_leaf(self, node: Node, options: Flags, point: Point) -> None:
        """One colouring is left, which has been tried. With no prices, its bound is its score."""
        if self.certify and not self._outside_sizes(node, options):
            lp, k = self.lp, options.shape[1]
            nothing = (np.zeros((count, k), int) for count in (len(lp.own), len(lp.head), len(lp.ties), 1))
            node.steps.append(step("prices", 0, *nothing, -1))

    @cached_property
    def _reach(self) -> NDArray[np.float64]:
        """For each chooser, the goals that it bears on."""
        return 1.0 + np.bincount(self.lp.head // self.lp.short.shape[1], minlength=len(self.part.choosers) + 1)[:-1]
