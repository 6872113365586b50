"""Passes over all arcs, for presolve and the relaxation.

SciPy can do these too, but on a graph that outgrows the cache it takes several times as long, and copies the arcs.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from shcopt.compiled.memory import prefetch
from shcopt.compiled.primitives import lean_kernel
from shcopt.compiled.rehearsals import rehearsed
from shcopt.problem.instance import read_only

Flags = NDArray[np.bool_]
Numbers = NDArray[np.integer[Any]]
AHEAD = 24  # arcs; about as many as pass while a line comes from memory


def flagged_weight(first: Numbers, head: Numbers, weight: Numbers | None, flags: Flags) -> Numbers:
    """By row of arcs and column of `flags`: the weight of the arcs whose heads are flagged. None weighs each as 1."""
    sums = np.zeros((len(first) - 1, flags.shape[1]), np.int32 if weight is None else np.int64)
    weight = None if weight is None else read_only(weight, np.int64)
    _add_flagged(read_only(first, np.int64), read_only(head, np.int32), weight, read_only(flags, np.bool_), sums)
    return sums


def components(count: int, *bundles: tuple[Numbers, Numbers, Numbers, Flags]) -> Numbers:
    """The connected component of each of so many nodes, numbered in the order of their first nodes.

    A bundle of arcs is (tail, first, head, open). Row r's arcs leave the node tail[r], or are left out if that is -1.
    An arc counts only if its head is open.
    """
    parent = np.arange(count, dtype=np.int32)
    for tail, first, head, is_open in bundles:
        arcs = read_only(tail, np.int32), read_only(first, np.int64), read_only(head, np.int32)
        _unite(*arcs, read_only(is_open, np.bool_), parent)
    return (np.cumsum(parent == np.arange(count), dtype=np.int32) - 1)[parent]


@rehearsed
def warm_up(weighted: bool) -> None:
    first, head, flags = np.arange(2), np.zeros(1, np.int32), np.ones((1, 1), bool)
    for weight in (None, head)[: 1 + weighted]:
        flagged_weight(first, head, weight, flags)
    components(1, (head, first, head, flags[0]))


@lean_kernel
def _add_flagged(first: Numbers, head: Numbers, weight: Numbers | None, flags: Flags, sums: Numbers) -> None:
    width = flags.shape[1]
    for row in range(len(sums)):
        for e in range(first[row], first[row + 1]):
            prefetch(flags, head[min(e + AHEAD, len(head) - 1)] * width)
            u = np.uint32(head[e])
            for c in range(width):
                sums[row, c] += flags[u, c] * (np.int32(1) if weight is None else weight[e])


@lean_kernel
def _unite(tail: Numbers, first: Numbers, head: Numbers, is_open: Flags, parent: Numbers) -> None:
    """Union-find by Rem's algorithm, in which no node's parent is greater than it. Each node ends up under its root."""
    for row in range(len(tail)):
        for e in range(first[row], first[row + 1] if tail[row] >= 0 else 0):
            prefetch(parent, head[min(e + AHEAD, len(head) - 1)])
            u, v = tail[row], head[e]
            while is_open[head[e]] and parent[u] != parent[v]:
                if parent[u] < parent[v]:
                    u, v = v, u
                above, parent[u] = parent[u], parent[v]
                u = above
    for v in range(len(parent)):
        parent[v] = parent[parent[v]]
