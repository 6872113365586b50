"""The method, and the resumable search that `exact` also runs."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from shcopt.compiled.rehearsals import rehearsed
from shcopt.heuristics.anneal.epochs import Epochs
from shcopt.heuristics.anneal.fitting import fit
from shcopt.heuristics.anneal.landscape import PAUSE_SECONDS, Landscape, Solution
from shcopt.heuristics.anneal.recombine import best_parts, recombine
from shcopt.problem.anchors import on_anchors
from shcopt.problem.instance import Ints, short_path
from shcopt.problem.pausing import Steps, finished
from shcopt.problem.sizes import Sizes
from shcopt.problem.task import Budget, Task

LAP = 0.25  # threads meet after each has done this share of the work that it had done before


class Annealer:
    """A search that can be resumed. Its course depends on the seed, the stream and the allowance, and on no clock.

    Its first colouring is offered at once. After that, only `report` touches the task.
    """

    def __init__(self, task: Task, stream: int = 0) -> None:
        self.task, self.rounds = task, 0
        self._landscape = Landscape(task.instance, task.goals)
        self._epochs = Epochs(self._landscape, task.seed, stream, task.halt)
        self._finds = self._epochs.rounds()
        self.allowance = task.budget.time_limit or math.inf
        self.report()

    def search(self) -> None:
        """One round."""
        finished(self._round())

    def report(self) -> None:
        self.task.offer(self.best.colours, self.best.happy)

    def step(self) -> None:
        self.search()
        self.report()

    def absorb(self, colours: Ints) -> None:
        """Take in a colouring that was found elsewhere. It must keep the precolouring, but may break the sizes."""
        finished(self.absorbing(colours))

    # Each of these three pauses after PAUSE_SECONDS or so of work, and must be finished before another is begun.
    def searching(self) -> Steps[None]:
        return self._seldom_paused(self._round())

    def absorbing(self, colours: Ints) -> Steps[None]:
        return self._seldom_paused(self._epochs.absorb(self._point(colours)))

    def polishing(self, colours: Ints) -> Steps[None]:
        """A short, cool round from a colouring that keeps the precolouring, but may break the sizes."""
        return self._seldom_paused(self._epochs.polish(self._point(colours)))

    def _round(self) -> Steps[None]:
        while (found := next(self._finds)) is None:
            yield
        yield from self._epochs.absorb(found)
        self.rounds += 1

    def _seldom_paused(self, steps: Steps[None]) -> Steps[None]:
        """A short round is made in one go, so that what it finds is known at once."""
        last = self.work
        for _ in steps:
            if self.work >= last + PAUSE_SECONDS:
                last = self.work
                yield

    def _point(self, colours: Ints) -> Solution:
        return self._landscape.point(np.array(colours, np.int32))

    @property
    def best(self) -> Solution:
        return self._epochs.best

    @property
    def ceiling(self) -> int:
        """An upper bound: every other goal is unmet in all colourings."""
        return self._landscape.ceiling

    @property
    def work(self) -> float:
        """Nominal seconds so far: a fixed function of counts, which is near the CPU time of a quiet machine."""
        return self._landscape.work

    @property
    def allowance(self) -> float:
        """The nominal seconds that it may expect in all. No round takes more than a small share of them."""
        return self._epochs.allowance

    @allowance.setter
    def allowance(self, seconds: float) -> None:
        self._epochs.allowance = seconds


def anneal(task: Task) -> None:
    """One annealer on each thread. They report in a fixed order and at fixed amounts of work, so no race decides."""
    if task.goals.start is not None:
        return on_anchors(anneal, task)
    threads = task.budget.threads
    with ThreadPoolExecutor(threads) as pool:
        each = map if threads == 1 else pool.map
        try:
            annealers = list(each(partial(Annealer, task), range(threads)))
            while True:
                for annealer in annealers:
                    annealer.report()
                if task.happy == annealers[0].ceiling:
                    task.prove(annealers[0].ceiling)
                if task.done() or all(annealer.rounds == task.budget.iterations for annealer in annealers):
                    break
                until = 0.0 if threads == 1 else (1 + LAP) * max(annealer.work for annealer in annealers)
                list(each(partial(_run_lap, until), annealers))
            task.stop("iterations")
        finally:
            task.stop("error")  # or the pool would wait for threads that nothing ends


def _run_lap(until: float, annealer: Annealer) -> None:
    """Take in the best colouring of the last lap, and then search for a round, and on until this much work."""
    task = annealer.task
    if task.best is not None and (task.happy or 0) > annealer.best.happy:
        annealer.absorb(task.best)
    enough = annealer.ceiling if task.budget.target is None else min(annealer.ceiling, task.budget.target)
    while annealer.rounds != task.budget.iterations:
        annealer.search()
        if annealer.work >= until or annealer.best.happy >= enough or task.halt[0]:
            break


def warm_up(task: Task) -> None:
    compile_kernels(task.goals.plain, task.sizes is not None)


def compile_kernels(plain: bool, sized: bool) -> None:
    """They depend only on whether the goals are plain, and whether there are sizes."""
    for part in (_compile_recombining, _compile_search):
        part(plain, sized)


def rehearsal(plain: bool, sized: bool) -> Task:
    """The least task on which the kernels have the types of any other that is as plain, and has sizes or not."""
    sizes = Sizes((1, 2), (1, 2)) if sized else None
    instance = replace(short_path(), sizes=sizes, objective="vertices" if plain else "edges")
    return Task(instance, 1 if plain else None, Budget())


@rehearsed
def _compile_search(plain: bool, sized: bool) -> None:
    annealer = Annealer(rehearsal(plain, sized))
    for _ in range(2):  # the second round is the first to look for communities
        annealer.search()


@rehearsed
def _compile_recombining(plain: bool, sized: bool) -> None:
    """The search needs these kernels last, so another core can have them ready."""
    task = rehearsal(plain, sized)
    landscape = Landscape(task.instance, task.goals)
    first, second = (landscape.point(np.array([0, middle, 1], np.int32)) for middle in (0, 1))
    fit(landscape, first, task.halt)
    recombine(landscape, first, second, task.halt)
    best_parts(landscape, first, second)
