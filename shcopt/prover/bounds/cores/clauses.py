"""A part of the problem as clauses for a SAT solver. docs/exact.md has the formulation and the proofs.

A literal is a non-zero whole number, and its negative is its negation.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from shcopt.prover.presolve import Part, Reduction

TRUE, FALSE = 1, -1
DIRECT = 70  # a limit on a count is spelled out if that takes no more clauses than this
TRIANGLES = 100  # for each vertex, at most


class Formula:
    """Hands out variables, and passes each clause straight to `add`, so that none is kept in Python."""

    def __init__(self, add: Callable[[list[int]], object]) -> None:
        self.add = add
        self.variable = itertools.count(TRUE + 1).__next__
        add([TRUE])

    def at_most(self, most: int, literals: Sequence[int], unless: int = FALSE) -> None:
        most -= literals.count(TRUE)
        literals = [literal for literal in literals if literal not in (TRUE, FALSE)]
        if math.comb(len(literals), max(0, most + 1)) <= DIRECT:
            for too_many in itertools.combinations([-literal for literal in literals], max(0, most + 1)):
                self.add([unless, *too_many])
        else:
            self.add([unless, -Counter(self, literals).reaches(most + 1)])


class Counter:
    """A totaliser (Bailleux and Boufkhad, 2003) whose clauses are written only when an output is asked for."""

    def __init__(self, formula: Formula, literals: Sequence[int]) -> None:
        self.formula, self.size = formula, len(literals)
        self._outputs = {0: TRUE}
        if self.size == 1:
            self._outputs[1] = literals[0]
        else:
            self._halves = Counter(formula, literals[: self.size // 2]), Counter(formula, literals[self.size // 2 :])

    def reaches(self, count: int) -> int:
        """A literal that must be true if `count` or more of the literals are."""
        if count not in self._outputs:
            output = self._outputs[count] = self.formula.variable()
            left, right = self._halves
            for share in range(max(0, count - right.size), min(count, left.size) + 1):
                self.formula.add([-left.reaches(share), -right.reaches(count - share), output])
        return self._outputs[count]


class EdgeModel:
    """`takes[v][c]`: v has colour c. `happy[v]`: goal v is counted. `agree(u, v)`: the edge is counted for its ends.

    Counting edges rather than colours lets the solver learn a fact once instead of once for each colour.
    """

    def __init__(self, reduction: Reduction, part: Part, formula: Formula) -> None:
        self.reduction, self.part, self.formula = reduction, part, formula
        self.happy = {v: formula.variable() for v in part.goals.tolist()}
        self.takes = {v: {c: formula.variable() for c in reduction.colours(v)} for v in part.choosers.tolist()}
        self._agree: dict[int, dict[int, int]] = {v: {} for v in self.happy}

    def write(self) -> Iterator[None]:
        """Write the clauses, pausing after each vertex so that the caller can watch the clock."""
        for takes in self.takes.values():
            self.formula.add(list(takes.values()))
            self.formula.at_most(1, list(takes.values()))
            yield
        for v in self.happy:
            self._threshold(v)
            yield
        for v in self.happy:
            self._inequalities(v)
            yield

    def choice(self, values: Sequence[int]) -> list[int]:
        """The choosers' colours in a solution, which lists the true literal of each variable."""
        return [next(c for c, takes in row.items() if values[takes - 1] > 0) for row in self.takes.values()]

    def _threshold(self, v: int) -> None:
        """A happy vertex has a hopeful colour, and no more edges that disagree than it can spare."""
        for c, takes in self._colours(v).items():
            if not self.reduction.hopeful[v, c]:
                self.formula.add([-self.happy[v], -takes])
        agree = self._agree[v]
        for u in self.reduction.neighbours(v):
            agree[u] = self._agree.get(u, {}).get(v) or self._edge(u, v)
        self.formula.at_most(self.spare(v), [-edge for edge in agree.values()], unless=-self.happy[v])

    def _edge(self, u: int, v: int) -> int:
        fewer, more = sorted((self._colours(u), self._colours(v)), key=len)
        if fewer.keys().isdisjoint(more):
            return FALSE
        if len(fewer) == 1:
            return more[next(iter(fewer))]
        edge = self.formula.variable()
        for c in fewer | more:
            one, other = fewer.get(c, FALSE), more.get(c, FALSE)
            self.formula.add([-edge, -one, other])
            self.formula.add([-edge, one, -other])
        return edge

    def _colours(self, v: int) -> dict[int, int]:
        if v in self.takes:
            return self.takes[v]
        # A chooser from another part has no colour that a goal here needs from it.
        return {} if self.reduction.chooser[v] else {self.reduction.colours(v)[0]: TRUE}

    def spare(self, v: int) -> int:
        return len(self._agree[v]) - int(self.reduction.need[v])

    def _inequalities(self, v: int) -> None:
        """What the triangles at v imply. The solver could find these only by trying every colour."""
        at_v, room = self._agree[v], TRIANGLES
        for u in at_v:
            if u < v or u not in self.happy:
                continue
            at_u = self._agree[u]
            common = list(at_u.keys() & at_v.keys())
            # If two neighbours differ, then each common neighbour disagrees with one of them or both.
            if len(common) + 2 > self.spare(u) + self.spare(v):
                self.formula.add([-self.happy[u], -self.happy[v], at_v[u]])
            for w in common[:room]:
                self.formula.add([-at_v[w], -at_u[w], at_v[u]])
            room = max(0, room - len(common))


def clause_estimate(reduction: Reduction, part: Part) -> int:
    """Roughly how many clauses the part's model has."""
    degree, need = reduction.degrees(part.goals), reduction.need[part.goals]
    colours = reduction.allowed[part.goals].sum(axis=1)
    return int((degree * (colours + np.minimum(need, degree - need) + 2)).sum() + 4 * colours.sum())
