"""The primal-dual hybrid gradient method (Chambolle and Pock, 2011), over-relaxed, on the relaxation.

It only looks for multipliers. `dual.py` turns any multipliers at all into a valid bound.

A step has two phases: choosers and cuts, and then rows. Each phase is cut into a chunk for each thread. A chunk
has its own sums, so the result doesn't depend on which thread took which.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from shcopt.compiled.inlining import inlined
from shcopt.compiled.memory import aligned_zeros, prefetch
from shcopt.compiled.parallel import JOB, close, closed, finished, helped, new_loop, post, take_block
from shcopt.compiled.primitives import lean_kernel
from shcopt.compiled.vectors import LANES, filled, largest, load, maximum, minimum, store, total, where
from shcopt.exact.bounds.lagrangian.relaxation import (
    SIZE_SCALE,
    Offsets,
    Programme,
    Reals,
    Relaxation,
    Restriction,
    Weighting,
)

HAPPY, PROFIT, CAP, GRADIENT = range(0, 4 * LANES, LANES)  # what `Iterate.rows` holds for a row
CLOSED = 1e9  # stands for the extrapolated x of a colour that isn't open, and drives its price to 0
RELAXATION = 1.7  # each step goes this many times as far as the plain method's
MOST_THREADS, WORK_A_THREAD = 8, 30_000
PAUSE_WORK = 10_000_000  # vectors of prices between two pauses, at most
ONE = np.float32(1)


class Iterate(NamedTuple):
    """Values for the variables of the linear programme and of its dual."""

    x: Reals  # by chooser and colour
    rows: Reals  # h; the multiplier of h ≤ x; the cap on the prices; the gradient of h
    price: Reals  # by goal, block of colours, arc and lane
    cut: Reals  # by tied pair and colour
    size: Reals  # by colour


class Scratch(NamedTuple):
    """`extrapolated` and each chunk's `partials` have a line for each chooser and then one for each goal."""

    extrapolated: Reals  # x and h
    partials: Reals  # by chunk: its part of the gradient in x, and of the cuts' term in that of h
    taken: Reals  # by chunk and colour: the sum of x, extrapolated
    chunks: Offsets  # where each chunk's rows begin


