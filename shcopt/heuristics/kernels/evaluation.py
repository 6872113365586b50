"""Improve and score rows of a population. Each has its own random stream, so it doesn't matter which thread does."""

from typing import NamedTuple

from shcopt.compiled.inlining import inlined
from shcopt.compiled.memory import Array, atomic_add
from shcopt.compiled.parallel import parallel_for
from shcopt.compiled.primitives import Rng, halted, random_bits
from shcopt.heuristics.kernels import bitsets, goals, lists
from shcopt.heuristics.kernels.batch import IMPROVE, PASSES, SAMPLES, Batch
from shcopt.heuristics.kernels.bitsets import Bitsets
from shcopt.heuristics.kernels.graph import GoalArrays, Graph
from shcopt.heuristics.kernels.moves import ls_pass, shuffle_unhappy

UNSCORED = -1
NO_LS, LS, RLS = 0, 1, 2**62  # the most passes to make


class Scratch(NamedTuple):
    """What each thread has to itself."""

    abreast: Array
    unhappy: Array
    scores: Array
    order: Array
    tally: Array


@inlined
def _judge_abreast(graph: Graph, arrays: GoalArrays | None, population: Array, rows: Array, scratch: Scratch) -> None:
    if arrays is None:
        lists.judge(graph, population, rows, scratch.abreast, scratch.unhappy, scratch.scores)
    else:
        goals.judge(graph, arrays, population, rows, scratch.abreast, scratch.unhappy, scratch.scores)


@inlined
def improve(first: int, last: int, graph: Graph, bits: Bitsets | None, scratch: Scratch, batch: Batch) -> None:
    """Make passes of LS over a block of rows, until there have been enough or one changes nothing, and score them."""
    rows, passes = batch.rows[first:last], batch.scalars[PASSES]
    moving = -1  # a bit for each row that its last pass changed
    while moving and not halted(graph.halt):
        if bits is None:
            _judge_abreast(graph, graph.goals, batch.colours, rows, scratch)
        else:
            scratch.scores[0] = bitsets.judge(graph, bits, batch.colours[rows[0]], scratch.unhappy, scratch.order)
        if passes == 0:
            break
        passes -= 1
        moved = 0
        for lane in range(len(rows)):
            if (moving >> lane) & 1 and not halted(graph.halt):
                colours, rng = batch.colours[rows[lane]], batch.streams[rows[lane]]
                count = shuffle_unhappy(graph, scratch.unhappy, lane, scratch.order, rng)
                moved |= ls_pass(graph, bits, colours, scratch.order, count, scratch.tally, rng) << lane
        moving = moved
    if not halted(graph.halt):
        for lane in range(len(rows)):
            batch.scores[rows[lane]] = scratch.scores[lane]
        atomic_add(batch.scalars, SAMPLES, len(rows))


@inlined
def evaluate(
    graph: Graph, bits: Bitsets | None, scratch: Scratch, batch: Batch, rng: Rng, first: int, last: int, passes: int
) -> int:
    """Give `rows[first:last]` so many passes, and return the best score. Rows that a halt cuts short are unscored."""
    best = UNSCORED
    for i in range(first, last):
        batch.scores[batch.rows[i]] = UNSCORED
        batch.streams[batch.rows[i], 0] = random_bits(rng)
    batch.scalars[PASSES] = passes
    parallel_for(batch.loop, IMPROVE, first, last, batch.block, improve, (graph, bits, scratch, batch))
    for i in range(first, last):
        best = max(best, batch.scores[batch.rows[i]])
    return best


@inlined
def select(batch: Batch, count: int, best: int) -> None:
    """Order `rows` so that the `count` with the highest scores come first. Ties go to the earlier row.

    Bisection finds the lowest score that gets in. A sort would take a second to compile.
    """
    scores, low, high, places = batch.scores, UNSCORED, best, count
    while low < high:
        middle, above = (low + high) >> 1, 0
        for row in range(len(scores)):
            above += scores[row] > middle
        if above < count:
            high, places = middle, count - above
        else:
            low = middle + 1
    chosen, others = 0, count
    for row in range(len(scores)):
        if scores[row] > low or (scores[row] == low and places > 0):
            places -= scores[row] == low
            batch.rows[chosen] = row
            chosen += 1
        else:
            batch.rows[others] = row
            others += 1
