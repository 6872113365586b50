"""Directions: only the neighbours that a vertex points to count for it, or only those that point to it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from shcopt.problem.features import Features
from shcopt.problem.variants.shape import AnyInstance, Keyword, Stage, Variant, Words

if TYPE_CHECKING:
    from shcopt.problem.draft import Draft


class Directions(Variant):
    feature, noun, stage = Features.DIRECTIONS, "directions", Stage.EDGES
    keywords = (
        Keyword(
            "neighbours",
            "whose colours count for a vertex (both)",
            default="both",
            choices=("both", "out", "in"),
            noun="choice of neighbours",
        ),
    )

    def stated(self, instance: AnyInstance) -> dict[str, Any]:
        return self.given({"neighbours": instance.links and instance.links.neighbours})

    def key(self, instance: AnyInstance) -> bytes:
        return instance.links.key

    def goals(self, draft: Draft, instance: AnyInstance) -> Draft:
        return replace(draft, forwards=instance.links.neighbours == "out", backwards=instance.links.neighbours == "in")

    def words(self, words: Words, stated: Mapping[str, Any]) -> Words:
        return words.adding("directed" if "objective" in stated else f"{stated['neighbours']}-neighbours")
