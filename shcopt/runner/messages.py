"""What a supervisor and its worker tell each other, as pickles over a pair of pipes."""

import io
import pickle
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, Literal

from shcopt.methods import Method
from shcopt.problem.instance import Ints
from shcopt.problem.problem import Problem
from shcopt.problem.task import Budget, TracePoint

INTERRUPT = "interrupt"
REST = "rest"  # no run is coming soon: give back memory


@dataclass(frozen=True)
class Holds:
    """Asks whether the worker has this problem. It answers with a bool, once it is ready for another run."""

    key: tuple[str, str]


@dataclass(frozen=True)
class Order:
    problem: Problem | None  # None if the worker has just said that it holds it
    method: Method
    parameters: dict[str, Any]
    # A user's function and parameters, in place of those above. They are unpickled only in that run's own process.
    own_code: bytes | None
    budget: Budget
    seed: int
    folder: str | None  # the caller's current folder, unless it has been deleted
    cores: int = 1  # that it may compile on, without slowing other workers' runs
    log: Path | None = None  # for all that the run prints


@dataclass
class Report:
    """The state of a run: sent when its clock starts, every so often, and at its end. Its claims are unchecked."""

    state: Literal["preparing", "running", "finished", "skipped", "failed"]
    reason: str = ""
    colours: Ints | None = None  # left out when the supervisor already has them
    happy: int | None = None
    bound: int | None = None
    trace: list[TracePoint] = field(default_factory=list)  # only the points that are new
    solver_says: tuple[int | None, int | None] | None = None
    wall_s: float = 0.0
    cpu_s: float = 0.0
    began: tuple[float, float] = (0.0, 0.0)  # in the first report: the system's clock, and the worker's CPU time
    peak_memory_mb: float | None = None
    build_s: float | None = None
    samples: int | None = None
    nodes: int | None = None
    model_facts: dict[str, Any] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    proof: bytes | None = None  # of the bound, if the method was asked to certify it
    versions: dict[str, str] = field(default_factory=dict)  # of the back end's libraries, as they give them
    libraries: tuple[str, ...] = ()  # the installed modules that the run had to import
    reusable: bool = False  # nothing of this run lingers in the worker


class _Plain(pickle.Pickler):
    """Text and numbers go as just that, even if they are of a user's class such as a StrEnum."""

    def reducer_override(self, value: Any) -> Any:
        for kind, plain in ((str, str.__str__), (int, int.__int__), (float, float.__float__)):
            if isinstance(value, kind):
                return kind, (plain(value),)  # type: ignore[operator, arg-type]
        return NotImplemented


class Sender:
    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe, self._lock = pipe, threading.Lock()

    def __call__(self, message: object) -> None:
        _Plain(data := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(message)
        with self._lock:
            self._pipe.write(data.getbuffer())
            self._pipe.flush()


def received(pipe: io.BufferedReader) -> Iterator[Any]:
    """The messages in a pipe, until its other end closes. One that can't be read raises, unless it was cut short."""
    while pipe.peek(1):
        try:
            yield pickle.load(pipe)
        except (EOFError, pickle.UnpicklingError) as error:
            if not (isinstance(error, EOFError) or "truncated" in str(error)):
                raise
