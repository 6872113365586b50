"""The whole problem as one value. It is made once, from what the user asked for, and all else takes it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from shcopt.problem.description import PROBLEM, SIZES, Description
from shcopt.problem.draft import Draft
from shcopt.problem.errors import InputError
from shcopt.problem.features import Features
from shcopt.problem.goals import Goals
from shcopt.problem.instance import Instance, Ints, Recipe
from shcopt.problem.links import Links
from shcopt.problem.scoring import Colouring, checked
from shcopt.problem.thresholds import Rho, exact_rho, thresholds
from shcopt.problem.variants.shape import Variant


@dataclass(frozen=True, eq=False)
class Problem:
    """Make one with `pose`. A study of many graphs holds recipes, and such a problem must be `built` before use."""

    source: Instance | Recipe
    rho: Fraction | None  # happy edges have none

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def key(self) -> tuple[str, str]:
        """Equal for equal problems, whatever their names. It needs no building."""
        return self.source.content_hash, str(self.rho)

    def built(self) -> "Problem":
        return self if isinstance(self.source, Instance) else replace(self, source=self.source.build())

    @property
    def instance(self) -> Instance:
        assert isinstance(self.source, Instance), "the problem has not been built"
        return self.source

    @property
    def features(self) -> Features:
        return self.instance.features

    @cached_property
    def goals(self) -> Goals:
        instance, features = self.instance, self.features & ~Features.BESIDE_GOALS
        if not features:  # then the arcs are the instance's own
            assert self.rho is not None
            owner = np.arange(instance.n, dtype=np.int32)
            return Goals(instance.n, owner, instance.indptr, instance.indices, thresholds(instance, self.rho))
        links = instance.links or Links(*instance.edges())
        draft = Draft(instance.n, self.rho, features, links.tails, links.heads)
        for variant in instance.variants:
            draft = variant.goals(draft, instance)
        return draft.goals()

    @cached_property
    def description(self) -> Description:
        stated = (variant.stated(self.instance) for variant in self.instance.variants)
        goals, given = self.goals, {name: value for one in stated for name, value in one.items()}
        return (
            Description(len(goals), given, goals.as_score(goals.top)) if goals.scored else Description(goals.top, given)
        )

    @property
    def meta(self) -> dict[str, Any]:
        """As a record's `instance_meta`."""
        origin = {name: value for name, value in self.instance.meta.items() if name not in (SIZES, PROBLEM)}
        return origin | self.description.as_meta()

    def score(self, colouring: Colouring) -> int:
        """In points. Refuses a colouring that is incomplete, changes a precoloured vertex or breaks the sizes."""
        return self.goals.score(checked(self.instance, colouring))

    def counts(self, colours: Ints) -> dict[str, Any]:
        """A colouring's `happy`, `score` and `moves`, as a record has them."""
        goals, start = self.goals, self.instance.start
        score, moves = goals.as_score(goals.score(colours)), None
        if start is not None:
            moves = int(np.count_nonzero((start >= 0) & (start != colours)))
        return {"happy": goals.happy(colours) if goals.scored else score, "score": score, "moves": moves}

    def afresh(self) -> "Problem":
        """With the same goals, but nothing that was worked out from them, so that a run gains nothing from the last."""
        copy = replace(self)
        copy.__dict__["goals"] = replace(self.goals)
        return copy

    def __getstate__(self) -> dict[str, Any]:
        """Goals are built again about as fast as they could be sent."""
        return {"source": self.source, "rho": self.rho}


def pose(source: Instance | Recipe, rho: Rho | None) -> Problem:
    return Problem(source, checked_rho(rho, source.variants if isinstance(source, Instance) else ()))


def pose_each(instances: Sequence[Instance], rhos: Sequence[Rho | None]) -> list[Problem]:
    """Each instance with each ρ. Among instances that have a use for ρ, one that has none goes once, without it."""
    uses = [has_rho(instance.variants) for instance in instances]
    by_use: dict[bool, Sequence[Rho | None]] = dict.fromkeys(uses, rhos)
    if len(by_use) > 1:
        by_use = {False: [None], True: [rho for rho in rhos if rho is not None] or [None]}
    return [pose(instance, rho) for instance, use in zip(instances, uses, strict=True) for rho in by_use[use]]


def has_rho(variants: Iterable[Variant]) -> bool:
    return all(variant.has_rho for variant in variants)


def checked_rho(rho: Rho | None, variants: Iterable[Variant]) -> Fraction | None:
    """ρ as an exact number, or None for a problem that has none."""
    variants = list(variants)
    if without := next((variant for variant in variants if not variant.has_rho), None):
        if rho is not None:
            raise InputError(f"{without.noun} have no ρ: leave out --rho, or give None in Python")
        return None
    if rho is None and not all(variant.needs_rho for variant in variants):
        return Fraction(0)
    if rho is None:
        raise InputError(
            "ρ is needed, unless the objective is edges or there is --at-least: give --rho, a number from 0 to 1"
        )
    return exact_rho(rho)
