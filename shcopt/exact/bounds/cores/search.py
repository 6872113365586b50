"""Bounds from cores, which are sets of goals that can't all be met: the OLL algorithm on an incremental SAT solver."""

import importlib.util
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from shcopt.exact.bounds.cores.classes import ClassModel
from shcopt.exact.bounds.cores.clauses import EdgeModel, first_meanings
from shcopt.exact.bounds.cores.counters import LEVELS, Counter
from shcopt.exact.bounds.cores.solver import Oracle
from shcopt.exact.bounds.shape import Bound
from shcopt.exact.presolve import Part, Reduction
from shcopt.problem.features import Features

SEARCH_EFFORT = 200_000  # propagations in one call of the solver, which take about 0.02 s
SHRINK_EFFORT, SHRINK_TRIES = 100_000, 8  # to do without one member of a core; and how often that may fail to tell
START_UP = 6e-6  # seconds for each clause, to write them all and find a first core
START_UP_SIZED = 0.5  # seconds more under sizes, where the tree often takes an early lead and then stalls
VARIANT_ROOM = 3  # times as many clauses are worth writing where the bounds from expansion don't apply
HAVE_PYSAT = importlib.util.find_spec("pysat") is not None  # it has no wheel for some platforms


class Soft(NamedTuple):
    """A soft literal: a goal is met, or fewer than `limit` of the soft literals in an earlier core fail."""

    cost: int  # what is lost if it fails, beyond what the cores have taken off the bound
    weight: int  # how many goals it speaks of
    counter: Counter | None = None
    limit: int = 0
    next_cost: int = 0  # of the counter's next limit, until that has been asked for


class CoreBound(Bound):
    """Throughout, any colouring satisfies the clauses with score ≤ `bound` − (the cost of the soft literals that fail).

    That is, once interchangeable colours are put in order.
    """

    name = "cores"
    takes = Features.GOALS & ~Features.EDGES | Features.SIZES | Features.GROUPS | Features.TWO_NEEDS
    size_a_second, most_size = 60_000, 3_000_000

    @staticmethod
    def size(reduction: Reduction, part: Part) -> float | None:
        """Roughly the number of clauses."""
        goals, degree = reduction.goals, reduction.degrees(part.goals)
        counted = np.minimum(goals.need[part.goals], reduction.slack(part.goals))
        counted = counted if goals.weight is None else np.minimum(counted, LEVELS)
        colours = reduction.allowed[goals.owner[part.goals]].sum(axis=1)
        clauses = int((degree * (colours + counted + 2)).sum() + 4 * colours.sum())
        return clauses / (1 if goals.plain else VARIANT_ROOM) if HAVE_PYSAT else None

    @staticmethod
    def start_up(reduction: Reduction, size: float) -> float:
        return START_UP * size + (0 if reduction.sizes is None else START_UP_SIZED)

    def run(self) -> Iterator[None]:
        if self.certify:
            from shcopt.exact.bounds.cores.proof import ProvingOracle

            self._oracle: Oracle = ProvingOracle(first_meanings(self.reduction)[-1])
        else:
            self._oracle = Oracle()
        self._model = EdgeModel(self.reduction, self.part, self._oracle)
        for _ in self._search():
            counts = self._oracle.counts()
            self.work, self.nodes = self._oracle.work(counts), counts["decisions"]
            yield

    def proof(self) -> bytes:
        return self._oracle.proof()

    def _search(self) -> Iterator[None]:
        oracle, model = self._oracle, self._model
        yield from model.write()
        if self.reduction.sizes is not None:
            yield from ClassModel(model).write()
        values = dict(zip(model.unhappy, self.reduction.goals.values[self.part.goals].tolist(), strict=True))
        self._soft = {-model.unhappy[g]: Soft(values[g], 1) for g in sorted(model.unhappy, key=model.slack)}
        floor = max(values.values())  # cheaper literals wait until the dearer ones can all hold
        waiting: list[dict[int, Soft]] = []  # disjoint cores are cheaper, so all are found before any is relaxed
        while not oracle.exhausted:
            assumed = [literal for literal, soft in self._soft.items() if soft.cost >= floor]
            met = oracle.solve(self._simplest_first(assumed), SEARCH_EFFORT)
            if met is False:
                core = oracle.core()
                if self.bound - self._cost(core) > self.score:  # the last core needn't be small
                    yield from self._shrink(core)
                if (yield from oracle.add_core([-literal for literal in core])):
                    self.bound -= self._cost(core)
                waiting.append(self._pay(core))
            elif waiting:
                while waiting:
                    self._relax(waiting.pop())
            elif met and len(assumed) < len(self._soft):
                floor = (max(soft.cost for soft in self._soft.values() if soft.cost < floor) + 1) // 2
            elif met and not model.forbid_miscounts(solution := oracle.values()):
                self.guess = np.array([model.colour(v, solution) for v in self.part.choosers.tolist()], np.int32)
                if self.reduction.fits(self.guess):  # which it may not, if the sizes were left out
                    self.score, self.choice = self.bound, self.guess
                return
            yield

    def _simplest_first(self, literals: Iterable[int]) -> list[int]:
        return sorted(literals, key=lambda literal: self._soft[literal].weight)

    def _cost(self, core: list[int]) -> int:
        return min(self._soft[literal].cost for literal in core)

    def _pay(self, core: list[int]) -> dict[int, Soft]:
        """Take the core's cost off each of its literals. Returns them, each with the cost that was taken."""
        cost, paid = self._cost(core), {}
        for literal in core:
            soft = self._soft.pop(literal)
            paid[literal] = soft._replace(cost=cost)
            if soft.cost > cost:
                self._soft[literal] = soft._replace(cost=soft.cost - cost, next_cost=0)
        return paid

    def _shrink(self, core: list[int]) -> Iterator[None]:
        """Remove from the core each member that it is quickly shown to be a core without."""
        tries = SHRINK_TRIES
        for literal in reversed(self._simplest_first(core)):
            if tries and literal in core and len(core) > 1:
                yield
                met = self._oracle.solve(self._simplest_first(x for x in core if x != literal), SHRINK_EFFORT)
                tries -= met is None
                if met is False:
                    core[:] = self._oracle.core()

    def _relax(self, core: dict[int, Soft]) -> None:
        """One of the core's literals must fail, and that is paid for. Ask instead that no second does."""
        for soft in core.values():
            if soft.counter is not None and soft.next_cost:
                self._ask_fewer_than(soft.limit + 1, soft.counter, soft.next_cost, soft.weight)
        failures = self._model.counters.counting(tuple(-literal for literal in core))
        self._ask_fewer_than(
            2, failures, min(soft.cost for soft in core.values()), sum(soft.weight for soft in core.values())
        )

    def _ask_fewer_than(self, count: int, counter: Counter, cost: int, weight: int) -> None:
        if count in counter.levels:
            self._soft[-self._model.counters.reaches(counter, count)] = Soft(cost, weight, counter, count, cost)
