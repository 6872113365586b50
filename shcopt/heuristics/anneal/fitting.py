"""The repair of a colouring that breaks the bounds on class sizes: the cheapest moves that help are made first."""

import math

import numpy as np

from shcopt.compiled.inlining import inlined
from shcopt.compiled.primitives import halted, lean_kernel
from shcopt.heuristics.anneal.balance import Balance, Counts, balance_of, transfer
from shcopt.heuristics.anneal.landscape import VISIT, Arcs, Landscape, Solution
from shcopt.heuristics.anneal.walk import WORK, Walk, begin, charge, end, recolour
from shcopt.problem.errors import InputError
from shcopt.problem.instance import Ints
from shcopt.problem.pausing import Steps, pausable

# What a move may cost in each pass, in unmet goals. After these passes any cost is paid.
TOLERANCES = (-0.5, 0.0, 0.15, 0.4, 0.8, 1.2, 2.0, 3.0, 5.0, 10.0)
LOOKS, CANDIDATES = 4, 8  # the most extra looks at a vertex in a pass, and the most neighbours' colours tried in each
ENERGY = (0.7, 3.0, 0.1)  # see `Landscape.energies`


@pausable
def fit(landscape: Landscape, point: Solution, halt: Ints) -> Steps[Solution]:
    """A colouring near this one and within the sizes. Once halted, it takes any move that helps."""
    if landscape.fits(point.colours):
        return point
    walk, balance = begin(landscape, point, landscape.energies(*ENERGY)), balance_of(landscape, point.colours)
    assert balance is not None
    tolerances, k = iter(TOLERANCES), landscape.instance.k
    while violation := balance.violation[0]:
        tolerance = math.inf if halt[0] else next(tolerances, math.inf)
        _shed(walk, landscape.arcs, balance, tolerance * walk.unit, LOOKS * landscape.free, np.full(k, -1), halt)
        landscape.spend(VISIT * landscape.instance.n)
        if tolerance == math.inf and balance.violation[0] == violation:
            raise InputError(f"{landscape.instance.name}: no colouring has classes of these sizes")
        charge(landscape, walk)
        yield
    return end(landscape, walk)


@lean_kernel
def _shed(
    walk: Walk, arcs: Arcs | None, balance: Balance, allowed: float, looks: Counts, tried: Counts, halt: Ints
) -> None:
    """Make each move that lowers the violation and costs no more than is allowed.

    A vertex that moves has its neighbours looked at again at once, so that classes grow and shrink in patches.
    `looks` limits how often, for each vertex. `tried` is working space.
    """
    stack, k, turn = walk.group, len(tried), 0
    short, roomy = 0, 0  # the first class under its least, and the first under its most
    for start in range(len(stack)):
        stack[0], size = start, np.int64(walk.free[start])
        while size and balance.violation[0] and (allowed == math.inf or not halted(halt)):
            size -= 1
            v = stack[size]
            old = walk.colours[v]
            if balance.counts[old] <= balance.least[old]:
                continue
            while short < k and balance.counts[short] >= balance.least[short]:
                short += 1
            while short == k and roomy < k and balance.counts[roomy] >= balance.most[roomy]:
                roomy += 1
            # Some of the neighbours' colours are tried, and last one that is sure to help if any does.
            turn += 1
            cheapest, choice, left = allowed, -1, 0 if halted(halt) else CANDIDATES
            first, last = np.int64(walk.indptr[v]), np.int64(walk.indptr[v + 1])
            walk.counters[WORK] += 2 * (last - first + VISIT)
            for e in range(first, last + 1):
                new = walk.colours[walk.indices[e]] if e < last else short if short < k else roomy
                if (left > 0 or e == last) and new < k and tried[new] != turn and _helps(balance, old, new):
                    tried[new], left = turn, left - 1
                    change = recolour(walk, arcs, v, np.int32(new), False)
                    walk.counters[WORK] += last - first + VISIT
                    if change < cheapest or (change == cheapest and choice < 0):
                        cheapest, choice = change, new
            if choice >= 0:
                recolour(walk, arcs, v, np.int32(choice), True)
                transfer(balance, old, np.int32(choice), True)
                for e in range(first, last):
                    u = walk.indices[e]
                    if looks[u] and walk.colours[u] != choice and size < len(stack):
                        stack[size] = u
                        looks[u] -= 1
                        size += 1


@inlined
def _helps(balance: Balance, old: int, new: int) -> bool:
    """Given that the old class is over its least."""
    counts = balance.counts
    return counts[new] < (balance.most[new] if counts[old] > balance.most[old] else balance.least[new])
