"""Happy edges: the score is the number, or the weight, of the edges whose ends share a colour. There is no ρ."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from shcopt.problem.errors import InputError
from shcopt.problem.features import Features
from shcopt.problem.limits import MOST_POINTS, check_points
from shcopt.problem.variants.shape import AnyInstance, Counted, Keyword, Stage, Variant, Words

if TYPE_CHECKING:
    from shcopt.problem.draft import Draft
    from shcopt.problem.goals import Goals

EDGES = Counted("edge", "edges", "Happy edges", "for happy edges", 2)
EDGE_WEIGHT = Counted(
    "unit of edge weight", "units of edge weight", "Happy weight", "for happy edges that are weighted", 3
)
OBJECTIVE = Keyword(
    "objective",
    "what is counted; edges take no --rho",
    default="vertices",
    choices=("vertices", "edges"),
    noun="objective",
)


class HappyEdges(Variant):
    feature, noun, stage, has_rho = Features.EDGES, "happy edges", Stage.GRAPH, False
    keywords = (OBJECTIVE,)

    def check(self, instance: AnyInstance) -> None:
        OBJECTIVE.as_name(str(instance.objective))
        if other := next((variant for variant in instance.variants if variant.of_vertices), None):
            raise InputError(f"{instance.name}: {other.keywords[0].flag} is for happy vertices, and not happy edges")
        if (links := instance.links) is not None and links.weights is not None:
            total = int(links.weights.sum())
            if total * links.unit > MOST_POINTS:
                raise InputError(f"{instance.name}: for happy edges the weights may add up to 10^12. Scale them down")
            check_points(total * links.unit.numerator, links.unit.denominator, f"{instance.name}: the weights")

    def stated(self, instance: AnyInstance) -> dict[str, Any]:
        return {} if instance.objective == OBJECTIVE.default else {"objective": instance.objective}

    def key(self, instance: AnyInstance) -> bytes:
        return f"objective={instance.objective}".encode()

    def goals(self, draft: Draft, instance: AnyInstance) -> Draft:
        return replace(draft, finish=_edge_goals)

    def words(self, words: Words, stated: Mapping[str, Any]) -> Words:
        return Words(
            ("happy edges", *words.title), EDGE_WEIGHT if "weight" in stated and not stated["scored"] else EDGES
        )


def _edge_goals(draft: Draft) -> Goals:
    """A goal for each link, owned by its tail, that needs its head."""
    import numpy as np

    from shcopt.problem.goals import Goals

    count = len(draft.tails)
    value = None if draft.weights is None else draft.weights * draft.unit.numerator
    first, need = np.arange(count + 1), np.ones(count, np.int32)
    goals = Goals(draft.n, draft.tails, first, draft.heads, need, None, value, draft.layers, draft.features)
    return replace(goals, scale=1 if value is None else draft.unit.denominator)
