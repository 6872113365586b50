"""Layers: a vertex has a goal in each layer in which it has an edge, and one colour in all."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from shcopt.problem.features import Features
from shcopt.problem.variants.shape import AnyInstance, Counted, Keyword, Stage, Variant, Words

if TYPE_CHECKING:
    from shcopt.problem.draft import Draft

PAIRS = Counted("vertex–layer pair", "vertex–layer pairs", "Happy pairs", "where it is layered", 1)


class Layers(Variant):
    feature, noun, stage = Features.LAYERS, "layers", Stage.EDGES
    keywords = (Keyword("layer", "the column or edge attribute that names each edge's layer", "C", (str, int)),)

    def stated(self, instance: AnyInstance) -> dict[str, Any]:
        links = instance.links
        return {} if links is None or links.layers is None else {"layer": str(links.layer or "layer")}

    def key(self, instance: AnyInstance) -> bytes:
        return instance.links.key

    def goals(self, draft: Draft, instance: AnyInstance) -> Draft:
        return replace(draft, layers=instance.links.layers)

    def words(self, words: Words, stated: Mapping[str, Any]) -> Words:
        title = "layered" if stated["layer"] == "layer" else f"layered by {stated['layer']}"
        return words.adding(title)._replace(counted=PAIRS)
