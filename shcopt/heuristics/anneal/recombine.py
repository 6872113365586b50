"""The best of two colourings, part by part."""

import math

import numpy as np

from shcopt.compiled.primitives import lean_kernel
from shcopt.heuristics.anneal.balance import balance_of
from shcopt.heuristics.anneal.fitting import fit
from shcopt.heuristics.anneal.landscape import Indices, Landscape, Offsets, Solution
from shcopt.heuristics.anneal.patches import LARGEST, ONE_COLOUR, ONE_VERTEX, copy_patches
from shcopt.heuristics.anneal.prospects import Flags
from shcopt.heuristics.anneal.walk import begin, charge, end
from shcopt.problem.instance import Ints
from shcopt.problem.pausing import Steps, pausable
from shcopt.problem.weights import Wholes


@pausable
def recombine(landscape: Landscape, first: Solution, second: Solution, halt: Ints) -> Steps[Solution]:
    """A colouring at least as good as both, and within any sizes if they are."""
    if second.happy == landscape.ceiling:
        return second
    child = yield from _cross(landscape, first, second, halt)
    if landscape.fits(child.colours):
        return child
    child = yield from _rebalance(landscape, child, (first, second), halt)
    return max(child, second, first, key=lambda point: point.happy)


def _rebalance(landscape: Landscape, child: Solution, parents: tuple[Solution, ...], halt: Ints) -> Steps[Solution]:
    """The child, brought within the sizes: by its parents' patches where they do no harm, and then by repair."""
    walk, balance = begin(landscape, child, landscape.counting_energies), balance_of(landscape, child.colours)
    for patch in (LARGEST, ONE_COLOUR):
        for parent in parents:
            copy_patches(
                walk, landscape.arcs, balance, 0.0, parent.colours, walk.colours != parent.colours, patch, halt
            )
            charge(landscape, walk)
            yield
    return (yield from fit.steps(landscape, end(landscape, walk), halt))


def _cross(landscape: Landscape, first: Solution, second: Solution, halt: Ints) -> Steps[Solution]:
    """A colouring at least as good as both, whatever the sizes of its classes.

    Each parent copies from the other the patches that do it no harm. Then the better is taken, part by part.
    """
    first = yield from _approach(landscape, first, second, halt)
    second = yield from _approach(landscape, second, first, halt)
    if halt[0] or not (first.colours != second.colours).any():
        return first if first.happy > second.happy else second
    return best_parts(landscape, first, second)


def best_parts(landscape: Landscape, first: Solution, second: Solution) -> Solution:
    """The vertices on which the parents differ fall into parts, such that no goal that is met in a parent depends on
    two. Each part takes its colours from the parent that does better there, and from the second on a tie.
    """
    differs = first.colours != second.colours
    # With colours that match nothing where the parents differ, this shows which goals are met however they are mixed.
    common = landscape.point(np.where(differs, np.arange(-len(differs), 0, dtype=np.int32), first.colours))
    in_first, in_second, in_common = (landscape.unmet(point.levels) for point in (first, second, common))
    # A goal depends on no more than its owner and the owner's neighbours, so the owner can stand for it.
    goals, at_stake = landscape.goals, np.zeros_like(differs)
    staked = (in_common & ~(in_first & in_second)).nonzero()[0]
    at_stake[goals.owner[staked]] = True
    gains = (in_first[staked].astype(float) - in_second[staked]) * (1 if goals.value is None else goals.value[staked])
    gain = np.bincount(goals.owner[staked], gains, len(differs)).astype(np.int64)
    child, scratch = first.colours.copy(), (np.zeros_like(differs), np.empty(len(differs), np.uint32))
    _take_parts(*landscape.graph, child, second.colours, gain, at_stake, differs, *scratch)
    landscape.spend(landscape.sweep_work, calls=3)
    return landscape.point(child)


def _approach(landscape: Landscape, start: Solution, other: Solution, halt: Ints) -> Steps[Solution]:
    if halt[0] or not (pending := start.colours != other.colours).any():
        return start
    # Any penalty is allowed. The balance is passed all the same, so that one kernel is compiled and not two.
    walk, balance = begin(landscape, start, landscape.counting_energies), balance_of(landscape, start.colours)
    for patch in (LARGEST, ONE_COLOUR, ONE_VERTEX):
        copy_patches(walk, landscape.arcs, balance, math.inf, other.colours, pending, patch, halt)
        np.not_equal(walk.colours, other.colours, out=pending)
        charge(landscape, walk)
        yield
    return end(landscape, walk)


@lean_kernel
def _take_parts(
    indptr: Offsets,
    indices: Indices,
    child: Ints,
    second: Ints,
    gain: Wholes,
    at_stake: Flags,
    differs: Flags,
    seen: Flags,
    part: Indices,
) -> None:
    for start in range(len(child)):
        if seen[start] or not differs[start]:
            continue
        part[0], seen[start] = start, True
        head, size, total = 0, 1, 0
        while head < size:
            v = part[head]
            head += 1
            total += gain[v]
            for e in range(indptr[v], indptr[v + 1]):
                u = indices[e]
                if not seen[u] and ((differs[v] and at_stake[u]) or (at_stake[v] and differs[u])):
                    part[size], seen[u] = u, True
                    size += 1
        if total >= 0:
            for i in range(size):
                child[part[i]] = second[part[i]]
