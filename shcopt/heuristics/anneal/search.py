"""Rounds of cooling, in epochs of growing length."""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np

from shcopt.heuristics.anneal.communities import communities
from shcopt.heuristics.anneal.cooling import Regime, cool, draw_regime
from shcopt.heuristics.anneal.landscape import Landscape
from shcopt.heuristics.anneal.recombine import recombine
from shcopt.heuristics.constructive import greedy_colouring, lmc_colouring
from shcopt.heuristics.primitives import seeded
from shcopt.problem.instance import FREE, Ints, numbered_instance
from shcopt.problem.task import Budget, Task

FIRST_SWEEPS = 16
GROWTH = 2.0
MOST_SWEEPS = 4096
REHEATS = 6


class Annealer:
    """A search that can be resumed: each `step` runs one more round and offers its colouring to the task."""

    def __init__(self, task: Task, stream: int = 0) -> None:
        self.task, self.rounds = task, 0
        self.greedy, self.happy = greedy_colouring(task.instance, task.need)
        self.best = self.greedy
        task.offer(self.best, self.happy)
        self.landscape = Landscape(task.instance, task.need)
        self.rng, self.random = seeded(task.seed, stream), np.random.default_rng([task.seed, stream])
        self.successes = deque([Regime()], maxlen=8)
        self._rounds = self._epochs()

    def step(self) -> None:
        found = next(self._rounds)
        self.rounds += 1
        self.best, self.happy = recombine(self.landscape, self.best, found)
        self.task.offer(self.best, self.happy)
        if self.happy == self.landscape.ceiling:
            self.task.prove(self.happy)

    def _epochs(self) -> Iterator[Ints]:
        sweeps = FIRST_SWEEPS
        while True:
            leader, most = self.greedy, -1
            for i, start in enumerate(self._starts(sweeps)):
                regime = draw_regime(self.successes, self.random) if sweeps > FIRST_SWEEPS else Regime()
                found, happy = self._cool(start, regime, sweeps)
                if happy > most:
                    winner = regime
                leader, most = recombine(self.landscape, leader, found) if most >= 0 else (found, happy)
                yield leader
            self.successes.append(winner)
            for i in range(REHEATS):
                if i == REHEATS // 2:
                    leader, most = self.best, self.happy
                regime = draw_regime(self.successes, self.random)
                found, happy = self._cool(leader, regime, sweeps)
                leader, happy = recombine(self.landscape, leader, found)
                if happy > most:
                    self.successes.append(regime)
                most = happy
                yield leader
            sweeps = min(int(sweeps * GROWTH), MOST_SWEEPS)

    def _starts(self, sweeps: int) -> Iterator[Ints]:
        instance = self.task.instance
        yield self._communities(instance.k, sweeps)
        yield self.greedy
        yield lmc_colouring(instance, self.rng)
        thriving = len(np.unique(self.best[self.landscape.free]))
        yield self._communities(min(thriving + 1, instance.k), sweeps)
        yield self._communities(round(instance.k ** self.random.uniform(0.2, 1)), sweeps)

    def _communities(self, count: int, sweeps: int) -> Ints:
        return communities(self.landscape, count, min(sweeps, 256), self.random, self.rng, self.task.halt)

    def _cool(self, start: Ints, regime: Regime, sweeps: float) -> tuple[Ints, int]:
        return cool(self.landscape, start, regime, sweeps, 0.95 * self.task.remaining(), self.rng, self.task.halt)


def anneal(task: Task) -> None:
    def search(stream: int) -> None:
        annealer = Annealer(task, stream)
        while not task.done() and annealer.rounds != task.budget.iterations:
            annealer.step()

    with ThreadPoolExecutor(task.budget.threads) as pool:
        list(pool.map(search, range(task.budget.threads)))
    task.stop("iterations")


def warm_up(task: Task) -> None:
    """Compile the kernels, which are the same for every task."""
    _compile()


@cache
def _compile() -> None:
    path = numbered_instance("path", 3, [(0, 1), (1, 2)], [0, FREE, 1], 2)
    Annealer(Task(path, 1, Budget())).step()
