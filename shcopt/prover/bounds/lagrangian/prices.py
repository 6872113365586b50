"""Prices for a relaxation's helpers, and the bound that they give. docs/exact.md has the proof.

Floating point only looks for prices. The bound holds for any prices at all, and is summed in whole numbers.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shcopt.heuristics.primitives import kernel
from shcopt.prover.bounds.lagrangian.relaxation import FIXED, Relaxation
from shcopt.prover.presolve import Flags

Reals = NDArray[np.float32]
UNIT = 1 << 20  # one happy vertex, in the whole numbers that bounds are summed in
DEAREST = 1024.0  # prices are cut off here, so that no sum can overflow
ZERO, ONE, TWO, THREE = map(np.float32, (0, 1, 2, 3))
# Step lengths. Prices are smaller than the shares that they steer, and the product must stay under 4/3 to converge.
PRIMAL, DUAL = np.float32(3), np.float32(1.3 / 3)


class Point(NamedTuple):
    """Values for the variables of the linear programme and of its dual."""

    taken: Reals  # x, for each option
    met: Reals  # h, for each want
    excused: Reals  # d, for each helper
    rent: Reals  # the dual of Σ x = 1, for each chooser
    fee: Reals  # of h ≤ x, for each want
    cap: Reals  # of Σ d ≤ spare·h, for each want
    price: Reals  # of h ≤ x + d, for each helper


def origin(lp: Relaxation) -> Point:
    options, wants, helpers, choosers = len(lp.colour), len(lp.own), len(lp.helpers), len(lp.first_option) - 1
    return Point(*(np.zeros(size, np.float32) for size in (options, wants, helpers, choosers, wants, wants, helpers)))


@kernel
def wants_within(lp: Relaxation, options: Flags) -> Flags:
    """The wants that are met if all these options count as taken."""
    within = np.zeros(len(lp.own), np.bool_)
    for w in range(len(lp.own)):
        if lp.own[w] == FIXED or options[lp.own[w]]:
            missing = 0
            for a in range(lp.first_helper[w], lp.first_helper[w + 1]):
                missing += not options[lp.helpers[a]]
            within[w] = missing <= lp.spare[w]
    return within


@kernel
def improve(lp: Relaxation, options: Flags, wants: NDArray[np.intp], point: Point, steps: int) -> None:
    """Primal-dual hybrid gradient steps, each scaled by the size of its row or column (Pock and Chambolle, 2011)."""
    first_option, _, own, spare, first_helper, helpers = lp
    taken, met, excused, rent, fee, cap, price = point
    income, ahead, pace = np.zeros_like(taken), np.zeros_like(taken), np.zeros_like(taken)
    outlay = np.zeros_like(met)
    for w in wants:
        if own[w] != FIXED:
            income[own[w]] += fee[w]
            pace[own[w]] += ONE
        for a in range(first_helper[w], first_helper[w + 1]):
            income[helpers[a]] += price[a]
            pace[helpers[a]] += ONE
            outlay[w] += price[a]
    for o in range(len(pace)):
        pace[o] = PRIMAL / (pace[o] + ONE)

    for _step in range(steps):
        for i in range(len(rent)):
            total = count = ZERO
            for o in range(first_option[i], first_option[i + 1]):
                if options[o]:
                    x = min(max(taken[o] + pace[o] * (income[o] - rent[i]), ZERO), ONE)
                    ahead[o], taken[o], income[o] = TWO * x - taken[o], x, ZERO
                    total += ahead[o]
                    count += ONE
            rent[i] += DUAL * (total - ONE) / count
        for w in wants:
            room, limit = np.float32(spare[w]), cap[w]
            rate = ONE / (np.float32(first_helper[w + 1] - first_helper[w]) + room + ONE)
            h = min(max(met[w] + PRIMAL * rate * (ONE - fee[w] - outlay[w] + room * limit), ZERO), ONE)
            h_ahead, met[w] = TWO * h - met[w], h
            if own[w] != FIXED:
                fee[w] = max(fee[w] + DUAL / TWO * (h_ahead - ahead[own[w]]), ZERO)
                income[own[w]] += fee[w]
            paid = excuses = ZERO
            most = min(room, ONE)
            for a in range(first_helper[w], first_helper[w + 1]):
                d = min(max(excused[a] + PRIMAL / TWO * (price[a] - limit), ZERO), most)
                d_ahead, excused[a] = TWO * d - excused[a], d
                y = price[a] = max(price[a] + DUAL / THREE * (h_ahead - ahead[helpers[a]] - d_ahead), ZERO)
                income[helpers[a]] += y
                paid += y
                excuses += d_ahead
            outlay[w], cap[w] = paid, max(limit + DUAL * rate * (excuses - room * h_ahead), ZERO)


@kernel
def appraise(lp: Relaxation, options: Flags, wants: NDArray[np.intp], point: Point, worth: NDArray[np.int64]) -> int:
    """A bound, in UNITs, on how many of the wants a choice among the options meets. Fills in each option's `worth`.

    A choice that takes an option has a bound lower by as much as that is worth less than its chooser's best.
    """
    worth[:] = 0
    bound = 0
    for w in wants:
        cap = _whole(point.cap[w] if lp.spare[w] else DEAREST)
        profit = UNIT + lp.spare[w] * cap
        for a in range(lp.first_helper[w], lp.first_helper[w + 1]):
            price = min(_whole(point.price[a]), cap) if options[lp.helpers[a]] else cap
            worth[lp.helpers[a]] += price
            profit -= price
        if lp.own[w] == FIXED:
            bound += max(profit, 0)
        else:
            worth[lp.own[w]] += max(profit, 0)
    for i in range(len(lp.first_option) - 1):
        best = 0
        for o in range(lp.first_option[i], lp.first_option[i + 1]):
            if options[o]:
                best = max(best, worth[o])
        bound += best
    return bound


@kernel
def _whole(price: float) -> int:
    return int(min(price, DEAREST) * UNIT) if price > 0 else 0
