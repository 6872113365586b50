"""The variants for forming groups and keeping them stable, as a check draws them."""

from dataclasses import replace
from fractions import Fraction
from random import Random
from typing import Any, ClassVar

import numpy as np

from shcopt.checks.case import Case, Generator
from shcopt.problem.by_vertex import ByVertex
from shcopt.problem.features import Features
from shcopt.problem.instance import FREE, Instance
from shcopt.problem.weights import weight_text

MOST_COLOURINGS = 5000  # to enumerate, for each of the many draws


class Colours(Generator):
    """No colour has a seed. Many plain cases have some colours with none."""

    feature = Features.COLOURS

    def added(self, case: Case, rng: Random, turn: int) -> Case:
        extra = [v for i, v in enumerate(case.vertices, 1) if len(case.colours) ** i > MOST_COLOURINGS]
        case = replace(case, vertices=dict.fromkeys(case.vertices)).without_vertices(extra)
        return case.with_variant(self.feature, None)

    def applied(self, instance: Instance, case: Case) -> Instance:
        return replace(instance, unseeded=True)


class AtLeast(Generator):
    feature = Features.AT_LEAST

    def added(self, case: Case, rng: Random, turn: int) -> Case:
        return replace(case, rho=(case.rho, "0")[turn % 2]).with_variant(self.feature, 2 + turn // 2 % 2)

    def applied(self, instance: Instance, case: Case) -> Instance:
        return replace(instance, at_least=case.variants[self.feature])


class Amounts(Generator):
    """A number for about half of the vertices, in the instance's `field`."""

    field: ClassVar[str]
    amounts: ClassVar[tuple[str, ...]]

    def added(self, case: Case, rng: Random, turn: int) -> Case:
        some = (v for v in case.vertices if rng.random() < 0.5)
        return case.with_variant(self.feature, {v: Fraction(rng.choice(self.amounts)) for v in some})

    def applied(self, instance: Instance, case: Case) -> Instance:
        data = case.variants[self.feature]
        given = {i: data[v] for i, v in enumerate(case.vertices) if v in data}
        fields: Any = {self.field: ByVertex.of(instance.n, given) if given else None}
        return replace(instance, **fields)

    def tables(self, instance: Instance) -> dict[str, list[list[Any]]]:
        table = getattr(instance, self.field)
        pairs = zip(instance.vertices, table.codes.tolist(), strict=True)
        rows = ([vertex, weight_text(table.amounts[code])] for vertex, code in pairs if code >= 0)
        return {self.field: [["vertex", self.field.removesuffix("s")], *rows]}


class Thresholds(Amounts):
    feature, field, amounts = Features.THRESHOLDS, "thresholds", ("0.1", "0.28", "0.45", "0.9")


class Values(Amounts):
    feature, field, amounts = Features.VALUES, "values", ("0", "0.1", "0.5", "2", "7/3", "20")


class Start(Generator):
    """Whole or partial. It may disagree with the precolouring and the sizes."""

    feature = Features.START

    def added(self, case: Case, rng: Random, turn: int) -> Case:
        some = (v for v in case.vertices if turn % 2 or rng.random() < 0.6)
        return case.with_variant(self.feature, {v: rng.choice(case.colours) for v in some})

    def applied(self, instance: Instance, case: Case) -> Instance:
        old = (case.variants[self.feature].get(v) for v in case.vertices)
        start = np.array([case.colours.index(colour) if colour in case.colours else FREE for colour in old])
        return replace(instance, start=start if start.max() > FREE else None)

    def tables(self, instance: Instance) -> dict[str, list[list[Any]]]:
        assert instance.start is not None
        pairs = zip(instance.vertices, instance.start.tolist(), strict=True)
        return {"start": [["vertex", "colour"], *([v, instance.colours[c]] for v, c in pairs if c != FREE)]}


class MoveCost(Generator):
    feature, COSTS = Features.MOVES, ("0.5", "0.1", "2", "1/3")

    def added(self, case: Case, rng: Random, turn: int) -> Case:
        return case.with_variant(self.feature, Fraction(self.COSTS[turn % len(self.COSTS)]))

    def applied(self, instance: Instance, case: Case) -> Instance:
        return instance if instance.start is None else replace(instance, move_cost=case.variants[self.feature])
