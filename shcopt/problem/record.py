"""The fields of one run's record."""

from dataclasses import dataclass, field, fields
from typing import Any, Literal

from shcopt.problem.caller_objects import CallerObjects
from shcopt.problem.instance import Ints
from shcopt.problem.task import TracePoint
from shcopt.problem.weights import Wholes

Status = Literal["optimal", "feasible", "no_solution", "skipped", "error"]
NOT_MADE = ("skipped", "error")  # such runs are counted apart, and enter no mean
OVERSTATED = "objective_overstated"  # the stop reason when a model's optimum is more than its colouring's score


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Record:
    instance: str
    n: int
    m: int
    k: int
    rho: float | None  # happy edges have none
    method: str
    solver: str | None = None
    seed: int = 0

    status: Status
    stop_reason: str
    happy: int | None = None
    bound: float | None = None  # on the score

    wall_s: float = 0.0
    cpu_s: float = 0.0
    build_s: float | None = None
    time_to_best_s: float | None = None
    peak_memory_mb: float | None = None
    threads: int = 1
    cores: int = 1
    samples: int | None = None
    nodes: int | None = None
    acd: float | None = None
    largest_class: float | None = None

    rho_exact: str = ""
    time_limit: float | None = None
    iterations: int | None = None
    target: int | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    instance_hash: str = ""
    instance_meta: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    cpu_model: str = ""
    trace: list[TracePoint] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)

    # Older stores and pickles lack the fields from here on, so each is None by default.
    label: str | None = None
    rows: int | None = None
    columns: int | None = None
    nonzeros: int | None = None
    lp_bound: float | None = None
    root_bound: float | None = None
    best_known: int | None = None
    score: float | None = None  # it is set to `happy` unless the problem is one on which they can differ
    moves: int | None = None

    # `colouring` is spelled out from these on demand: as a mapping it is some fifty times larger.
    _colours: Ints | None = None
    _vertex_names: tuple[str, ...] = ()
    _colour_names: tuple[str, ...] = ()
    _proof: bytes | None = None  # of the bound, on its way from a worker to a certificate
    _origin: tuple[str, int, str] | None = None  # its machine's system and bytes of memory, and its date, for a store
    # What `described` adds. Not the instance itself, since a list of results would then keep every graph in memory.
    _precolour: Ints | None = None
    _by_class: tuple[Wholes, Wholes] | None = None
    _objects: CallerObjects | None = None
    _unhappy: str | None = None
    _asked: dict[str, Any] | None = None

    def __post_init__(self) -> None:
        self._fill_score()
        if (self.status in ("optimal", "feasible")) != (self.score is not None):
            raise ValueError(f"status {self.status!r} doesn't fit happy={self.happy}")
        if self.score is not None and self.bound is not None and self.score > self.bound:
            raise ValueError(f"the score {self.score} contradicts the bound {self.bound}")
        if (self.status == "optimal") != (self.score is not None and self.score == self.bound):
            raise ValueError(f"status {self.status!r} doesn't fit score={self.score}, bound={self.bound}")

    def _fill_score(self) -> None:
        problem = self.instance_meta.get("problem")
        if not (isinstance(problem, dict) and "top_score" in problem):
            self.__dict__["score"] = self.happy


FIELDS = tuple(f.name for f in fields(Record) if not f.name.startswith("_"))
