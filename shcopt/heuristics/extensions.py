"""What the paper's conclusion proposes: CE with tabu search, with VNS, and with parameters that set themselves.

Each begins again from uniform probabilities once it has stopped improving. The numbers here and in the registry were
chosen on the paper's random graphs of seed 7; `benchmarks/extensions.py` judges them on others.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from shcopt.compiled.memory import Array
from shcopt.compiled.primitives import lean_kernel
from shcopt.heuristics.cross_entropy import elite_count
from shcopt.heuristics.kernels.batch import Batch
from shcopt.heuristics.kernels.evaluation import LS, RLS, UNSCORED, select
from shcopt.heuristics.kernels.graph import Graph
from shcopt.heuristics.kernels.probabilities import reset, sample, update
from shcopt.heuristics.kernels.shaking import NEIGHBOURHOODS, shake
from shcopt.heuristics.kernels.tabu import make_memory, search_rows
from shcopt.heuristics.population import Population, rehearse
from shcopt.problem.task import Task

# An epoch ends after so many generations in a row that don't beat its best. VNS goes on finding more for longer.
TABU_PATIENCE, VNS_PATIENCE = 4, 8
SHAKES = 2 * NEIGHBOURHOODS  # of each sample: enough to try every neighbourhood twice
# From the first β, eight generations without progress end an epoch. The least is the paper's own β.
FIRST_BETA, LEAST_BETA, BETA_FACTOR = 0.2, 0.1, 1.25

_sample = lean_kernel(sample)


def ce_tabu(task: Task, **parameters: Any) -> None:
    _cross_entropy(task, tabu_search, TABU_PATIENCE, **parameters)


def ce_vns(task: Task, **parameters: Any) -> None:
    _cross_entropy(task, variable_neighbourhood_search, VNS_PATIENCE, **parameters)


def adaptive_ce_ls(task: Task, population: int) -> None:
    """The elite are those that stand out. β falls while the search makes progress, and rises while it doesn't."""
    with Population(task, population, learns=True) as people:
        scores = people.batch.scores
        for _ in _epochs(people):
            best, beta = UNSCORED, FIRST_BETA
            while beta <= 1 and people.running():
                _sample(people.graph, people.table, people.batch, people.rng)
                people.evaluate(LS)
                _learn(people, outstanding(scores.tolist()), beta)
                beta = max(LEAST_BETA, beta / BETA_FACTOR) if scores.max() > best else beta * BETA_FACTOR
                best = max(best, scores.max())


def outstanding(scores: list[int]) -> int:
    """How many are at least a standard deviation above the mean, from one up to half of them. Exact, so repeatable."""
    size, total = len(scores), sum(scores)
    leads = [size * score - total for score in scores]
    squares = sum(lead**2 for lead in leads)
    return max(1, min(size // 2, sum(lead >= 0 and size * lead**2 >= squares for lead in leads)))


def tabu_search(people: Population) -> None:
    """Descend to a local optimum by RLS, and walk on from there."""
    people.evaluate(RLS)
    people.call(search_rows, make_memory(people.task.instance.n))


def variable_neighbourhood_search(people: Population) -> None:
    """Shake, and apply LS. After a gain go back to the first neighbourhood, and otherwise on to the next."""
    colours, scores = people.batch.colours, people.batch.scores
    neighbourhood = np.zeros(len(scores), np.int64)
    people.evaluate(LS)
    for _ in range(SHAKES):
        old_colours, old_scores = colours.copy(), scores.copy()
        shake(people.graph, colours, neighbourhood, np.zeros(people.graph.k, np.int64), people.rng)
        people.evaluate(LS)
        neighbourhood = np.where(scores > old_scores, 0, neighbourhood + 1) % NEIGHBOURHOODS
        worse = scores < old_scores
        colours[worse], scores[worse] = old_colours[worse], old_scores[worse]


def warm_up(task: Task, **parameters: Any) -> None:
    rehearse(task, _rehearsal, learns=True)


def _cross_entropy(
    task: Task, improve: Callable[[Population], None], patience: int, population: int, elite: float, beta: float
) -> None:
    with Population(task, population, learns=True) as people:
        scores = people.batch.scores
        for _ in _epochs(people):
            best, idle = UNSCORED, 0
            while idle < patience and people.running():
                _sample(people.graph, people.table, people.batch, people.rng)
                improve(people)
                _learn(people, elite_count(elite, population), float(beta))
                best, idle = (scores.max(), 0) if scores.max() > best else (best, idle + 1)


def _epochs(people: Population) -> Iterator[None]:
    assert people.table is not None
    while people.running():
        people.restarts += people.generations > 0
        reset(people.graph, people.table)
        yield


def _learn(people: Population, elite: int, beta: float) -> None:
    _update(people.graph, people.batch, people.table, elite, beta, people.batch.scores.max())
    people.generations += not people.task.halt[0]


def _rehearsal(people: Population) -> None:
    _sample(people.graph, people.table, people.batch, people.rng)
    people.evaluate(LS)
    if people.task.goals.plain:
        tabu_search(people)
        variable_neighbourhood_search(people)
    _learn(people, 1, 1.0)


@lean_kernel
def _update(graph: Graph, batch: Batch, table: Array, elite: int, beta: float, best: int) -> None:
    select(batch, elite, best)
    update(graph, table, batch, elite, beta)
