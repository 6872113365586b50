"""Thresholds: some vertices have a ρ of their own, in every layer."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from shcopt.problem.features import Features
from shcopt.problem.variants.shape import GROUPS, AnyInstance, Keyword, Variant, Words

if TYPE_CHECKING:
    from shcopt.problem.draft import Draft


class Thresholds(Variant):
    feature, noun, heading, of_vertices = Features.THRESHOLDS, "thresholds by vertex", GROUPS, True
    keywords = (Keyword("thresholds", "a table of vertex and its own ρ", "FILE", (str, dict), is_file=True),)

    def stated(self, instance: AnyInstance) -> dict[str, Any]:
        return {} if instance.thresholds is None else {"thresholds": instance.thresholds.brief}

    def key(self, instance: AnyInstance) -> bytes:
        return b"thresholds=" + instance.thresholds.key

    def goals(self, draft: Draft, instance: AnyInstance) -> Draft:
        return replace(draft, thresholds=instance.thresholds)

    def words(self, words: Words, stated: Mapping[str, Any]) -> Words:
        return words.adding("own thresholds")
