"""Rounds of cooling, in epochs of growing length."""

from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from functools import cache, partial

import numpy as np

from shcopt.heuristics.anneal.cooling import cool
from shcopt.heuristics.anneal.landscape import Landscape, Point
from shcopt.heuristics.anneal.recombine import recombine
from shcopt.heuristics.anneal.regime import Regime, draw_regime
from shcopt.heuristics.anneal.starts import Starts
from shcopt.heuristics.constructive import greedy_colouring
from shcopt.heuristics.primitives import seeded
from shcopt.problem.instance import FREE, numbered_instance
from shcopt.problem.task import Budget, Task

FIRST_SWEEPS = 16
GROWTH = 4.0  # of the sweeps from one epoch to the next
LONG_SWEEPS, LATE_GROWTH = 1024, 1.2  # from this length on, a round stays a small part of the time gone by
REHEATS, PATIENCE = 8, 3  # a series of reheats ends after so many in all, or so many that gained nothing
SHAKE = 0.5  # the share of reheats that begin with a large change
MARGIN = 0.95  # the share of the time left that a cooling may take


class Annealer:
    """A search that can be resumed: each `step` runs one more round and offers its colouring to the task."""

    def __init__(self, task: Task, stream: int = 0) -> None:
        self.task, self.rounds = task, 0
        colours, happy = greedy_colouring(task.instance, task.need)
        task.offer(colours, happy)
        self._landscape = Landscape(task.instance, task.need)
        self.best = self._landscape.point(colours)
        self._rng, self._random = seeded(task.seed, stream), np.random.default_rng([task.seed, stream])
        self._starts = Starts(self._landscape, task, self.best, self._random, self._rng)
        self._successes = deque([Regime()], maxlen=8)
        self._practised = False  # the first starts are all cooled in the default regime
        self._rounds = self._epochs()
        self.report()

    def step(self) -> None:
        self.search()
        self.report()

    def search(self) -> None:
        """A round, of which the task is not yet told."""
        task = self.task
        if task.budget.iterations is None and task.best is not None and (task.happy or 0) > self.best.happy:
            self.best = self._merge(self.best, self._landscape.point(task.best))  # another thread's, or a solver's
        found = next(self._rounds)
        self.best = self._merge(self.best, found)
        self.rounds += 1

    def report(self) -> None:
        self.task.offer(self.best.colours, self.best.happy)
        if self.best.happy == self._landscape.ceiling:  # every other vertex is unhappy in all colourings
            self.task.prove(self.best.happy)

    def _epochs(self) -> Iterator[Point]:
        """Each epoch makes a leader from fresh starts and reheats it, and then reheats the best colouring so far."""
        sweeps = float(FIRST_SWEEPS)
        while True:
            began = self.task.elapsed()
            leader = yield from self._begin_afresh(sweeps)
            yield from self._reheat(leader, sweeps)
            yield from self._reheat(None, sweeps)
            growth = GROWTH if sweeps < LONG_SWEEPS else LATE_GROWTH
            if self.task.budget.iterations is None:
                # The epochs to come are fitted to the time left, so that no good start goes without its reheats.
                room = self.task.remaining() / max(self.task.elapsed() - began, 1e-9)
                growth = room if room < 2 * growth else growth
            sweeps = max(FIRST_SWEEPS, sweeps * growth)

    def _begin_afresh(self, sweeps: float) -> Generator[Point, None, Point]:
        leader, most = None, -1
        for start in self._starts.fresh(self.best, sweeps):
            regime = draw_regime(self._successes, self._random) if self._practised else Regime()
            found = self._cool(start, regime, sweeps)
            if found.happy > most:
                winner, most = regime, found.happy
            leader = found if leader is None else self._merge(leader, found)
            yield leader
        self._successes.append(winner)
        self._practised = True
        assert leader is not None
        return leader

    def _reheat(self, leader: Point | None, sweeps: float) -> Iterator[Point]:
        """With no leader, the best colouring is reheated."""
        failures = 0
        for _ in range(REHEATS):
            before, regime = leader or self.best, draw_regime(self._successes, self._random)
            found = self._cool(self._starts.shaken(before) if self._random.random() < SHAKE else before, regime, sweeps)
            leader = leader and self._merge(leader, found)
            yield leader or found
            if (leader or self.best).happy > before.happy:
                self._successes.append(regime)
            elif (failures := failures + 1) == PATIENCE:
                return

    def _cool(self, start: Point, regime: Regime, sweeps: float) -> Point:
        return cool(self._landscape, start, regime, sweeps, MARGIN * self.task.remaining(), self._rng, self.task.halt)

    def _merge(self, first: Point, second: Point) -> Point:
        return recombine(self._landscape, first, second, self.task.halt)


def anneal(task: Task) -> None:
    """One annealer on each thread."""
    with ThreadPoolExecutor(task.budget.threads) as pool:
        try:
            annealers = list(pool.map(partial(Annealer, task), range(task.budget.threads)))
            if task.budget.iterations is None:
                ended, _ = wait([pool.submit(_keep_going, each) for each in annealers], return_when=FIRST_EXCEPTION)
                for future in ended:
                    future.result()
            while not task.done() and annealers[0].rounds != task.budget.iterations:
                # Reports come in a fixed order, so that no race between threads decides a tie.
                list(pool.map(Annealer.search, annealers))
                for annealer in annealers:
                    annealer.report()
            task.stop("iterations")
        finally:
            task.stop("error")  # or the pool would wait for threads that nothing ends


def _keep_going(annealer: Annealer) -> None:
    while not annealer.task.done():
        annealer.step()


def warm_up(task: Task) -> None:
    """Compile the kernels, which are the same for every task."""
    _compile()


@cache
def _compile() -> None:
    annealer = Annealer(Task(numbered_instance("path", 3, [(0, 1), (1, 2)], [0, FREE, 1], 2), 1, Budget()))
    for _ in range(3):  # the third start is the first from LMC
        annealer.step()
