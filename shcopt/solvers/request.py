"""What a back end is asked, and what it answers.

Every back end reads the same LP file, written by Pyomo, so each model has one definition. The file is always a
minimisation. Each back end sets the tolerances that a proof rests on, over any that a user's settings file gives, and
sets its gaps to zero: the usual 1e-4 would call a value optimal that is one short. The bound in an answer is the one
that the solver says it has proved, whatever its status. The user's options are applied last, and may allow a gap.

If no variable is whole, the bound is the optimum of the linear program, or None if that wasn't reached.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from shcopt.problem.task import Task

FEASIBILITY = 1e-6  # how far a row may be broken, or a whole variable be from whole
OPTIMALITY = 1e-7  # how far a reduced cost may have the wrong sign
CLOSED = 1e-6  # a smaller gap is rounding error
NO_BOUND = 1e19  # solvers write "none yet" as 1e20 or more

Values = Mapping[str, float]  # by the names in the file; a variable left out is zero


@dataclass(frozen=True)
class Request:
    path: Path
    task: Task  # for the time left, the threads and the signal to stop
    start: Values | None
    on_solution: Callable[[Values], object]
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

    @property
    def logging(self) -> bool:
        """Whether the solver is to print its log."""
        return self.task._logging

    def leaves_gap(self, gap_options: Iterable[str], gap: float) -> bool:
        """Whether a search that the solver calls optimal was only within a gap that one of these options allowed."""
        return any(map(self.options.get, gap_options)) and not gap <= CLOSED


@dataclass(frozen=True)
class Answer:
    status: Literal["optimal", "stopped", "infeasible", "infeasible_or_unbounded"]
    values: Values | None = None
    bound: float | None = None
    nodes: int | None = None
    root_bound: float | None = None  # when the root node was done, cuts included, or when the search ended there

    def __post_init__(self) -> None:
        bound, root = (b if b is not None and abs(b) < NO_BOUND else None for b in (self.bound, self.root_bound))
        if bound is not None and root is not None:
            root = min(root, bound)  # cuts that use the incumbent can take a node's bound past the optimum
        object.__setattr__(self, "bound", bound)
        object.__setattr__(self, "root_bound", root)


class RootBound:
    """Follows a solver's reports, and keeps the last bound from before it first counted a node as done."""

    def __init__(self) -> None:
        self._bound: float | None = None
        self._done = False  # stays so, since a restart may count from 0 again

    def see(self, bound: float, nodes: float) -> None:
        self._done |= nodes > 0
        if not self._done:
            self._bound = bound

    def at_end(self, bound: float | None, nodes: int) -> float | None:
        return bound if nodes <= 1 else self._bound
