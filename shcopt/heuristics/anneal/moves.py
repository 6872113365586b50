"""The Metropolis sweep and its moves."""

import math

import numpy as np
from numpy.typing import NDArray

from shcopt.compiled.inlining import inlined
from shcopt.compiled.primitives import Rng, halted, lean_kernel, random_below, random_bits
from shcopt.heuristics.anneal.balance import Balance, take_back, transfer, transfer_group, update_multipliers
from shcopt.heuristics.anneal.landscape import VISIT, Arcs, Indices
from shcopt.heuristics.anneal.schedule import Schedule
from shcopt.heuristics.anneal.walk import LOST, WEIGHT, WORK, Walk, enlist, group_work, recolour, undo
from shcopt.problem.instance import Ints

WHOLE = 0.05  # the share of avalanches that take happy vertices along too
BLOCK = 2048  # visits between two chances to pause, which is enough for those to cost nothing
LOOK = 4  # under sizes, the work for each goal between two looks for a best colouring


@lean_kernel
def run_sweeps(
    walk: Walk,
    arcs: Arcs | None,
    balance: Balance | None,
    visits: Indices,
    palette: Ints,
    best: Ints,
    effort: float,
    schedule: Schedule,
    rng: Rng,
    halt: Ints,
    state: NDArray[np.float64],
    pause: float,
) -> bool:
    """Propose a move at each vertex in turn, again and again as the temperature falls, until `effort` is done.

    It returns True early after `pause` more work, and then goes on from `state`, which is all zeros at first.
    Without sizes the balance is None, and Numba compiles none of the lines that concern it.
    """
    indptr, indices, colours = walk.indptr, walk.indices, walk.colours
    work, next_look, start = np.int64(state[0]), np.int64(state[1]), np.int64(state[2])  # `start` is the next visit
    credit, progress = state[3], state[4]  # the work that group moves may yet do; the share of the effort that is done
    before, until = work, work + np.int64(min(pause, 2.0**62))
    while work < until and (start > 0 or (work < effort and walk.counters[LOST] > 0 and not halted(halt))):
        if start == 0:
            progress = work / effort
            work += VISIT * len(colours)
        temperature = walk.unit * schedule.hot * schedule.fall**progress
        pressure = schedule.pressure * schedule.ease**progress
        if balance is not None:
            balance.penalty[0] = schedule.loose * (schedule.tight / schedule.loose) ** progress
        for v in visits[start : start + BLOCK]:
            if halted(halt):
                break
            # A random neighbour's colour is proposed, so that a vertex deep inside its class costs next to nothing.
            degree, bits = indptr[v + 1] - indptr[v], random_bits(rng)
            neighbour = v
            if balance is None or degree:
                neighbour = indices[indptr[v] + (((bits >> np.uint64(32)) * degree) >> np.uint64(32))]
            credit += schedule.groups * VISIT
            wanting = _is_unhappy(walk, arcs, v)
            if not (wanting | _is_unhappy(walk, arcs, neighbour) | (fraction(bits) < schedule.roam)):
                continue
            old, new, bits = colours[v], colours[neighbour], random_bits(rng)
            if fraction(bits) < schedule.wild or (balance is not None and not degree):
                new = palette[random_below(rng, len(palette))]
            if not walk.free[v]:
                new = old
            rescuing = credit > 0 and wanting and fraction(bits >> np.uint64(16)) < schedule.rescue
            if (new == old and not rescuing) or (degree > schedule.hub and random_below(rng, degree) > schedule.hub):
                continue
            allowed = -temperature * math.log(fraction(bits >> np.uint64(32)))
            spent = np.int64(degree) + VISIT
            if not rescuing and (credit <= 0 or fraction(bits >> np.uint64(48)) < 0.5):
                if balance is not None:
                    allowed -= walk.unit * transfer(balance, old, new, False)
                if recolour(walk, arcs, v, new, False) <= allowed:
                    if balance is not None:
                        transfer(balance, old, new, True)
                    recolour(walk, arcs, v, new, True)
                credit += schedule.groups * spent
            else:
                size, change = _move_group(walk, arcs, v, new, rescuing, rng)
                if balance is not None:
                    allowed -= walk.unit * transfer_group(balance, walk.former[:size], new)
                if change > allowed:
                    if balance is not None:
                        take_back(balance, walk.former[:size], new)
                    undo(walk, arcs, size)
                spent += group_work(walk, size)
                credit -= spent
            work += spent
            if balance is not None and balance.violation[0] == 0 and work >= next_look:
                next_look = work + LOOK * len(walk.levels)
                _keep_if_best(walk, arcs, best)
        start += BLOCK
        if start < len(visits) and not halted(halt):
            continue
        start = np.int64(0)
        for goal in range(len(walk.levels)):
            rise = WEIGHT * (1 + pressure * walk.unhappy[walk.levels[goal]]) - walk.weights[goal]
            walk.weights[goal] += np.int32(schedule.pace * (rise if rise > 0 else schedule.decay * rise))
        if balance is not None:
            update_multipliers(balance)
        if balance is None or balance.violation[0] == 0:
            _keep_if_best(walk, arcs, best)
    walk.counters[WORK] += work - before
    state[0], state[1], state[2], state[3], state[4] = work, next_look, start, credit, progress
    return bool(work >= until)


