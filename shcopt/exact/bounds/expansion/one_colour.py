"""The one-colour bound: with ρ near 1 on a dense graph, few pairs of vertices can be happy in different colours.

Such partners have at most spare(u) + spare(v) common neighbours, less 2 if they are neighbours. If u and v are happy in
different colours, every happy vertex differs from one of them, so it is a partner of u or of v. Otherwise all happy
vertices have one colour.
"""

from collections.abc import Iterator

import numpy as np

from shcopt.exact.bounds.expansion.component import Component, ComponentBound

BLOCK = 256  # vertices whose partners are counted between two pauses


class OneColourBound(ComponentBound):
    name = "one-colour"

    def search(self, component: Component) -> Iterator[None]:
        graph, able = component.graph, np.flatnonzero(component.feasible.any(axis=1))
        spare = (np.diff(graph.indptr) - component.need)[able].astype(np.float32)
        loosest = np.argsort(spare)[-2:]  # two vertices usually show that there is no hope
        first = graph[able[loosest]].toarray().T
        partnered = (graph @ first + 2 * first)[able] <= spare[:, None] + spare[loosest]
        if not self.pays(int(np.count_nonzero(partnered)) - 2):
            return
        rows, partners = graph[able].toarray(), np.zeros(len(able), np.int64)
        for start in range(0, len(able), BLOCK):
            block = slice(start, start + BLOCK)
            may_differ = rows[block] @ rows.T + 2 * rows[block][:, able] <= spare[block, None] + spare
            partners[block] = may_differ.sum(axis=1) - may_differ.diagonal(start)
            if not self.pays(np.sort(partners)[-2:].sum()):
                return
            yield
        self.establish(int(max(component.feasible.sum(axis=0).max(), np.sort(partners)[-2:].sum())), "pairs")
