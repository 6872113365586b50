"""Bounds from cores, which are sets of goals that can't all be met: the OLL algorithm on an incremental SAT solver."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from pysat.solvers import Solver

from shcopt.problem.instance import Ints
from shcopt.prover.bounds.cores.clauses import Counter, EdgeModel, Formula
from shcopt.prover.presolve import Part, Reduction

SEARCH_EFFORT = 1_000_000  # propagations in one call of the solver
SHRINK_EFFORT = 200  # for each member of a core, in one try at doing without a member


class Wish(NamedTuple):
    """An assumption: a goal is happy, or fewer than `limit` of the wishes in an earlier core fail."""

    weight: int  # how many goals it speaks of
    counter: Counter | None = None
    limit: int = 0


class CoreSearch:
    """Lowers `bound`, the most goals of the part that can be happy, until `choice` is a colouring that meets it.

    Throughout, any colouring satisfies the clauses with (happy goals) ≤ `bound` − (wishes that fail).
    """

    def __init__(self, reduction: Reduction, part: Part) -> None:
        self.reduction, self.part = reduction, part
        self.bound, self.score = len(part.goals), -1
        self.choice: Ints | None = None
        self._solver = Solver(name="minisat-gh")
        self._formula = Formula(self._solver.add_clause)
        self._wishes: dict[int, Wish] = {}

    @property
    def nodes(self) -> int:
        return int(self._solver.accum_stats()["decisions"])

    def run(self) -> Iterator[None]:
        """Pauses every few hundredths of a second at most, and ends when the part is solved."""
        model = EdgeModel(self.reduction, self.part, self._formula)
        yield from model.write()
        self._wishes = {model.happy[v]: Wish(1) for v in sorted(model.happy, key=model.spare)}
        waiting: list[dict[int, Wish]] = []  # disjoint cores are cheaper, so all are found before any is relaxed
        while True:
            met = self._solve(self._simplest_first(list(self._wishes)), SEARCH_EFFORT)
            if met is False:
                core = self._solver.get_core()
                self.bound -= 1
                yield from self._shrink(core)
                self._formula.add([-literal for literal in core])
                waiting.append({literal: self._wishes.pop(literal) for literal in core})
            elif waiting:
                while waiting:
                    self._relax(waiting.pop())
            elif met:
                self.score, self.choice = self.bound, np.array(model.choice(self._solver.get_model()), np.int32)
                return
            yield

    def _solve(self, wishes: list[int], effort: int) -> bool | None:
        """Whether the wishes can all be met; None if that isn't known within the effort."""
        self._solver.prop_budget(effort)
        # With expect_interrupt, PySAT releases the GIL and leaves the handling of Ctrl-C alone.
        return self._solver.solve_limited(wishes, expect_interrupt=True)

    def _simplest_first(self, wishes: list[int]) -> list[int]:
        return sorted(wishes, key=lambda literal: self._wishes[literal].weight)

    def _shrink(self, core: list[int]) -> Iterator[None]:
        """Remove from the core each member that it is quickly shown to be a core without."""
        for literal in reversed(self._simplest_first(core)):
            yield
            rest = self._simplest_first([other for other in core if other != literal])
            if 0 < len(rest) < len(core) and self._solve(rest, SHRINK_EFFORT * len(core)) is False:
                core[:] = self._solver.get_core()

    def _relax(self, core: dict[int, Wish]) -> None:
        """One of the core's wishes must fail, and that is paid for. Wish instead that no second does."""
        for wish in core.values():
            if wish.counter is not None:
                self._wish_fewer_than(wish.limit + 1, wish.counter, wish.weight)
        failures = Counter(self._formula, [-literal for literal in core])
        self._wish_fewer_than(2, failures, sum(wish.weight for wish in core.values()))

    def _wish_fewer_than(self, count: int, counter: Counter, weight: int) -> None:
        if count <= counter.size:
            self._wishes[-counter.reaches(count)] = Wish(weight, counter, count)
