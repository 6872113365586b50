"""Classes without seeds can exchange their colours, and no goal notices."""

import numpy as np

from shcopt.problem.instance import FREE, Instance, Ints

MOST_RENAMED = 1000  # colours; the assignment takes time cubic in their number


def renamed(instance: Instance, colours: Ints, guide: Ints) -> Ints:
    """The same classes, under the colours that agree most with a guide, which may be partial.

    A class with a precoloured vertex keeps its colour, and no class takes one whose sizes it would break.
    """
    from scipy.optimize import linear_sum_assignment

    k = instance.k
    loose = (np.bincount(instance.precolour + 1, minlength=k + 1)[1:] == 0).nonzero()[0]
    if not 1 < len(loose) <= MOST_RENAMED:
        return colours
    rank = np.full(k + 1, FREE)  # the last cell answers for the vertices that the guide leaves out
    rank[loose] = np.arange(len(loose))
    old, new = rank[colours], rank[guide]
    pairs = (old * len(loose) + new)[(old != FREE) & (new != FREE)]
    shared = np.bincount(pairs, minlength=len(loose) ** 2).reshape(len(loose), -1).astype(float)
    if instance.sizes is not None:
        least, most = np.array(instance.sizes)[:, loose]
        sizes = np.bincount(colours, minlength=k)[loose, None]
        shared[((sizes < least) | (sizes > most)) & ~np.eye(len(loose), dtype=bool)] = -np.inf
    names = np.arange(k, dtype=np.int32)
    names[loose] = loose[linear_sum_assignment(shared, maximize=True)[1]]
    return names[colours]
