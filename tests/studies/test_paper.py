from collections import Counter

import pytest

from shcopt.problem.sbm import regime
from shcopt.studies.paper import STUDIES
from shcopt.studies.plan import Choice, Options, worst_cpu_hours


def jobs(study, protocol="default", parameters=None, **given):
    return STUDIES[study].plan(Options(**given), protocol, parameters).jobs


def keys(*arguments, **given):
    return {job.key for job in jobs(*arguments, **given)}


def budgets(*arguments, **given):
    return {job.method.name: job.budget for job in jobs(*arguments, **given)}


@pytest.mark.parametrize("study", STUDIES)
def test_every_quick_study_is_bounded_by_minutes(study):
    assert 0 < worst_cpu_hours(jobs(study)) <= 10 / 60


def test_a_larger_or_reordered_study_holds_the_smaller_one():
    small = keys("sbm", graphs=3, methods=[Choice("greedy", {}), Choice("CE+LS", {"beta": 0.1})])
    assert len(small) == 6
    assert small < keys("sbm", graphs=5)
    assert small.isdisjoint(keys("sbm", graphs=5, seed=1) | keys("sbm", graphs=5, time_limit=9))


def test_the_ablation_shares_its_runs_of_ce_ls_with_the_large_test():
    size = {"graphs": 4, "max_n": 2999, "time_limit": 1}
    assert len(keys("ablation", **size) & keys("sbm", **size)) == 4


def test_the_papers_limits_for_networks():
    paper = budgets("networks", "paper")
    assert (paper["m1"].time_limit, paper["m1"].threads) == (3600, 32)
    assert (paper["ce+ls"].time_limit, paper["ce+ls"].threads) == (60, 1)


@pytest.mark.parametrize(
    ("given", "exact", "heuristic"),
    [
        ({"time_limit": 7}, 7, 7),
        ({"time_limit": 7, "heuristic_time_limit": 2}, 7, 2),
        ({"heuristic_time_limit": 2}, 3600, 2),
        ({"iterations": 5}, 3600, None),
        ({"iterations": 5, "time_limit": 7}, 7, 7),
    ],
)
def test_given_limits_outrank_the_protocols(given, exact, heuristic):
    found = budgets("networks", "paper", **given)
    assert (found["m2"].time_limit, found["anneal"].time_limit) == (exact, heuristic)
    assert (found["m2"].iterations, found["anneal"].iterations) == (None, given.get("iterations"))


def test_a_parameter_goes_to_the_methods_that_have_it():
    betas = {job.method.name: job.parameters.get("beta") for job in jobs("ablation", parameters={"beta": 0.9})}
    assert betas == {"ce+ls": 0.9, "msls": None}


def test_calibration_crosses_populations_with_both_readings_of_beta():
    grid = Counter((job.parameters["population"], job.parameters["beta"]) for job in jobs("calibration", graphs=3))
    assert set(grid.values()) == {6}
    assert {(20, 0.1), (20, 0.9), (50, 0.2)} < grid.keys()


def test_convergence_runs_each_graph_in_two_regimes():
    planned = jobs("convergence", graphs=20)
    regimes = Counter(
        regime(job.problem.source.k, job.problem.source.p, job.problem.source.q, job.problem.rho) for job in planned
    )
    assert regimes == {"intermediate": 40, "tight": 40}


def test_the_classic_benchmark_has_ten_classes_at_rho_one():
    planned = jobs("mhv", graphs=3, methods=[Choice("exact", {})])
    classes = Counter(
        (job.problem.source.n, job.problem.source.k, job.problem.source.precoloured, job.problem.rho) for job in planned
    )
    assert classes == {(n, k, n // 10, 1): 3 for n in (500, 1000, 2000, 5000, 10_000) for k in (10, 50)}
    assert keys("mhv", graphs=1, max_n=1000) < keys("mhv", graphs=2)
