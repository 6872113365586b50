"""Values: what a vertex's happiness is worth, in every layer. By default it is 1."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from shcopt.problem.features import Features
from shcopt.problem.variants.shape import GROUPS, AnyInstance, Keyword, Variant, Words

if TYPE_CHECKING:
    from shcopt.problem.draft import Draft


class Values(Variant):
    feature, noun, heading, of_vertices = Features.VALUES, "values by vertex", GROUPS, True
    keywords = (
        Keyword("values", "a table of vertex and what its happiness is worth (1)", "FILE", (str, dict), is_file=True),
    )

    def stated(self, instance: AnyInstance) -> dict[str, Any]:
        return {} if instance.values is None else {"values": instance.values.brief}

    def key(self, instance: AnyInstance) -> bytes:
        return b"values=" + instance.values.key

    def goals(self, draft: Draft, instance: AnyInstance) -> Draft:
        return replace(draft, values=instance.values)

    def words(self, words: Words, stated: Mapping[str, Any]) -> Words:
        return words.adding("with values")
