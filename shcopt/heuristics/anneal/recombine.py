"""The best of two colourings, part by part."""

import numpy as np

from shcopt.heuristics.anneal.landscape import Flags, Indices, Landscape, Offsets
from shcopt.heuristics.primitives import kernel
from shcopt.problem.instance import Ints


def recombine(landscape: Landscape, first: Ints, second: Ints) -> tuple[Ints, int]:
    """A colouring at least as good as both, and its happy count.

    The vertices on which the two differ fall into parts, such that no vertex that is happy in a parent depends on
    two parts. Each part takes its colours from the parent that does better there, and from the second on a tie.
    """
    differs = first != second
    # With colours that match nothing where the parents differ, this shows who is happy however they are mixed.
    common = np.where(differs, -1 - np.arange(len(first), dtype=np.int32), first)
    in_first, in_second, in_common = (landscape.unhappy[landscape.levels(c)] for c in (first, second, common))
    at_stake = in_common & ~(in_first & in_second)
    gain = in_first.astype(np.int32) - in_second
    child = first.copy()
    _take_parts(*landscape.graph, child, second, gain, at_stake, differs, np.zeros_like(differs), landscape.base.copy())
    return child, landscape.happy(child)


@kernel
def _take_parts(
    indptr: Offsets,
    indices: Indices,
    child: Ints,
    second: Ints,
    gain: Ints,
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
