"""The bounding half of `exact`: presolve, then close the parts by every kind of bound, and join their colourings."""

from collections import deque
from collections.abc import Generator, Iterator
from itertools import chain, islice

import numpy as np

from shcopt.certificates.steps import END, step
from shcopt.exact.bounds import KINDS
from shcopt.exact.bounds.shape import Bound
from shcopt.exact.presolve import Part, Reduction, presolve
from shcopt.problem.features import Features
from shcopt.problem.instance import Ints
from shcopt.problem.pausing import Steps, pausable
from shcopt.problem.task import Task

BUNDLE = 30  # goals; smaller parts are searched together
FEW_GOALS = 128  # with no more, presolve's rules and the split into parts take longer than they save
TURN = 500  # pauses of one part's search before the next part has its turn
MOST_CELLS, FEWEST_COLOURS = 250_000_000, 16  # colours are merged until the cells fit, but not to fewer than this
PAUSE_SECONDS = 2e-6  # counted work, so that every pause costs something


def most_colours(task: Task) -> int:
    """The relaxation takes cells of 4 bytes for each colour: 5 for a vertex, 10 for a goal and 1 for an arc."""
    cells = 5 * task.instance.n + 10 * len(task.goals) + len(task.goals.head)
    return max(MOST_CELLS // cells, FEWEST_COLOURS)


@pausable
def presolved(task: Task, certify: bool, rounds: int) -> Steps[tuple[Reduction, list[Part]]]:
    """With at most so many rounds of dominance. It pauses after each few passes over its tables."""
    # Under a cost on moves every colour has an anchor, so only the rules can drop those that are of no use.
    small, most = len(task.goals) <= FEW_GOALS and Features.MOVES not in task.goals.features, most_colours(task)
    reduction = yield from presolve.steps(task.instance, task.goals, 0 if small else rounds, most, certify)
    yield
    return reduction, reduction.parts(len(task.goals) if small else BUNDLE)


class Prover:
    """For each part, `bounds` has the most that it can score, and `scores` the most that it has.

    Worklists may run side by side. They only read from here, and their results are collected between turns.
    """

    def __init__(self, task: Task, certify: bool, reduction: Reduction, parts: list[Part]) -> None:
        self.task, self.certify, self.reduction, self.parts = task, certify, reduction, parts
        self.bounds = np.array([reduction.worth(part.goals) for part in self.parts], np.int64)
        self.scores, self._tops = np.full_like(self.bounds, -1), self.bounds.copy()
        self._sources: dict[int, tuple[str, Bound | bytes]] = {}  # of each bound: its kind, and its search or proof
        self._certain = reduction.bound - int(self.bounds.sum())
        self._choice = reduction.allowed.argmax(axis=1).astype(np.int32)
        self._guesses: dict[int, Ints] = {}
        self._seen: Ints | None = None
        self._offered = -1
        self.worklists = [Worklist(self, kind, self._affordable(kind)) for kind in KINDS]
        task.nodes = 0
        task.details["presolve"] = {
            "free_vertices": int(reduction.free.sum()),
            "choosers": int(reduction.chooser.sum()),
            "choices": int(reduction.allowed[reduction.chooser].sum()),
            "always_happy": task.goals.worth(reduction.certain),
            "never_happy": task.goals.top - reduction.bound,
            "parts": len(self.parts),
            "parts_modelled": len({i for worklist in self.worklists for i in worklist.parts}),
        }
        task.prove(self.bound)
        self.exchange()

    @property
    def bound(self) -> int:
        return self._certain + int(self.bounds.sum())

    def _affordable(self, kind: type[Bound]) -> dict[int, float]:
        """The parts that this kind can help with, and for which there is time and room, with their sizes."""
        if self.reduction.features & ~kind.takes:
            return {}
        largest, room, chosen = kind.size_a_second * max(self.task.budget.time_limit or np.inf, 1), kind.most_size, {}
        for i, part in enumerate(self.parts):
            if (size := kind.size(self.reduction, part)) is not None and size <= min(largest, room):
                room -= size
                chosen[i] = size
        return chosen

    def collect(self, worklist: "Worklist") -> None:
        """Take in what its searches have found since the last time. Of one that has ended, only the proof is kept."""
        for i, (search, ended) in worklist.updates.items():
            if search.choice is not None:
                self._found(i, search.choice, search.score)
                search.choice = None
            if search.guess is not None:
                self._guesses[i], search.guess = search.guess, None
            if search.bound < self.bounds[i]:
                self.bounds[i], self._sources[i] = search.bound, (search.name, search)
            if ended and self._sources.get(i, (None, None))[1] is search:
                self._sources[i] = search.name, search.proof() if self.certify else b""
        worklist.updates.clear()
        self.exchange()
        self.task.prove(self.bound)

    def exchange(self) -> None:
        """Take from the task's colouring each part in which it does better, and offer the whole back."""
        if self.parts and self.task.best is not None and self.task.best is not self._seen:
            self._seen, goals = self.task.best, self.reduction.goals
            choice = self.reduction.project(self._seen)
            earned = goals.met(choice) * goals.values
            for i, part in enumerate(self.parts):
                self._found(i, choice[part.choosers], int(earned[part.goals].sum()))
        score = self._certain + int(self.scores.sum())
        if score > max(self._offered, -1 if self.task.happy is None else self.task.happy):
            self._offered = score
            self.task.offer(self.reduction.restore(self._choice))
        self.task.nodes = sum(worklist.nodes for worklist in self.worklists)

    def guess(self) -> Ints | None:
        """A colouring to anneal from, if a search has had a new idea for a part that is open."""
        guesses, self._guesses = {i: c for i, c in self._guesses.items() if self.scores[i] < self.bounds[i]}, {}
        if not guesses:
            return None
        choice = self._choice.copy()
        for i, colours in guesses.items():
            choice[self.parts[i].choosers] = colours
        return self.reduction.restore(choice)

    def source(self) -> str:
        """The kind of bound that has taken most off presolve's."""
        gains = {"presolve": 0}
        for i, (name, _) in self._sources.items():
            gains[name] = gains.get(name, 0) + int(self._tops[i] - self.bounds[i])
        return max(gains, key=gains.__getitem__)

    def proof(self) -> bytes:
        """The certificate's steps for `bound`, once no search is running."""
        pieces = list(self.reduction.steps)
        for i, (_, source) in self._sources.items():
            pieces += [step("part", self.parts[i].goals), source if isinstance(source, bytes) else source.proof()]
        return b"".join([*pieces, END])

    def _found(self, i: int, choice: Ints, score: int) -> None:
        if score > self.scores[i]:
            self._choice[self.parts[i].choosers], self.scores[i] = choice, score


class Worklist:
    """One kind of bound, run on each of some parts in turn."""

    def __init__(self, prover: Prover, kind: type[Bound], sizes: dict[int, float]) -> None:
        self.prover, self.kind, self.parts = prover, kind, list(sizes)
        self.start_up = kind.start_up(prover.reduction, max(sizes.values(), default=0))
        self.nodes, self.work, self.busy_threads = 0, 0.0, 1
        self.threads = 1  # that it has been given for this turn
        self.updates: dict[int, tuple[Bound, bool]] = {}  # by part: its search, and whether that has ended
        self._bounds = prover.bounds.copy()
        self._open = deque(self._close(i) for i in sizes)
        self._turns = self._take_turns()

    @property
    def busy(self) -> bool:
        return bool(self._open)

    @property
    def bound(self) -> int:
        """The sum of its own bounds on the parts."""
        return int(self._bounds.sum())

    def advance(self) -> None:
        """Work until the next pause."""
        next(self._turns, None)

    def close(self) -> None:
        """Free the searches now. They refer to the worklist, so they would wait for a garbage collection."""
        self._turns.close()
        self._open.clear()

    def _take_turns(self) -> Generator[None, None, None]:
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
        search = self.kind(prover.reduction, prover.parts[i], prover.certify, prover.task.budget.threads)
        nodes, work = 0, 0.0
        for _ in chain([None], search.run(), [None]):
            self.nodes, self.work = self.nodes + search.nodes - nodes, self.work + search.work - work + PAUSE_SECONDS
            nodes, work, self.busy_threads, self._bounds[i] = (
                search.nodes,
                search.work,
                search.busy_threads,
                search.bound,
            )
            self.updates[i] = search, False
            if max(search.score, prover.scores[i]) >= min(search.bound, prover.bounds[i]):
                break
            yield
            search.free_threads = self.threads
            if prover.scores[i] >= prover.bounds[i]:
                break
            if prover.scores[i] > search.score:
                search.score, search.choice = int(prover.scores[i]), None
            search.rival = int(prover.bounds[i])
        self.updates[i], self.busy_threads = (search, True), 1
