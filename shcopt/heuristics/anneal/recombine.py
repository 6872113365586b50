"""The best of two colourings, part by part."""

import numpy as np
from numpy.typing import NDArray

from shcopt.heuristics.anneal.landscape import Indices, Landscape
from shcopt.heuristics.primitives import kernel
from shcopt.problem.instance import Ints


def recombine(landscape: Landscape, first: Ints, second: Ints) -> tuple[Ints, int]:
    """A colouring at least as good as both, and its happy count.

    The vertices on which the two differ fall into parts such that no vertex's happiness depends on two parts. Each
    part takes its colours from the parent that does better there, and from the second on a tie.
    """
    levels = landscape.levels(first), landscape.levels(second)
    gain = (landscape.short[levels[0]] > 0).astype(np.int32) - (landscape.short[levels[1]] > 0)
    # A vertex that is unhappy in both parents can't be lost by mixing them, so it ties no parts together.
    ties = (landscape.short[levels[0]] == 0) | (landscape.short[levels[1]] == 0)
    child = first.copy()
    _take_parts(*landscape.graph, child, second, gain, ties, first != second, np.empty_like(landscape.base))
    return child, landscape.happy(landscape.levels(child))


@kernel
def _take_parts(
    indptr: NDArray[np.uint64],
    indices: Indices,
    child: Ints,
    second: Ints,
    gain: Ints,
    ties: NDArray[np.bool_],
    differs: NDArray[np.bool_],
    part: Indices,
) -> None:
    seen = differs ^ differs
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
                if not seen[u] and ((differs[v] and ties[u]) or (ties[v] and differs[u])):
                    part[size], seen[u] = u, True
                    size += 1
        if total >= 0:
            for i in range(size):
                child[part[i]] = second[part[i]]
