"""Reductions that keep an optimum, and the independent parts that they leave. docs/exact.md has the proofs."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from shcopt.certificates.steps import step
from shcopt.exact.passes import Flags, Numbers, components, flagged_weight
from shcopt.problem.features import Features
from shcopt.problem.goals import Goals
from shcopt.problem.instance import FREE, Instance, Ints
from shcopt.problem.pausing import Steps, pausable
from shcopt.problem.sizes import Sizes

RULES_TAKE = Features.GOALS | Features.GROUPS | Features.TWO_NEEDS  # every rule recolours vertices, which sizes forbid
CUTS_TAKE = Features.SIZES | Features.NEEDS | Features.VALUES | Features.MOVES


@dataclass(frozen=True)
class Part:
    """A problem of its own: colour the `choosers` so that the `goals` that are met are worth most."""

    choosers: Numbers
    goals: Numbers


class Reduction:
    """The problem with a list of colours for each vertex. As made, it is the whole problem; `presolve` shrinks it.

    In the tables, colour c has the column `column[c]`. Colours that share a column are merged, which drops any bounds
    on class sizes and can only raise the optimum.
    `allowed[v, c]`: vertex v may take c. A vertex with one allowed colour is fixed, and one with more is a chooser.
    `short[g, c]`: the weight of goal g's arcs to choosers that must take c for g to be met in c.
    `few[g, c]`: likewise their number, for a second need; None if no goal has one.
    `lacks[g, c]`: the fixed vertices alone don't meet g in c.
    `feasible[g, c]`: its owner may take c, and enough choosers may too. A goal that is worth nothing never is.
    `certain[g]`: it is met whatever is chosen. `goal[g]`: it is feasible but not certain, and so belongs to a part.
    """

    def __init__(self, instance: Instance, goals: Goals, column: Numbers | None = None) -> None:
        self.instance, self.original = instance, goals
        self.column = np.arange(instance.k) if column is None else column
        self.sizes = instance.sizes if column is None else None
        self.features = goals.features | (Features.NONE if self.sizes is None else Features.SIZES)
        used = used_colours(instance)
        self.palette = np.arange(self.column.max() + 1)  # a colour for each column
        self.palette[self.column[used]] = used
        self.relaxed = len(used) > len(self.palette) or self.sizes != instance.sizes  # its optimum may be higher
        self.steps: list[bytes] = []  # of the certificate
        self.free = instance.precolour == FREE
        given = self.column[instance.precolour]
        self.allowed: Flags = self.free[:, None] | (given[:, None] == np.arange(len(self.palette)))
        self._instead = np.zeros(self.allowed.shape, np.int32)  # for a dropped colour, one that is no worse
        self._copies = np.arange(instance.n)  # the vertex whose colour each takes
        self._left = np.ones(instance.n, bool)  # the vertices that aren't folded
        self._take(goals)

    def _take(self, goals: Goals) -> None:
        self.goals, self.need = goals, goals.need
        self.__dict__.pop("_by_head_pattern", None)
        self._update()

    def arc_weight(self, flags: Flags) -> Numbers:
        """By goal and column: the weight of its arcs to the vertices that are flagged."""
        return flagged_weight(self.goals.first, self.goals.head, self.goals.weight, flags)

    def _arc_count(self, flags: Flags) -> Numbers:
        return flagged_weight(self.goals.first, self.goals.head, None, flags)

    def _update(self) -> None:
        self.chooser: Flags = self.allowed.sum(axis=1) > 1
        choices, owners = self.allowed & self.chooser[:, None], self.allowed[self.goals.owner]
        self.short = self.need[:, None] - self.arc_weight(self.allowed & ~choices)
        self.feasible: Flags = owners & (self.arc_weight(choices) >= self.short)
        self.lacks: Flags = self.short > 0
        self.few: Numbers | None = None
        if self.goals.least is not None:
            self.few = few = self.goals.least[:, None] - self._arc_count(self.allowed & ~choices)
            self.feasible &= self._arc_count(choices) >= few
            self.lacks |= few > 0
        if self.goals.value is not None:
            self.feasible[self.goals.value == 0] = False
        if self.sizes is not None:
            self.feasible &= self._has_room()
        self.certain: Flags = ~(self.lacks & owners).any(axis=1)
        self.goal: Flags = self.feasible.any(axis=1) & ~self.certain

    @cached_property
    def implied_sizes(self) -> Sizes:
        """The sizes, tightened by the precolouring and by what the other classes must hold and can hold."""
        assert self.sizes is not None
        n, most = self.instance.n, np.array(self.sizes.most)
        least = np.maximum(self.sizes.least, self.allowed[~self.chooser].sum(axis=0))
        least, most = np.maximum(least, n - most.sum() + most), np.minimum(most, n - least.sum() + least)
        return Sizes(tuple(least.tolist()), tuple(most.tolist()))

    def _has_room(self) -> Flags:
        """By goal and colour: whether the class can hold the owner and as many choosers as the goal lacks."""
        goals, heaviest = self.goals, np.ones(len(self.goals), np.int64)
        if goals.weight is not None:
            heaviest[goals.degrees > 0] = np.maximum.reduceat(goals.weight, goals.first[:-1][goals.degrees > 0])
        room = self.implied_sizes.most - self.allowed[~self.chooser].sum(axis=0) - self.chooser[goals.owner, None]
        return room >= np.maximum(-(-self.short // heaviest[:, None]), 0 if self.few is None else self.few.clip(0))

    @cached_property
    def twins(self) -> list[list[int]]:
        """The sets of two or more colours that choosers can swap: no list, size or fixed vertex tells them apart.

        The anchor of a colour in which no vertex starts has no goal and no edge, and so only takes up a place.
        """
        idle = (np.diff(self.goals.owned) == 0) & (self.instance.degrees == 0) & (Features.MOVES in self.features)
        fixed, lists = self.allowed[~self.chooser].sum(axis=0), self.allowed[self.chooser]
        places = np.zeros((0, len(fixed))) if self.sizes is None else np.array(self.sizes) - fixed
        alike: dict[bytes, list[int]] = {}
        for c in np.flatnonzero(~self.allowed[~self.chooser & ~idle].any(axis=0) & lists.any(axis=0)).tolist():
            alike.setdefault(places[:, c].tobytes() + lists[:, c].tobytes(), []).append(c)
        return [colours for colours in alike.values() if len(colours) > 1]

    @property
    def bound(self) -> int:
        return self.goals.worth(self.certain | self.goal)

    def worth(self, goals: Numbers) -> int:
        """The total value of these goals."""
        return len(goals) if self.goals.value is None else int(self.goals.value[goals].sum())

    @cached_property
    def components(self) -> tuple[Numbers, Numbers]:
        """Each vertex's connected component in the original graph, and the components' sizes."""
        label = _regions(self.instance, np.ones(self.instance.n, bool))
        return label, np.bincount(label)

    def fold_trees(self) -> list[int]:
        """A free leaf copies its neighbour, and leaves the graph. This must come before any colour is dropped.

        Returns the leaves in the order in which they went.
        """
        indptr, indices, degree = self.instance.indptr, self.instance.indices, self.instance.degrees
        folded = []
        leaves = np.flatnonzero(self.free & (degree == 1)).tolist()
        while leaves:
            leaf = leaves.pop()
            if degree[leaf] == 1:
                around = indices[indptr[leaf] : indptr[leaf + 1]]
                stem = around[degree[around] > 0][0]
                folded.append((leaf, stem))
                degree[leaf], self._left[leaf] = 0, False
                degree[stem] -= 1
                if self.free[stem] and degree[stem] == 1:
                    leaves.append(stem)
        for leaf, stem in reversed(folded):
            self._copies[leaf] = self._copies[stem]
        if folded:
            goals, stays = self.goals, self._left[self.goals.owner]
            kept = np.repeat(stays, goals.degrees) & self._left[goals.head]
            need = stays * (goals.need - self.arc_weight(~self._left[:, None])[:, 0])
            degrees = stays * self._arc_count(self._left[:, None])[:, 0]
            least = None if goals.least is None else stays * (goals.least - goals.degrees + degrees)
            first, weight = np.append(0, degrees.cumsum()), None if goals.weight is None else goals.weight[kept]
            self._take(replace(goals, first=first, head=goals.head[kept], weight=weight, need=need, least=least))
        return [leaf for leaf, _ in folded]

    def drop_distant_colours(self) -> None:
        """A connected region of free vertices needs only the colours on its border. Free lists must still be full."""
        instance, inner = self.instance, self.free & self._left
        region = _regions(instance, inner)
        near = flagged_weight(instance.indptr, instance.indices, None, self.allowed & ~self.free[:, None])
        vertices, colours = np.nonzero((near > 0) & inner[:, None])
        border = np.zeros((region.max() + 1, len(self.palette)), bool)
        border[region[vertices], colours] = True
        self._drop(self.free[:, None] & ~border[region], border.argmax(axis=1)[region])

    def drop_dominated_colours(self) -> bool:
        """Drop each colour that can't win more for its vertex than another is sure to. Say whether any went."""
        goals, sure = self.goals, self.feasible & ~self.lacks
        value = np.int32(1) if goals.value is None else goals.value[:, None]
        most = self._by_head(self.feasible & ~sure, value) + self._by_owner(value * self.feasible)
        safe = self._by_owner(value * sure)
        safest = safe.max(axis=1, keepdims=True)
        keep = np.where(self.allowed & (safe == safest), most, -1).argmax(axis=1)
        return self._drop(most <= safest, keep)

    def _by_head(self, flags: Flags, value: Any) -> Numbers:
        """By vertex and column: the value of the flagged goals that have an arc to it."""
        if self.goals.plain:  # every arc has its reverse
            return self.arc_weight(flags)
        return self._by_head_pattern @ (value * flags)

    @cached_property
    def _by_head_pattern(self) -> Any:
        """By vertex and goal: 1 if the goal has an arc to the vertex."""
        return _pattern(self.goals.first, self.goals.head, self.goals.n).T

    def _by_owner(self, table: Numbers) -> Numbers:
        """From a row for each goal to the sum of those of each vertex."""
        if self.goals.plain:
            return table
        return _pattern(self.goals.owned, np.arange(len(table), dtype=np.int32), len(table)) @ table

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
        """Any colouring, moved into the lists without lowering its score. The result is in table columns."""
        columns = self.column[colouring].astype(np.int32)
        outside = np.arange(len(columns))
        while len(outside := outside[~self.allowed[outside, columns[outside]]]):
            columns[outside] = self._instead[outside, columns[outside]]
        return columns

    def restore(self, columns: Ints) -> Ints:
        """The colouring of the instance for a choice from the lists."""
        return np.where(self.free, self.palette[columns[self._copies]], self.instance.precolour).astype(np.int32)

    def fits(self, choice: Ints) -> bool:
        """Whether a part's choice keeps to the bounds on class sizes, under which there is only one part."""
        if self.sizes is None:
            return True
        counts = np.bincount(choice, minlength=len(self.palette)) + self.allowed[~self.chooser].sum(axis=0)
        return bool(((self.sizes.least <= counts) & (counts <= self.sizes.most)).all())

    @cached_property
    def mutual(self) -> Flags:
        """By goal: whether it is its owner's goal in a simple undirected graph. Cuts hold between two such goals."""
        if self.features & ~CUTS_TAKE:
            return np.zeros(len(self.goals), bool)
        return np.diff(self.goals.owner, prepend=-1) > 0  # a goal to stay comes second

    def degrees(self, goals: Numbers) -> Numbers:
        return self.goals.first[goals + 1] - self.goals.first[goals]

    def slack(self, goals: Numbers) -> Numbers:
        """The weight of arcs that each of these goals can do without."""
        return self.goals.totals[goals] - self.need[goals]

    def neighbours(self, g: int) -> list[int]:
        """The heads of a goal's arcs."""
        return self.goals.head[self.goals.first[g] : self.goals.first[g + 1]].tolist()

    def colours(self, v: int) -> list[int]:
        return np.flatnonzero(self.allowed[v]).tolist()

    def whole(self) -> Part:
        return Part(np.flatnonzero(self.chooser), np.flatnonzero(self.goal))

    def parts(self, least: int = 1) -> list[Part]:
        """Parts that don't affect each other, smallest first. Small ones are bundled, about `least` goals together."""
        whole, goals, n = self.whole(), self.goals, self.instance.n
        if self.sizes is not None or len(whole.goals) <= least:  # the sizes tie all choosers together
            return [whole] if len(whole.goals) else []
        # Node v stands for a vertex's colour and node n + g for a goal: a fixed owner links only its own helpers.
        nodes, asking = n + np.arange(len(goals)), (self.feasible & self.lacks).any(axis=1)
        to_heads = np.where(asking, nodes, -1), goals.first, goals.head, self.chooser
        to_owners = np.where(self.goal, nodes, -1), np.arange(len(goals) + 1), goals.owner, self.chooser
        label = components(n + len(goals), to_heads, to_owners)
        count = label.max() + 1
        sizes = np.bincount(label[n + whole.goals], minlength=count)
        order = np.argsort(sizes, kind="stable")
        bundle = np.empty(count, np.int64)
        bundle[order] = np.cumsum(sizes[order]) // least * 2 + (sizes[order] >= least)
        needed = whole.choosers[sizes[label[whole.choosers]] > 0]
        choosers = _grouped(needed, bundle[label[needed]])
        return [Part(choosers[b], some) for b, some in _grouped(whole.goals, bundle[label[n + whole.goals]]).items()]


