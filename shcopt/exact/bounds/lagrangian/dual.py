"""The Lagrangian bound for a point's multipliers. docs/exact.md has the proof.

The multipliers are rounded to whole numbers of a small unit, and the bound holds for any such numbers. They are added
up in doubles, where no sum reaches 2^53, so rounding can weaken the bound but can't make it false.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shcopt.compiled.inlining import inlined
from shcopt.compiled.primitives import lean_kernel
from shcopt.compiled.vectors import (
    LANES,
    doubles,
    filled,
    largest,
    load,
    maximum,
    minimum,
    rounded,
    store,
    total,
    where,
)
from shcopt.exact.bounds.lagrangian.pdhg import CAP, Iterate
from shcopt.exact.bounds.lagrangian.relaxation import Programme, Relaxation, Restriction, Weighting

Wholes = NDArray[np.float64]
LARGEST = 16  # multiplier of a cut or a size, in goals of mean value
FINER = 1 << 16  # under weights, a cap is for one unit of weight, and so is held to this much finer a unit
MOST_REFUND = 1024  # the most that a goal's cap times its slack may be, which keeps the sums small


class Evaluation(NamedTuple):
    """In units. A colouring scores at most `value`, less the regret of any one colour that a chooser takes in it."""

    value: int
    regret: Wholes  # by chooser and colour; 0 for a colour that isn't open
    best: Wholes  # by chooser: the worth of its best colour


class Multipliers(NamedTuple):
    """As a certificate lists them."""

    caps: Wholes
    prices: Wholes
    cuts: Wholes
    sizes: Wholes


def precision(programme: Programme) -> int:
    """The bits of a point of score: enough that all roundings together cost a few hundredths of one, if they fit."""
    wanted = max((len(programme.lp.head) + len(programme.values)).bit_length() + 3, 10)
    fitting = min(48 - int(programme.values.sum()).bit_length(), 24)
    if programme.valued:  # a cap is a share of its goal's value, so its rounding costs so many times as much
        wanted += int(programme.mean_value).bit_length()
        fitting = min(fitting, spare_bits(programme.values, programme.degrees))
    return min(wanted, fitting)


def spare_bits(values: NDArray[np.int64], degrees: NDArray[Any]) -> int:
    """Those that a double has left for fractions of a point, when each goal's prices and refund are at their most."""
    return 52 - int(values @ (degrees + 1.0 + MOST_REFUND)).bit_length()


def evaluate(programme: Programme, at: Restriction, point: Iterate) -> Evaluation:
    return _evaluated(programme, at, point, 0, 0, 0)[0]


def multipliers(programme: Programme, at: Restriction, point: Iterate) -> tuple[NDArray[np.int64], ...]:
    """The whole numbers that `evaluate` uses."""
    lp = programme.lp
    tables = _evaluated(programme, at, point, len(lp.own), len(lp.head), len(lp.cuts))[1]
    return tuple(table[..., : programme.k].astype(np.int64) for table in tables)


def _evaluated(programme: Programme, at: Restriction, point: Iterate, *lengths: int) -> tuple[Evaluation, Multipliers]:
    """The tables of multipliers have these lengths, and are filled in unless they are empty."""
    lp, unit, width = programme.lp, 1 << precision(programme), programme.width
    size = np.zeros(width)
    if len(at.sizes):
        most = min(LARGEST * programme.mean_value * unit, 2.0**52 / len(at.helps))
        size = np.trunc(np.nan_to_num(point.size.astype(float) * programme.mean_value * unit).clip(-most, most))
    caps, prices, cuts = (np.zeros((length, width)) for length in lengths)
    tables, worth = Multipliers(caps, prices, cuts, size), np.zeros((len(at.helps) + len(lp.own), width))
    best = np.zeros(len(at.helps) - 1)
    cut_unit = programme.mean_value * unit
    most_cut = min(LARGEST, max(LARGEST << 24, 2**49 / max(point.cut.size, 1)) / cut_unit)  # keeps their sum exact
    units = float(unit), cut_unit, float(most_cut)
    value = _evaluate(lp, programme.weighting, programme.values, at, point, *units, tables, worth, best)
    if len(at.sizes):  # in Python's integers: a class's fixed vertices may be so many that a product passes 64 bits
        places = np.where(size > 0, at.sizes[1], at.sizes[0])
        value += sum(int(price) * int(count) for price, count in zip(size.tolist(), places.tolist(), strict=True))
    return Evaluation(value, worth[: len(best)], best), tables


