"""At least N: a vertex also needs N of its neighbours, or all if it has fewer. A ρ that is left out is 0."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from shcopt.problem.errors import InputError
from shcopt.problem.features import Features
from shcopt.problem.variants.shape import GROUPS, AnyInstance, Keyword, Variant, Words

if TYPE_CHECKING:
    from shcopt.problem.draft import Draft


class AtLeast(Variant):
    feature, noun, heading, needs_rho, of_vertices = (
        Features.AT_LEAST,
        "a least number of neighbours",
        GROUPS,
        False,
        True,
    )
    keywords = (Keyword("at_least", "a vertex also needs N of its neighbours, or all if it has fewer", "N", (int,)),)

    def check(self, instance: AnyInstance) -> None:
        least = instance.at_least
        if isinstance(least, bool) or not hasattr(least, "__index__") or not 0 <= least < 2**31:
            raise InputError(f"--at-least takes a whole number of neighbours, 0 or more, not {least!r:.60}")

    def stated(self, instance: AnyInstance) -> dict[str, Any]:
        least = instance.at_least
        return {} if least is None else {"at_least": least.__index__() if hasattr(least, "__index__") else least}

    def key(self, instance: AnyInstance) -> bytes:
        return f"at_least={int(instance.at_least)}".encode()

    def goals(self, draft: Draft, instance: AnyInstance) -> Draft:
        return replace(draft, at_least=int(instance.at_least))

    def words(self, words: Words, stated: Mapping[str, Any]) -> Words:
        return words.adding(f"at least {stated['at_least']}")
