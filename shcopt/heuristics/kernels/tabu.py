"""Tabu search on the count of happy vertices. A move gives one end of an edge the other's colour."""

from typing import NamedTuple

import numpy as np

from shcopt.compiled.inlining import inlined
from shcopt.compiled.memory import Array
from shcopt.compiled.primitives import Rng, halted, lean_kernel, random_below
from shcopt.heuristics.kernels import bitsets
from shcopt.heuristics.kernels.batch import Batch
from shcopt.heuristics.kernels.bitsets import Bitsets
from shcopt.heuristics.kernels.evaluation import Scratch
from shcopt.heuristics.kernels.gains import gain_of, recolour
from shcopt.heuristics.kernels.graph import Graph, agreeing
from shcopt.problem.instance import FREE

# A walk is short, since every sample takes one and CE carries its gains forward.
MOVES = 50
CANDIDATES = 8  # drawn for each move: weighing all of them would take a pass over the edges
TENURE = 7  # moves for which a vertex that has moved stays as it is, unless moving it would beat the best


class Memory(NamedTuple):
    same: Array  # how many neighbours agree with each vertex
    tabu_until: Array
    undo: Array  # each vertex moved since the best colouring, and the colour that it had


def make_memory(n: int) -> Memory:
    return Memory(np.zeros(n, np.int32), np.zeros(n, np.int32), np.zeros((MOVES, 2), np.int64))


@lean_kernel
def search_rows(graph: Graph, bits: Bitsets | None, scratch: Scratch, batch: Batch, rng: Rng, memory: Memory) -> None:
    """Put in each row's place the best colouring on a walk from it."""
    n, same, tabu_until = len(graph.need), memory.same, memory.tabu_until
    for row in range(len(batch.rows)):
        if halted(graph.halt):
            return
        colours = batch.colours[row]
        if bits is not None:
            bitsets.judge(graph, bits, colours, scratch.unhappy, scratch.order)
        for v in range(n):
            same[v], tabu_until[v] = agreeing(graph, colours, v, colours[v]) if bits is None else bits.same[v], 0
        batch.scores[row] = _walk(graph, colours, batch.scores[row], memory, rng)


@inlined
def _walk(graph: Graph, colours: Array, score: int, memory: Memory, rng: Rng) -> int:
    same, tabu_until, undo = memory
    best, since = score, 0
    for step in range(MOVES):
        if halted(graph.halt) or score == len(graph.need):
            break
        vertex, colour, most = -1, 0, 0
        for _ in range(CANDIDATES):
            v, c = _candidate(graph, colours, same, rng)
            if graph.precolour[v] == FREE and c != colours[v]:
                gain = gain_of(graph, colours, same, v, c)
                if (step >= tabu_until[v] or score + gain > best) and (vertex < 0 or gain > most):
                    vertex, colour, most = v, c, gain
        if vertex >= 0:
            undo[since, 0], undo[since, 1], tabu_until[vertex] = vertex, colours[vertex], step + 1 + TENURE
            recolour(graph, colours, same, vertex, colour)
            score, since = score + most, since + 1
            if score >= best:
                best, since = score, 0
    for i in range(since - 1, -1, -1):
        colours[undo[i, 0]] = undo[i, 1]
    return best


@inlined
def _candidate(graph: Graph, colours: Array, same: Array, rng: Rng) -> tuple[int, int]:
    """A vertex and a colour for it, from a random edge of the first unhappy vertex after a random one."""
    v = random_below(rng, len(graph.need))
    while same[v] >= graph.need[v]:
        v = v + 1 if v + 1 < len(graph.need) else 0
    u = np.int64(graph.indices[graph.indptr[v] + random_below(rng, graph.indptr[v + 1] - graph.indptr[v])])
    if graph.precolour[v] != FREE or random_below(rng, 2):
        u, v = v, u
    return v, np.int64(colours[u])  # type: ignore[return-value]
