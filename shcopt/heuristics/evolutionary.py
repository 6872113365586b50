"""The genetic and memetic algorithms. They differ in their first population and in what improves a child."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from shcopt.compiled.memory import Array
from shcopt.compiled.primitives import Rng, halted, lean_kernel
from shcopt.heuristics.kernels.batch import Batch
from shcopt.heuristics.kernels.bitsets import Bitsets
from shcopt.heuristics.kernels.breeding import breed
from shcopt.heuristics.kernels.evaluation import LS, NO_LS, RLS, Scratch, evaluate, select
from shcopt.heuristics.kernels.graph import Graph
from shcopt.heuristics.population import Population, rehearse
from shcopt.problem.task import Task


def ga_rnd(task: Task, **parameters: Any) -> None:
    _evolutionary(task, "random", NO_LS, **parameters)


def ga_lmc(task: Task, **parameters: Any) -> None:
    _evolutionary(task, "lmc", NO_LS, **parameters)


def ga_ls(task: Task, **parameters: Any) -> None:
    _evolutionary(task, "ls", NO_LS, **parameters)


def ma_rnd(task: Task, **parameters: Any) -> None:
    _evolutionary(task, "random", LS, **parameters)


def ma_lmc(task: Task, **parameters: Any) -> None:
    _evolutionary(task, "lmc", LS, **parameters)


def ma_rls(task: Task, **parameters: Any) -> None:
    _evolutionary(task, "ls", RLS, **parameters)


def warm_up(task: Task, **parameters: Any) -> None:
    rehearse(task, _rehearsal)


def mutation_count(share: float, n: int, free: int) -> int:
    """max(1, ⌊share × n⌋) on the decimal as typed, or all the free vertices if they are fewer."""
    return min(free, max(1, math.floor(Fraction(str(share)) * n)))


def _evolutionary(task: Task, start: str, passes: int, population: int, mutation: float) -> None:
    with Population(task, population, renewed=population // 2) as people:
        _evolve(people, start, passes, mutation)


def _rehearsal(people: Population) -> None:
    people.fill_at_random()
    _evolve(people, "lmc" if people.task.goals.plain else "ls", LS, 0)


def _evolve(people: Population, start: str, passes: int, mutation: float) -> None:
    instance = people.task.instance
    free = instance.free.astype(np.uint32)
    mutations = mutation_count(mutation, instance.n, len(free))
    if start == "lmc":
        people.fill_by_lmc()
    else:
        people.fill_at_random()
    people.evaluate(LS if start == "ls" else NO_LS)
    while people.running():
        people.advance(_generations, passes, free, mutations)


@lean_kernel
def _generations(
    graph: Graph,
    bits: Bitsets | None,
    scratch: Scratch,
    batch: Batch,
    rng: Rng,
    most: int,
    record: int,
    passes: int,
    free: Array,
    mutations: int,
) -> int:
    size = len(batch.rows)
    survivors = size - size // 2
    for done in range(most):
        select(batch, survivors, record)
        breed(graph, batch, survivors, free, mutations, rng)
        best = evaluate(graph, bits, scratch, batch, rng, survivors, size, passes)
        if halted(graph.halt):
            return done
        if best > record:
            return done + 1
    return most
