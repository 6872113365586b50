from dataclasses import replace

import pytest

from shcopt.mip.cpsat import cpsat
from shcopt.problem.task import Budget, Task
from tests.oracles import (
    brute_force,
    run_here,
    score,
    sized_instance,
)

CASES = [
    *((sized_instance(seed), ["0.3", "0.5", "0.7", "1", "0.5"][seed % 5]) for seed in range(16)),
    (sized_instance(20, precoloured=8), "0.5"),
    (sized_instance(21, density=0), "1"),
    (sized_instance(22, k=1), "1"),
    (sized_instance(24), "0"),
]
OPTIMA = [brute_force(instance, rho) for instance, rho in CASES]


def test_the_cases_have_equal_sizes_unseeded_colours_and_bounds_that_bind():
    plain = [brute_force(replace(instance, sizes=None), rho) for instance, rho in CASES]
    assert sum(optimum < free for optimum, free in zip(OPTIMA, plain, strict=True)) >= 5
    assert any(max(each.sizes.most) - min(each.sizes.least) <= 1 for each, _ in CASES if each.k > 1)
    assert any(each.sizes.least[-1] > 0 and each.k - 1 not in each.precolour for each, _ in CASES)


@pytest.mark.parametrize(
    ("method", "parameters"),
    [("cpsat", {}), *((model, {"warm_start": warm}) for model in ("m1", "m2", "m3") for warm in (False, True))],
)
def test_agrees_with_brute_force(method, parameters):
    for (instance, rho), optimum in zip(CASES, OPTIMA, strict=True):
        task = run_here(method, instance, rho, parameters=parameters)
        assert score(instance, rho, task.best) == task.happy == task.bound == optimum, instance


def test_cpsat_has_a_colouring_within_the_sizes_though_it_is_stopped_at_once():
    for seed in range(24):
        instance = sized_instance(seed, n=30, k=5)
        task = Task(instance, "0.5", Budget())
        task.stop("interrupted")
        cpsat(task)
        assert task.happy == score(instance, "0.5", task.best)
