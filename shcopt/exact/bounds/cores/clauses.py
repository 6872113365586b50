"""A part's goals as clauses for a SAT solver. docs/exact.md has the formulation and the proofs."""

import itertools
from collections.abc import Iterator, Sequence

from shcopt.certificates.checker import COLOURS, COUNT, CUT, ORDER
from shcopt.exact.bounds.cores.counters import Counters, Formula
from shcopt.exact.presolve import Part, Reduction

MOST_COUNTED, LEAST_COMMON = 4, 3  # for a cut that counts other edges
TRIANGLES = 100  # for each vertex, at most
MOST_EXCLUSIVE = 20  # colours on a list, past which a chooser may take several; the first then stands for them all
MOST_COLOURS = 256  # past which a checker of version 1 won't try all colourings of a triangle
FEW_COLOURS = 8  # up to which an edge whose ends agree is made to count, at a clause for each colour
ORDERED = 32  # the first choosers, among which interchangeable colours must appear in order
SECOND_NEED = 1  # in a certificate's line, this reads a goal by its number of arcs


def first_meanings(reduction: Reduction) -> tuple[int, int, int]:
    """Where a certificate's variables for edges, for goals and for counters start."""
    n, k = reduction.allowed.shape
    return 1 + n * k, 1 + n * k + n * n, 1 + n * k + n * n + len(reduction.goals)


