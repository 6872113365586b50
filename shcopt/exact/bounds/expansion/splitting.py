"""A search for what the spectral bound leaves possible: a dense graph split into several large classes.

Annealing the happy count seldom finds these, since a class that falls behind soon dissolves. Here every vertex is
charged exp(-margin), in standard deviations of its margin, and a penalty on size keeps the classes level.
"""

from collections.abc import Generator

import numpy as np
from numpy.typing import NDArray

from shcopt.compiled.inlining import inlined
from shcopt.compiled.primitives import Rng, lean_kernel, random_below, seeded
from shcopt.exact.bounds.expansion.component import Component, Counts

SWEEPS = 100
HOT, COLD = 1.5, 0.2  # temperatures
SOFT, SHARP = 1.2, 0.3  # the scale of the margin in the charge
LEVELLING, MEMORY = 4.0, 0.3  # the penalty on size; the pace at which a vertex's weight follows its charge
Reals = NDArray[np.float64]


def split(component: Component, count: int, attempt: int) -> Generator[None, None, tuple[int, Counts]]:
    """The happy count and the colours of the best split met, among the `count` colours with most seeds."""
    graph, need, given, feasible, _, _ = component
    random, rng, k = np.random.default_rng([count, attempt]), seeded(count, attempt), feasible.shape[1]
    chosen = np.argsort(-(feasible[given >= 0].sum(axis=0) + random.random(k)))[:count]
    free = np.flatnonzero(given < 0)
    colours = np.where(given < 0, random.choice(chosen, len(given)), given)
    support = np.ascontiguousarray((graph @ (colours[:, None] == np.arange(k))).T, float)
    spread = np.sqrt(np.diff(graph.indptr) * (count - 1.0)) / count
    arcs = graph.indptr.astype(np.uint64), graph.indices.astype(np.uint32)
    weights, pull, best = np.zeros(len(need)), np.zeros_like(support), (-1, colours)
    for sweep, progress in enumerate(np.linspace(0, 1, SWEEPS)):
        margin, scale = support[colours, np.arange(len(need))] - need, spread * SOFT * (SHARP / SOFT) ** progress
        if (happy := int(np.count_nonzero(margin >= 0))) > best[0]:
            best = happy, colours.copy()
        slope = np.exp(np.minimum(-(margin + 0.5) / scale, 1)) / scale * np.isin(colours, chosen)
        weights += (slope - weights) * (MEMORY if sweep else 1)
        sizes, noise = np.bincount(colours, minlength=k), spread * HOT * (COLD / HOT) ** progress
        _sweep(*arcs, free, chosen, need, scale, noise, weights, weights.mean(), support, pull, sizes, colours, rng)
        yield
    return best


@inlined
def _charge(lack: float) -> float:
    return np.exp(lack) if lack < 1 else np.exp(1.0) * lack


@lean_kernel
def _sweep(
    indptr: NDArray[np.uint64],
    indices: NDArray[np.uint32],
    free: Counts,
    chosen: Counts,
    need: Counts,
    scale: Reals,
    noise: Reals,
    weights: Reals,
    mean: float,
    support: Reals,
    pull: Reals,
    sizes: Counts,
    colours: Counts,
    rng: Rng,
) -> None:
    """A heat-bath move at each free vertex. By colour, `support` counts neighbours and `pull` sums their weights."""
    for c in chosen:
        for v in range(len(colours)):
            pull[c, v] = 0
    for v in range(len(colours)):
        for e in range(indptr[v], indptr[v + 1]):
            pull[colours[v], indices[e]] += weights[v]
    for v in free:
        old = new = colours[v]
        best, crowding = -np.inf, LEVELLING * (indptr[v + 1] - indptr[v]) / len(colours)
        for c in chosen:
            gain = (pull[c, v] - _charge((need[v] - 0.5 - support[c, v]) / scale[v])) / mean
            gain -= crowding * (sizes[c] - (c == old)) + noise[v] * np.log(
                -np.log((random_below(rng, 1 << 30) + 0.5) / 2**30)
            )
            if gain > best:
                best, new = gain, c
        if new != old:
            colours[v], sizes[old], sizes[new] = new, sizes[old] - 1, sizes[new] + 1
            for e in range(indptr[v], indptr[v + 1]):
                u = indices[e]
                support[old, u], pull[old, u] = support[old, u] - 1, pull[old, u] - weights[v]
                support[new, u], pull[new, u] = support[new, u] + 1, pull[new, u] + weights[v]
