"""The record of one run, with its colouring in the caller's terms."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from shcopt.problem.breakdown import by_class, first_unhappy
from shcopt.problem.credit import at_limit, is_late
from shcopt.problem.description import Description
from shcopt.problem.errors import InputError, RunError
from shcopt.problem.instance import Instance
from shcopt.problem.problem import Problem, pose
from shcopt.problem.record import FIELDS, Record
from shcopt.problem.summary import as_html

DERIVED = ("late", "happy_at_limit", "bound_at_limit")  # output fields that follow from the stored ones
ASKED = (
    "sizes",
    "unseeded",
    "at_least",
    "thresholds",
    "values",
    "start",
    "move_cost",
)  # of an instance, beyond its graph


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(Record):
    """What was run, what it found and what that cost. docs/formats.md describes each field."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Older pickles have another name for the caller's objects, and a flag for each vertex that is happy."""
        fields = self.__dict__
        fields.update(state)
        self._fill_score()
        if "_terms" in fields:
            fields["_objects"] = fields.pop("_terms")
        if (is_happy := fields.pop("_is_happy", None)) is not None:
            colours = fields["_colours"]
            fields["_by_class"] = tuple(np.bincount(some, minlength=self.k) for some in (colours[is_happy], colours))

    def __repr__(self) -> str:
        title = Description.of(self).title
        problem = (f" ({title})" if title else "") + ("" if self.rho is None else f" at rho={self.rho}")
        score = f", score={self.score}" * Description.of(self).scored
        moves = f", moves={self.moves}" * (self.moves is not None)
        return (
            f"<Result {self.method} on {self.instance!r}{problem}: {self.status}, "
            f"happy={self.happy}{score}, bound={self.bound}{moves}, {self.wall_s:.3g} s{', late' * self.late}>"
        )

    def _repr_html_(self) -> str:
        return as_html(self)

    @property
    def top(self) -> int:
        """What `happy` is out of: the vertices, the vertex–layer pairs, the edges or their weight."""
        return Description.of(self).top

    @property
    def late(self) -> bool:
        """Whether `score` or `bound` came after the time limit and its grace. Tables then use the values below."""
        return is_late(self)

    @property
    def happy_at_limit(self) -> int | None:
        """None if it isn't known: where the score differs from `happy`, only that is traced."""
        score = at_limit(self)[0]
        return self.happy if score == self.score else None if Description.of(self).scored else score

    @property
    def bound_at_limit(self) -> float | None:
        return at_limit(self)[1]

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
        nodes, labels = self._objects.unpacked() if self._objects else (self._vertex_names, {})
        return nodes, self._colours.tolist(), [labels.get(name, name) for name in self._colour_names]

    def to_dict(self) -> dict[str, Any]:
        """The record as JSON values."""
        return {name: getattr(self, name) for name in (*FIELDS, "colouring", *DERIVED)}


def described(result: Result, problem: Problem) -> Result:
    """The result, with what a store doesn't keep but a summary, a picture and `labels` need from its problem."""
    if result._colours is None:
        return result
    return replace(
        result,
        # A stored run may have read the same weights or layers from columns of other names.
        instance_meta=result.instance_meta | problem.description.as_meta(),
        _precolour=problem.instance.precolour,
        _by_class=by_class(problem, result._colours),
        _objects=problem.instance._objects,
        _unhappy=first_unhappy(problem, result._colours),
        _asked={name: getattr(problem.instance, name) for name in ASKED},
    )


def posed_as(instance: Instance, result: Result) -> Problem:
    """The problem that this result is for, given its graph, which may lack the precolouring."""
    if result._colours is None:
        raise InputError(f"the run has no colouring: {result.status} ({result.stop_reason})")
    if (instance.vertices, instance.m) == (result._vertex_names, result.m):
        precolour = instance.precolour if result._precolour is None else result._precolour
        asked: Any = {"sizes": None, "_objects": result._objects or instance._objects, **(result._asked or {})}
        instance = replace(instance, precolour=precolour, colours=result._colour_names, **asked)
        problem = pose(instance, result.rho_exact or None)
        counts = problem.counts(result._colours)
        if (counts["happy"], counts["score"]) == (result.happy, result.score):
            return problem
    about = ", ".join(filter(None, (f"n={result.n}, m={result.m}", Description.of(result).title)))
    raise InputError(f"the result is not for this graph, but for {result.instance} ({about})")
