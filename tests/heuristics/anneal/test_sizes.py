import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from shcopt.heuristics.anneal import Annealer
from shcopt.heuristics.anneal.fitting import fit
from shcopt.heuristics.anneal.landscape import Landscape
from shcopt.problem.instance import FREE
from shcopt.problem.pausing import finished
from shcopt.problem.task import Budget, Task
from tests.oracles import brute_force, goals_of, run_here, score, sized_instance


def fit_sizes(instance, goals, colours):
    landscape = Landscape(instance, goals)
    return fit(landscape, landscape.point(np.array(colours, np.int32)), np.zeros(1, np.int32)).colours


@pytest.mark.parametrize("rho", ["0.3", "0.5", "0.7", "1"])
def test_finds_the_optimum_within_random_sizes(rho):
    binding = 0
    for seed in range(24):
        instance = sized_instance(seed, n=9, k=2 + seed // 12)
        best = brute_force(instance, rho)
        task = run_here("anneal", instance, rho, seed, iterations=40, target=best)
        assert task.happy == score(instance, rho, task.best) == best
        assert task.bound in (None, best)
        binding += best < brute_force(replace(instance, sizes=None), rho)
    assert binding >= 4


@pytest.mark.parametrize("stopped", [False, True])
def test_every_colouring_offered_is_within_the_sizes(stopped):
    for seed in range(12):
        instance = sized_instance(seed, n=60, k=5, density=0.05)
        task = Task(instance, "0.6", Budget(), seed)
        if stopped:
            task.stop("interrupted")
        annealer = Annealer(task)
        for _ in range(12):
            assert task.happy == score(instance, "0.6", task.best)
            assert annealer.best.happy == score(instance, "0.6", annealer.best.colours)
            annealer.step()


def test_any_colouring_is_repaired_and_one_that_fits_is_left_alone():
    for seed in range(400):
        instance = sized_instance(seed, n=5 + seed % 30, k=2 + seed % 7, density=0.15)
        goals, random = goals_of(instance, "0.5"), np.random.default_rng(seed)
        drawn = random.integers(random.integers(instance.k) + 1, size=instance.n)
        fitted = fit_sizes(instance, goals, np.where(instance.precolour == FREE, drawn, instance.precolour))
        score(instance, "0.5", fitted)  # which checks the precolouring and the sizes
        assert np.array_equal(fit_sizes(instance, goals, fitted), fitted)


def test_a_colouring_from_outside_is_repaired_and_polished():
    for seed in range(8):
        instance = sized_instance(seed, n=80, k=4, density=0.05)
        task = Task(instance, "0.6", Budget())
        unbounded = run_here("anneal", replace(instance, sizes=None), "0.6", iterations=10).best
        annealer = Annealer(task)
        finished(annealer.polishing(unbounded))
        annealer.report()
        repaired = score(instance, "0.6", fit_sizes(instance, task.goals, unbounded))
        assert task.happy == score(instance, "0.6", task.best) >= repaired
        assert task.bound is None


def test_warming_up_leaves_nothing_to_compile_and_compiles_no_other_variant():
    program = """
from numba.core.dispatcher import Dispatcher
from shcopt.heuristics import anneal
from shcopt.heuristics.anneal.moves import run_sweeps
from shcopt.problem.task import Budget, Task
from tests.networks import KINDS, random_network
compile = Dispatcher.compile
for count, (kinds, sizes) in enumerate([([""], False), ([""], True), (KINDS, False), (KINDS, True)], 1):
    networks = [random_network(1, kind, n=60, k=4, sizes=sizes, density=0.04, rho="0.8") for kind in kinds]
    tasks = [Task(network.instance, network.rho, Budget(iterations=20)) for network in networks]
    Dispatcher.compile = compile
    anneal.warm_up(tasks[0])
    Dispatcher.compile = None
    for task in tasks:
        anneal.anneal(task)
    assert len(run_sweeps.signatures) == count
"""
    subprocess.run([sys.executable, "-c", program], check=True, cwd=Path(__file__).parents[3])
