"""Every fast path against plain Python, over whole runs with the same random choices."""

import json
import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from shcopt.generators.sbm import SbmRecipe
from shcopt.heuristics.constructive import greedy_colouring
from shcopt.heuristics.population import Population
from shcopt.problem.task import Budget, Task
from tests.heuristics.cases import GRAPHS, ITERATED, PATHS, hubs, with_clash
from tests.heuristics.reference import Reference, SplitMix
from tests.oracles import goals_of, random_instance, run_here


@pytest.fixture
def assert_same(monkeypatch):
    """Compare a run's best colouring, and also its last, on which any earlier difference would tell."""

    def enter(people, original=Population.__enter__):
        populations.append(people)
        return original(people)

    def check(task, reference, scored):
        best = max(scored, key=reference.score)
        assert (task.best.tolist(), task.happy) == (best, reference.score(best))
        if task.samples:
            assert task.samples == len(scored)
            assert scored[-1] in populations[-1].batch.colours[:, : reference.n].tolist()

    populations = []
    monkeypatch.setattr(Population, "__enter__", enter)
    return check


def test_the_generator_is_splitmix64():
    rng = SplitMix(1234567)
    assert [rng.bits(), rng.bits()] == [6457827717110365317, 3203168211198807973]


@pytest.mark.parametrize("method", ["greedy", "ngc", "lmc", "els"])
def test_methods_with_one_path(method, assert_same):
    for seed in range(40):
        instance = random_instance(seed, 18, (2, 3, 5, 40)[seed % 4], (0.08, 0.15, 0.5)[seed % 3], seed % 7)
        rho = ("0.3", "0.5", "0.7", "1", "0.6")[seed % 5]
        reference = Reference(instance, rho, seed)
        assert_same(run_here(method, instance, rho, seed), reference, reference.run(method, 1))


def test_greedy_counts_its_own_colouring():
    for instance in GRAPHS.values():
        reference = Reference(instance, "0.5", 7)
        colours, happy = greedy_colouring(instance, goals_of(instance, "0.5"))
        assert (colours.tolist(), happy) == (next(reference.greedy()), reference.score(colours))


@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize("method", ["ls", "rls", *ITERATED])
def test_both_paths(method, graph, force, assert_same):
    instance, seed = GRAPHS[graph], len(method + graph)
    rho, iterations = ("0.4", "0.6", "0.9")[seed % 3], 35 if method == "msls" else 4
    parameters = {"population": 5} if method in ITERATED and method != "msls" else {}
    reference = Reference(instance, rho, seed)
    scored = reference.run(method, iterations, **parameters)
    for path in PATHS:
        force(path)
        task = run_here(method, instance, rho, seed, parameters, iterations=None if method == "rls" else iterations)
        assert task.details["path"] == path
        assert_same(task, reference, scored)


@pytest.mark.parametrize("method", ["greedy", "ngc", "lmc", "ls", "els", "ce+ls", "ma-lmc"])
@pytest.mark.parametrize("k", [256, 300])
def test_more_colours_than_a_byte_holds(method, k, assert_same):
    instance = with_clash(hubs(k) if method == "ls" else random_instance(k, 24, k, 0.25, 12))
    parameters = {"population": 4} if method in ITERATED else {}
    reference = Reference(instance, "0.4", 1)
    scored = reference.run(method, 3, **parameters)
    assert_same(run_here(method, instance, "0.4", 1, parameters, iterations=3), reference, scored)


@pytest.mark.parametrize(
    ("method", "parameters"),
    [
        ("ce+ls", {}),
        ("ce+ls", {"population": 70, "elite": 0.5, "beta": 1.0}),
        ("ce+ls", {"population": 2, "elite": 1.0, "beta": 0.0}),
        ("ce", {"population": 25, "elite": 0.28, "beta": 0.6}),  # in floating point, 0.28 × 25 is over 7
        ("ce", {"restart": 3, "beta": 0.7}),
        ("ga-rnd", {"population": 70}),
        ("ga-rnd", {"population": 2, "mutation": 1.0}),
        ("ga-rnd", {"mutation": 0.1}),
    ],
)
def test_parameters(method, parameters, force, assert_same):
    reference = Reference(GRAPHS["scattered"], "0.7")
    scored = reference.run(method, 7, **parameters)
    for path in PATHS:
        force(path)
        assert_same(run_here(method, GRAPHS["scattered"], "0.7", 0, parameters, iterations=7), reference, scored)


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("passes", [0, 1, 3])
@pytest.mark.parametrize("k", [2, 4])
def test_every_row_and_score_as_a_population_converges(path, passes, k):
    """Rows near one another take the short cuts: corrected counts, and vertices that can't move."""
    instance, rng = SbmRecipe(530, k, 0.035 * k, 0.035, 2).build(), np.random.default_rng(passes)
    reference = Reference(instance, "0.6")
    rows = np.tile(instance.communities, (8, 1))
    for row, changes in zip(rows, (400, 100, 40, 20, 10, 3, 0, 0), strict=True):
        row[rng.choice(instance.free, changes)] = rng.integers(instance.k, size=changes)
    with Population(Task(instance, "0.6", Budget()), len(rows), path=path) as people:
        people.batch.colours[:, : instance.n] = rows
        people.evaluate(passes)
    expected = [reference.improved(row, passes) for row in rows.tolist()]
    assert people.batch.colours[:, : instance.n].tolist() == expected
    assert people.batch.scores.tolist() == [reference.score(row) for row in expected]


@pytest.mark.parametrize("path", PATHS)
def test_diagnostics_follow_the_probability_update(path, force, assert_same):
    def divergence(p, q):
        return sum(a * math.log(a / b) for v in p for a, b in zip(p[v], q[v], strict=True))

    force(path)
    instance, parameters = GRAPHS["communities"], {"population": 7, "elite": 0.4, "beta": 0.3}
    reference = Reference(instance, "0.8")
    scored, steps = reference.run("ce+ls", 20, **parameters), reference.distributions
    task = run_here("ce+ls", instance, "0.8", 0, parameters | {"diagnostics": True}, iterations=20)
    assert_same(task, reference, scored)
    assert task.details["generation"] == list(range(21))
    expected = {
        "entropy": [-sum(p * math.log(p) for chances in step.values() for p in chances) for step in steps],
        "kl_step": [0, *map(divergence, steps[1:], steps)],
        "kl_final": [divergence(steps[-1], step) for step in steps],
    }
    for curve, values in expected.items():
        assert task.details[curve] == pytest.approx(values, rel=1e-4, abs=1e-4)


ON_A_PLAIN_CPU = """
from shcopt.heuristics import population
from tests.heuristics.cases import GRAPHS, PATHS
from tests.oracles import run_here

for path in PATHS:
    population.choose_path = lambda instance: path
    print([run_here("ce+ls", graph, "0.7", 0, {"beta": 0.5}, iterations=10).best.tolist() for graph in GRAPHS.values()])
"""


def test_a_cpu_without_wide_vectors_gives_the_same_colourings():
    environment, root = os.environ | {"NUMBA_CPU_NAME": "generic"}, Path(__file__).parents[2]
    printed = subprocess.check_output([sys.executable, "-c", ON_A_PLAIN_CPU], env=environment, cwd=root, text=True)
    here = [run_here("ce+ls", graph, "0.7", 0, {"beta": 0.5}, iterations=10).best.tolist() for graph in GRAPHS.values()]
    assert [json.loads(line) for line in printed.splitlines()] == [here, here]
