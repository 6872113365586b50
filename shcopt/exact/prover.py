"""The bounding half of `exact`: presolve, then close the parts one by one, and join their colourings."""

import threading
from collections import deque
from collections.abc import Iterator
from itertools import islice

import numpy as np

from shcopt.exact.cores import CoreSearch
from shcopt.models.clauses import clause_estimate
from shcopt.models.presolve import presolve
from shcopt.problem.instance import Ints
from shcopt.problem.task import Task

BUNDLE = 30  # goals; smaller parts share a solver
TURN = 500  # pauses of one part's search before the next part has its turn
MOST_CLAUSES = 4_000_000  # in all, which takes about 400 MB


class Prover:
    """For each part, `bounds` has the most goals that can be happy, and `scores` the most that have been."""

    def __init__(self, task: Task, affordable: float) -> None:
        """Parts of more than `affordable` clauses get no model, and keep the bound that presolve gives them."""
        self.task = task
        self.reduction = reduction = presolve(task.instance, task.need, task.done)
        task.prove(reduction.bound)
        self.parts = reduction.parts(BUNDLE)
        self.bounds = np.array([len(part.goals) for part in self.parts], np.int64)
        self.scores = np.full_like(self.bounds, -1)
        self._certain = int(reduction.certain.sum())
        self._choice = reduction.allowed.argmax(axis=1).astype(np.int32)
        self._seen: Ints | None = None
        self._lock = threading.RLock()

        sizes = np.array([clause_estimate(reduction, part) for part in self.parts])
        self.modelled: list[int] = np.flatnonzero((sizes <= affordable) & (sizes.cumsum() <= MOST_CLAUSES)).tolist()
        self._open = deque(self._close(i) for i in self.modelled)
        self._work = self._take_turns()
        task.nodes = 0
        task.details["presolve"] = {
            "free_vertices": int(reduction.free.sum()),
            "choosers": int(reduction.chooser.sum()),
            "choices": int(reduction.allowed[reduction.chooser].sum()),
            "always_happy": self._certain,
            "never_happy": task.instance.n - reduction.bound,
            "parts": len(self.parts),
            "parts_modelled": len(self.modelled),
        }
        self.exchange()

    @property
    def busy(self) -> bool:
        """Whether any part that has a model is still open."""
        return bool(self._open)

    def advance(self) -> None:
        """A few hundredths of a second of work at most."""
        next(self._work, None)

    def exchange(self) -> None:
        """Take from the task's colouring each part in which it does better, and offer the whole back."""
        with self._lock:
            if self.task.best is not None and self.task.best is not self._seen:
                self._seen = self.task.best
                choice = self.reduction.project(self._seen)
                happy = self.reduction.happy(choice)
                for i, part in enumerate(self.parts):
                    self.found(i, choice[part.choosers], int(happy[part.goals].sum()))
            if self.task.happy is None or self._certain + self.scores.sum() > self.task.happy:
                self.task.offer(self.reduction.restore(self._choice))

    def found(self, i: int, choice: Ints, score: int) -> None:
        """These colours for the choosers of part i make at least `score` of its goals happy."""
        with self._lock:
            if score > self.scores[i]:
                self._choice[self.parts[i].choosers], self.scores[i] = choice, score

    def proved(self, i: int, bound: int) -> None:
        if bound < self.bounds[i]:
            with self._lock:
                self.bounds[i] = min(bound, self.bounds[i])
                self.task.prove(self._certain + self.bounds.sum())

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
        self.exchange()

    def _close(self, i: int) -> Iterator[None]:
        if self.scores[i] >= self.bounds[i]:
            return
        search, decisions = CoreSearch(self.reduction, self.parts[i]), 0
        for _ in search.run():
            self.proved(i, search.bound)
            self.task.nodes = (self.task.nodes or 0) + search.decisions - decisions
            decisions = search.decisions
            if self.scores[i] >= self.bounds[i]:
                return
            yield
        assert search.choice is not None
        self.found(i, search.choice, search.bound)
