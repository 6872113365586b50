"""The Metropolis sweep and its moves."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shcopt.heuristics.anneal.landscape import UNIT, Flags, Indices, Landscape, Offsets
from shcopt.heuristics.primitives import Rng, halted, kernel, random_below, random_bits
from shcopt.problem.instance import Ints

WEIGHT = 1 << 12  # a vertex's weight at rest
VISIT = 8  # the work of looking at a vertex, where following an edge is 1
WHOLE = 0.1  # the share of avalanches that take happy vertices along too
FEWEST, CREDIT = 0, 1  # the cells of `Walk.counters`


class Walk(NamedTuple):
    """One colouring on the move. The fields down to `unhappy` are the landscape's."""

    indptr: Offsets
    indices: Indices
    free: Flags
    visits: Indices
    unhappy: Flags
    energy: Ints  # by level
    weights: Ints  # by vertex; the energy of the colouring is the sum of weights[v] · energy[levels[v]]
    colours: Ints
    levels: Indices
    best: Ints
    counters: NDArray[np.int64]  # the number of unhappy vertices in `best`; the work that group moves may yet do
    group: Indices  # the vertices of the group move on trial
    former: Ints  # and their colours before it


def begin(landscape: Landscape, colours: Ints, energy: Ints) -> Walk:
    levels = landscape.levels(colours)
    return Walk(
        *landscape.graph,
        landscape.free,
        landscape.visits,
        landscape.unhappy,
        energy,
        weights=np.full_like(colours, WEIGHT),
        colours=colours.copy(),
        levels=levels,
        best=colours.copy(),
        counters=np.array([np.count_nonzero(landscape.unhappy[levels]), 0], np.int64),
        group=np.empty_like(levels),
        former=np.empty_like(colours),
    )


@kernel
def run_sweeps(
    walk: Walk,
    sweeps: int,
    k: int,
    temperature: float,
    wild: float,
    rescue: float,
    groups: float,
    pressure: float,
    pace: float,
    rng: Rng,
    halt: Ints,
) -> None:
    """Propose a move at each vertex, so many times over. `Regime` says what the settings mean."""
    indptr, indices, colours, levels, unhappy = walk.indptr, walk.indices, walk.colours, walk.levels, walk.unhappy
    credit = float(walk.counters[CREDIT])
    for _ in range(sweeps):
        for v in walk.visits:
            if halted(halt):
                break
            degree = np.int64(indptr[v + 1] - indptr[v])
            # A random neighbour's colour is proposed, so that a vertex deep inside its class costs next to nothing.
            new = colours[indices[indptr[v] + np.uint64(random_below(rng, degree))]]
            bits = random_bits(rng)
            if _fraction(bits) < wild:
                new = np.int32(random_below(rng, k))
            if not walk.free[v]:
                new = colours[v]
            credit += groups * VISIT
            rescuing = credit > 0 and unhappy[levels[v]] and _fraction(bits >> np.uint64(16)) < rescue
            if new == colours[v] and not rescuing:
                continue
            allowed = -temperature * UNIT * WEIGHT * math.log(_fraction(bits >> np.uint64(32)))
            if not rescuing and (credit <= 0 or _fraction(bits >> np.uint64(48)) < 0.5):
                credit += groups * (degree + VISIT)
                if _recolour(walk, v, new, False) <= allowed:
                    _recolour(walk, v, new, True)
                continue
            size, change = _rescue(walk, v, new, rng) if rescuing else _avalanche(walk, v, new, rng)
            credit -= degree
            for i in range(size):
                u = walk.group[i]
                credit -= 2 * (np.int64(indptr[u + 1] - indptr[u]) + VISIT)
                if change > allowed:
                    _recolour(walk, u, walk.former[i], True)

        count = 0
        for i in range(len(levels)):
            count += unhappy[levels[i]]
            walk.weights[i] += np.int32(pace * (WEIGHT * (1 + pressure * unhappy[levels[i]]) - walk.weights[i]))
        if count <= walk.counters[FEWEST]:
            walk.counters[FEWEST] = count
            for i in range(len(colours)):
                walk.best[i] = colours[i]
        if count == 0 or halted(halt):
            break
    walk.counters[CREDIT] = min(credit, 0)


@kernel
def _fraction(bits: np.uint64) -> float:
    """A number between 0 and 1 from the lowest 16 bits, so that one draw can serve four choices."""
    return (np.int64(bits & np.uint64(0xFFFF)) + 0.5) / 65536


@kernel
def _recolour(walk: Walk, v: int, new: int, commit: bool) -> int:
    """The change in energy when v takes a new colour, which it does only if `commit`."""
    colours, levels, energy, weights = walk.colours, walk.levels, walk.energy, walk.weights
    old, change, own = colours[v], 0, np.int64(levels[v])
    for e in range(walk.indptr[v], walk.indptr[v + 1]):
        u = walk.indices[e]
        shift = np.int64(colours[u] == new) - np.int64(colours[u] == old)  # a branch here could not be predicted
        level = np.uint32(levels[u] + shift)
        change += weights[u] * (energy[level] - energy[levels[u]])
        own += shift
        if commit:
            levels[u] = level
    change += weights[v] * (energy[np.uint32(own)] - energy[levels[v]])
    if commit:
        colours[v], levels[v] = new, own
    return change


@kernel
def _enlist(walk: Walk, v: int, new: int, size: int) -> int:
    """Recolour v as one more member of the group, and return the change in energy."""
    walk.group[size], walk.former[size] = v, walk.colours[v]
    return _recolour(walk, v, new, True)


@kernel
def _rescue(walk: Walk, v: int, new: int, rng: Rng) -> tuple[int, int]:
    """Give a colour to v and to just enough neighbours to make it happy. Returns the group's size and the change."""
    size, change = np.int64(0), 0
    if walk.colours[v] != new:
        change += _enlist(walk, v, new, size)
        size += 1
    around = walk.indices[walk.indptr[v] : walk.indptr[v + 1]]
    first = random_below(rng, len(around))
    for i in range(first - len(around), first):
        if not walk.unhappy[walk.levels[v]]:
            break
        if walk.free[around[i]] and walk.colours[around[i]] != new:
            change += _enlist(walk, around[i], new, size)
            size += 1
    return size, change


@kernel
def _avalanche(walk: Walk, v: int, new: int, rng: Rng) -> tuple[int, int]:
    """Recolour v, and in turn those of its old colour left unhappy by that. Returns the group's size and the change."""
    bits = random_bits(rng)
    most = 2 / _fraction(bits)  # a tail like 1 / size spends about the same work on each scale
    whole = _fraction(bits >> np.uint64(16)) < WHOLE
    old, head, size = walk.colours[v], 0, np.int64(0)
    change = _enlist(walk, v, new, size)
    size += 1
    while head < size < most:
        w = walk.group[head]
        head += 1
        for e in range(walk.indptr[w], walk.indptr[w + 1]):
            u = walk.indices[e]
            if walk.colours[u] == old and walk.free[u] and (whole or walk.unhappy[walk.levels[u]]) and size < most:
                change += _enlist(walk, u, new, size)
                size += 1
    return size, change
