"""The seeded cases on which a method is checked.

A run shows only a model's optimum. A wrong row therefore shows only if it cuts off every optimal colouring, or lifts
some colouring above them. So each random case is the most telling of several draws, and many have few free vertices,
which forces colourings that no optimum would otherwise have.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from random import Random
from typing import NamedTuple

from shcopt.checks.case import Case
from shcopt.checks.enumeration import optimum_of
from shcopt.checks.variants import GENERATORS, problem_of
from shcopt.problem.features import Features
from shcopt.problem.variants import VARIANTS

DRAWS = 12  # for each random case, which takes a second or two for them all
ALONE, ALL_TOGETHER = 8, 4  # cases for each variant alone, and for all at once
FEW = 5  # with more variants, each has fewer cases alone and pairs share cases, so that a check stays quick
OF_VERTICES = Features(sum(variant.feature.value for variant in VARIANTS if variant.of_vertices))


class Shape(NamedTuple):
    """Of a random graph. Each colour has a precoloured vertex, as far as they go, except for `unseeded` colours."""

    n: int
    free: int
    k: int
    degree: float
    rho: str
    components: int = 1  # at least. All the precoloured vertices are outside the last of several
    unseeded: int = 0


# At each ρ·degree, some usual way of rounding, or of computing in floating point, gives the wrong threshold.
THRESHOLDS = (("0.5", 5), ("0.3", 4), ("2/3", 3), ("0.8", 5), ("0.7", 10), ("0.28", 25), ("0.1", 30))
HIGH_DEGREE, MANY_COLOURS = 40, 12  # to show a big M that is too small

PLAIN = (
    Shape(4, 2, 1, 1.5, "0.5"),
    Shape(4, 2, 2, 3, "1"),
    Shape(5, 2, 2, 2, "0"),
    Shape(5, 3, 2, 1, "1"),
    Shape(5, 1, 4, 4, "0.6"),
    Shape(6, 3, 3, 2, "0.5"),
    Shape(6, 4, 2, 3, "0.6"),
    Shape(6, 3, 3, 2, "0.7", unseeded=1),
    Shape(7, 4, 3, 2, "0.01"),
    Shape(7, 4, 3, 3, "1"),
    Shape(7, 3, 4, 3, "0.4", unseeded=2),
    Shape(8, 5, 2, 2.5, "0.75", components=2),
    Shape(8, 6, 2, 5, "0.5"),
    Shape(8, 5, 3, 6, "1/3"),
    Shape(8, 3, 5, 3, "0.3"),
    Shape(9, 6, 3, 2, "0.5"),
    Shape(9, 6, 3, 4, "0.5"),
    Shape(9, 5, 3, 3, "2/3"),
    Shape(9, 5, 4, 2, "0.9"),
    Shape(10, 8, 2, 3, "0.6"),
    Shape(10, 6, 3, 3, "0.4"),
    Shape(10, 5, 4, 4, "0.25"),
    Shape(10, 4, 2, 7, "0.55"),
    Shape(11, 6, 3, 2, "1", components=3),
    Shape(12, 1, 2, 4, "0.5"),
    Shape(12, 2, 3, 5, "0.3"),
    Shape(12, 3, 2, 3, "0.8"),
    Shape(12, 8, 2, 2.5, "0.51"),
    Shape(13, 4, 6, 2.5, "0.5"),
    Shape(14, 5, 3, 3.5, "0.6"),
    Shape(16, 2, 3, 3, "0.5"),
    Shape(16, 6, 2, 2, "1"),
    Shape(18, 6, 3, 2, "0.4"),
    Shape(20, 5, 3, 1.5, "0.7"),
)
VARIED = (
    Shape(6, 3, 2, 2.5, "0.5"),
    Shape(7, 4, 3, 3, "0.6", unseeded=1),
    Shape(7, 4, 2, 2, "1"),
    Shape(8, 5, 3, 3, "0.3"),
    Shape(9, 5, 3, 2, "2/3", unseeded=1),
    Shape(9, 6, 2, 3, "0.7"),
    Shape(10, 2, 3, 3, "0.5"),
    Shape(10, 4, 4, 2.5, "0.4"),
)


def cases(takes: Features, seed: int) -> Iterator[Case]:
    """The plain problem; then each variant alone, in pairs, and all together."""
    for turn, shape in enumerate(PLAIN):
        yield _most_telling(shape, (), seed, turn)
    for rho, degree in THRESHOLDS:
        need = math.ceil(Fraction(rho) * degree)
        yield from (_star(degree, agreeing, rho) for agreeing in (need, need - 1))
    yield _star(HIGH_DEGREE, 1, "1")
    last = MANY_COLOURS - 1  # it meets the first colour both ways round, and each is best for a free vertex
    yield _paths("0.5", MANY_COLOURS, [None, 0, last, 1, last, 0, last, None])
    # All can be happy, which the random cases avoid.
    yield _paths("0", 2, [0, 1, 0, None])
    yield _paths("0.5", 2, [1, None, None, 0])
    yield _paths("1", 3, [2, None], [None, 0], [None, None], [1], [None])

    features = [feature for feature in GENERATORS if feature in takes]
    alone = ALONE if len(features) <= FEW else ALONE // 2
    mixes: list[tuple[tuple[Features, ...], int]] = [
        ((feature,), turn) for feature in features for turn in range(alone)
    ]
    mixed = _covering_pairs(features) if len(features) > 2 else []
    if 3 < len(features) <= FEW:
        mixed += itertools.combinations(features, len(features) - 1)
    mixes += zip(mixed + [tuple(features)] * ALL_TOGETHER * (len(features) > 1), itertools.count())
    for some, turn in mixes:
        yield _most_telling(VARIED[turn % len(VARIED)], _possible(some, turn), seed, turn)


def _covering_pairs(features: list[Features]) -> list[tuple[Features, ...]]:
    """Mixes such that each two variants that can go together are in one, chosen greedily."""
    mixes = [mix for mix in itertools.combinations(features, 2 if len(features) <= FEW else 4) if not _clashes(mix)]
    left, chosen = {pair for mix in mixes for pair in itertools.combinations(mix, 2)}, []
    while left:
        chosen.append(max(mixes, key=lambda mix: len(left.intersection(itertools.combinations(mix, 2)))))
        left.difference_update(itertools.combinations(chosen[-1], 2))
    return chosen


def _clashes(features: Sequence[Features]) -> bool:
    return Features.EDGES in features and any(feature in OF_VERTICES for feature in features)


def _possible(features: Sequence[Features], turn: int) -> list[Features]:
    """With the start that a cost needs. Happy edges take turns with the variants that they can't go with."""
    dropped = (Features.EDGES, OF_VERTICES)[turn % 2] if _clashes(features) else Features.NONE
    wanted = [*features, *[Features.START] * (Features.MOVES in features)]
    return [feature for feature in GENERATORS if feature in wanted and feature not in dropped]


