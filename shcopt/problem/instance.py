"""A graph with a precolouring, as compact read-only arrays."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shcopt.problem.arrays import Ints, read_only
from shcopt.problem.by_vertex import ByVertex
from shcopt.problem.caller_objects import CallerObjects
from shcopt.problem.errors import InputError
from shcopt.problem.features import Features
from shcopt.problem.limits import check_limit
from shcopt.problem.links import Links
from shcopt.problem.sizes import Sizes
from shcopt.problem.variants import VARIANTS
from shcopt.problem.variants.shape import Variant

FREE = -1


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Vertices and colours are numbered from 0; `vertices` and `colours` hold their names.

    The neighbours of v are `indices[indptr[v]:indptr[v + 1]]`, in rising order. `precolour[v]` is a colour's
    number, or -1 for a free vertex. `communities[v]`, if known, is the number of the colour that stands for v's
    community; numbers from k up are communities without a colour, and -1 is no community. `meta` holds facts
    about the instance's origin, as JSON values. `sizes`, if given, bounds the size of each colour class.

    `indptr` and `indices` are always of the simple undirected graph. Where weights, directions or layers count,
    `links` has them. `objective` says whether happy vertices or happy edges are counted. `unseeded` says that
    the user asked for colours that no vertex is precoloured with. `start[v]` is a colour's number, or -1.
    """

    name: str
    indptr: NDArray[np.int64]
    indices: Ints
    precolour: Ints
    vertices: tuple[str, ...]
    colours: tuple[str, ...]
    communities: Ints | None = None
    meta: Mapping[str, Any] = field(default_factory=dict)
    sizes: Sizes | None = None
    _objects: CallerObjects | None = None
    links: Links | None = None
    objective: str = "vertices"
    unseeded: bool = False
    at_least: int | None = None
    thresholds: ByVertex | None = None
    values: ByVertex | None = None
    start: Ints | None = None
    move_cost: Fraction | None = None

    def __post_init__(self) -> None:
        check_limit("vertices", self.n, self.name)
        check_limit("edges", self.m, self.name)
        check_limit("colours", self.k, self.name)
        if self.n == 0:
            raise InputError(f"{self.name}: the graph has no vertices")
        if len(self.indptr) != self.n + 1 or len(self.precolour) != self.n:
            raise InputError(f"{self.name}: the arrays don't match the {self.n} vertex names")
        if self.precolour.min() < FREE or self.precolour.max() >= self.k:
            raise InputError(f"{self.name}: the precolouring uses a colour outside the {self.k} named")
        for variant in self.variants:
            variant.check(self)
        self.__setstate__({})

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if "_terms" in state:  # its name in older pickles
            self.__dict__["_objects"] = self.__dict__.pop("_terms")
        # Kernels are compiled for one type of each array, and to Numba being read-only is part of the type.
        for name in ("indptr", "indices", "precolour", "communities", "start"):
            if self.__dict__.get(name) is not None:
                self.__dict__[name] = read_only(self.__dict__[name], np.int64 if name == "indptr" else np.int32)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: n={self.n}, m={self.m}, k={self.k}, {self.precoloured} precoloured>"

    @property
    def n(self) -> int:
        return len(self.vertices)

    @property
    def m(self) -> int:
        return len(self.indices) // 2

    @property
    def k(self) -> int:
        return len(self.colours)

    @property
    def variants(self) -> list[Variant]:
        return [variant for variant in VARIANTS if variant.stated(self)]

    @cached_property
    def features(self) -> Features:
        return Features(sum(variant.feature.value for variant in self.variants))

    @property
    def precoloured(self) -> int:
        """How many vertices are precoloured."""
        return int(np.count_nonzero(self.precolour != FREE))

    @property
    def degrees(self) -> Ints:
        return np.diff(self.indptr).astype(np.int32)

    @property
    def free(self) -> Ints:
        """The vertices that aren't precoloured."""
        return np.flatnonzero(self.precolour == FREE).astype(np.int32)

    def neighbours(self, v: int) -> Ints:
        return self.indices[self.indptr[v] : self.indptr[v + 1]]

    def edges(self) -> tuple[Ints, Ints]:
        """The two ends of every edge, the smaller first, in rising order."""
        tails = np.repeat(np.arange(self.n, dtype=np.int32), self.degrees)
        once = tails < self.indices
        return tails[once], self.indices[once]

    @cached_property
    def content_hash(self) -> str:
        """SHA-256 of all but the name and `meta`. A part that is absent adds nothing, so that old keys stay valid."""
        digest = hashlib.sha256(json.dumps([self.vertices, self.colours]).encode())
        for array in (self.indptr, self.indices, self.precolour, self.communities):
            if array is not None:
                digest.update(array.astype(array.dtype.newbyteorder("<"), copy=False).data)
        for part in dict.fromkeys(one.key(self) for one in sorted(self.variants, key=lambda one: one.key_order)):
            digest.update(part)
        return digest.hexdigest()


class Recipe(Protocol):
    """A small description from which the same instance can be built anywhere."""

    @property
    def name(self) -> str: ...

    @property
    def content_hash(self) -> str:
        """A digest of everything that determines the instance, found without building it."""

    def build(self) -> Instance: ...


def numbered(count: int, base: int = 1) -> tuple[str, ...]:
    """Names for things that only have numbers."""
    return tuple(map(str, range(base, base + count)))


def adjacency(n: int, tails: ArrayLike, heads: ArrayLike) -> tuple[NDArray[np.int64], Ints]:
    """`indptr` and `indices` of the simple undirected graph on these edges: loops and repeats are dropped."""
    u, v = np.asarray(tails), np.asarray(heads)
    proper = u != v
    if not proper.all():
        u, v = u[proper], v[proper]
    # One in-place sort of (tail, head) packed into 64 bits orders the rows and finds the repeats.
    keys = np.empty(2 * len(u), np.int64)
    for half, high, low in ((keys[: len(u)], u, v), (keys[len(u) :], v, u)):
        half[:] = high
        half <<= 32
        np.bitwise_or(half, low, out=half, dtype=np.int64, casting="unsafe")
    keys.sort()
    repeated = keys[1:] == keys[:-1]
    if repeated.any():
        keys = keys[np.concatenate(([True], ~repeated))]
    return np.searchsorted(keys, np.arange(n + 1, dtype=np.int64) << 32).astype(np.int64), keys.astype(np.int32)


def with_links(instance: Instance, links: Links) -> Instance:
    """The instance on these links, in place of its own edges."""
    indptr, indices = adjacency(instance.n, links.tails, links.heads)
    return replace(instance, indptr=indptr, indices=indices, links=None if links.simple else links)


def numbered_instance(
    name: str, n: int, edges: Iterable[tuple[int, int]] | NDArray[Any], precolour: ArrayLike, k: int, **rest: Any
) -> Instance:
    """An instance from edges between 0 … n-1, with its vertices and colours named 1, 2, …"""
    pairs = np.asarray(edges if isinstance(edges, np.ndarray) else list(edges)).reshape(-1, 2)
    indptr, indices = adjacency(n, pairs[:, 0], pairs[:, 1])
    return Instance(name, indptr, indices, np.asarray(precolour, np.int32), numbered(n), numbered(k), **rest)


def short_path() -> Instance:
    """A free vertex between two colours: the least instance on which to load a solver or compile a kernel."""
    return numbered_instance("path", 3, [(0, 1), (1, 2)], [0, FREE, 1], 2)
