"""An upper bound that needs no model, for graphs of any size. docs/exact.md has the proof."""

import numpy as np
from scipy.sparse import csr_array

from shcopt.problem.instance import FREE, Instance, Ints


def cheap_bound(instance: Instance, need: Ints) -> int:
    """n, less the vertices that can never be happy, less the losers where several need one vertex in rival colours."""
    n, k, given = instance.n, instance.k, instance.precolour
    free = given == FREE
    # Only the arcs out of precoloured vertices are tallied, so that no table of vertices by colours is made.
    heads = instance.indices[np.repeat(~free, instance.degrees)]
    arc_colours = np.repeat(given[~free], instance.degrees[~free])
    lack = need - (instance.degrees - np.bincount(heads, minlength=n))  # with every free neighbour's help
    tally = _tally(heads, arc_colours, n, k).tocoo()
    enough = (tally.data >= lack[tally.row]) & (free[tally.row] | (given[tally.row] == tally.col))
    rows, colours, spare = tally.row[enough], tally.col[enough], (tally.data - lack[tally.row])[enough]
    ways = np.bincount(rows, minlength=n)
    hopeless = np.count_nonzero((lack > 0) & (ways == 0))

    # A pinned vertex can be happy in one colour only, and only if all its free neighbours take that colour.
    pin = np.where(~free & (lack == 0) & (ways == 0), given, FREE)
    tight = (lack[rows] > 0) & (ways[rows] == 1) & (spare == 0)
    pin[rows[tight]] = colours[tight]
    pinned = np.flatnonzero(pin != FREE)
    askers = np.concatenate((np.repeat(pinned, instance.degrees[pinned]), pinned))
    asked = np.concatenate((instance.indices[np.repeat(pin != FREE, instance.degrees)], pinned))
    askers, asked = askers[free[asked]], asked[free[asked]]

    # Each joins the group of one vertex that it needs, the most disputed, and in a group only one colour can win.
    order = np.lexsort((asked, -_losers(asked, pin[askers], n, k)[asked]))
    members, first = np.unique(askers[order], return_index=True)
    return int(n - hopeless - _losers(asked[order][first], pin[members], n, k).sum())


def _tally(vertices: Ints, colours: Ints, n: int, k: int) -> csr_array:
    """How often each pair of vertex and colour occurs."""
    return csr_array((np.ones(len(vertices), np.int32), (vertices, colours)), (n, k))


def _losers(vertices: Ints, colours: Ints, n: int, k: int) -> Ints:
    """For each vertex, how many of the requests made of it are not for the colour most requested."""
    requests = _tally(vertices, colours, n, k)
    return requests.sum(axis=1) - requests.max(axis=1).toarray().ravel()
