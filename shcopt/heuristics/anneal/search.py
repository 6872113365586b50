"""Rounds of annealing, fitted to the budget."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np

from shcopt.heuristics.anneal.landscape import UNIT, Landscape
from shcopt.heuristics.anneal.moves import sweep
from shcopt.heuristics.anneal.recombine import recombine
from shcopt.heuristics.constructive import greedy_colouring, lmc_colouring
from shcopt.heuristics.primitives import seeded
from shcopt.problem.instance import FREE, numbered_instance
from shcopt.problem.task import Budget, Task


class Annealer:
    """A search that can be resumed: each `step` runs one more round and offers its colouring to the task."""

    def __init__(self, task: Task, stream: int = 0) -> None:
        self.task, self.rounds = task, 0
        self.greedy, self.happy = greedy_colouring(task.instance, task.need)
        task.offer(self.greedy, self.happy)
        self.best = self.greedy
        self.landscape = Landscape(task.instance, task.need)
        self.rng, self.random = seeded(task.seed, stream), np.random.default_rng([task.seed, stream])

    def step(self) -> None:
        task, land, random = self.task, self.landscape, self.random
        self.rounds += 1
        colours = (self.best.copy(), lmc_colouring(task.instance, self.rng), self.greedy.copy())[self.rounds % 3]
        levels, best, fewest = land.levels(colours), colours.copy(), len(colours)
        scratch = np.empty_like(land.base), np.empty_like(colours)
        hot, step = random.uniform(0.08, 0.4), random.choice([0.1, 0.5, 0.9])
        energy = land.energies(step, 1.0, random.choice([0.0, 0.1]))
        work = land.sweep_work * min(5 * self.rounds, 1000)
        for stage, temperature in enumerate(np.geomspace(hot, 0.04, 10)):
            if stage == 8:
                energy = land.energies(0.9, 1.0, 0.0)
            fewest, _ = sweep(
                *land.graph, land.free, land.visits, land.short, energy, colours, levels, best, fewest, *scratch,
                temperature * UNIT, 0.3, 0.1, work, self.rng, task.halt,
            )  # fmt: skip
        self.best, self.happy = recombine(land, self.best, best)
        task.offer(self.best, self.happy)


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
