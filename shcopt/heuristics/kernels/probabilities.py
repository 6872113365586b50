"""CE's distribution: a colour's probability for each vertex, to sample from and to update.

It is kept as running totals, `table[v // 32, c, v % 32]` = P(v's colour ≤ c) × 2³¹, for every colour but the last.
The update is linear, so it applies to totals as it does to probabilities; sampling becomes a count of comparisons,
32 vertices at a time; and whole numbers have no denormals and are the same on every CPU. A precoloured vertex
is one whose colour is certain.
"""

import numpy as np

from shcopt.compiled.inlining import inlined
from shcopt.compiled.memory import Array, aligned_zeros
from shcopt.compiled.parallel import parallel_for
from shcopt.compiled.primitives import STRIDE, Rng, halted, scrambled
from shcopt.compiled.vectors import halves, load, ramp, store, where, widened, zeros
from shcopt.heuristics.kernels.batch import ELITE, SAMPLE, STATE, UPDATE, WEIGHT, Batch
from shcopt.heuristics.kernels.graph import Graph
from shcopt.heuristics.kernels.lists import LANES
from shcopt.problem.instance import FREE

PRECISION = 31
ONE = 1 << PRECISION
DRAWS = LANES // 2  # from the generator for a tile of one row: each gives two numbers under 2³¹


def make_table(batch: Batch, k: int) -> Array:
    return aligned_zeros(np.uint32, batch.colours.shape[1] // LANES, k - 1, LANES)


def reset(graph: Graph, table: Array) -> None:
    """Make every colour equally likely for each free vertex."""
    colours = np.arange(graph.k - 1)
    table[:] = ((colours + 1) * ONE // graph.k).astype(np.uint32)[:, None]
    padded = np.pad(graph.precolour, (0, len(table) * LANES - len(graph.precolour)))
    given = np.flatnonzero(padded != FREE)
    table[given // LANES, :, given % LANES] = (padded[given, None] <= colours) * np.uint32(ONE)


def as_probabilities(table: Array) -> Array:
    """[v // 32, c, v % 32]: the probability that v takes colour c."""
    steps = np.full((len(table), table.shape[1] + 1, LANES), ONE, np.uint32)
    steps[:, :-1] = table
    steps[:, 1:] -= table
    return np.multiply(steps, 1 / ONE, dtype=np.float32)


@inlined
def sample(graph: Graph, table: Array, batch: Batch, rng: Rng) -> None:
    """Draw every row. The generator is a counter, so each thread can work out the draws that fall to its tiles."""
    batch.scalars[STATE] = rng[0]
    rng[0] += np.uint64(len(table) * len(batch.rows) * DRAWS) * STRIDE
    width = -(-len(table) // batch.threads)
    parallel_for(batch.loop, SAMPLE, 0, len(table), width, sample_tiles, (graph, table, batch))


@inlined
def sample_tiles(first: int, last: int, graph: Graph, table: Array, batch: Batch) -> None:
    """A tile of the table serves all the rows while it is in the cache."""
    tiles, bounds, _ = table.shape
    states = (ramp(64, DRAWS) + (1 + first * len(batch.rows) * DRAWS)) * STRIDE + batch.scalars[STATE]
    for tile in range(first, last):
        for row in range(len(batch.rows)):
            if halted(graph.halt):
                return
            draws, drawn = halves(scrambled(states)) >> 1, zeros(32, LANES)
            states += np.uint64(DRAWS) * STRIDE
            for c in range(bounds):
                drawn += draws >= load(table, (tile * bounds + c) * LANES, LANES)
            store(batch.colours, (row * tiles + tile) * LANES, drawn)


@inlined
def update(graph: Graph, table: Array, batch: Batch, elite: int, beta: float) -> None:
    """P ← β × (frequencies in the first `elite` of `batch.rows`) + (1 - β) × P, rounded towards the frequencies."""
    batch.scalars[ELITE], batch.scalars[WEIGHT] = elite, np.int64(beta * ONE + 0.5)
    width = -(-len(table) // batch.threads)
    parallel_for(batch.loop, UPDATE, 0, len(table), width, update_tiles, (graph, table, batch))


@inlined
def update_tiles(first: int, last: int, graph: Graph, table: Array, batch: Batch) -> None:
    tiles, bounds, _ = table.shape
    elite, weight = batch.scalars[ELITE], np.uint32(batch.scalars[WEIGHT])
    part, remainder = ONE // elite, ONE % elite  # the first few members count for one more, so that all make ONE
    for tile in range(first, last):
        if halted(graph.halt):
            return
        for c in range(bounds):
            raw, at = zeros(32, LANES), (tile * bounds + c) * LANES
            for i in range(elite):
                below = load(batch.colours, (batch.rows[i] * tiles + tile) * LANES, LANES) <= c
                raw = where(below, raw + (part + (i < remainder)), raw)
            old = load(table, at, LANES)
            step = (widened(where(raw >= old, raw - old, old - raw), 64) * weight + (ONE - 1)) >> PRECISION
            store(table, at, where(raw >= old, old + step, old - step))
