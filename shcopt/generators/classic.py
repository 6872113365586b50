"""The benchmark families of Maximum Happy Vertices: random, scale-free and regular graphs, precoloured at random."""

import hashlib
import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from shcopt.generators.draws import permutation, random_pairs, words
from shcopt.problem.errors import InputError, unknown
from shcopt.problem.instance import FREE, Instance, numbered_instance
from shcopt.problem.limits import check_limit
from shcopt.problem.task import check_whole

GENERATOR_VERSION = 1  # raise it whenever a recipe would give another graph, so that stored runs aren't reused
USUAL_DEGREES = {"random": 5, "scale-free": 6, "regular": 6}
MOST_TRIES = 1000  # at swapping one loop or repeated edge away, before the pairing is drawn afresh


@dataclass(frozen=True)
class ClassicRecipe:
    """n vertices with this mean degree, of which `precoloured` have one of k colours, each colour at least once.

    `ClassicRecipe("random", n, k)` is the hardest published class: G(n, 5/(n − 1)) with ⌊n/10⌋ vertices precoloured.
    """

    family: str
    n: int
    k: int
    degree: float | None = None
    precoloured: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if self.family not in USUAL_DEGREES:
            raise unknown("family", self.family, USUAL_DEGREES)
        check_whole("n", self.n, 2)
        check_whole("k", self.k, 1, self.n)
        check_whole("the seed", self.seed, 0)
        degree = USUAL_DEGREES[self.family] if self.degree is None else self.degree
        precoloured = max(self.k, self.n // 10) if self.precoloured is None else self.precoloured
        check_whole("the number precoloured", precoloured, self.k, self.n)
        _check_degree(self.family, self.n, degree)
        # 5 and 5.0, or NumPy's numbers and Python's, must give one name and one hash.
        wholes = {"n": self.n, "k": self.k, "precoloured": precoloured, "seed": self.seed}
        vars(self).update({name: int(value) for name, value in wholes.items()}, degree=float(degree))
        check_limit("vertices", self.n, self.name)
        check_limit("colours", self.k, self.name)
        check_limit("edges", round(self.n * degree / 2), self.name)

    @property
    def name(self) -> str:
        return f"{self.family}-n{self.n}-k{self.k}-d{self.degree:.12g}-c{self.precoloured}-s{self.seed}"

    @cached_property
    def content_hash(self) -> str:
        return hashlib.sha256(f"{self.name}-{self.degree}-v{GENERATOR_VERSION}".encode()).hexdigest()

    def build(self) -> Instance:
        n, k, count = self.n, self.k, cast(int, self.precoloured)
        joining, choosing, colouring = (np.random.PCG64([self.seed, stream]) for stream in range(3))
        edges = GRAPHS[self.family](joining, n, cast(float, self.degree))
        others = (colouring.random_raw(count - k) % np.uint64(k)).astype(np.int64)
        precolour = np.full(n, FREE, np.int32)
        precolour[permutation(choosing, n)[:count]] = np.concatenate((np.arange(k), others))
        meta = {"generator": self.family, "generator_version": GENERATOR_VERSION} | asdict(self)
        return numbered_instance(self.name, n, edges, precolour, k, meta=meta)


def _check_degree(family: str, n: int, degree: Any) -> None:
    if not (np.issubdtype(type(degree), np.number) and 0 <= degree <= n - 1):
        raise InputError(f"the degree must be from 0 to n − 1 = {n - 1}, not {degree}")
    if family == "scale-free" and (degree % 2 or not degree):
        raise InputError(
            f"a scale-free graph's degree must be 2, 4, 6, …, twice what a new vertex brings: not {degree}"
        )
    if family == "regular" and (degree % 1 or n * degree % 2):
        raise InputError(f"a regular graph needs a whole degree, and an even one if n is odd: not {degree}")


def _random(bits: np.random.PCG64, n: int, degree: float) -> NDArray[Any]:
    """Erdős and Rényi's G(n, p)."""
    return np.column_stack(random_pairs(bits, degree / (n - 1), np.arange(n) + 1, np.full(n, n)))


def _scale_free(bits: np.random.PCG64, n: int, degree: float) -> NDArray[Any]:
    """Barabási and Albert's model. Picking an end of an edge picks a vertex in proportion to its degree."""
    links, draws = int(degree) // 2, words(bits)
    ends = list(itertools.chain.from_iterable(itertools.combinations(range(links + 1), 2)))
    for v in range(links + 1, n):
        chosen: set[int] = set()
        while len(chosen) < links:
            chosen.add(ends[next(draws) % len(ends)])
        for u in sorted(chosen):
            ends += u, v
    return np.array(ends, np.int32).reshape(-1, 2)


def _regular(bits: np.random.PCG64, n: int, degree: float) -> NDArray[Any]:
    """The pairing model, made simple by double edge swaps."""
    if 2 * degree > n - 1:  # a dense graph leaves no room for swaps, so draw its complement
        joined = np.ones((n, n), bool)
        joined[tuple(_regular(bits, n, n - 1 - degree).T)] = False
        return np.argwhere(np.triu(joined, 1))
    while True:
        pairs = np.sort(permutation(bits, n * int(degree)).reshape(-1, 2) % n)
        keys = (pairs[:, 0] * n + pairs[:, 1]).tolist()
        if _make_simple(keys, n, words(bits)):
            return np.column_stack(np.divmod(np.array(keys, np.int64), n))


def _make_simple(keys: list[int], n: int, draws: Iterator[int]) -> bool:
    """Swap each loop or repeat uv, and a random edge xy, for ux and vy. An edge u ≤ v has the key u·n + v."""
    present = Counter(keys)
    for i, key in enumerate(keys):
        u, v = divmod(key, n)
        if u != v and present[key] == 1:
            continue
        for draw in itertools.islice(draws, MOST_TRIES):
            j, turned = divmod(draw % (2 * len(keys)), 2)
            x, y = divmod(keys[j], n)[:: -1 if turned else 1]
            new = min(u, x) * n + max(u, x), min(v, y) * n + max(v, y)
            if u != x and v != y and new[0] != new[1] and not present[new[0]] and not present[new[1]]:
                present.subtract((key, keys[j]))
                present.update(new)
                keys[i], keys[j] = new
                break
        else:
            return False
    return True


GRAPHS = {"random": _random, "scale-free": _scale_free, "regular": _regular}