def adjacency_matrix(instance: Instance) -> csr_array:
    """Of the simple undirected graph."""
    return _pattern(instance.indptr, instance.indices, instance.n)


def used_colours(instance: Instance) -> Numbers:
    """The colours of the precoloured vertices, or the first colour if there are none. No other is ever needed."""
    used = np.flatnonzero(np.bincount(instance.precolour + 1)[1:])
    return used if len(used) else np.zeros(1, np.int32)


def merging(instance: Instance, most: int) -> Numbers:
    """A column for each colour, with at most so many columns. The colours with most precoloured vertices stay apart."""
    used, column = used_colours(instance), np.zeros(instance.k, np.int64)
    if len(used) > most:
        used = used[np.argsort(-np.bincount(instance.precolour + 1)[used + 1], kind="stable")]
    column[used] = np.arange(len(used)) % most
    return column


@pausable
def presolve(
    instance: Instance, goals: Goals, rounds: int = 1 << 30, most_colours: int = 1 << 30, certify: bool = False
) -> Steps[Reduction]:
    """Apply the rules until none applies, but dominance for so many rounds at most. With none, only merge colours."""
    if (instance.features | goals.features) & ~RULES_TAKE and instance.k <= most_colours:
        return Reduction(instance, goals)
    reduction = Reduction(instance, goals, merging(instance, most_colours))

    def record(name: str, content: Any) -> None:
        if certify:
            reduction.steps.append(step(name, content))

    record("merge", reduction.column)
    if reduction.features & ~RULES_TAKE or not rounds:
        return reduction
    yield
    record("fold", reduction.fold_trees())
    yield
    reduction.drop_distant_colours()
    record("border", before := reduction.allowed.copy())
    yield
    while (rounds := rounds - 1) >= 0 and reduction.drop_dominated_colours():
        record("dominance", before & ~reduction.allowed)
        before &= reduction.allowed
        yield
    return reduction


def _pattern(first: Numbers, columns: Numbers, width: int) -> csr_array:
    return csr_array((np.ones(len(columns), np.int32), columns, first), (len(first) - 1, width))


def _regions(instance: Instance, inside: Flags) -> Numbers:
    """The components of the subgraph on these vertices. Each other vertex is a component by itself."""
    tails = np.where(inside, np.arange(instance.n), -1)
    return components(instance.n, (tails, instance.indptr, instance.indices, inside))


def _grouped(members: Numbers, keys: Numbers) -> dict[int, Numbers]:
    """The members by key, the least key first."""
    order = np.argsort(keys, kind="stable")
    distinct, starts = np.unique(keys[order], return_index=True)
    return dict(zip(distinct.tolist(), np.split(members[order], starts)[1:], strict=True))
