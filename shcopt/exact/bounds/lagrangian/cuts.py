"""Cuts on tied pairs: neighbours with so many common neighbours that they can't both be happy in different colours.

If u and v differ, each loses the edge uv, and each common neighbour disagrees with one of them or both. So they are
tied if (common neighbours) + 2 > slack(u) + slack(v).
"""

import numpy as np
from numpy.typing import NDArray

from shcopt.compiled.primitives import lean_kernel
from shcopt.exact.presolve import Flags, Numbers, Part, Reduction
from shcopt.problem.arrays import read_only

MOST_WORK = 100_000_000  # arcs looked at; the pairs found by then are returned
MOST_PAIRS = 2  # for each goal, on average. More are found only in dense graphs, where they cost more than they gain


def cut_pairs(reduction: Reduction, part: Part) -> NDArray[np.int64]:
    """Tied pairs of goals in both orders, by their places in the part. A goal with no slack needs no such help."""
    if not len(mutual := part.goals[reduction.mutual[part.goals]]):
        return np.zeros((0, 2), np.int64)
    goals, everyone = reduction.goals, np.arange(len(reduction.goals))
    slack, place = reduction.slack(everyone), np.full(len(goals), -1)
    place[part.goals] = np.arange(len(part.goals))
    # A certificate of version 1 may list as many pairs as the part has arcs to choosers.
    arcs = int(reduction.arc_weight(reduction.chooser[:, None])[part.goals].sum())
    pairs = np.empty((min(1000 + MOST_PAIRS * len(part.goals), arcs), 2), np.int64)
    heads = goals.head if goals.plain else read_only(goals.owned[goals.head], np.int32)  # as their own goals
    pairs = pairs[: _find(goals.first, heads, mutual, slack, place, np.zeros(len(slack), bool), pairs)]
    return np.concatenate((pairs, pairs[:, ::-1]))


@lean_kernel
def _find(
    indptr: Numbers, indices: Numbers, goals: Numbers, slack: Numbers, place: Numbers, near: Flags, pairs: Numbers
) -> int:
    count = work = 0
    for v in goals:
        around = indices[indptr[v] : indptr[v + 1]]
        for u in around:
            near[u] = True
        for u in around:
            theirs = indices[indptr[u] : indptr[u + 1]]
            if (
                u < v
                and place[u] >= 0
                and slack[u]
                and slack[v]
                and min(len(theirs), len(around)) >= slack[u] + slack[v]
            ):
                common = 0
                for w in theirs:
                    common += near[w]
                work += len(theirs)
                if common + 2 > slack[u] + slack[v] and count < len(pairs):
                    pairs[count, 0], pairs[count, 1] = place[u], place[v]
                    count += 1
                if count == len(pairs) or work > MOST_WORK:
                    return count
        for u in around:
            near[u] = False
    return count
