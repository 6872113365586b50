"""Weights: a vertex needs a share ρ of the weight of its edges, and not of their number."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from shcopt.problem.features import Features
from shcopt.problem.variants.shape import AnyInstance, Keyword, Stage, Variant, Words

if TYPE_CHECKING:
    from shcopt.problem.draft import Draft


class Weights(Variant):
    feature, noun, stage = Features.WEIGHTS, "weights", Stage.EDGES
    keywords = (
        Keyword(
            "weight", "the column or edge attribute of weights; 'weight' in a matrix; or 'repeats'", "C", (str, int)
        ),
    )

    def stated(self, instance: AnyInstance) -> dict[str, Any]:
        links = instance.links
        return {} if links is None or links.weights is None else {"weight": str(links.weight or "weight")}

    def key(self, instance: AnyInstance) -> bytes:
        return instance.links.key

    def goals(self, draft: Draft, instance: AnyInstance) -> Draft:
        return replace(draft, weights=instance.links.weights, unit=instance.links.unit)

    def words(self, words: Words, stated: Mapping[str, Any]) -> Words:
        return words.adding("weighted" if stated["weight"] == "weight" else f"weighted by {stated['weight']}")
