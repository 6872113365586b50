"""A small problem as plain data, from which parts can be taken away; and the shape of what adds a variant to it."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from random import Random
from typing import Any, ClassVar, Self

from shcopt.problem.features import Features
from shcopt.problem.instance import Instance


@dataclass(frozen=True)
class Case:
    """Vertices, edges and colours keep their ids when others go, so a variant's data by id never needs editing."""

    vertices: Mapping[int, int | None]  # each one's precolour
    edges: Mapping[int, tuple[int, int]]  # each one's ends
    colours: tuple[int, ...]
    rho: str
    variants: Mapping[Features, Any] = field(default_factory=dict)  # each one's data

    def with_edges(self, more: Collection[tuple[int, int]]) -> Self:
        return replace(self, edges=dict(enumerate([*self.edges.values(), *more])))

    def with_variant(self, feature: Features, data: Any) -> Self:
        return replace(self, variants={**self.variants, feature: data})

    def without_variant(self, feature: Features) -> Self:
        return replace(self, variants={other: data for other, data in self.variants.items() if other != feature})

    def without_vertices(self, gone: Collection[int]) -> Self:
        vertices = {v: colour for v, colour in self.vertices.items() if v not in gone}
        edges = {e: (u, v) for e, (u, v) in self.edges.items() if u in vertices and v in vertices}
        return replace(self, vertices=vertices, edges=edges)

    def without_edges(self, gone: Collection[int]) -> Self:
        return replace(self, edges={e: ends for e, ends in self.edges.items() if e not in gone})

    def without_colour(self, gone: int) -> Self:
        """The vertices that were precoloured with it become free."""
        vertices = {v: None if colour == gone else colour for v, colour in self.vertices.items()}
        return replace(self, vertices=vertices, colours=tuple(c for c in self.colours if c != gone))


class Generator(ABC):
    feature: ClassVar[Features]

    @abstractmethod
    def added(self, case: Case, rng: Random, turn: int) -> Case:
        """The case with this variant. `turn` counts the cases, so that each form of the variant is sure to come."""

    def link_options(self, case: Case) -> dict[str, Any]:
        """For `make_links`, if the variant says how edges are read."""
        return {}

    def applied(self, instance: Instance, case: Case) -> Instance:
        return instance

    def simpler(self, data: Any) -> Iterator[Any]:
        """Other data to try while a failing case is shrunk."""
        return iter(())

    def tables(self, instance: Instance) -> dict[str, list[list[Any]]]:
        """For each keyword that names a file, the rows of that file."""
        return {}
