"""`exact`: annealing raises the score while the bounds fall, until the two meet or time is up."""

import math
from bisect import bisect_right

from shcopt.certificates.steps import END, arrays
from shcopt.exact import passes
from shcopt.exact.bounds import KINDS
from shcopt.exact.parts import Prover, Worklist, most_colours, presolved
from shcopt.exact.presolve import Part, Reduction, used_colours
from shcopt.exact.sharing import Activity, share
from shcopt.heuristics import anneal
from shcopt.problem.instance import Ints
from shcopt.problem.pausing import Steps
from shcopt.problem.task import Task

CELLS_A_SECOND, SETTING_UP = 25_000_000, 0.0003  # of presolve's tables, and the seconds that it takes on any graph
PRESOLVE_STEPS = 10  # `start_up` over the work between two pauses of presolve, which are the furthest apart of any
MOST_ANNEALED = 10_000_000  # vertices and edges, over all the annealers, which keeps many threads from filling memory
LATE = 10.0  # seconds, or half the time limit, after which idle threads anneal even if a proof may be near
GAIN = 0.01  # the share of the gap that an activity must close for that to count as a gain
STALLED = 8  # a bound has stalled once its total work is this many times its work up to its last gain
TRAILING = 16  # a bound's priority number is so many times greater once another has got lower with no more work


def exact(task: Task, certify: bool = False) -> None:
    run = Run(task, certify)
    try:
        share(task, run.activities, run.fills_threads, run.presolving.step * run.presolving.busy)
        run.conclude()
    finally:
        run.close()


def presolve_seconds(task: Task) -> float:
    """Counted work: passes over tables with a row for each vertex and goal, and sparse products over the arcs."""
    instance, goals = task.instance, task.goals
    colours = min(len(used_colours(instance)) if instance.sizes is None else instance.k, most_colours(task))
    return SETTING_UP + (10 * instance.n + 5 * len(goals) + len(goals.head) / 8) * colours / CELLS_A_SECOND


def presolve_pays(task: Task) -> bool:
    """At a low ρ the relaxation takes several times as many steps before it first lowers the bound."""
    room = 2 if task.rho is None or 3 * task.rho >= 2 else 10
    return presolve_seconds(task) <= max((task.budget.time_limit or math.inf) / room, 1)


