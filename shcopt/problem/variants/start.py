"""A start: a colouring, whole or not, from which the search begins. Leaving it may have a cost for each vertex."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from shcopt.problem.errors import InputError
from shcopt.problem.features import Features
from shcopt.problem.variants.shape import GROUPS, AnyInstance, Keyword, Variant, Words

if TYPE_CHECKING:
    from shcopt.problem.draft import Draft

TRACKING_COST = 0.25  # the default for a move between snapshots; benchmarks/track.py says how it was chosen


class Start(Variant):
    """On its own it changes no score. It only decides between colourings that are equally good."""

    feature, noun, heading = Features.START, "a start", GROUPS
    keywords = (Keyword("start", "a colouring to begin from, whole or not", "FILE", (str, dict), is_file=True),)

    def stated(self, instance: AnyInstance) -> dict[str, Any]:
        """How many vertices it colours, and a digest that tells two starts apart."""
        if instance.start is None:
            return {}
        return {"start": f"{(instance.start >= 0).sum()} #{hashlib.sha256(self.key(instance)).hexdigest()[:6]}"}

    def key(self, instance: AnyInstance) -> bytes:
        return b"start=" + instance.start.astype("<i4").tobytes()

    def words(self, words: Words, stated: Mapping[str, Any]) -> Words:
        return words if "move_cost" in stated else words.adding("from a start")


class MoveCost(Variant):
    feature, noun, heading = Features.MOVES, "a cost on moves", GROUPS
    keywords = (
        Keyword("move_cost", "for each vertex that ends in another colour than in --start", "X", (int, float, str)),
    )

    def check(self, instance: AnyInstance) -> None:
        if instance.start is None:
            raise InputError("--move-cost needs a colouring to move from: give --start")

    def stated(self, instance: AnyInstance) -> dict[str, Any]:
        from shcopt.problem.weights import weight_text

        return {"move_cost": weight_text(instance.move_cost)} if instance.move_cost else {}

    def key(self, instance: AnyInstance) -> bytes:
        return f"move_cost={instance.move_cost}".encode()

    def goals(self, draft: Draft, instance: AnyInstance) -> Draft:
        return replace(draft, start=instance.start, move_cost=instance.move_cost)

    def words(self, words: Words, stated: Mapping[str, Any]) -> Words:
        return words.adding(f"moves cost {stated['move_cost']}")
