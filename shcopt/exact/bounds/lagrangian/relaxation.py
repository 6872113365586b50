"""The linear relaxation of a part, and its form at a node of the tree. docs/exact.md has it in mathematics.

Tables have a column for each colour, padded to whole blocks of LANES. A *row* is a goal with one such block.
Whether a goal can be met is settled here, in whole numbers. The kernels' single precision only steers the search.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from shcopt.compiled.memory import aligned_zeros, rounded_up
from shcopt.compiled.vectors import LANES
from shcopt.exact.bounds.lagrangian.cuts import cut_pairs
from shcopt.exact.passes import flagged_weight
from shcopt.exact.presolve import Flags, Part, Reduction
from shcopt.problem.instance import Ints

Reals = NDArray[np.float32]
Offsets = NDArray[np.int64]
GRAIN = 1 << 20  # a goal's weights are divided, rounding down, until they add up to less than this

# Step lengths are scaled to each constraint (Pock and Chambolle, 2011). If a goal lacks r neighbours, the price of each
# is about 1/r, so its prices move in steps of r to this power.
PRICE_SCALE, CUT_SCALE, SIZE_SCALE = -0.85, 0.5, 0.5
LIGHTEST = 0.3  # of the mean. A lighter arc's price takes steps as if it weighed this, since a goal may need it


class Relaxation(NamedTuple):
    """Goals and choosers are numbered within the part. One more chooser, the last, stands for all fixed vertices."""

    first_arc: Offsets  # goal g's arcs to choosers are from first_arc[g] up to first_arc[g + 1]
    head: NDArray[np.uint32]  # of each arc: where its chooser begins in a table
    own: Offsets  # each goal's owner as a chooser
    value: Reals  # by goal, over the mean. A goal's multipliers are shares of its value, and a cut's of the mean
    cuts: Offsets  # the pairs of goals that have a cut, in both orders
    cut_scale: Reals
    sizes: Reals  # the least and the most choosers of each colour; no rows if sizes aren't bounded


class Weighting(NamedTuple):
    """What the kernels need beside, where arcs have weights."""

    weight: Reals  # by arc: a whole number under GRAIN
    step: Reals  # by arc: the length of its price's steps, which is 1 on average over a goal
    mean: Reals  # by goal: of its weights


class Restriction(NamedTuple):
    """The relaxation when choosers keep to some of their colours. A chooser with one left counts as fixed."""

    helps: Reals  # by chooser and colour: 1 for a colour that is still open
    slack: Reals  # by goal and colour: the weight of the arcs that could agree, less the need; -1 if infeasible
    needs: Reals  # by goal and colour: 1 if the fixed vertices alone don't meet it
    own: Offsets  # where each goal's owner begins in a table of choosers
    scale: Reals  # by goal: of the steps of its prices, of its own multiplier, and of its cuts together
    step: Reals  # by chooser: its step length
    rows: Offsets  # those that are feasible in some colour: the goal, the first colour, and how many arcs it needs
    choosers: Offsets  # those that aren't fixed
    cuts: Offsets  # those between feasible goals
    sizes: Reals


class Programme:
    """A part in whole numbers, with `lp` and `weighting` for the kernels."""

    def __init__(self, reduction: Reduction, part: Part) -> None:
        self.k, count, goals = len(reduction.palette), len(part.choosers), reduction.goals
        self.width = rounded_up(self.k, LANES)
        # Another part's chooser, from which no goal here needs anything, maps to the last one, which never agrees.
        number = np.full(goals.n, count, np.int32)
        number[part.choosers] = np.arange(count)
        owners, degrees = goals.owner[part.goals], reduction.degrees(part.goals)
        first = np.append(0, degrees.cumsum())
        arcs = np.arange(first[-1]) + np.repeat(goals.first[part.goals] - first[:-1], degrees)
        kept = reduction.chooser[goals.head[arcs]]
        first_arc, arcs = np.append(0, kept.cumsum())[first], arcs[kept]
        heads = number[goals.head[arcs]]
        self._arcs = first_arc, heads, None if goals.weight is None else goals.weight[arcs]
        self._short, self._feasible = reduction.short[part.goals], reduction.feasible[part.goals]
        self._few = None if reduction.few is None else reduction.few[part.goals]
        self._given = reduction.allowed[owners].argmax(axis=1)  # the colour of an owner that is fixed
        self.degrees, self.values = np.diff(first_arc), goals.values[part.goals]
        self.mean_value, self.valued = float(self.values.mean()), goals.value is not None and not goals.counts_edges

        cuts = cut_pairs(reduction, part)
        cut_degree = np.bincount(cuts[:, 0], minlength=len(owners))[cuts].max(axis=1, initial=1)
        sizes = np.zeros((0 if reduction.sizes is None else 2, self.width), np.float32)
        if reduction.sizes is not None:
            sizes[:, : self.k] = np.array(reduction.sizes) - reduction.allowed[~reduction.chooser].sum(axis=0)
        head, own = heads.astype(np.uint32) * np.uint32(self.width), number[owners].astype(np.int64)
        value = (self.values / self.mean_value).astype(np.float32)
        cut_scale = (CUT_SCALE / cut_degree * value[cuts].min(axis=1)).astype(np.float32)
        self.lp = Relaxation(first_arc, head, own, value, cuts, cut_scale, sizes)

        self.weighting, steps = None, np.ones(len(heads), np.float32)
        if reduction.original.weight is not None:
            self._divisor = 1 + reduction.original.totals[part.goals] // GRAIN
            self.weighting = self._weighting(goals.weights[arcs])
            steps = self.weighting.step
        # By chooser: the steps of the arcs to it, in a column for each goal, and then 1 for each goal that it owns.
        entries = np.append(steps, np.ones_like(value)), np.append(heads, number[owners])
        columns = np.append(first_arc, len(heads) + np.arange(1, len(own) + 1))
        self._incidence = csc_array((*entries, columns), (count + 1, 2 * len(own)))

    def _weighting(self, weight: Offsets) -> Weighting:
        goal = np.repeat(np.arange(len(self.degrees)), self.degrees)

        def means(by_arc: NDArray[np.number]) -> NDArray[np.floating]:
            return np.bincount(goal, by_arc, len(self.degrees)) / np.maximum(self.degrees, 1)

        weight = weight // self._divisor[goal]
        mean = np.maximum(means(weight), 1)
        step = np.maximum(weight / mean[goal], LIGHTEST)
        return Weighting(*(values.astype(np.float32) for values in (weight, step / means(step)[goal], mean)))

    def score(self, choice: Ints) -> int:
        """Of a colour for each chooser."""
        own, taken = self.lp.own, np.append(choice, -1)
        colour, goals = np.where(own < len(choice), taken[own], self._given), np.arange(len(own))
        flags = taken[:, None] == np.arange(self.k)
        met = (flagged_weight(*self._arcs, flags) >= self._short) & self._enough_arcs(flags)
        return int(self.values @ met[goals, colour])

    def _enough_arcs(self, flags: Flags) -> Flags | bool:
        """By goal and colour: whether the flagged choosers meet any second need. No multiplier prices that need."""
        return self._few is None or flagged_weight(*self._arcs[:2], None, flags) >= self._few

    def restricted(self, options: Flags) -> Restriction:
        """`options` has a row for each chooser but the last, and a column for each colour."""
        lp, k, width, count, goals = self.lp, self.k, self.width, len(options), len(self.values)
        undecided = np.append(options.sum(axis=1) > 1, False)
        lists = np.concatenate((options, np.zeros((1, k), bool)))
        open_, fixed = lists & undecided[:, None], lists & ~undecided[:, None]
        lacking = self._short - flagged_weight(*self._arcs, fixed)
        excess = flagged_weight(*self._arcs, open_) - lacking
        feasible = self._feasible & (excess >= 0) & self._enough_arcs(lists)
        lists[-1] = True
        feasible &= lists[lp.own]
        lacking *= feasible
        needing, most = lacking > 0, lacking.max(axis=1)
        if self.weighting is not None:
            excess, most = excess // self._divisor[:, None], most / self._divisor / self.weighting.mean

        helps, (slack, needs) = aligned_zeros(np.float32, count + 1, width), aligned_zeros(np.float32, 2, goals, width)
        helps[:, :k], needs[:, :k], slack[:, :k], slack[:, k:] = open_, needing, excess * needing - ~feasible, -1
        # The eight flags of a block, read as one word, say whether any is set.
        live, needy = ((table >= least).view(np.uint64) for table, least in ((slack, 0), (needs, 1)))
        goal, block = np.nonzero(live)
        rows = np.column_stack((goal, block * LANES, self.degrees[goal] * (needy[goal, block] > 0)))

        scale = np.zeros((goals, 3), np.float32)
        scale[goal, 0] = (np.maximum(most[goal], 1) + 1.0) ** PRICE_SCALE
        scale[:, 1] = np.sqrt(scale[:, 0])
        cuts = np.flatnonzero((scale[lp.cuts, 0] > 0).all(axis=1))
        scale[:, 2] = 3 * np.bincount(lp.cuts[cuts, 0], lp.cut_scale[cuts], goals) / lp.value
        weighted = scale * lp.value[:, None]
        column_sums = self._incidence @ np.concatenate((needing * weighted[:, :1], feasible * weighted[:, 1:2]))
        step = 1 / ((column_sums * open_).max(axis=1) + np.float32(SIZE_SCALE if len(lp.sizes) else 0.01))
        sizes = lp.sizes.copy()
        if len(sizes):
            sizes[:, :k] -= fixed.sum(axis=0)
        own = np.where(undecided[lp.own], lp.own, count) * width
        return Restriction(helps, slack, needs, own, scale, step, rows, np.flatnonzero(undecided), cuts, sizes)