@inlined
def _whole(values: Any, most: Any, unit: float) -> Any:
    return rounded(doubles(minimum(maximum(values, 0), most)) * unit)


@inlined
def _floor(values: Any) -> Any:
    nearest = rounded(values)
    return where(nearest > values, nearest - 1, nearest)


@inlined
def _add(worth: Wholes, offset: int, amount: Any) -> None:
    store(worth, offset, load(worth, offset) + amount)


@lean_kernel
def _evaluate(
    lp: Relaxation,
    weighting: Weighting | None,
    values: NDArray[np.int64],
    at: Restriction,
    point: Iterate,
    unit: float,
    cut_unit: float,
    most_cut: float,
    tables: Multipliers,
    worth: Wholes,
    bests: Wholes,
) -> int:
    """`worth` has a line for each chooser, which ends as its regrets, and one for each goal's charges."""
    size, width, value, listing = tables.sizes, len(tables.sizes), 0, len(tables.caps) > 0
    for pair in at.cuts:
        u, v = at.helps.size + lp.cuts[pair, 0] * width, at.helps.size + lp.cuts[pair, 1] * width
        charge = 0.0
        for block in range(0, width, LANES):
            feasible = load(at.slack, u - at.helps.size + block) > -0.5
            cut = where(feasible, _whole(load(point.cut, pair * width + block), filled(most_cut), cut_unit), 0)
            _add(worth, u + block, cut)
            _add(worth, v + block, cut * -1)
            charge += total(cut)
            if listing:
                store(tables.cuts, pair * width + block, cut)
        for block in range(0, width, LANES):
            _add(worth, v + block, charge)
        value += int(charge)

    for i in range(len(at.rows)):
        g, block, degree = at.rows[i, 0], at.rows[i, 1], at.rows[i, 2]
        cell, first, goal_value = g * width + block, lp.first_arc[g], unit * values[g]
        slack, needs, points = load(at.slack, cell), load(at.needs, cell), float(values[g])
        if weighting is None:
            cap = _whole(where(slack > 0, load(point.rows, 4 * cell + CAP), 1), needs, unit)
            unit_cap = cap
        else:
            cap = _whole(load(point.rows, 4 * cell + CAP), minimum(needs * MOST_REFUND / slack, needs), unit * FINER)
            unit_cap = cap * (1 / FINER)
        if listing:
            store(tables.caps, cell, cap)
        profit = _floor(unit_cap * doubles(slack)) * points + goal_value - load(worth, at.helps.size + cell)
        for a in range(degree):
            u = lp.head[first + a] + block
            price = _whole(
                load(point.price, first * width + degree * block + LANES * a), needs * load(at.helps, u), goal_value
            )
            # An arc that the goal can do without is priced at no more than the cap on its weight.
            if weighting is None:
                price = where(slack < 1, price, minimum(price, unit_cap * points))
            else:
                weight = weighting.weight[first + a]
                price = where(slack < weight, price, minimum(price, _floor(unit_cap * weight) * points))
            _add(worth, u, price)
            profit -= price
            if listing:
                store(tables.prices, (first + a) * width + block, price)
        profit = where(slack > -0.5, maximum(profit, 0), 0)
        if at.own[g] < at.helps.size - width:
            _add(worth, at.own[g] + block, profit)
        else:
            value += int(total(profit))

    for chooser in at.choosers:
        u, top = chooser * width, doubles(filled(-1e18))
        for block in range(0, width, LANES):
            top = maximum(where(load(at.helps, u + block) > 0, load(worth, u + block) - load(size, block), top), top)
        best = bests[chooser] = largest(top)
        value += int(best)
        for block in range(0, width, LANES):
            regret = load(size, block) - load(worth, u + block) + best
            store(worth, u + block, where(load(at.helps, u + block) > 0, regret, 0))
    return value
