"""Reductions that keep an optimum, and the independent parts that they leave. docs/exact.md has the proofs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, sparray
from scipy.sparse.csgraph import connected_components

from shcopt.problem.instance import FREE, Instance, Ints

Flags = NDArray[np.bool_]
Numbers = NDArray[np.integer[Any]]


@dataclass(frozen=True)
class Part:
    """A problem of its own: colour the `choosers` so that as many `goals` as possible are happy."""

    choosers: Numbers
    goals: Numbers


class Reduction:
    """The problem with a list of colours for each vertex. As made, it is the whole problem; `presolve` shrinks it.

    The tables have a row for each vertex and a column for each colour in `palette`:
    `allowed[v, c]`: v may take c. A vertex with one allowed colour is fixed, and one with more is a chooser.
    `short[v, c]`: how many choosers among its neighbours must take c for v to be happy in c.
    `hopeful[v, c]`: v may take c, and enough of them may too.
    `certain[v]`: v is happy whatever is chosen. A goal is a vertex that is hopeful but not certain.
    """

    def __init__(self, instance: Instance, need: Ints, palette: Numbers | None = None) -> None:
        self.palette = np.arange(instance.k) if palette is None else palette
        self.graph = adjacency_matrix(instance)
        self.need = need.copy()
        self.free = instance.precolour == FREE
        self.allowed: Flags = self.free[:, None] | (instance.precolour[:, None] == self.palette)
        self._instead = np.zeros(self.allowed.shape, np.int32)  # for a dropped colour, one that is no worse
        self._copies = np.arange(instance.n)  # the vertex whose colour each takes
        self._update()

    def _update(self) -> None:
        self.chooser: Flags = self.allowed.sum(axis=1) > 1
        self.short = self.need[:, None] - self.graph @ (self.allowed & ~self.chooser[:, None])
        self.hopeful: Flags = self.allowed & (self.graph @ (self.allowed & self.chooser[:, None]) >= self.short)
        self.certain: Flags = ((self.short <= 0) | ~self.allowed).all(axis=1)
        self.goal: Flags = self.hopeful.any(axis=1) & ~self.certain

    @property
    def bound(self) -> int:
        return int(self.certain.sum() + self.goal.sum())

    def fold_trees(self) -> None:
        """A free leaf copies its neighbour, and leaves the graph. This must come before any colour is dropped."""
        indptr, indices = self.graph.indptr, self.graph.indices
        degree = np.diff(indptr)
        folded = []
        leaves = np.flatnonzero(self.free & (degree == 1)).tolist()
        while leaves:
            leaf = leaves.pop()
            if degree[leaf] == 1:
                around = indices[indptr[leaf] : indptr[leaf + 1]]
                stem = around[degree[around] > 0][0]
                folded.append((leaf, stem))
                degree[leaf] = self.need[leaf] = 0
                degree[stem] -= 1
                self.need[stem] -= 1
                if self.free[stem] and degree[stem] == 1:
                    leaves.append(stem)
        for leaf, stem in reversed(folded):
            self._copies[leaf] = self._copies[stem]
        self.graph = _between(self.graph, degree > 0, degree > 0)
        self._update()

    def drop_distant_colours(self) -> None:
        """A connected region of free vertices needs only the colours on its border. Free lists must still be full."""
        count, region = connected_components(_between(self.graph, self.free, self.free), directed=False)
        border = np.zeros((count, len(self.palette)), bool)
        v, c = np.nonzero(self.graph @ (self.allowed & ~self.free[:, None]))
        border[region[v], c] = True
        self._drop(self.free[:, None] & ~border[region], border.argmax(axis=1)[region])

    def drop_dominated_colours(self) -> bool:
        """Drop each colour that can't win more for its vertex than another is sure to. Say whether any went."""
        sure = self.allowed & (self.short <= 0)
        most = self.graph @ (self.hopeful & ~sure) + self.hopeful  # happy vertices that can depend on v taking c
        keep = np.where(self.allowed, most + sure * len(most), -1).argmax(axis=1)
        return self._drop(most <= sure.any(axis=1)[:, None], keep)

    def _drop(self, useless: Flags, keep: Numbers) -> bool:
        useless = useless & self.allowed
        useless[np.arange(len(keep)), keep] = False
        if not useless.any():
            return False
        self.allowed &= ~useless
        np.copyto(self._instead, keep[:, None], where=useless, casting="same_kind")
        self._update()
        return True

    def project(self, colouring: Ints) -> Ints:
        """Any colouring, moved into the lists without lowering its happy count. The result is in table columns."""
        columns = np.searchsorted(self.palette, colouring).clip(max=len(self.palette) - 1).astype(np.int32)
        outside = np.arange(len(columns))
        while len(outside := outside[~self.allowed[outside, columns[outside]]]):
            columns[outside] = self._instead[outside, columns[outside]]
        return columns

    def restore(self, columns: Ints) -> Ints:
        """The colouring of the instance for a choice from the lists."""
        return self.palette[columns[self._copies]].astype(np.int32)

    def happy(self, columns: Ints) -> Flags:
        """Which vertices a choice from the lists makes happy."""
        agreeing = self.graph @ (columns[:, None] == np.arange(len(self.palette)))
        return agreeing[np.arange(len(columns)), columns] >= self.need

    def degrees(self, vertices: Numbers) -> Numbers:
        return (self.graph.indptr[vertices + 1] - self.graph.indptr[vertices]).astype(np.int64)

    def neighbours(self, v: int) -> list[int]:
        return self.graph.indices[self.graph.indptr[v] : self.graph.indptr[v + 1]].tolist()

    def colours(self, v: int) -> list[int]:
        return np.flatnonzero(self.allowed[v]).tolist()

    def whole(self) -> Part:
        return Part(np.flatnonzero(self.chooser), np.flatnonzero(self.goal))

    def parts(self, least: int = 1) -> list[Part]:
        """Parts that don't affect each other, smallest first. Small ones are bundled, about `least` goals together."""
        asking = (self.hopeful & (self.short > 0)).any(axis=1)
        links = _between(self.graph, asking, self.chooser).tocoo()
        # Node v stands for v's happiness and node n + v for its colour: a fixed vertex links only its own helpers.
        n = len(asking)
        own = np.flatnonzero(self.goal & self.chooser)
        ends = np.concatenate((links.row, own)), n + np.concatenate((links.col, own))
        _, label = connected_components(csr_array((np.ones(len(ends[0])), ends), (2 * n, 2 * n)), directed=False)
        whole = self.whole()
        sizes = np.bincount(label[whole.goals], minlength=2 * n)
        order = np.argsort(sizes, kind="stable")
        bundle = np.empty(2 * n, np.int64)
        bundle[order] = np.cumsum(sizes[order]) // least * 2 + (sizes[order] >= least)
        choosers = _grouped(whole.choosers, bundle[label[n + whole.choosers]])
        goals = _grouped(whole.goals, bundle[label[whole.goals]])
        return [Part(choosers[b], goals[b]) for b in goals]


