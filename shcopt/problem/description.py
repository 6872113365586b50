"""Which problem a run was on, as its record keeps that and as summaries and tables say it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from shcopt.problem.features import Features
from shcopt.problem.variants import VARIANTS, asked_for, keywords
from shcopt.problem.variants.shape import Counted, Words

# In a record's `instance_meta`, the sizes are under SIZES, and the rest under PROBLEM unless the goals are plain.
SIZES, PROBLEM = "sizes", "problem"
ALWAYS_KEPT = ("objective", "weight", "neighbours", "layer")  # under PROBLEM, even at their defaults


@dataclass(frozen=True)
class Description:
    top: int  # what `happy` is out of
    stated: Mapping[str, Any] = field(default_factory=dict)  # by the variants that the problem has
    top_score: float | None = None  # the highest that there could be, if the score can differ from `happy`

    @property
    def scored(self) -> bool:
        return self.top_score is not None

    @property
    def most(self) -> float:
        """What `score` and `bound` are out of."""
        return self.top if self.top_score is None else self.top_score

    @classmethod
    def of(cls, record: Any) -> Self:
        return cls.from_meta(record.n, record.instance_meta)

    @classmethod
    def from_meta(cls, n: int, meta: Mapping[str, Any]) -> Self:
        kept = meta.get(PROBLEM)  # in an old record, anything of this name came with the user's instance
        kept = kept if isinstance(kept, dict) and kept.keys() >= {"top", *ALWAYS_KEPT} else {"top": n}
        values = kept | {SIZES: meta.get(SIZES)}
        stated = {name: value for one in VARIANTS for name, value in one.given(values).items()}
        return cls(kept["top"], stated, kept.get("top_score"))

    def as_meta(self) -> dict[str, Any]:
        kept = {"top": self.top} | {name: keywords()[name].default for name in ALWAYS_KEPT} | dict(self.stated)
        kept |= {"top_score": self.top_score} if self.scored else {}
        sizes = {SIZES: kept.pop(SIZES)} if SIZES in kept else {}
        return sizes if self.plain else sizes | {PROBLEM: kept}

    @cached_property
    def features(self) -> Features:
        return Features(sum(variant.feature.value for variant in asked_for(self.stated)))

    @property
    def plain(self) -> bool:
        """Whether it has no variant, but perhaps sizes."""
        return not self.features & ~Features.SIZES

    @property
    def sizes(self) -> dict[str, list[int]] | None:
        return self.stated.get(SIZES)

    def without(self, feature: Features) -> Self:
        kept = (variant.given(self.stated) for variant in VARIANTS if variant.feature not in feature)
        return replace(self, stated={name: value for given in kept for name, value in given.items()})

    @cached_property
    def _words(self) -> Words:
        words = Words()
        for variant in asked_for(self.stated):
            words = variant.words(words, {**self.stated, "scored": self.scored})
        return words

    @property
    def title(self) -> str:
        """Such as "weighted by calls, out-neighbours". It is empty if the goals are plain."""
        return ", ".join(self._words.title)

    @property
    def words(self) -> Counted:
        return self._words.counted

    @property
    def counted(self) -> str:
        return self.words.many

    def amount(self, score: float) -> str:
        """Such as "1 vertex" or "3 edges"."""
        return f"{score} {self.words.one if score == 1 else self.words.many}"


def at_rho(rho: Fraction | float | None) -> str:
    """For the end of a phrase. Happy edges have no ρ."""
    return "" if rho is None else f" at ρ = {float(rho)}"
