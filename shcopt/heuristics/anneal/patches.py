"""Moves of connected sets of vertices, each made whole or not at all."""

import math

import numpy as np

from shcopt.compiled.primitives import halted, lean_kernel
from shcopt.heuristics.anneal.balance import Balance, take_back, transfer_group
from shcopt.heuristics.anneal.landscape import Arcs, Landscape, Solution
from shcopt.heuristics.anneal.prospects import Flags
from shcopt.heuristics.anneal.walk import WORK, Walk, begin, charge, end, enlist, group_work, undo
from shcopt.problem.instance import Ints
from shcopt.problem.pausing import Steps, pausable

# A patch is connected, and takes one new colour. It is as large as can be, or of one old colour, or one vertex.
LARGEST, ONE_COLOUR, ONE_VERTEX = range(3)


@pausable
def move_regions(landscape: Landscape, point: Solution, sweeps: float, halt: Ints) -> Steps[Solution]:
    """Offer one colour after another to every *region*, a connected set of free vertices of one colour.

    A region takes the colour whole if that does no harm. Colours with more unmet goals come first, for as long as the
    work of so many sweeps lasts. The largest class costs most to move, so it is offered only the first.
    """
    given, k = landscape.instance.precolour, landscape.instance.k
    wanted = np.bincount(given[landscape.goals.owner[landscape.unmet(point.levels)]] + 1, minlength=k + 1)[1:]
    walk, movable = begin(landscape, point, landscape.counting_energies), landscape.free
    left = sweeps * landscape.sweep_work
    for colour in (-wanted).argsort(kind="stable")[: np.count_nonzero(wanted)]:
        painted, pending = np.full_like(given, colour), movable & (walk.colours != colour)
        copy_patches(walk, landscape.arcs, None, math.inf, painted, pending, ONE_COLOUR, halt)
        left -= walk.counters[WORK]
        charge(landscape, walk, calls=1)
        if left <= 0 or halt[0]:
            break
        yield
        if movable is landscape.free:
            movable = landscape.free & (walk.colours != np.bincount(walk.colours).argmax())
    return end(landscape, walk)


@lean_kernel
def copy_patches(
    walk: Walk,
    arcs: Arcs | None,
    balance: Balance | None,
    under: float,
    other: Ints,
    pending: Flags,
    patch: int,
    halt: Ints,
) -> None:
    """Copy each patch that does no harm. With a balance, the change in the penalty must also be under a limit."""
    for v in range(len(pending)):
        if not pending[v] or halted(halt):
            continue
        old, new, change, done, size = walk.colours[v], other[v], 0, np.int64(0), np.int64(1)
        walk.group[0], pending[v] = v, False
        while done < size and not halted(halt):
            w = walk.group[done]
            change += enlist(walk, arcs, w, new, done)
            done += 1
            if patch != ONE_VERTEX:
                for e in range(walk.indptr[w], walk.indptr[w + 1]):
                    u = walk.indices[e]
                    if pending[u] and other[u] == new and (patch == LARGEST or walk.colours[u] == old):
                        walk.group[size], pending[u] = u, False
                        size += 1
        refused = change > 0
        if balance is not None:
            refused |= transfer_group(balance, walk.former[:done], new) >= under
            if refused:
                take_back(balance, walk.former[:done], new)
        if refused:
            undo(walk, arcs, done)
        walk.counters[WORK] += group_work(walk, done)
    walk.counters[WORK] += len(pending)