class EdgeModel:
    """`takes(v)[c]`: vertex v has colour c. `unhappy[g]`: goal g isn't counted. An edge counts only if its ends agree.

    Counting edges rather than colours lets the solver learn a fact once instead of once for each colour.
    """

    def __init__(self, reduction: Reduction, part: Part, formula: Formula) -> None:
        self.reduction, self.part, self.formula, self.counters = reduction, part, formula, Counters(formula)
        self._n, self._k = reduction.allowed.shape
        self._first_edge, first_goal, _ = first_meanings(reduction)
        self.unhappy = {g: formula.variable(first_goal + g) for g in part.goals.tolist()}
        self._spare = dict(zip(self.unhappy, reduction.slack(part.goals).tolist(), strict=True))
        self._takes: dict[int, dict[int, int]] = {}
        self._edges: dict[tuple[int, int], int] = {}
        self._weights: dict[int, dict[int, int]] = {}  # by goal and head, for the goals that need a chooser's help
        self._agree: dict[int, dict[int, int]] = {}  # likewise

    def write(self) -> Iterator[None]:
        """Write the clauses, with a pause after each vertex and goal."""
        for v in self.part.choosers.tolist():
            self.takes(v)
            yield
        for g in self.unhappy:
            self._threshold(g)
            if self.reduction.mutual[g] and g in self._agree:
                self._triangles(g)
            yield

    def takes(self, v: int) -> dict[int, int]:
        """A fixed vertex has 0 for its colour, which needs no literal."""
        if v not in self._takes:
            colours = self.reduction.colours(v)
            takes = {c: self.formula.variable(1 + v * self._k + c) if len(colours) > 1 else 0 for c in colours}
            if len(takes) > 1:
                self.formula.add(list(takes.values()), COLOURS)
            if len(takes) <= MOST_EXCLUSIVE or self.reduction.sizes is not None:
                for one, other in itertools.combinations(takes.values(), 2):
                    self.formula.add([-one, -other], COLOURS)
            self._takes[v] = takes
        return self._takes[v]

    def order(self, d: int) -> None:
        """Of two interchangeable colours, the lower may as well be the first to appear."""
        for c in (twins[twins.index(d) - 1] for twins in self.reduction.twins if d in twins[1:]):
            takes = [self.takes(v) for v in self.part.choosers[:ORDERED].tolist()]
            for i, own in enumerate(takes):
                self.formula.add([-own[d], *(earlier[c] for earlier in takes[:i])], ORDER, [c])

    def owner(self, g: int) -> int:
        return int(self.reduction.goals.owner[g])

    def slack(self, g: int) -> float:
        """How many of its heaviest arcs a goal can spare."""
        return self._spare[g] / max(self._weights.get(g, {}).values(), default=1)

    def colour(self, v: int, values: Sequence[int]) -> int:
        """In a solution, which lists the true literal of each variable."""
        return next(c for c, takes in self._takes[v].items() if not takes or values[takes - 1] > 0)

    def forbid_miscounts(self, values: Sequence[int]) -> bool:
        """Rule out each loss of arcs that this solution gets away with by rounding. Say whether there was any."""
        found = False
        for g, weights in self._weights.items() if self.reduction.goals.weight is not None else ():
            if values[self.unhappy[g] - 1] < 0:
                mine, clause, spare = self.colour(self.owner(g), values), [self.unhappy[g]], self._spare[g]
                for u, weight in weights.items():
                    if spare >= 0 and self.colour(u, values) != mine:
                        clause, spare = [*clause, self._agree[g][u]], spare - weight
                if spare < 0:
                    self.formula.add(clause, COUNT, [0])
                    found = True
        return found

    def _threshold(self, g: int) -> None:
        """A goal that is met has a feasible colour, and its arcs that disagree weigh no more than it can spare."""
        reduction, unhappy, owner = self.reduction, self.unhappy[g], self.owner(g)
        for c, takes in self.takes(owner).items():
            if not reduction.feasible[g, c]:
                self.formula.add([unhappy, -takes], COLOURS)
        if not (reduction.feasible[g] & reduction.lacks[g]).any():
            return  # it needs no chooser, and its neighbours may lie in other parts
        weights = self._weights[g] = self._arcs(g)
        self._agree[g] = {u: self._edge(owner, u) for u in weights}
        lost, too_many = [-edge for edge in self._agree[g].values()], self._spare[g] + 1
        if max(weights.values()) == 1:
            self.counters.limit(lost, too_many, [unhappy], COUNT, [0])
        elif too_many <= sum(weights.values()):
            counter = self.counters.weighing(lost, list(weights.values()), too_many)
            summed = [0, 0] if counter.halves else [0]
            self.formula.add([unhappy, -self.counters.reaches(counter, too_many)], COUNT, summed)
        if reduction.goals.least is not None and (least := int(reduction.goals.least[g])) > 0:
            self.counters.limit(lost, len(lost) - least + 1, [unhappy], COUNT, [SECOND_NEED])

    def _arcs(self, g: int) -> dict[int, int]:
        """Their weights by head, in the order in which they are counted.

        Arcs into the owner's own community tend to agree together, so side by side they make for shorter proofs.
        They are the heaviest, or without weights those whose heads share most neighbours with the owner.
        """
        goals, heads = self.reduction.goals, self.reduction.neighbours(g)
        if goals.weight is not None:
            weights = goals.weight[goals.first[g] : goals.first[g + 1]].tolist()
            return dict(sorted(zip(heads, weights, strict=True), key=lambda arc: -arc[1]))
        around, instance = set(heads), self.reduction.instance
        return dict.fromkeys(sorted(heads, key=lambda u: -len(around.intersection(instance.neighbours(u).tolist()))), 1)

    def _edge(self, u: int, v: int) -> int:
        if (pair := (min(u, v), max(u, v))) not in self._edges:
            add, at_u, at_v = self.formula.add, self.takes(u), self.takes(v)
            edge = self._edges[pair] = self.formula.variable(self._first_edge + pair[0] * self._n + pair[1])
            for one, other in ((at_u, at_v), (at_v, at_u)):
                for c, mine in one.items():
                    if mine and (theirs := other.get(c)):
                        add([-edge, -mine, theirs], COLOURS)
                    elif other.get(c) != 0:
                        add([-edge, *filter(None, (-mine, other.get(c)))], COLOURS)
            for c in at_u if self._k <= FEW_COLOURS else ():
                if c in at_v:
                    add([edge, *filter(None, (-at_u[c], -at_v[c]))], COLOURS)
        return self._edges[pair]

    def _triangles(self, g: int) -> None:
        """What the triangles at a goal's owner imply. The solver could find it only by trying every colour."""
        at_v, room = self._agree[g], TRIANGLES * (self._k <= MOST_COLOURS)
        for u, h in zip(at_v, self.reduction.goals.owned[list(at_v)].tolist(), strict=True):
            if at_u := self._agree.get(h):
                common = [w for w in at_v if w in at_u]
                self._cut(h, g, len(common))
                for w in common[:room]:
                    self.formula.add([-at_v[w], -at_u[w], at_v[u]], COLOURS)
                room = max(0, room - len(common))

    def _cut(self, h: int, g: int, common: int) -> None:
        """Happy in different colours, they lose their edge twice and one to each common neighbour, and so few more."""
        u, v = self.owner(h), self.owner(g)
        at_u, at_v, too_many = self._agree[h], self._agree[g], self._spare[h] + self._spare[g] - common - 1
        clause = [self.unhappy[h], self.unhappy[g], at_v[u]]
        if too_many <= 0:  # they are tied
            self.formula.add(clause, CUT)
        elif too_many <= MOST_COUNTED and common >= LEAST_COMMON:
            others = [-at_u[w] for w in at_u if w not in at_v and w != v]
            others += [-at_v[w] for w in at_v if w not in at_u and w != u]
            if max(too_many, 2) <= len(others) <= 2 * common:
                output = self.counters.reaches(self.counters.counting(tuple(others)), too_many)
                self.formula.add([*clause, -output], CUT)
