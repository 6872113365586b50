"""Uniform crossover and mutation."""

from shcopt.compiled.inlining import inlined
from shcopt.compiled.memory import Array
from shcopt.compiled.primitives import Rng, halted, random_below, random_bits
from shcopt.compiled.vectors import from_mask, load, store, where
from shcopt.heuristics.kernels.batch import Batch
from shcopt.heuristics.kernels.graph import Graph
from shcopt.heuristics.kernels.lists import LANES


@inlined
def breed(graph: Graph, batch: Batch, survivors: int, free: Array, mutations: int, rng: Rng) -> None:
    """Replace each row after the first `survivors` of `batch.rows` by a mutated child of two of those."""
    for i in range(survivors, len(batch.rows)):
        if halted(graph.halt):
            return
        first = random_below(rng, survivors)
        second = (first + 1 + random_below(rng, survivors - 1)) % survivors  # another, if there is another
        mother, father = batch.colours[batch.rows[first]], batch.colours[batch.rows[second]]
        child = batch.colours[batch.rows[i]]
        for v in range(0, len(child), LANES):  # one draw tosses the coins for 32 vertices
            coins = from_mask(random_bits(rng), LANES)
            store(child, v, where(coins, load(mother, v, LANES), load(father, v, LANES)))
        for done in range(mutations):  # the start of a shuffle, so that no vertex is taken twice
            j = done + random_below(rng, len(free) - done)
            free[done], free[j] = free[j], free[done]
            child[free[done]] = random_below(rng, graph.k)
