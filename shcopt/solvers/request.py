"""What a back end is asked, and what it answers.

Every back end reads the same LP file, written by Pyomo, so each model has one definition. The file is always a
minimisation, and the back ends set their gaps to zero: the usual 1e-4 would call a value optimal that is one short.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from shcopt.problem.task import Task

Values = Mapping[str, float]  # by the names in the file; a variable left out is zero


@dataclass(frozen=True)
class Request:
    path: Path
    task: Task  # for the time left, the threads and the signal to stop
    start: Values | None
    on_solution: Callable[[Values], None]
    on_bound: Callable[[float], None]  # a proved lower bound
    on_log: Callable[[float, float], None]  # incumbent and bound as a log prints them, for display only

    @property
    def seed(self) -> int:
        """In the range that every solver takes, and never 0, which CBC reads as the time of day."""
        return 1 + self.task.seed % 2_000_000_000

    @property
    def seconds(self) -> float:
        return min(max(self.task.remaining(), 0.01), 1e9)


@dataclass(frozen=True)
class Answer:
    status: Literal["optimal", "stopped", "infeasible"]
    values: Values | None = None
    bound: float | None = None
    nodes: int | None = None