@inlined
def _keep_if_best(walk: Walk, arcs: Arcs | None, best: Ints) -> None:
    lost = 0
    for goal in range(len(walk.levels)):
        lost += walk.unhappy[walk.levels[goal]] * (1 if arcs is None else arcs.value[goal])
    if lost <= walk.counters[LOST]:
        walk.counters[LOST] = lost
        for v in range(len(best)):
            best[v] = walk.colours[v]


@inlined
def fraction(bits: np.uint64) -> float:
    """A number between 0 and 1 from the lowest 16 bits, so that one draw can serve four choices."""
    return (np.int64(bits & np.uint64(0xFFFF)) + 0.5) / 65536


@inlined
def _is_unhappy(walk: Walk, arcs: Arcs | None, v: int) -> bool:
    """Whether v owns a goal that is unmet."""
    if arcs is None:
        return walk.unhappy[walk.levels[v]]
    for goal in range(arcs.owned[v], arcs.owned[v + 1]):  # noqa: SIM110, as Numba compiles no generator
        if walk.unhappy[walk.levels[goal]]:
            return True
    return False


@inlined
def _unmet_goal(walk: Walk, arcs: Arcs, v: int, bits: np.uint64) -> np.uint32:
    """The first of v's goals to be unmet, from a random one on; or that one, if all are met."""
    first, count = np.int64(arcs.owned[v]), np.int64(arcs.owned[v + 1] - arcs.owned[v])
    start = np.int64(fraction(bits) * count)
    for i in range(start, start + count + 1):
        goal = np.uint32(first + i % count)
        if walk.unhappy[walk.levels[goal]]:
            break
    return goal


@inlined
def _move_group(walk: Walk, arcs: Arcs | None, v: int, new: int, rescuing: bool, rng: Rng) -> tuple[np.int64, float]:
    """Give a colour to v and to some that follow it. Returns the group's size and the change in energy.

    In a *rescue*, just enough heads of an unmet goal of v follow to meet it. In an *avalanche*, the neighbours of v's
    old colour follow if they are left unhappy, then theirs, and so on up to a random size.
    """
    bits, old, size, change = random_bits(rng), walk.colours[v], np.int64(0), 0
    if old != new:
        change += enlist(walk, arcs, v, new, size)
        size += 1
    if rescuing:
        goal, around = v, walk.indices[walk.indptr[v] : walk.indptr[v + 1]]
        if arcs is not None:
            goal = _unmet_goal(walk, arcs, v, bits >> np.uint64(16))
            around = arcs.head[arcs.first[goal] : arcs.first[goal + 1]]
        start = np.int64(fraction(bits) * len(around))
        for i in range(start - len(around), start):
            if not walk.unhappy[walk.levels[goal]]:
                break
            if walk.free[around[i]] and walk.colours[around[i]] != new:
                change += enlist(walk, arcs, around[i], new, size)
                size += 1
        return size, change
    most = 2 / fraction(bits)  # a tail like 1 / size spends about the same work on each scale
    whole, done = fraction(bits >> np.uint64(16)) < WHOLE, 0
    while done < size < most:
        w = walk.group[done]
        done += 1
        for e in range(walk.indptr[w], walk.indptr[w + 1]):
            u = walk.indices[e]
            if walk.colours[u] == old and walk.free[u] and (whole or _is_unhappy(walk, arcs, u)) and size < most:
                change += enlist(walk, arcs, u, new, size)
                size += 1
    return size, change