def origin(lp: Relaxation, at: Restriction) -> Iterate:
    """Every colour equally, and no prices."""
    goals, width = at.slack.shape
    shapes = at.helps.shape, (goals * width * 4,), (len(lp.head) * width,), (len(lp.cuts), width), (width,)
    point = Iterate(*(aligned_zeros(np.float32, *shape) for shape in shapes))
    point.rows.reshape(-1, 4, LANES)[:, PROFIT // LANES] = 1
    return point


def work(at: Restriction) -> int:
    """Of a step, in vectors of prices."""
    return int(at.rows[:, 2].sum()) + 6 * len(at.rows) + 8 * len(at.cuts) + len(at.choosers) * at.helps.shape[1] // 2


def useful_threads(at: Restriction, threads: int) -> int:
    return max(1, min(threads, MOST_THREADS, work(at) // WORK_A_THREAD))


class Descent:
    """Steps from a point, which is changed in place, under one restriction.

    They are cut into chunks for `threads`. Fewer, `free`, may take them, and `self.threads` may change at any pause.
    """

    def __init__(
        self, programme: Programme, at: Restriction, point: Iterate, threads: int = 1, free: int = MOST_THREADS
    ) -> None:
        self.work, lp = work(at), programme.lp
        count = useful_threads(at, threads)
        self.threads = min(count, free)
        effort = np.cumsum(np.append(0, at.rows[:, 2] + 6))
        lines, width = len(at.helps) + len(lp.own), at.helps.shape[1]
        scratch = Scratch(
            aligned_zeros(np.float32, lines, width),
            aligned_zeros(np.float32, count, lines, width),
            aligned_zeros(np.float32, count, width),
            np.searchsorted(effort, effort[-1] * np.arange(count + 1) // count),
        )
        scratch.extrapolated[: len(at.helps)] = CLOSED
        self._state, self._loop = (lp, programme.weighting, at, point, scratch), new_loop()
        self._take(1, 0.0, 0.0, True)  # a step of no length moves the point into the restriction, and fills the scratch

    def advance(self, steps: int, weight: float) -> Iterator[int]:
        """Take steps, and at each pause say how many. `weight` lengthens the dual steps and shortens the primal.

        The last step is not over-relaxed.
        """
        while steps:
            burst = min(steps, PAUSE_WORK // (self.work + 1) + 1)
            steps -= burst
            self._take(burst, 0.5 / weight, weight, not steps)
            yield burst

    def _take(self, steps: int, primal: float, dual: float, plain_last: bool) -> None:
        run = partial(_steps, *self._state, self._loop, steps, np.float32(primal), np.float32(dual), plain_last)
        with helped(self._loop, [partial(run, False)] * (self.threads - 1)):
            run(True)


@lean_kernel
def _steps(
    lp: Relaxation,
    weighting: Weighting | None,
    at: Restriction,
    point: Iterate,
    scratch: Scratch,
    loop: Offsets,
    steps: int,
    primal: float,
    dual: float,
    plain_last: bool,
    leads: bool,
) -> None:
    """Each phase is a job. The leader and the helpers share one call of its code, so that it is compiled once."""
    phase, plain_step = 0, steps - 1 if plain_last else steps
    while not closed(loop):
        if leads and finished(loop):
            if phase == 2 * steps:
                close(loop)
            else:
                post(loop, phase, 0, len(scratch.taken), 1)
                phase += 1
        take_block(loop, _update_chunk, (lp, weighting, at, point, scratch, loop, plain_step, primal, dual))


@inlined
def _update_chunk(
    chunk: int,
    next_chunk: int,
    lp: Relaxation,
    weighting: Weighting | None,
    at: Restriction,
    point: Iterate,
    scratch: Scratch,
    loop: Offsets,
    plain_step: int,
    primal: float,
    dual: float,
) -> None:
    phase = loop[JOB]
    omega = ONE if phase // 2 == plain_step else np.float32(RELAXATION)
    if phase % 2 == 0:
        _update_choosers(at, point, scratch, chunk, primal, omega)
        _update_cuts(lp, at, point, scratch, chunk, dual, omega)
    else:
        _update_rows(lp, weighting, at, point, scratch, chunk, primal, dual, omega)
        if chunk == 0 and len(at.sizes):
            _update_sizes(at, point, scratch, dual, omega)


@inlined
def _reduced(partials: Reals, offset: int) -> Any:
    """The sum of the chunks' parts at this offset, which are then cleared."""
    amount, apart = filled(0), partials.shape[1] * partials.shape[2]
    for chunk in range(len(partials)):
        amount += load(partials, chunk * apart + offset)
        store(partials, chunk * apart + offset, filled(0))
    return amount


@inlined
def _add(partials: Reals, offset: int, amount: Any) -> None:
    store(partials, offset, load(partials, offset) + amount)


@inlined
def _update_choosers(
    at: Restriction, point: Iterate, scratch: Scratch, chunk: int, primal: float, omega: float
) -> None:
    """Move x along its gradient, and project it on the simplex by Michelot's method."""
    x, extrapolated, (chunks, width), count = point.x, scratch.extrapolated, scratch.taken.shape, len(at.choosers)
    for block in range(0, width, LANES):
        store(scratch.taken, chunk * width + block, filled(0))
    for i in range(count * chunk // chunks, count * (chunk + 1) // chunks):
        u = at.choosers[i] * width
        step, top = primal * at.step[at.choosers[i]], filled(-CLOSED)
        for block in range(0, width, LANES):
            moved = load(x, u + block) + (_reduced(scratch.partials, u + block) - load(point.size, block)) * step
            moved = where(load(at.helps, u + block) > 0, moved, -CLOSED)
            store(extrapolated, u + block, moved)
            top = maximum(top, moved)
        level, before = largest(top) - ONE, np.float32(CLOSED)
        while True:
            above = counted = filled(0)
            for block in range(0, width, LANES):
                moved = load(extrapolated, u + block)
                above += where(moved > level, moved, 0)
                counted += where(moved > level, filled(1), 0)
            support = total(counted)
            if not 1 < support < before:
                break
            level, before = (total(above) - ONE) / support, support
        for block in range(0, width, LANES):
            old, new, is_open = (
                load(x, u + block),
                maximum(load(extrapolated, u + block) - level, 0),
                load(at.helps, u + block),
            )
            store(extrapolated, u + block, where(is_open > 0, new + new - old, CLOSED))
            store(x, u + block, old + (new - old) * omega)
            if len(at.sizes):
                _add(scratch.taken, chunk * width + block, new + new - old)


@inlined
def _update_cuts(
    lp: Relaxation,
    at: Restriction,
    point: Iterate,
    scratch: Scratch,
    chunk: int,
    dual: float,
    omega: float,
) -> None:
    """The multipliers of h[u, c] + Σ h[v, d ≠ c] ≤ 1. The rows overlap, so a change in their sum is damped."""
    cut, extrapolated, (chunks, width), count = point.cut, scratch.extrapolated, scratch.taken.shape, len(at.cuts)
    base = chunk * extrapolated.size
    for i in range(count * chunk // chunks, count * (chunk + 1) // chunks):
        pair = at.cuts[i]
        u, v, t = (len(at.helps) + lp.cuts[pair, 0]) * width, (len(at.helps) + lp.cuts[pair, 1]) * width, pair * width
        step, happy = dual * lp.cut_scale[pair], filled(0)
        for block in range(0, width, LANES):
            happy += load(extrapolated, v + block)
        loss, level, before = ONE - total(happy), np.float32(0), -ONE
        for _ in range(4):  # Newton's method for the level, which is 10 times the change in the sum
            change = counted = filled(0)
            for block in range(0, width, LANES):
                old = load(cut, t + block)
                moved = old + (load(extrapolated, u + block) - load(extrapolated, v + block) - loss) * step
                moved = where(load(at.slack, u - at.helps.size + block) > -0.5, moved, -CLOSED)
                change += where(moved > level, moved, 0) - old
                counted += where(moved > level, filled(1), 0)
            support = total(counted)
            if support == before:
                break
            level, before = total(change) / (support + np.float32(0.1)), support
        charged = filled(0)
        for block in range(0, width, LANES):
            old = load(cut, t + block)
            new = maximum(
                old + (load(extrapolated, u + block) - load(extrapolated, v + block) - loss) * step - level, 0
            )
            new = where(load(at.slack, u - at.helps.size + block) > -0.5, old + (new - old) * omega, 0)
            store(cut, t + block, new)
            charged += new
        charge = filled(total(charged))
        for block in range(0, width, LANES):
            _add(scratch.partials, base + u + block, load(cut, t + block))
            _add(scratch.partials, base + v + block, charge - load(cut, t + block))


@inlined
def _update_rows(
    lp: Relaxation,
    weighting: Weighting | None,
    at: Restriction,
    point: Iterate,
    scratch: Scratch,
    chunk: int,
    primal: float,
    dual: float,
    omega: float,
) -> None:
    """Move h, and then the prices, which one step of Newton's method projects on 0 ≤ price ≤ weight · cap."""
    state, price, extrapolated, partials, width = (
        point.rows,
        point.price,
        scratch.extrapolated,
        scratch.partials,
        len(point.size),
    )
    base, far = chunk * extrapolated.size, extrapolated.size > 1 << 19
    for i in range(scratch.chunks[chunk], scratch.chunks[chunk + 1]):
        g, block, degree = at.rows[i, 0], at.rows[i, 1], at.rows[i, 2]
        first, cell = lp.first_arc[g], g * width + block
        arcs, prices, line = lp.head[first : first + degree], first * width + degree * block, at.helps.size + cell
        if far and i + 2 < len(at.rows):
            coming, lanes = lp.first_arc[at.rows[i + 2, 0]], at.rows[i + 2, 1]
            for u in lp.head[coming : coming + min(at.rows[i + 2, 2], 16)]:
                prefetch(extrapolated, u + lanes)
                prefetch(partials, base + u + lanes)

        slack, needs = load(at.slack, cell), load(at.needs, cell)
        was_happy, was_profit, was_cap = (
            load(state, 4 * cell),
            load(state, 4 * cell + PROFIT),
            load(state, 4 * cell + CAP),
        )
        gradient = load(state, 4 * cell + GRADIENT)
        if at.scale[g, 2]:
            gradient -= _reduced(partials, line) * (ONE / lp.value[g])
        mean = ONE
        if weighting is not None:
            mean = weighting.mean[g]
        diagonal = (slack * (0.5 / mean) + degree) * at.scale[g, 0] + (at.scale[g, 1] + at.scale[g, 2])
        happy = where(slack > -0.5, minimum(maximum(was_happy + gradient * primal / diagonal, 0), 1), 0)
        h_bar = happy + happy - was_happy
        store(extrapolated, line, h_bar)

        own = load(extrapolated, at.own[g] + block) if at.own[g] < at.helps.size - width else filled(1)
        profit = where(slack > -0.5, maximum(was_profit + (h_bar - own) * (dual * at.scale[g, 1]), 0), 0)
        step, cap = dual * at.scale[g, 0], needs
        if largest(slack) > 0:
            above, counted = slack * (was_cap * mean - h_bar * step), slack * mean
            for a in range(degree):
                old, push = (
                    load(price, prices + LANES * a),
                    (h_bar - load(extrapolated, arcs[np.uint64(a)] + block)) * step,
                )
                if weighting is None:
                    above += where(old + push > was_cap, old + push, 0)
                    counted += where(old + push > was_cap, filled(1), 0)
                else:
                    weight, arc_step = weighting.weight[first + a], weighting.step[first + a]
                    moved = where(slack < weight, filled(-CLOSED), old + push * arc_step)
                    capped = where(moved > was_cap * weight, filled(weight / arc_step), 0)
                    above, counted = above + capped * moved, counted + capped * weight
            cap = where(slack > 0, minimum(maximum(above / counted, 0), 1), needs)
        price_sum, value = filled(0), lp.value[g]
        for a in range(degree):
            u, old = arcs[np.uint64(a)] + block, load(price, prices + LANES * a)
            push, most = (h_bar - load(extrapolated, u)) * step, cap
            if weighting is not None:
                weight = weighting.weight[first + a]
                push, most = push * weighting.step[first + a], where(slack < weight, needs, minimum(cap * weight, 1))
            new = old + (minimum(maximum(old + push, 0), most) - old) * omega
            store(price, prices + LANES * a, new)
            _add(partials, base + u, new * value)
            price_sum += new

        profit, cap = was_profit + (profit - was_profit) * omega, was_cap + (cap - was_cap) * omega
        _add(partials, base + at.own[g] + block, profit * value)
        store(state, 4 * cell + HAPPY, was_happy + (happy - was_happy) * omega)
        store(state, 4 * cell + PROFIT, profit)
        store(state, 4 * cell + CAP, cap)
        store(state, 4 * cell + GRADIENT, slack * cap - profit - price_sum + 1)


@inlined
def _update_sizes(at: Restriction, point: Iterate, scratch: Scratch, dual: float, omega: float) -> None:
    """A class's multiplier is positive where its upper bound is active, and negative where its lower is."""
    (chunks, width), step = scratch.taken.shape, dual * SIZE_SCALE / max(len(at.choosers), 1)
    for block in range(0, width, LANES):
        old, taken = load(point.size, block), filled(0)
        for chunk in range(chunks):
            taken += load(scratch.taken, chunk * width + block)
        over, under = old + (taken - load(at.sizes, width + block)) * step, old + (taken - load(at.sizes, block)) * step
        store(point.size, block, old + (maximum(over, 0) + minimum(under, 0) - old) * omega)
