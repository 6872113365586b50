"""An exact number for each of some vertices, such as a ρ of its own."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from shcopt.problem.arrays import Ints, read_only


@dataclass(frozen=True, eq=False)
class ByVertex:
    """Vertex v has `amounts[codes[v]]`, or none if its code is -1. The amounts are distinct, and rise."""

    codes: Ints
    amounts: tuple[Fraction, ...]

    @classmethod
    def of(cls, n: int, given: Mapping[int, Fraction]) -> Self:
        amounts = sorted(set(given.values()))
        code, codes = {amount: i for i, amount in enumerate(amounts)}, np.full(n, -1, np.int32)
        codes[list(given)] = [code[amount] for amount in given.values()]
        return cls(read_only(codes, np.int32), tuple(amounts))

    def over(self, default: Fraction) -> tuple[Fraction, ...]:
        """The amounts, such that the code -1 picks the default."""
        return *self.amounts, default

    @property
    def key(self) -> bytes:
        return self.codes.astype("<i4").tobytes() + " ".join(map(str, self.amounts)).encode()

    @property
    def brief(self) -> str:
        """For a record: how many vertices have one, and a digest that tells two such tables apart."""
        return f"{np.count_nonzero(self.codes >= 0)} #{hashlib.sha256(self.key).hexdigest()[:6]}"
