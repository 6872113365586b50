"""Sharing time among activities by counted work, so that a run takes the same course however busy the machine is.

The next turn goes to the activity with the least W²/G. W is its work so far, and G its work when it last gained, or
what it is allowed for starting up if that is more. So activities that keep gaining share the time equally, and one that
has stalled falls behind without ever being dropped. With several threads, the next in line run beside it, and all
report in a fixed order once their turns have ended.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from shcopt.problem.task import Task

SHORTEST_TURN, LONGEST_TURN, TURNS = 0.0003, 0.1, 10  # seconds; in between, a tenth of the time so far
ALONE = 0.1  # seconds before other threads start, since most small instances are solved by then
BESIDE = 4  # a spare thread takes an activity whose W²/G is at most this many times the first one's, or its G


class Activity(ABC):
    """All its times are counted work, in the seconds that it would take on a quiet machine."""

    work = 0.0
    gained = SHORTEST_TURN
    busy = True
    busy_threads = 1  # that it could use now

    @property
    def stall_ratio(self) -> float:
        """W/G, but at least 1."""
        return max(self.work / self.gained, 1)

    @property
    def usage(self) -> float:
        """W²/G."""
        return self.work * self.stall_ratio

    @property
    def priority(self) -> float:
        """The least goes first. It is more than the usage for one that should let the others try first."""
        return self.usage

    def prepare(self) -> None:  # noqa: B027
        """Take what it needs from the others, before any turn starts."""

    @abstractmethod
    def turn(self, seconds: float, threads: int) -> None:
        """Work for about so long, on so many threads. Others may be running, so it changes nothing that they see."""

    @abstractmethod
    def report(self) -> None:
        """Tell the task what the turn has found."""


def share(task: Task, activities: list[Activity], fills_threads: Callable[[float], bool], step: float = 0.0) -> None:
    """Give turns until the task stops. `fills_threads(seconds so far)` says whether to use all threads.

    `step` is about the longest that any activity works without a pause. No turn is shorter, or threads would wait.
    """
    threads, clock = task.budget.threads, 0.0
    with ThreadPoolExecutor(threads) as pool:  # which starts no thread until it is given work
        while not task.done():
            all_threads, seconds = (
                threads > 1 and fills_threads(clock),
                max(min(clock / TURNS, LONGEST_TURN), SHORTEST_TURN, step),
            )
            first, *rest = sorted((one for one in activities if one.busy), key=lambda one: one.priority)
            team, before = {first: first.busy_threads}, first.work
            for one in rest if clock + step > ALONE else ():
                if (spare := threads - sum(team.values())) and (
                    all_threads or one.usage <= BESIDE * max(first.priority, first.gained)
                ):
                    team[one] = min(one.busy_threads, spare)
            team[first] += threads - sum(team.values())
            for one in team:
                one.prepare()
            beside = [pool.submit(one.turn, seconds, team[one]) for one in team if one is not first]
            try:
                first.turn(seconds, team[first])
                for turn in beside:
                    turn.result()
            except BaseException:
                task.stop("error")  # or the pool would wait for the other turns
                raise
            clock += first.work - before
            for one in team:
                one.report()
