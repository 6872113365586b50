"""`exact`: annealing raises the score while cores and prices lower the bound, until the two meet or time is up."""

import math
import time
from bisect import bisect_right
from functools import cache

from shcopt.heuristics import anneal
from shcopt.problem.instance import Instance, short_path
from shcopt.problem.task import Task
from shcopt.problem.thresholds import exact_rho, thresholds
from shcopt.prover.bounds.counting import cheap_bound
from shcopt.prover.bounds.lagrangian.branching import TreeSearch
from shcopt.prover.parts import Lane, Prover
from shcopt.prover.presolve import Reduction, used_colours
from shcopt.prover.sharing import Activity, share

CELLS_A_SECOND, MOST_CELLS = 1_000_000, 20_000_000  # for presolve; a cell is a colour of a vertex or an arc
MOST_ANNEALED = 10_000_000  # vertices and edges, over all the annealers, which keeps many threads from filling memory
LATE = 10.0  # seconds, or half the time limit, after which spare threads anneal though a proof may be near

# Weights for sharing time.
LEADING, TRAILING = 1.0, 0.15
IMPROVING, STALLED = 3.0, 0.25
WIDE_GAP = 15  # a stalled annealer gets as much time as the leading lane if the gap is this wide


def exact(task: Task) -> None:
    annealing = Annealing(task, 0)
    task.prove(cheap_bound(task.instance, task.need))
    if task.done():
        return
    lanes: list[Bounding] = []
    if _can_presolve(task.instance, task.remaining()):
        lanes += [Bounding(lane, lanes) for lane in Prover(task).lanes if lane.busy]
    task.build_s = task.elapsed()
    streams = list(range(min(task.budget.threads, MOST_ANNEALED // (task.instance.n + task.instance.m)) - 1, 0, -1))
    late = min(LATE, task.remaining() / 2)

    def recruit() -> Activity | None:
        if streams and (task.elapsed() > late or not any(lane.busy for lane in lanes)):
            return Annealing(task, streams.pop())
        return None

    share(task, [annealing, *lanes], recruit)


def _can_presolve(instance: Instance, seconds: float) -> bool:
    cells = (instance.n + 2 * instance.m) * len(used_colours(instance))
    return cells <= min(CELLS_A_SECOND * max(seconds, 1), MOST_CELLS)


class Annealing(Activity):
    """Has most of the time while it is raising the score, or while a proof is far off."""

    def __init__(self, task: Task, stream: int) -> None:
        self.task, self.annealer = task, anneal.Annealer(task, stream)
        self._improved = 0.0

    def turn(self) -> None:
        before, began = self.task.happy, time.thread_time()
        self.annealer.step()
        if self.task.happy != before:
            self._improved = self.spent + time.thread_time() - began

    def weight(self) -> float:
        if self.spent < 2 * self._improved:
            return IMPROVING
        gap = (self.task.bound or 0) - (self.task.happy or 0)
        return min(max(LEADING * gap / WIDE_GAP, STALLED), IMPROVING)


class Bounding(Activity):
    """Of the lanes, the one that is heading for the lower bound has most of the time."""

    def __init__(self, lane: Lane, rivals: list["Bounding"]) -> None:
        self.lane, self.rivals = lane, rivals
        self._history = [(0.0, lane.gap)]

    def turn(self) -> None:
        lane, began = self.lane, time.thread_time()
        seconds = min(0.002 + self.spent / 10, 0.1)
        lane.prover.exchange()
        while lane.busy and not lane.prover.task.done() and time.thread_time() - began < seconds:
            lane.advance()
        lane.prover.exchange()
        self.busy = lane.busy
        self._history.append((self.spent + time.thread_time() - began, lane.gap))

    def outlook(self) -> int:
        """The lane's gap if it gains twice more what it gained in the second half of its time."""
        spent, gap = self._history[-1]
        _, earlier = self._history[bisect_right(self._history, spent / 2, key=lambda entry: entry[0]) - 1]
        return gap - 2 * (earlier - gap)

    def weight(self) -> float:
        return TRAILING if any(rival.busy and rival.outlook() < self.outlook() for rival in self.rivals) else LEADING


def warm_up(task: Task) -> None:
    anneal.warm_up(task)
    if _can_presolve(task.instance, task.budget.time_limit or math.inf):
        _compile()


@cache
def _compile() -> None:
    path = short_path()
    problem = Reduction(path, thresholds(path, exact_rho(1)))
    for _ in TreeSearch(problem, problem.whole()).run():
        pass
