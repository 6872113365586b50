"""CE's distribution: a colour's probability for each vertex, to sample from and to update.

It is kept as running totals, `table[v // 32, c, v % 32]` = P(v's colour ≤ c) × 2³¹, for every colour but the last.
The update is linear, so it applies to totals as it does to probabilities; sampling becomes a count of comparisons,
32 vertices at a time; and whole numbers have no denormals and are the same on every CPU. A precoloured vertex
is one whose colour is certain.
"""

from typing import Any

import numpy as np

from shcopt.heuristics.inlining import inlined
from shcopt.heuristics.kernels.evaluation import Batch
from shcopt.heuristics.kernels.graph import Graph
from shcopt.heuristics.kernels.lists import LANES
from shcopt.heuristics.kernels.memory import Array, aligned_zeros
from shcopt.heuristics.kernels.vectors import halves, load, ramp, store, where, widened, zeros
from shcopt.heuristics.primitives import STRIDE, Rng, halted, scrambled
from shcopt.problem.instance import FREE

PRECISION = 31
ONE = 1 << PRECISION


def make_table(batch: Batch, k: int) -> Array:
    return aligned_zeros(np.uint32, batch.colours.shape[1] // LANES, k - 1, LANES)


def reset(graph: Graph, table: Array) -> None:
    """Make every colour equally likely for each free vertex."""
    colours = np.arange(graph.k - 1)
    table[:] = ((colours + 1) * ONE // graph.k).astype(np.uint32)[:, None]
    padded = np.pad(graph.precolour, (0, len(table) * LANES - len(graph.precolour)))
    given = np.flatnonzero(padded != FREE)
    table[given // LANES, :, given % LANES] = (padded[given, None] <= colours) * np.uint32(ONE)


def as_probabilities(table: Array, vertices: Array) -> Array:
    """[i, c]: the probability that `vertices[i]` takes colour c."""
    return np.diff(table[vertices // LANES, :, vertices % LANES], axis=1, prepend=0, append=ONE) / ONE


@inlined
def random_lanes(rng: Rng) -> Any:
    """32 numbers under 2³¹, from the generator's next 16 draws."""
    states = (ramp(64, 16) + 1) * STRIDE + rng[0]
    rng[0] += np.uint64(16) * STRIDE
    return halves(scrambled(states)) >> 1


@inlined
def sample(graph: Graph, table: Array, colours: Array, rng: Rng) -> None:
    """Draw every row of `colours`. A tile of the table serves all the rows while it is in the cache."""
    tiles, bounds, _ = table.shape
    for tile in range(tiles):
        for row in range(len(colours)):
            if halted(graph.halt):
                return
            draws, drawn = random_lanes(rng), zeros(32, LANES)
            for c in range(bounds):
                drawn += draws >= load(table, (tile * bounds + c) * LANES, LANES)
            store(colours, (row * tiles + tile) * LANES, drawn)


@inlined
def update(graph: Graph, table: Array, batch: Batch, elite: int, beta: float) -> None:
    """P ← β × (frequencies in the first `elite` of `batch.rows`) + (1 - β) × P, rounded towards the frequencies."""
    tiles, bounds, _ = table.shape
    weight = np.uint32(beta * ONE + 0.5)
    share, spare = ONE // elite, ONE % elite  # the first few members count for one more, so that all make ONE
    for tile in range(tiles):
        for c in range(bounds):
            if halted(graph.halt):
                return
            raw, at = zeros(32, LANES), (tile * bounds + c) * LANES
            for i in range(elite):
                below = load(batch.colours, (batch.rows[i] * tiles + tile) * LANES, LANES) <= c
                raw = where(below, raw + (share + (i < spare)), raw)
            old = load(table, at, LANES)
            step = (widened(where(raw >= old, raw - old, old - raw), 64) * weight + (ONE - 1)) >> PRECISION
            store(table, at, where(raw >= old, old + step, old - step))