def large_case(n: int, seed: int) -> Case:
    """Of a kind that solvers find hard."""
    return _drawn(Shape(n, n - max(2, n // 5), min(n // 2, 4), 5, "0.6"), Random(f"{seed} {n}"))


def _star(degree: int, agreeing: int, rho: str) -> Case:
    """At best `agreeing` leaves have the centre's colour. One of them is free."""
    leaves = [None] + [0] * (agreeing - 1) + [1] * (degree - agreeing)
    return Case(dict(enumerate([0, *leaves])), {v: (0, v) for v in range(1, degree + 1)}, (0, 1), rho)


def _paths(rho: str, k: int, *paths: list[int | None]) -> Case:
    """Each is given as the precolours of its vertices."""
    starts = set(itertools.accumulate(map(len, paths), initial=0))
    vertices = dict(enumerate(itertools.chain(*paths)))
    return Case(vertices, {v: (v - 1, v) for v in vertices if v not in starts}, tuple(range(k)), rho)


def _most_telling(shape: Shape, features: Sequence[Features], seed: int, turn: int) -> Case:
    rng = Random(f"{seed} {turn} {[feature.name for feature in features]}")
    rated: list[tuple[tuple[int, ...], Case]] = []
    while len(rated) < DRAWS:
        case = _drawn(shape, rng)
        for feature in features:
            case = GENERATORS[feature].added(case, rng, turn)
        if rating := _rating(case, wants_mixture=turn % 3 > 0):
            rated.append((rating, case))
    return max(rated, key=lambda pair: pair[0])[1]


def _rating(case: Case, wants_mixture: bool) -> tuple[int, ...] | None:
    """Highest if every variant changes the optimum, a model has room to overstate it, and few colourings reach it.

    Giving all the free vertices one colour is often best, and tests little. `wants_mixture` counts against that.
    """
    problem = problem_of(case)
    if problem is None or set(problem.features) != case.variants.keys():
        return None
    best, instance = optimum_of(problem), problem.instance
    others = filter(None, (problem_of(case.without_variant(feature)) for feature in case.variants))
    changes = sum(optimum_of(other).score != best.score for other in others)
    free = best.colourings[:, instance.free]
    mixed = wants_mixture and bool((free != free[:, :1]).any(axis=1).all())
    # An isolated vertex may have any colour, which should not count against it.
    joined = {colouring.tobytes() for colouring in best.colourings[:, instance.degrees > 0]}
    return changes, best.score < problem.description.most, mixed, -len(joined)


def _drawn(shape: Shape, rng: Random) -> Case:
    order, colours = rng.sample(range(shape.n), shape.n), tuple(range(shape.k))
    seeded = rng.sample(colours, shape.k - shape.unseeded)
    given = dict(zip(order[: shape.n - shape.free], seeded + rng.choices(seeded, k=shape.n), strict=False))
    size = -(-shape.n // shape.components)
    edges: set[tuple[int, int]] = set()
    for start in range(0, shape.n, size):
        part = sorted(order[start : start + size])
        wanted = len(edges) + min(math.ceil(shape.degree * len(part) / 2), math.comb(len(part), 2))
        while len(edges) < wanted:
            u, v = sorted(rng.sample(part, 2))
            edges.add((u, v))
    return Case({v: given.get(v) for v in range(shape.n)}, dict(enumerate(sorted(edges))), colours, shape.rho)
