"""Graphs from the stochastic block model G(n, k, p, q), each rebuilt at will from a few numbers."""

import hashlib
import math
from dataclasses import asdict, dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from shcopt.generators.draws import random_pairs
from shcopt.problem.instance import FREE, Instance, adjacency, numbered
from shcopt.problem.limits import check_limit
from shcopt.problem.sbm import check_sbm
from shcopt.problem.task import check_whole

GENERATOR_VERSION = 1  # raise it whenever a recipe would give another graph, so that stored runs aren't reused
PAPER_MIN_N, PAPER_MAX_N, PAPER_GRAPHS = 200, 2999, 28_000
_PAPER_MAX_K = 20


@dataclass(frozen=True)
class SbmRecipe:
    """n vertices in k communities, joined with probability p within a community and q across."""

    n: int
    k: int
    p: float
    q: float
    per_community: int = 1  # precoloured vertices
    seed: int = 0

    def __post_init__(self) -> None:
        check_sbm(self.n, self.k, self.p, self.q)
        check_whole("the number precoloured per community", self.per_community, 0, self.n // self.k)
        check_whole("the seed", self.seed, 0)
        # 1 and 1.0, or NumPy's numbers and Python's, must give one name and one hash.
        for name, value in list(vars(self).items()):
            object.__setattr__(self, name, float(value) if name in ("p", "q") else int(value))
        within = self.n * (self.n / self.k - 1) / 2
        check_limit("vertices", self.n, self.name)
        check_limit("colours", self.k, self.name)
        check_limit("edges", round(self.p * within + self.q * (math.comb(self.n, 2) - within)), self.name)

    @property
    def name(self) -> str:
        return f"sbm-n{self.n}-k{self.k}-p{self.p}-q{self.q}-c{self.per_community}-s{self.seed}"

    @cached_property
    def content_hash(self) -> str:
        return hashlib.sha256(f"{self.name}-v{GENERATOR_VERSION}".encode()).hexdigest()

    def build(self) -> Instance:
        n, k = self.n, self.k
        inside, across, chosen = (np.random.PCG64([self.seed, stream]) for stream in range(3))
        vertex = np.arange(n)
        communities = np.where(vertex < n // k * k, vertex // (n // k), vertex % k)

        # With the vertices in order of community, the later ones in v's community are one range and the rest another.
        order = np.argsort(communities, kind="stable").astype(np.int32)
        sizes = np.bincount(communities)
        ends = np.repeat(np.cumsum(sizes), sizes)
        pairs = [random_pairs(inside, self.p, vertex + 1, ends), random_pairs(across, self.q, ends, np.full(n, n))]
        tails, heads = (order[np.concatenate(side)] for side in zip(*pairs, strict=True))

        shuffled = np.lexsort((chosen.random_raw(n), communities))
        seeds = shuffled[vertex - (ends - np.repeat(sizes, sizes)) < self.per_community]
        precolour = np.full(n, FREE, np.int32)
        precolour[seeds] = communities[seeds]

        meta = {"generator": "sbm", "generator_version": GENERATOR_VERSION} | asdict(self)
        graph = adjacency(n, tails, heads)
        return Instance(self.name, *graph, precolour, numbered(n), numbered(k), communities.astype(np.int32), meta)


def paper_graph(seed: int, index: int, max_n: int = PAPER_MAX_N) -> tuple[SbmRecipe, Fraction]:
    """Graph number `index`, and its ρ, drawn from the paper's ranges.

    k is from 2 to 20, p and ρ from (0, 1], q from (0, p/2], and 1 to 10 vertices of each community are precoloured.
    n steps through 200 … max_n by the golden ratio of that range, so that any first few graphs cover it evenly
    and each n comes up once before any comes up twice. With max_n under 200, n is max_n.
    """
    check_whole("the seed", seed, 0)
    check_whole("the index", index, 0)
    check_whole("the largest n", max_n, _PAPER_MAX_K)
    span = max(1, max_n - PAPER_MIN_N + 1)
    stride = span * 618_034 // 1_000_000
    while math.gcd(stride, span) != 1:
        stride += 1
    n = max_n - (index + 1) * stride % span

    entropy = int.from_bytes(hashlib.sha256(f"sbm {seed} {index}".encode()).digest(), "big")

    def draw(least: int, most: int) -> int:
        nonlocal entropy
        entropy, value = divmod(entropy, most - least + 1)
        return least + value

    graph_seed, rho, k, thousandths = draw(0, 2**31 - 1), draw(1, 1000), draw(2, _PAPER_MAX_K), draw(1, 1000)
    p, q = thousandths / 1000, draw(1, 5 * thousandths) / 10_000
    return SbmRecipe(n, k, p, q, min(draw(1, 10), n // k), graph_seed), Fraction(rho, 1000)
