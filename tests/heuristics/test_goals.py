"""The paper's heuristics on weights, directions, layers and happy edges, against plain Python."""

import pytest
from numba.core.event import install_recorder

from shcopt.heuristics.constructive import greedy_colouring
from shcopt.methods import METHODS
from shcopt.problem.errors import Skip
from shcopt.problem.task import Budget, Task
from tests.heuristics.reference import NetworkReference
from tests.networks import KINDS, random_network
from tests.oracles import goals_of, run_here


def test_greedy_takes_the_best_single_colour():
    for seed in range(160):
        network = random_network(seed, n=10, k=2 + seed % 3, precoloured=seed % 11)
        colours, score = greedy_colouring(network.instance, goals_of(network.instance, network.rho))
        assert (colours.tolist(), score) == (next(NetworkReference(network).greedy()), network.score(colours))
        assert run_here("greedy", network.instance, network.rho).happy == score


@pytest.mark.parametrize("method", ["ls", "rls", "msls", "ce", "ce+ls", "ga-rnd", "ga-ls", "ma-rnd", "ma+rls"])
def test_whole_runs_match_the_reference(method):
    parameters = {"population": 5} if METHODS[method].parameters else {}
    for seed in range(len(KINDS) * (4 if method == "ce+ls" else 1)):
        network = random_network(seed, n=36 if seed % 3 == 0 else 12, k=4, precoloured=6, density=0.15)
        iterations = None if method == "rls" else 3
        if "rls" in method and {"in", "out"} & set(network.kind):
            with pytest.raises(Skip, match="directions"):
                run_here(method, network.instance, network.rho)
            continue
        task = run_here(method, network.instance, network.rho, seed, parameters, iterations=iterations)
        reference = NetworkReference(network, seed)
        best = max(reference.run(method, 3, **parameters), key=reference.score)
        assert (task.best.tolist(), task.happy, task.details["path"]) == (best, network.score(best), "goals")


def test_one_warming_up_serves_every_variant_and_threads_alter_nothing(force):
    force("lists")
    networks, method = [random_network(seed, n=40, precoloured=10) for seed in range(len(KINDS))], METHODS["ce+ls"]
    method.warm_up()(Task(networks[0].instance, networks[0].rho, Budget(threads=2)), **method.settings({}))
    with install_recorder("numba:compiler_lock") as compiled:
        for network in networks:
            one, two = (run_here("ce+ls", network.instance, network.rho, iterations=3, threads=t) for t in (1, 2))
            assert one.best.tolist() == two.best.tolist()
    assert not compiled.buffer