def adjacency_matrix(instance: Instance) -> csr_array:
    return csr_array((np.ones_like(instance.indices), instance.indices, instance.indptr), (instance.n, instance.n))


def used_colours(instance: Instance) -> Numbers:
    """The colours of the precoloured vertices, or the first colour if there are none. No other is ever needed."""
    used = np.unique(instance.precolour[instance.precolour != FREE])
    return used if len(used) else np.zeros(1, np.int32)


def presolve(instance: Instance, need: Ints, hurry: Callable[[], bool] = lambda: False) -> Reduction:
    """Apply the reductions until none applies or `hurry()` is true."""
    reduction = Reduction(instance, need, used_colours(instance))
    reduction.fold_trees()
    reduction.drop_distant_colours()
    while not hurry() and reduction.drop_dominated_colours():
        pass
    return reduction


def _between(graph: sparray, tails: Flags, heads: Flags) -> csr_array:
    """The arcs from the vertices flagged in `tails` to those flagged in `heads`."""
    kept = csr_array(graph, copy=True)
    kept.data *= np.repeat(tails, np.diff(kept.indptr)) & heads[kept.indices]
    kept.eliminate_zeros()
    return kept


def _grouped(vertices: Numbers, keys: Numbers) -> dict[int, Numbers]:
    """The vertices by key, the least key first."""
    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    return dict(zip(distinct.tolist(), np.split(vertices[order], starts)[1:], strict=True))