class Run:
    """What the activities of one run share."""

    def __init__(self, task: Task, certify: bool) -> None:
        self.task, self.certify, self.limit = task, certify, task.budget.time_limit or math.inf
        self.start_up = presolve_seconds(task)  # also about what the relaxation needs before it first gains
        self.prover: Prover | None = None
        self.bounding: list[Bounding] = []
        self.presolving, first = Presolving(self), Annealing(self, 0)
        self.activities: list[Activity] = [first, self.presolving]
        self._streams = range(1, min(task.budget.threads, MOST_ANNEALED // (task.instance.n + task.instance.m)))
        first.report()
        task.prove(first.annealer.ceiling)

    @property
    def gap(self) -> int:
        return (self.task.bound or 0) - (self.task.happy or 0)

    @property
    def only_annealing(self) -> bool:
        return not any(one.busy for one in (self.presolving, *self.bounding))

    def fills_threads(self, seconds: float) -> bool:
        """Once a quick proof is unlikely, each thread gets an annealer."""
        if late := seconds > min(LATE, self.limit / 2) or self.only_annealing:
            self.activities += [Annealing(self, stream) for stream in self._streams]
            self._streams = range(0)
        return late

    def conclude(self) -> None:
        """If the bound only counts the goals that can be met, an empty proof will do: the checker counts them too."""
        task = self.task
        prover = self.prover if self.prover and self.prover.bound == task.bound else None
        source = prover.source() if prover else "counting"
        task.details["closed_by" if task.happy == task.bound else "bounded_by"] = source
        if self.certify:
            task._proof = arrays(task.bound or 0) + (prover.proof() if prover else END)

    def close(self) -> None:
        """Break the cycles of references, which would keep the tables until a garbage collection."""
        for worklist in self.prover.worklists if self.prover else ():
            worklist.close()
        if self.prover:
            self.prover.worklists.clear()
        self.__dict__.clear()


class Gaining(Activity):
    """An activity that notes its work whenever it has closed another GAIN of the gap."""

    def __init__(self, run: Run) -> None:
        self.run, self.gained, self._closed = run, run.start_up, 0

    def credit(self, closed: int) -> None:
        """It has closed so much more of the gap."""
        self._closed += closed
        if self._closed > 0 and self._closed >= GAIN * self.run.gap:
            self.gained, self._closed = max(self.gained, self.work), 0


class Presolving(Activity):
    """The annealer has about as long first, unless there is a thread for each. Once begun, it keeps its place."""

    def __init__(self, run: Run) -> None:
        self.run, self.busy = run, presolve_pays(run.task)
        self.gained, self.step = run.start_up, run.start_up / PRESOLVE_STEPS
        # A round of dominance costs about a tenth of `start_up`, and all of them may take a tenth of the limit.
        self._steps = presolved.steps(run.task, run.certify, math.ceil(min(run.limit / run.start_up, 1e9)))
        self._found: tuple[Reduction, list[Part]] | None = None

    @property
    def priority(self) -> float:
        return self.run.start_up

    def turn(self, seconds: float, threads: int) -> None:
        for _ in range(max(round(seconds / self.step), 1)):
            if self._found is None and not self.run.task.done():
                self.work += self.step
                try:
                    next(self._steps)
                except StopIteration as end:
                    self._found = end.value

    def report(self) -> None:
        run = self.run
        if self._found is not None:
            run.prover = Prover(run.task, run.certify, *self._found)
            run.bounding += [Bounding(run, worklist) for worklist in run.prover.worklists if worklist.busy]
            run.activities += run.bounding
            self._found, self.busy, run.task.build_s = None, False, run.task.elapsed()


class Annealing(Gaining):
    """Up to a quarter of its work goes on colourings that the bounds suggest."""

    def __init__(self, run: Run, stream: int) -> None:
        super().__init__(run)
        self.annealer = anneal.Annealer(run.task, stream)
        # Noted before each turn, and taken up when the round in hand ends.
        self._elsewhere: tuple[Ints | None, int] = None, 0  # the run's best colouring, and its score
        self._guess: Ints | None = None
        self._polishing = 0.0
        self._steps: Steps[None] | None = None  # of what the annealer is in the middle of
        self._is_polishing = False

    @property
    def stall_ratio(self) -> float:
        """Once every bound has long stalled too, a proof is no likelier than a better colouring."""
        least = min((one.stall_ratio for one in self.run.bounding if one.busy), default=0)
        return min(super().stall_ratio, least) if least > STALLED else super().stall_ratio

    def prepare(self) -> None:
        run, annealer = self.run, self.annealer
        self._elsewhere = run.task.best, run.task.happy or 0
        if run.prover and self._polishing <= self.work / 4 and not self._is_polishing:
            self._guess = guess if (guess := run.prover.guess()) is not None else self._guess
        others = sum(one.work for one in run.activities if one is not self) if run.task.budget.threads == 1 else 0
        annealer.allowance = self.work + max(run.limit - self.work - others, 0) / (1 if run.only_annealing else 1.5)

    def turn(self, seconds: float, threads: int) -> None:
        annealer, task, end = self.annealer, self.run.task, self.work + seconds
        while self.work < end and annealer.best.happy < (task.bound or 0) and not task.done():
            self._steps = self._steps or self._next_steps()
            ended = next(self._steps, True)
            self._polishing += self._is_polishing * (annealer.work - self.work)
            self.work = annealer.work
            if ended:
                self._steps, self._is_polishing = None, False

    def _next_steps(self) -> Steps[None]:
        colours, happy = self._elsewhere
        if colours is not None and happy > self.annealer.best.happy:
            self._elsewhere = None, 0
            return self.annealer.absorbing(colours)
        if (guess := self._guess) is not None:
            self._guess, self._is_polishing = None, True
            return self.annealer.polishing(guess)
        return self.annealer.searching()

    def report(self) -> None:
        task = self.run.task
        before = task.happy
        self.annealer.report()
        if before is not None and task.happy != before:
            self.credit((task.happy or 0) - before)
            if self.run.prover:
                self.run.prover.exchange()


class Bounding(Gaining):
    """A kind of bound that ends soon by itself is never taken to have stalled."""

    def __init__(self, run: Run, worklist: Worklist) -> None:
        super().__init__(run)
        self.worklist, self._history = worklist, [(0.0, worklist.bound)]
        self.gained = self._start_up = max(run.start_up, worklist.start_up)

    def bound_after(self, work: float) -> float:
        return self._history[bisect_right(self._history, (work, math.inf)) - 1][1]

    @property
    def stall_ratio(self) -> float:
        if self.worklist.kind.brief:
            return 1 / TRAILING
        ahead = min(one.bound_after(self.work) for one in self.run.bounding) < self.worklist.bound
        return super().stall_ratio * (TRAILING if ahead and self.work > self._start_up else 1)

    @property
    def priority(self) -> float:
        kind = self.worklist.kind
        return super().priority + max(self.run.start_up, kind.wait) if kind.brief else max(super().priority, kind.wait)

    def turn(self, seconds: float, threads: int) -> None:
        worklist, end = self.worklist, self.work + seconds
        worklist.threads = threads
        while worklist.busy and worklist.work < end and not self.run.task.done():
            worklist.advance()
        self.work, self.busy, self.busy_threads = worklist.work, worklist.busy, worklist.busy_threads

    def report(self) -> None:
        task, worklist, before = self.run.task, self.worklist, self.run.task.happy or 0
        worklist.prover.collect(worklist)
        self.credit(self._history[-1][1] - worklist.bound + (task.happy or 0) - before)
        self._history.append((self.work, worklist.bound))


def warm_up(task: Task, certify: bool = False) -> None:
    """The relaxation takes longest to compile, so it goes first, and other cores share the rest."""
    if presolve_pays(task):
        for kind in sorted(KINDS, key=lambda kind: kind.wait):
            kind.warm_up(task, certify)
        passes.warm_up(task.goals.weight is not None)
    anneal.warm_up(task)
