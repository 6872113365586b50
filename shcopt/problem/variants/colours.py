"""Colours that have no seed. The user names or counts the classes, and so needs no precolouring. The goals stay."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from shcopt.problem.features import Features
from shcopt.problem.variants.shape import GROUPS, AnyInstance, Keyword, Variant, Words

if TYPE_CHECKING:
    pass


class Colours(Variant):
    feature, noun, heading = Features.COLOURS, "colours without seeds", GROUPS
    keywords = (
        Keyword("colours", "a number of classes, or their names; seeds may then be few or none", "K", (int, str, list)),
    )

    def stated(self, instance: AnyInstance) -> dict[str, Any]:
        return {"colours": instance.k} if instance.unseeded else {}

    def key(self, instance: AnyInstance) -> bytes:
        return b"unseeded"

    def words(self, words: Words, stated: Mapping[str, Any]) -> Words:
        return words.adding(f"{stated['colours']} classes")
