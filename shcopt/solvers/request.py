"""What a back end is asked, and what it answers.

Every back end reads the same LP file, written by Pyomo, so each model has one definition. The file is always a
minimisation. Each back end sets the tolerances that a proof rests on, over any that a user's settings file gives, and
sets its gaps to zero: the usual 1e-4 would call a value optimal that is one short. The bound in an answer is the one
that the solver says it has proved, whatever its status.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from shcopt.problem.task import Task

FEASIBILITY = 1e-6  # how far a row may be broken, or a whole variable be from whole
OPTIMALITY = 1e-7  # how far a reduced cost may have the wrong sign

Values = Mapping[str, float]  # by the names in the file; a variable left out is zero


@dataclass(frozen=True)
class Request:
    path: Path
    task: Task  # for the time left, the threads and the signal to stop
    start: Values | None
    on_solution: Callable[[Values], None]
    on_bound: Callable[[float], None]  # a proved lower bound
    on_log: Callable[[float, float], None]  # incumbent and bound as a log prints them, for display only
    options: Mapping[str, Any] = field(default_factory=dict)  # the user's, as `checked_options` gives them

    @property
    def seed(self) -> int:
        """In the range that every solver takes, and never 0, which CBC reads as the time of day."""
        return 1 + self.task.seed % 2_000_000_000

    @property
    def seconds(self) -> float:
        return min(max(self.task.remaining(), 0.01), 1e9)


@dataclass(frozen=True)
class Answer:
    status: Literal["optimal", "stopped", "infeasible", "infeasible_or_unbounded"]
    values: Values | None = None
    bound: float | None = None
    nodes: int | None = None
    root_bound: float | None = None  # the bound when the root node was done
