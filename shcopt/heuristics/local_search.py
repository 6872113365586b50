"""LS, RLS, ELS and MSLS. Each starts from a uniformly random colouring of the free vertices."""

import numpy as np

from shcopt.compiled.primitives import Rng, halted, lean_kernel
from shcopt.heuristics.kernels.batch import Batch
from shcopt.heuristics.kernels.bitsets import Bitsets
from shcopt.heuristics.kernels.evaluation import LS, Scratch, evaluate
from shcopt.heuristics.kernels.gains import els_pass
from shcopt.heuristics.kernels.graph import Graph
from shcopt.heuristics.kernels.lists import LANES
from shcopt.heuristics.kernels.starts import randomise
from shcopt.heuristics.population import LISTS, Population, rehearse
from shcopt.problem.task import Task


def ls(task: Task) -> None:
    with Population(task, 1) as people:
        people.fill_at_random()
        people.evaluate(LS)
        people.generations = people.samples


def rls(task: Task) -> None:
    """It can't cycle: a vertex moves only to a colour that more of its neighbours have, so more edges agree."""
    with Population(task, 1) as people:
        people.fill_at_random()
        changed = True
        while changed and people.running():
            before = people.batch.colours.copy()
            people.evaluate(LS)
            people.generations = people.samples
            changed = not np.array_equal(before, people.batch.colours)


def els(task: Task) -> None:
    with Population(task, 1, path=LISTS) as people:
        _els(people)


def msls(task: Task) -> None:
    """An iteration is one start. They are made 32 at a time, whatever the threads, so that those alter nothing."""
    with Population(task, min(LANES, task.budget.iterations or LANES)) as people:
        _msls(people)


def warm_up(task: Task) -> None:
    rehearse(task, _rehearsal)


def _rehearsal(people: Population) -> None:
    _msls(people)
    if people.task.goals.plain:
        _els(people)
    people.evaluate(LS)


def _els(people: Population) -> None:
    people.fill_at_random()
    graph, scratch, colours = people.graph, people.scratch, people.batch.colours[0]
    same, gain = np.zeros(len(graph.need), np.int32), np.zeros(graph.k, np.int32)
    happy = els_pass(graph, colours, same, scratch.unhappy, scratch.order, scratch.tally, gain, people.rng)
    people.generations = int(not people.task.done())
    people.task.offer(colours[: len(same)], happy)


def _msls(people: Population) -> None:
    while people.running():
        people.advance(_starts, each=len(people.batch.rows))
        people.generations = people.samples


@lean_kernel
def _starts(
    graph: Graph, bits: Bitsets | None, scratch: Scratch, batch: Batch, rng: Rng, most: int, record: int
) -> int:
    for done in range(0, most, len(batch.rows)):
        count = min(len(batch.rows), most - done)
        randomise(graph, batch.colours[:count], rng)
        if evaluate(graph, bits, scratch, batch, rng, 0, count, LS) > record or halted(graph.halt):
            return done + count
    return most
