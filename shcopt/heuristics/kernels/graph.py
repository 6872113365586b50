"""A task as kernels see it, and the plain count of happy vertices."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shcopt.compiled.inlining import inlined
from shcopt.compiled.memory import Array
from shcopt.compiled.primitives import lean_kernel
from shcopt.problem.errors import Skip
from shcopt.problem.instance import Instance, Ints, numbered_instance, read_only
from shcopt.problem.links import Links, arc_order
from shcopt.problem.task import Budget, Task


class GoalArrays(NamedTuple):
    """Goals that aren't plain, with every array filled in, so that all variants share one compiled kernel."""

    owner: Array
    first: Array
    head: Array
    weight: Array
    need: Array
    value: Array
    edges: bool  # whether happy edges are counted
    pull: Array  # the weight of each entry in the graph's neighbour lists


class Graph(NamedTuple):
    """Indices and colours are unsigned in kernels, which spares Numba's test for a negative index.

    In a partial colouring an uncoloured vertex has -1 as its type wraps it, so `colour < k` means coloured.
    With `goals`, the lists hold the neighbours that count, once for each layer, and `need` is unused.
    """

    indptr: Array
    indices: Array
    need: Ints
    precolour: Ints
    halt: Ints
    k: int
    goals: GoalArrays | None = None


def make_graph(instance: Instance, need: Ints | None = None, halt: Ints | None = None) -> Graph:
    if max(instance.m, 0 if instance.links is None else len(instance.links.tails)) >= 2**31:
        raise Skip("the heuristics take fewer than 2,147,483,648 edges")
    return Graph(
        instance.indptr.astype(np.uint32),
        instance.indices.view(np.uint32),
        read_only(np.zeros(instance.n) if need is None else need, np.int32),
        instance.precolour,
        np.zeros(1, np.int32) if halt is None else halt,
        instance.k,
    )


def graph_of(task: Task) -> Graph:
    instance, goals = task.instance, task.goals
    if goals.plain:
        return make_graph(instance, task.need, task.halt)
    edges, links = goals.counts_edges, instance.links or Links(*instance.edges())
    tails, heads, pull = _arcs(links, "both" if edges else links.neighbours)
    need = read_only(goals.need, np.int64)
    weights, values = (read_only(array, np.int64) for array in (goals.weights, goals.values))
    return make_graph(instance, None, task.halt)._replace(
        indptr=np.searchsorted(tails, np.arange(instance.n + 1)).astype(np.uint32),
        indices=read_only(heads, np.uint32),
        goals=GoalArrays(goals.owner, goals.first, goals.head, weights, need, values, edges, pull),
    )


def _arcs(links: Links, neighbours: str) -> tuple[Array, Array, Array]:
    """The tails, heads and weights of the arcs that count, by tail and head."""
    forwards, backwards = (links.tails, links.heads), (links.heads, links.tails)
    ways = {"out": [forwards], "in": [backwards], "both": [forwards, backwards]}[neighbours]
    tails, heads = map(np.concatenate, zip(*ways, strict=True))
    weights = np.ones(len(tails), np.int64) if links.weights is None else np.tile(links.weights, len(ways))
    order = arc_order(tails, heads, None)
    return tails[order], heads[order], weights[order]


def rehearsal(k: int, plain: bool = True) -> Task:
    """A tiny task, to compile on, that nothing ends early. A colour's type in the kernels depends on k."""
    instance, budget = numbered_instance("rehearsal", 3, [(0, 1)], [0, 1, -1], max(k, 2)), Budget(iterations=1)
    return Task(instance, 1, budget) if plain else Task(replace(instance, objective="edges"), None, budget)


@inlined
def agreeing(graph: Graph, colours: Array, v: int, colour: int) -> int:
    """How many of v's neighbours have this colour."""
    count = 0
    for e in range(graph.indptr[v], graph.indptr[v + 1]):
        count += colours[graph.indices[e]] == colour
    return count


@lean_kernel
def happy_count(graph: Graph, colours: Array) -> int:
    happy = 0
    for v in range(len(graph.need)):
        happy += agreeing(graph, colours, v, colours[v]) >= graph.need[v]
    return happy


def offer_counted(task: Task, graph: Graph, colours: Array) -> None:
    """Offer a colouring whose happy count isn't known, counting it far sooner than the task would."""
    colours = colours[: task.instance.n].astype(np.uint32, copy=False)
    task.offer(colours, happy_count(graph, colours) if task.goals.plain else None)
