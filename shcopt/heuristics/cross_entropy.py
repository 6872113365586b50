"""CE and CE+LS: sample a population, and move the distribution towards its elite."""

import math
from fractions import Fraction
from typing import Any

from shcopt.compiled.memory import Array
from shcopt.compiled.primitives import Rng, halted, lean_kernel
from shcopt.heuristics.convergence import Convergence
from shcopt.heuristics.kernels.batch import Batch
from shcopt.heuristics.kernels.bitsets import Bitsets
from shcopt.heuristics.kernels.evaluation import LS, NO_LS, Scratch, evaluate, select
from shcopt.heuristics.kernels.graph import Graph
from shcopt.heuristics.kernels.probabilities import reset, sample, update
from shcopt.heuristics.population import Population, rehearse
from shcopt.problem.task import Task


def ce(task: Task, **parameters: Any) -> None:
    _cross_entropy(task, NO_LS, **parameters)


def ce_ls(task: Task, **parameters: Any) -> None:
    _cross_entropy(task, LS, **parameters)


def warm_up(task: Task, **parameters: Any) -> None:
    rehearse(task, _learn, learns=True)


def elite_count(share: float, population: int) -> int:
    """⌈share × population⌉ on the decimal as typed: in floating point, 0.28 × 25 would round up to 8."""
    return math.ceil(Fraction(str(share)) * population)


def _cross_entropy(
    task: Task, passes: int, population: int, elite: float, beta: float, restart: int, diagnostics: bool
) -> None:
    with Population(task, population, learns=True) as people:
        _learn(people, passes, elite_count(elite, population), float(beta), restart, diagnostics)


def _learn(
    people: Population, passes: int = LS, elite: int = 1, beta: float = 1.0, restart: int = 0, diagnostics: bool = False
) -> None:
    table = people.table
    assert table is not None
    reset(people.graph, table)
    curves = Convergence(people.task, table) if diagnostics else None
    period = restart or 2**62
    while people.running():
        if people.generations == period * (people.restarts + 1):
            reset(people.graph, table)
            people.restarts += 1
        most = period - people.generations % period
        if curves:
            most = min(most, curves.before(people.generations, restarted=most == period))
        people.advance(_generations, table, passes, elite, beta, most=most)
        if curves:
            curves.after(people.generations)
    if curves:
        people.task.details |= curves.details()


@lean_kernel
def _generations(
    graph: Graph,
    bits: Bitsets | None,
    scratch: Scratch,
    batch: Batch,
    rng: Rng,
    most: int,
    record: int,
    table: Array,
    passes: int,
    elite: int,
    beta: float,
) -> int:
    for done in range(most):
        sample(graph, table, batch, rng)
        best = evaluate(graph, bits, scratch, batch, rng, 0, len(batch.rows), passes)
        if halted(graph.halt):
            return done
        select(batch, elite, best)
        update(graph, table, batch, elite, beta)
        if best > record:
            return done + 1
    return most
