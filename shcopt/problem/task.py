"""The one shape of a method: it takes a `Task`, and returns a colouring or offers colourings as it finds them."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Self

import numpy as np

from shcopt.problem.errors import InputError
from shcopt.problem.instance import Instance, Ints
from shcopt.problem.problem import Problem, pose
from shcopt.problem.scoring import Colouring, as_numbers, size_violations
from shcopt.problem.thresholds import Rho

TracePoint = tuple[float, int | None, int | None]  # seconds, best happy count, bound


def check_whole(name: str, value: object, least: int, most: int = 2**63 - 1) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        span = f"from {least} to {most}" if isinstance(value, int) and value > most else f"of at least {least}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}")


@dataclass(frozen=True, slots=True)
class Budget:
    """When a run must end, and the threads that it may use. None means no such limit."""

    time_limit: float | None = None  # wall seconds, model building included
    iterations: int | None = None  # generations, or the method's nearest unit
    threads: int = 1
    target: int | None = None  # stop on reaching this score

    def __post_init__(self) -> None:
        seconds = self.time_limit
        if seconds is not None and (
            isinstance(seconds, bool) or not isinstance(seconds, Real) or not 0 < seconds < 1e9
        ):
            raise InputError(f"the time limit must be a positive number of seconds under 1e9, not {seconds!r}")
        check_whole("threads", self.threads, 1, 1024)
        if self.iterations is not None:
            check_whole("iterations", self.iterations, 1)
        if self.target is not None:
            check_whole("target", self.target, 0)


class Task:
    """One run as its method sees it: the problem, the budget and the seed, and the best found so far.

    The clock runs inside `with task:`. `offer`, `prove` and `stop` may be called from any thread.
    """

    def __init__(self, instance: Instance, rho: Rho | None, budget: Budget, seed: int = 0) -> None:
        self._begin(pose(instance, rho), budget, seed)

    @classmethod
    def on(cls, problem: Problem, budget: Budget, seed: int = 0) -> Self:
        task = cls.__new__(cls)
        task._begin(problem, budget, seed)
        return task

    def _begin(self, problem: Problem, budget: Budget, seed: int) -> None:
        self.problem = problem
        # Views of the problem.
        self.instance, self.rho, self.goals = problem.instance, problem.rho, problem.goals
        self.need, self.sizes = problem.goals.need, problem.instance.sizes
        self.budget = budget
        self.seed = seed

        self.best: Ints | None = None
        self.happy: int | None = None
        self.bound: int | None = None
        self.trace: list[TracePoint] = []
        self.stop_reason: str | None = None
        # Becomes 1 when the run should end, so that compiled loops can poll it without the GIL.
        self.halt = np.zeros(1, np.int32)

        # For the method to fill in where they apply. `details` takes JSON values.
        self.samples: int | None = None
        self.nodes: int | None = None
        self.build_s: float | None = None
        self.details: dict[str, Any] = {}
        self._model_facts: dict[str, Any] = {}  # the record's fields about a model, such as `rows` and `root_bound`
        self._logging = False  # what the run prints is kept as its log, so a solver should print its own
        self._proof: bytes | None = None  # of `bound`, from a method that was asked to certify it
        self._refused: Ints | None = None  # the last colouring that was offered but broke the sizes

        # A solver's running figures for best and bound, where it can't hand them over yet. Shown, never recorded.
        self._solver_says: tuple[int | None, int | None] | None = None
        self._lock = threading.RLock()
        self._on_stop: list[Callable[[], object]] = []
        self._timer: threading.Timer | None = None
        self._start = time.perf_counter()

    def __enter__(self) -> Self:
        self._start = time.perf_counter()
        if self.budget.time_limit is not None:
            self._timer = threading.Timer(self.budget.time_limit, self.stop, ["time_limit"])
            self._timer.daemon = True
            self._timer.start()
        return self

    def __exit__(self, *exception: object) -> None:
        if self._timer is not None:
            self._timer.cancel()
        # Both refer back to the task, which would keep its instance in memory until the next garbage collection.
        self._timer = None
        with self._lock:
            self._on_stop.clear()

    def elapsed(self) -> float:
        """Wall seconds since the run began."""
        return time.perf_counter() - self._start

    def remaining(self) -> float:
        """Wall seconds left; infinite if there is no time limit."""
        return math.inf if self.budget.time_limit is None else max(0.0, self.budget.time_limit - self.elapsed())

    def done(self) -> bool:
        """Whether to end now: time is up, the target or the bound is reached, or the user interrupted."""
        if self.stop_reason is None and self.remaining() == 0:
            self.stop("time_limit")
        return self.stop_reason is not None

    def offer(self, colouring: Colouring, happy: int | None = None) -> bool:
        """Keep a copy of the colouring if it is the best so far that meets the sizes, and say whether it was.

        Passing `happy` saves a count now. It is still recounted after the run, and a false claim fails the run.
        """
        if happy is not None and self.happy is not None and happy <= self.happy:
            return False
        colours = as_numbers(self.instance, colouring)
        if size_violations(self.instance, colours):
            self._refused = colours
            return False
        happy = self.goals.score(colours) if happy is None else int(happy)
        with self._lock:
            if self.happy is not None and happy <= self.happy:
                return False
            self.best, self.happy = colours, happy
            self._progress()
        return True

    def prove(self, bound: int) -> None:
        """State that no colouring scores more than `bound`."""
        bound = min(int(bound), self.goals.top)
        with self._lock:
            if self.bound is None or bound < self.bound:
                self.bound = bound
                self._progress()

    def stop(self, reason: str) -> None:
        """End the run. The first reason given is the one recorded."""
        with self._lock:
            if self.stop_reason is not None:
                return
            self.stop_reason = reason
            self.halt[0] = 1
            callbacks = list(self._on_stop)
        for callback in callbacks:
            callback()

    def on_stop(self, callback: Callable[[], object]) -> None:
        """Have `callback` called once when the run should end, from any thread, to wake a solver. It must not block."""
        with self._lock:
            if self.stop_reason is None:
                self._on_stop.append(callback)
                return
        callback()

    def _progress(self) -> None:
        self.trace.append((self.elapsed(), self.happy, self.bound))
        if self.happy is None:
            return
        if self.bound is not None and self.happy >= self.bound:
            self.stop("proved")
        elif self.happy == self.goals.top:
            self.stop("all_happy")
        elif self.budget.target is not None and self.happy >= self.budget.target:
            self.stop("target")
