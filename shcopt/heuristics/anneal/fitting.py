"""The repair of a colouring that breaks the bounds on class sizes: the cheapest moves that help are made first."""

import math

import numpy as np

from shcopt.heuristics.anneal.balance import Balance, Counts, balance_of, transfer
from shcopt.heuristics.anneal.landscape import UNIT, Landscape, Point
from shcopt.heuristics.anneal.moves import WEIGHT, Walk, begin, recolour
from shcopt.heuristics.inlining import inlined
from shcopt.heuristics.primitives import lean_kernel
from shcopt.problem.errors import InputError
from shcopt.problem.instance import Ints

# What a move may cost in each pass, in unhappy vertices. After these passes any cost is paid.
TOLERANCES = (-0.5, 0.0, 0.15, 0.4, 0.8, 1.2, 2.0, 3.0, 5.0, 10.0)
ENERGY = (0.7, 3.0, 0.1)  # see `Landscape.energies`


def fit(landscape: Landscape, point: Point, halt: Ints) -> Point:
    """A colouring near this one and within the sizes. Once halted, it takes any move that helps."""
    if landscape.fits(point.colours):
        return point
    walk, balance = begin(landscape, point, landscape.energies(*ENERGY)), balance_of(landscape, point.colours)
    tried = np.empty_like(balance.counts)
    tolerances = iter(TOLERANCES)
    while violation := balance.violation[0]:
        tolerance, tried[:] = math.inf if halt[0] else next(tolerances, math.inf), -1
        _shed(walk, balance, tolerance * UNIT * WEIGHT, tried)
        if tolerance == math.inf and balance.violation[0] == violation:
            raise InputError(f"{landscape.instance.name}: no colouring has classes of these sizes")
    return landscape.point(walk.colours, walk.levels)


@lean_kernel
def _shed(walk: Walk, balance: Balance, allowed: float, tried: Counts) -> None:
    """Make each move that lowers the violation and costs no more than is allowed.

    A vertex that moves has its neighbours looked at again at once, so that classes grow and shrink in patches.
    """
    stack, k = walk.group, len(tried)
    short, roomy, looks = 0, 0, 0  # the first class under its least, and the first under its most
    for start in range(len(stack)):
        stack[0], size = start, np.int64(walk.free[start])
        while size and balance.violation[0]:
            size -= 1
            v = stack[size]
            old = walk.colours[v]
            if balance.counts[old] <= balance.least[old]:
                continue
            while short < k and balance.counts[short] >= balance.least[short]:
                short += 1
            while short == k and roomy < k and balance.counts[roomy] >= balance.most[roomy]:
                roomy += 1
            # The neighbours' colours are tried, and last one that is sure to help if any does.
            looks += 1
            cheapest, choice = allowed, -1
            first, last = np.int64(walk.indptr[v]), np.int64(walk.indptr[v + 1])
            for e in range(first, last + 1):
                new = walk.colours[walk.indices[e]] if e < last else short if short < k else roomy
                if new < k and tried[new] != looks and _helps(balance, old, new):
                    tried[new] = looks
                    change = recolour(walk, v, np.int32(new), False)
                    if change < cheapest or (change == cheapest and choice < 0):
                        cheapest, choice = change, new
            if choice >= 0:
                recolour(walk, v, np.int32(choice), True)
                transfer(balance, old, np.int32(choice), True)
                for e in range(first, last):
                    u = walk.indices[e]
                    if walk.free[u] and walk.colours[u] != choice and size < len(stack):
                        stack[size] = u
                        size += 1


@inlined
def _helps(balance: Balance, old: int, new: int) -> bool:
    """Given that the old class is over its least."""
    counts = balance.counts
    return counts[new] < (balance.most[new] if counts[old] > balance.most[old] else balance.least[new])
