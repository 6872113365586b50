"""Bounds on class sizes as clauses, with what they imply. Under sizes, the one part has all the choosers."""

from collections.abc import Iterator

import numpy as np

from shcopt.certificates.checker import CLASS
from shcopt.exact.bounds.cores.clauses import EdgeModel
from shcopt.exact.presolve import adjacency_matrix

MOST_CLAUSES = 100_000  # roughly, for the sizes. Past this they are left out, which is a relaxation
MOST_STRANGERS = 32  # past which a limit on them costs more than it saves
AT_LEAST, AT_MOST = 0, 1  # in a certificate


class ClassModel:
    """`least[c]` and `most[c]` bound the choosers that take colour c."""

    def __init__(self, model: EdgeModel) -> None:
        self.model, self.reduction, self._choosers = model, model.reduction, model.part.choosers.tolist()
        self._fixed = self.reduction.allowed[~self.reduction.chooser].sum(axis=0)
        self.least, self.most = ((np.array(sizes) - self._fixed).tolist() for sizes in self.reduction.implied_sizes)

    def write(self) -> Iterator[None]:
        """Write the clauses, with a pause after each class and goal."""
        count = len(self._choosers)
        clauses = count * sum(min(size, count - size) for size in self.least + self.most)
        if not count or clauses + count * len(self.most) ** 2 // 2 > MOST_CLAUSES:
            return
        nearness = self._nearness()
        for c, (least, most) in enumerate(zip(self.least, self.most, strict=True)):
            members = [self.model.takes(v)[c] for v in sorted(self._choosers, key=nearness[:, c].__getitem__)]
            self.model.counters.limit(members, most + 1, [], CLASS, [c, AT_MOST])
            self.model.counters.limit([-member for member in members], count - least + 1, [], CLASS, [c, AT_LEAST])
            self.model.order(c)
            yield
        for g in self.model.unhappy if self.reduction.goals.weight is None else ():
            self._strangers(g)
            yield

    def _nearness(self) -> np.ndarray:
        """By vertex and colour, the walks of up to two steps to its fixed vertices. Near ones are counted together."""
        graph = adjacency_matrix(self.reduction.instance)
        walks = (self.reduction.allowed & ~self.reduction.chooser[:, None]).astype(np.int64)
        for _ in range(2):
            walks = walks + graph @ walks
        return walks

    def _strangers(self, g: int) -> None:
        """A goal's owner and the neighbours that it needs leave only so much room in the class for other choosers."""
        model, reduction, owner = self.model, self.reduction, self.model.owner(g)
        known = {owner, *reduction.neighbours(g)}
        strangers = [v for v in self._choosers if v not in known]
        for c, takes in model.takes(owner).items() if len(strangers) <= MOST_STRANGERS else ():
            if reduction.feasible[g, c] and (short := int(reduction.short[g, c])) > 0:
                unless = [model.unhappy[g], -takes] if takes else [model.unhappy[g]]
                room = self.most[c] - bool(takes) - short
                model.counters.limit([model.takes(v)[c] for v in strangers], room + 1, unless, CLASS, [c, AT_MOST, 0])
