"""The bounding half of `exact`: presolve, then close the parts by two kinds of search, and join their colourings."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from itertools import chain, islice

import numpy as np

from shcopt.problem.instance import Ints
from shcopt.problem.task import Task
from shcopt.prover.bounds.cores.clauses import clause_estimate
from shcopt.prover.bounds.cores.search import CoreSearch
from shcopt.prover.bounds.lagrangian.branching import TreeSearch
from shcopt.prover.bounds.lagrangian.relaxation import helper_estimate
from shcopt.prover.presolve import Part, Reduction, presolve

PRESOLVE_SHARE = 0.2  # of the time left, at most
BUNDLE = 30  # goals; smaller parts are searched together
TURN = 500  # pauses of one part's search before the next part has its turn
# For each second of the time limit, and in all. Either total takes a few hundred MB.
CLAUSES_A_SECOND, MOST_CLAUSES = 60_000, 3_000_000
HELPERS_A_SECOND, MOST_HELPERS = 200_000, 5_000_000

Search = CoreSearch | TreeSearch


class Prover:
    """For each part, `bounds` has the most goals that can be happy, and `scores` the most that have been."""

    def __init__(self, task: Task) -> None:
        self.task = task
        deadline = task.elapsed() + PRESOLVE_SHARE * task.remaining()
        self.reduction = reduction = presolve(
            task.instance, task.need, lambda: task.done() or task.elapsed() > deadline
        )
        task.prove(reduction.bound)
        self.parts = reduction.parts(BUNDLE)
        self.bounds = np.array([len(part.goals) for part in self.parts], np.int64)
        self.scores = np.full_like(self.bounds, -1)
        self._certain = int(reduction.certain.sum())
        self._choice = reduction.allowed.argmax(axis=1).astype(np.int32)
        self._seen: Ints | None = None
        self._lock = threading.RLock()
        self.lanes = (
            Lane(self, TreeSearch, self._affordable(helper_estimate, HELPERS_A_SECOND, MOST_HELPERS)),
            Lane(self, CoreSearch, self._affordable(clause_estimate, CLAUSES_A_SECOND, MOST_CLAUSES)),
        )
        task.nodes = 0
        task.details["presolve"] = {
            "free_vertices": int(reduction.free.sum()),
            "choosers": int(reduction.chooser.sum()),
            "choices": int(reduction.allowed[reduction.chooser].sum()),
            "always_happy": self._certain,
            "never_happy": task.instance.n - reduction.bound,
            "parts": len(self.parts),
            "parts_modelled": len({i for lane in self.lanes for i in lane.parts}),
        }
        self.exchange()

    def _affordable(self, size: Callable[[Reduction, Part], int], a_second: int, most: int) -> list[int]:
        """The parts whose models there is time and room for."""
        sizes = np.array([size(self.reduction, part) for part in self.parts])
        return np.flatnonzero((sizes <= a_second * max(self.task.remaining(), 1)) & (sizes.cumsum() <= most)).tolist()

    def exchange(self) -> None:
        """Take from the task's colouring each part in which it does better, and offer the whole back."""
        with self._lock:
            if self.task.best is not None and self.task.best is not self._seen:
                self._seen = self.task.best
                choice = self.reduction.project(self._seen)
                happy = self.reduction.happy(choice)
                for i, part in enumerate(self.parts):
                    self._found(i, choice[part.choosers], int(happy[part.goals].sum()))
            if self.task.happy is None or self._certain + self.scores.sum() > self.task.happy:
                self.task.offer(self.reduction.restore(self._choice))
            self.task.nodes = sum(lane.nodes for lane in self.lanes)

    def hear(self, i: int, search: Search) -> None:
        """Take a search's news of part i, and tell it the score to beat."""
        with self._lock:
            if search.choice is not None and search.score > self.scores[i]:
                self._found(i, search.choice, search.score)
            search.score = int(self.scores[i])
            if search.bound < self.bounds[i]:
                self.bounds[i] = search.bound
                self.task.prove(self._certain + self.bounds.sum())

    def _found(self, i: int, choice: Ints, score: int) -> None:
        if score > self.scores[i]:
            self._choice[self.parts[i].choosers], self.scores[i] = choice, score


class Lane:
    """One kind of search, run on each of some parts in turn. One thread at a time may advance it."""

    def __init__(self, prover: Prover, kind: type[Search], parts: list[int]) -> None:
        self.prover, self.kind, self.parts = prover, kind, parts
        self.nodes = 0
        self._bounds = prover.bounds.copy()
        self._open = deque(self._close(i) for i in parts)
        self._work = self._take_turns()

    @property
    def busy(self) -> bool:
        return bool(self._open)

    @property
    def gap(self) -> int:
        """By how much this lane's own bounds exceed the scores, over the parts that are still open."""
        bounds, scores = self.prover.bounds, self.prover.scores
        return int((self._bounds - scores)[bounds > scores].sum())

    def advance(self) -> None:
        """A few hundredths of a second of work at most."""
        next(self._work, None)

    def _take_turns(self) -> Iterator[None]:
        while self._open:
            steps = 0
            for _ in islice(self._open[0], TURN):
                steps += 1
                yield
            if steps < TURN:
                self._open.popleft()
            else:
                self._open.rotate(-1)

    def _close(self, i: int) -> Iterator[None]:
        prover = self.prover
        if prover.scores[i] >= prover.bounds[i]:
            return
        search, nodes = self.kind(prover.reduction, prover.parts[i]), 0
        for _ in chain([None], search.run(), [None]):
            prover.hear(i, search)
            self._bounds[i], self.nodes, nodes = search.bound, self.nodes + search.nodes - nodes, search.nodes
            if prover.scores[i] >= prover.bounds[i]:
                return
            yield
