"""The one shape of a kind of bound."""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from shcopt.certificates.steps import END
from shcopt.compiled.rehearsals import rehearsed
from shcopt.exact.presolve import Part, Reduction
from shcopt.problem.features import Features
from shcopt.problem.instance import FREE, Ints, numbered_instance, with_links
from shcopt.problem.links import make_links
from shcopt.problem.problem import pose
from shcopt.problem.task import Task


def clique(weighted: bool = False) -> Reduction:
    instance = numbered_instance("clique", 5, np.argwhere(np.ones((5, 5))), [0, 1, FREE, FREE, FREE], 2)
    if weighted:
        instance = with_links(instance, make_links(*instance.edges(), weights=range(10, 20)))
    return Reduction(instance, pose(instance, 0.75).goals)


class Bound(ABC):
    """Lowers `bound`, the most that a part can score, and may raise `score`, the most that it has.

    The caller may raise `score` to one reached elsewhere, and lower `rival` to the best bound of any kind. `choice` has
    the choosers' colours for the last score found here, and `guess` has colours that are worth annealing from.

    It adds to `work` the seconds that its steps would take on a quiet machine, counted and never read from a clock.
    `busy_threads` says how many of the run's `threads` it could use now, and `free_threads` how many it may.
    """

    name: ClassVar[str]  # as the record's `details.closed_by` gives it
    takes: ClassVar[Features] = Features.NONE  # it is left out of a problem with any other feature
    brief: ClassVar[bool] = False  # it ends soon by itself, so it goes first
    wait: ClassVar[float] = 0.004  # seconds in which a quicker kind may close a small graph before this one starts
    size_a_second: ClassVar[float] = math.inf  # the largest `size` to start on, for each second that is left
    most_size: ClassVar[float] = math.inf  # of all the parts together

    def __init__(self, reduction: Reduction, part: Part, certify: bool = False, threads: int = 1) -> None:
        self.reduction, self.part, self.certify, self.threads = reduction, part, certify, threads
        self.work, self.busy_threads, self.free_threads = 0.0, 1, threads
        self.bound, self.score, self.nodes = reduction.worth(part.goals), -1, 0
        self.rival = self.bound
        self.choice: Ints | None = None
        self.guess: Ints | None = None
        self.steps: list[bytes] = []

    @staticmethod
    def size(reduction: Reduction, part: Part) -> float | None:
        """The work of starting on this part, in the kind's own unit, or None if it can't help there."""
        return 0

    @staticmethod
    def start_up(reduction: Reduction, size: float) -> float:
        """The seconds of work on a part of this `size` before which it can't be expected to gain."""
        return 0

    @classmethod
    def warm_up(cls, task: Task, certify: bool) -> None:
        """Compile what it needs for this task, by default by a run on a clique with two colours."""
        if not task.goals.features & ~cls.takes:
            _run_on_clique(cls, certify, task.goals.weight is not None)

    @abstractmethod
    def run(self) -> Iterator[None]:
        """Pauses every few hundredths of a second, or few passes over a large part. It ends when it has no more."""

    def proof(self) -> bytes:
        """With `certify`, at any pause: the certificate's steps for the present `bound`."""
        return b"".join(self.steps) + END


@rehearsed
def _run_on_clique(kind: type[Bound], certify: bool, weighted: bool) -> None:
    problem = clique(weighted)
    if kind.size(problem, problem.whole()) is not None:
        deque(kind(problem, problem.whole(), certify).run(), maxlen=0)
