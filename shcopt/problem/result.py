"""The record of one run."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from shcopt.problem.errors import RunError
from shcopt.problem.instance import Instance, Ints
from shcopt.problem.scoring import happy_vertices
from shcopt.problem.summary import as_html
from shcopt.problem.task import TracePoint
from shcopt.problem.terms import Terms
from shcopt.problem.thresholds import thresholds

Status = Literal["optimal", "feasible", "no_solution", "skipped", "error"]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """What was run, what it found and what that cost. docs/formats.md describes each field."""

    instance: str
    n: int
    m: int
    k: int
    rho: float
    method: str
    solver: str | None = None
    seed: int = 0

    status: Status
    stop_reason: str
    happy: int | None = None
    bound: int | None = None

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

    # `colouring` is spelled out from these on demand: as a mapping it is some fifty times larger.
    _colours: Ints | None = None
    _vertex_names: tuple[str, ...] = ()
    _colour_names: tuple[str, ...] = ()
    _proof: bytes | None = None  # of the bound, on its way from a worker to a certificate
    # What `described` adds. Not the instance itself, since a list of results would then keep every graph in memory.
    _precolour: Ints | None = None
    _is_happy: NDArray[np.bool_] | None = None
    _terms: Terms | None = None

    def __post_init__(self) -> None:
        if (self.status in ("optimal", "feasible")) != (self.happy is not None):
            raise ValueError(f"status {self.status!r} doesn't fit happy={self.happy}")
        if self.happy is not None and self.bound is not None and self.happy > self.bound:
            raise ValueError(f"{self.happy} happy vertices contradict the bound {self.bound}")
        if (self.status == "optimal") != (self.happy is not None and self.happy == self.bound):
            raise ValueError(f"status {self.status!r} doesn't fit happy={self.happy}, bound={self.bound}")

    def __repr__(self) -> str:
        return (
            f"<Result {self.method} on {self.instance!r} at rho={self.rho}: {self.status}, "
            f"happy={self.happy}, bound={self.bound}, {self.wall_s:.3g} s>"
        )

    def _repr_html_(self) -> str:
        return as_html(self)

    @property
    def colouring(self) -> dict[str, str] | None:
        """Vertex name → colour name, both as the input spelled them."""
        if self._colours is None:
            return None
        return {v: self._colour_names[c] for v, c in zip(self._vertex_names, self._colours.tolist(), strict=True)}

    def labels(self) -> dict[Any, Any]:
        """Node → label, both as the objects that you gave, for `nx.set_node_attributes` or `pd.Series`."""
        nodes, colours, labels = self._in_own_terms()
        return {node: labels[c] for node, c in zip(nodes, colours, strict=True)}

    def classes(self) -> list[set[Any]]:
        """A set of your own nodes for each colour that is used, in the order of the instance's colours."""
        nodes, colours, labels = self._in_own_terms()
        members: list[set[Any]] = [set() for _ in labels]
        for node, c in zip(nodes, colours, strict=True):
            members[c].add(node)
        return [group for group in members if group]

    def _in_own_terms(self) -> tuple[Sequence[Any], list[int], list[Any]]:
        if self._colours is None:
            raise RunError(f"the run has no colouring: {self.status} ({self.stop_reason})")
        nodes, labels = self._terms.unpacked() if self._terms else (self._vertex_names, {})
        return nodes, self._colours.tolist(), [labels.get(name, name) for name in self._colour_names]

    def to_dict(self) -> dict[str, Any]:
        """The record as JSON values."""
        return {name: getattr(self, name) for name in FIELDS} | {"colouring": self.colouring}


FIELDS = tuple(f.name for f in fields(Result) if not f.name.startswith("_"))


def described(result: Result, instance: Instance) -> Result:
    """The result, with what a store doesn't keep but a summary, a picture and `labels` need from its instance."""
    if result._colours is None:
        return result
    is_happy = happy_vertices(instance, thresholds(instance, result.rho_exact), result._colours)
    return replace(result, _precolour=instance.precolour, _is_happy=is_happy, _terms=instance._terms)
