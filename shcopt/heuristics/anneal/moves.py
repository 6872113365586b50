"""The Metropolis sweep and its moves."""

import math

import numpy as np
from numpy.typing import NDArray

from shcopt.heuristics.anneal.landscape import Indices
from shcopt.heuristics.primitives import Rng, halted, kernel, random_below, random_bits
from shcopt.problem.instance import Ints

Offsets = NDArray[np.uint64]
VISIT = 4  # the work of looking at a vertex, where following an edge is 1


@kernel
def _change(indptr: Offsets, indices: Indices, energy: Ints, colours: Ints, levels: Indices, v: int, new: int) -> int:
    """The change in energy if v took the new colour. There is no branch: neighbours' colours can't be predicted."""
    old, change, own = colours[v], 0, np.int64(levels[v])
    for e in range(indptr[v], indptr[v + 1]):
        u = indices[e]
        shift = np.int64(colours[u] == new) - np.int64(colours[u] == old)
        change += energy[np.uint32(levels[u] + shift)] - energy[levels[u]]
        own += shift
    return change + energy[np.uint32(own)] - energy[levels[v]]


@kernel
def _recolour(indptr: Offsets, indices: Indices, energy: Ints, colours: Ints, levels: Indices, v: int, new: int) -> int:
    """Give v the new colour, and return the change in energy."""
    old, change, own = colours[v], 0, np.int64(levels[v])
    for e in range(indptr[v], indptr[v + 1]):
        u = indices[e]
        shift = np.int64(colours[u] == new) - np.int64(colours[u] == old)
        change += energy[np.uint32(levels[u] + shift)] - energy[levels[u]]
        levels[u] += shift
        own += shift
    change += energy[np.uint32(own)] - energy[levels[v]]
    colours[v], levels[v] = new, own
    return change


@kernel
def sweep(
    indptr, indices, free, visits, short, energy, colours, levels, best, fewest, group, former,
    temperature, rescue, cluster, budget, rng, halt,
):  # fmt: skip
    work, group_work = 0, 0
    while work < budget:
        for v in visits:
            if halted(halt):
                return fewest, work
            degree = np.int64(indptr[v + 1] - indptr[v])
            first = np.int64(indptr[v])
            pick = random_below(rng, degree)
            new = colours[indices[np.uint64(first + pick)]]
            work += VISIT
            if new == colours[v] and short[levels[v]] == 0:
                continue
            bits = random_bits(rng)
            allowed = -temperature * math.log((np.int64(bits >> np.uint64(32)) + 1) / 2.0**32)
            draw = np.int64(bits & np.uint64(0xFFFF)) / 65536
            size, change, spent = 0, 0, 0
            if draw < rescue and short[levels[v]] > 0 and 2 * group_work <= work:
                if not free[v]:
                    new = colours[v]
                if new != colours[v]:
                    group[0], former[0], size = v, colours[v], 1
                    change += _recolour(indptr, indices, energy, colours, levels, v, new)
                spent += degree
                for _ in range(degree):
                    if short[levels[v]] == 0:
                        break
                    pick = pick + 1 if pick + 1 < degree else 0
                    u = indices[np.uint64(first + pick)]
                    if free[u] and colours[u] != new:
                        group[size], former[size] = u, colours[u]
                        size += 1
                        change += _recolour(indptr, indices, energy, colours, levels, u, new)
                        spent += np.int64(indptr[u + 1] - indptr[u])
            elif new == colours[v] or not free[v]:
                continue
            elif draw > 1 - cluster and 2 * group_work <= work:
                old = colours[v]
                most = 2 * 65536 // (1 + random_below(rng, 65536))
                group[0], former[0], size = v, old, 1
                change += _recolour(indptr, indices, energy, colours, levels, v, new)
                spent += degree
                head = 0
                while head < size and size < most:
                    w = group[head]
                    head += 1
                    for e in range(indptr[w], indptr[w + 1]):
                        u = indices[e]
                        if colours[u] == old and free[u] and short[levels[u]] > 0 and size < most:
                            group[size], former[size] = u, old
                            size += 1
                            change += _recolour(indptr, indices, energy, colours, levels, u, new)
                            spent += np.int64(indptr[u + 1] - indptr[u])
            else:
                work += degree + VISIT
                if _change(indptr, indices, energy, colours, levels, v, new) <= allowed:
                    _recolour(indptr, indices, energy, colours, levels, v, new)
                    work += degree
                continue
            if change > allowed:
                for i in range(size):
                    _recolour(indptr, indices, energy, colours, levels, group[i], former[i])
            group_work += 3 * spent
            work += 3 * spent
        unhappy = 0
        for v in range(len(levels)):
            unhappy += short[levels[v]] > 0
        work += 1 + len(levels)
        if unhappy <= fewest:
            fewest = unhappy
            for v in range(len(colours)):
                best[v] = colours[v]
            if unhappy == 0:
                break
    return fewest, work
