"""A start that follows the graph's communities, however few vertices are precoloured."""

import math
from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shcopt.compiled.primitives import Rng, halted, lean_kernel, random_below
from shcopt.heuristics.anneal.landscape import VISIT, Indices, Landscape, Offsets
from shcopt.heuristics.anneal.prospects import Flags
from shcopt.problem.instance import Ints
from shcopt.problem.pausing import Steps, pausable

# Quantiles of the Gumbel distribution: the largest score plus such noise is a heat-bath draw, with no exp to take.
GUMBEL = -np.log(-np.log((np.arange(1024) + 0.5) / 1024))
HOT, COLD = 0.9, 0.3  # the first and last temperatures, as shares of the critical one
FROZEN = 0.001  # the share of vertices that still move when the search is over
DYING = 0.25  # of the mean size of a class
SETTLING, LAST_SPLIT = 5, 0.75  # the sweeps between splits, and the progress after which there are none


@pausable
def communities(
    landscape: Landscape, count: int, sweeps: int, random: np.random.Generator, rng: Rng, halt: Ints
) -> Steps[Ints]:
    """A colouring whose free vertices form at most `count` classes of high modularity.

    Plain plurality moves would let one colour swallow a dense graph; modularity charges a class for its size.
    """
    given, n, k = landscape.instance.precolour, landscape.instance.n, landscape.instance.k
    palette = (landscape.claims * (0.3 * random.random(k) - 1)).argsort(kind="stable")[:count].astype(np.int32)
    chosen = np.zeros(k + 1, np.bool_)  # the last cell answers for the free vertices
    chosen[palette] = True
    anchored = chosen[given]
    labels = np.where(anchored, given, palette[(random.random(n) * len(palette)).astype(np.intp)])

    # Communities show best near the temperature at which a random graph of this degree would freeze.
    ties, strengths = landscape.affinities
    total = max(float(strengths.sum()), 1.0)
    degree = total / max(int(np.count_nonzero(strengths)), 1)
    critical = 1 / math.log1p(count / max(math.sqrt(degree) - 1, 0.5))
    graph = (*landscape.graph, ties, strengths, total)
    scratch = (np.zeros(k, np.int32 if ties is None else np.float32), np.empty(k + 1, np.int32))
    volumes, work = np.bincount(labels, strengths, k), sweep_cost(landscape) * landscape.sweep_work

    def sweep(temperature: float) -> int:
        landscape.spend(work)
        return _relabel(*graph, anchored, labels, volumes, temperature, GUMBEL, *scratch, rng, halt)

    for done in range(sweeps):
        frozen = sweep(critical * (HOT + (COLD - HOT) * done / sweeps)) <= FROZEN * n
        yield
        due = (frozen or (done + 1) % SETTLING == 0) and done < LAST_SPLIT * sweeps
        if due and _split(labels, anchored, palette, random):
            volumes = np.bincount(labels, strengths, k)
        elif frozen or halt[0]:
            break
    sweep(0.0)
    landscape.spend(2 * VISIT * n, calls=10)
    return np.where(landscape.free, _names(labels[~landscape.free], given[~landscape.free], k)[labels], given)


def sweep_cost(landscape: Landscape) -> float:
    """Of a sweep of this search, in sweeps of a cooling."""
    return (2 * VISIT * landscape.instance.n + 2 * landscape.instance.m) / landscape.sweep_work


def _split(labels: Ints, anchored: Flags, palette: Ints, random: np.random.Generator) -> bool:
    """Give each label that has all but died out a random half of one of the largest classes. Says if there was any.

    A class that holds two communities then comes apart along them, and one that holds one grows together again.
    """
    sizes = np.bincount(labels[~anchored], minlength=palette.max() + 1)[palette]
    ranked = palette[np.argsort(sizes, kind="stable")]
    count = min(int(np.count_nonzero(sizes < DYING * sizes.sum() / len(sizes))), len(palette) // 2)
    if count:
        heir = np.arange(palette.max() + 1, dtype=np.int32)
        heir[ranked[-count:]] = ranked[:count]
        moved = ~anchored & (random.random(len(labels)) < 0.5)
        labels[moved] = heir[labels[moved]]
    return count > 0


def _names(labels: Ints, given: Ints, k: int) -> Ints:
    """A different colour for each label, by the votes of the precoloured vertices that bear it, the most first."""
    names, left = {}, dict.fromkeys(range(k))
    for (label, colour), _ in Counter(zip(labels.tolist(), given.tolist(), strict=True)).most_common():
        if label not in names and colour in left:
            names[label] = colour
            del left[colour]
    spare = iter(left)
    return np.array([names[label] if label in names else next(spare) for label in range(k)], np.int32)


@lean_kernel
def _relabel(
    indptr: Offsets,
    indices: Indices,
    ties: NDArray[np.float32] | None,
    strengths: NDArray[np.float64],
    total: float,
    anchored: Flags,
    labels: Ints,
    volumes: NDArray[np.float64],
    temperature: float,
    noise: NDArray[np.float64],
    tally: NDArray[Any],
    seen: Ints,
    rng: Rng,
    halt: Ints,
) -> int:
    """A heat-bath sweep. At 0 the anchored vertices move too, which shows where they belong.

    Returns the number of vertices that moved.
    """
    moved = 0
    for v in range(len(labels)):
        if halted(halt):
            break
        if anchored[v] and temperature > 0:
            continue
        degree, kinds = strengths[v], 0
        for e in range(indptr[v], indptr[v + 1]):
            label = np.uint32(labels[indices[e]])
            seen[kinds] = label
            kinds += tally[label] == 0
            tally[label] += 1 if ties is None else ties[e]
        old = labels[v]
        volumes[old] -= degree
        top, share = -math.inf, degree / total
        for i in range(kinds):
            c = seen[i]
            score = tally[c] - share * volumes[c] + temperature * noise[random_below(rng, len(noise))]
            tally[c] = 0
            if score > top:
                top, labels[v] = score, c
        volumes[labels[v]] += degree
        moved += labels[v] != old
    return moved
