"""Each search alone, with no heuristic to help it."""

from functools import cache
from itertools import islice

import pytest

from shcopt.exact.bounds.cores.search import CoreBound
from shcopt.exact.bounds.lagrangian import tree
from shcopt.exact.bounds.lagrangian.tree import LagrangianBound
from shcopt.exact.presolve import presolve
from tests.exact.cases import both_forms, sparse
from tests.oracles import brute_force, goals_of, run_here, score, sized_instance

MIDDLING = [(seed, rho) for seed, rho in enumerate(["0.5", "0.6", "0.7", "0.8", "0.9", "1"] * 2)]


@pytest.fixture(params=["cores", "tree", "tree without prices", "tree without room"])
def kind(request, monkeypatch):
    if request.param == "tree without prices":
        monkeypatch.setattr(tree.Descent, "advance", lambda *arguments: iter([1]))
    if request.param == "tree without room":
        monkeypatch.setattr(tree, "POINT_BYTES", 0)
    return CoreBound if request.param == "cores" else LagrangianBound


def solve(kind, reduction):
    """The colouring, the final bound, and the lowest bound that the searches stated on the way."""
    columns, final = reduction.allowed.argmax(axis=1), int(reduction.certain.sum())
    lowest = final
    for part in reduction.parts():
        search = kind(reduction, part)
        lowest += min([search.bound for _ in search.run()] + [search.bound])
        assert search.score == search.bound
        columns[part.choosers], final = search.choice, final + search.bound
    return reduction.restore(columns), final, lowest


def test_against_brute_force(kind):
    for case, reduction in islice(both_forms(), 500):
        colours, final, lowest = solve(kind, reduction)
        assert score(case.instance, case.rho, colours) == final == lowest == case.optimum, case


@cache
def middling(seed, rho):
    instance = sparse(seed, 36, 3, 4, 0.3)
    task = run_here("m3", instance, rho)
    assert task.happy == task.bound
    return instance, task.happy


@pytest.mark.parametrize("search", [CoreBound, LagrangianBound])
@pytest.mark.parametrize(("seed", "rho"), MIDDLING)
def test_against_m3(search, seed, rho):
    instance, optimum = middling(seed, rho)
    colours, final, lowest = solve(search, presolve(instance, goals_of(instance, rho)))
    assert score(instance, rho, colours) == final == lowest == optimum
    assert optimum < presolve(instance, goals_of(instance, rho)).bound


@pytest.mark.parametrize(("seed", "rho"), MIDDLING)
def test_a_tree_told_of_a_score_one_short_finds_the_optimum(seed, rho):
    instance, optimum = middling(seed, rho)
    reduction = presolve(instance, goals_of(instance, rho))
    search, goals = LagrangianBound(reduction, reduction.whole()), optimum - reduction.certain.sum()
    search.score = goals - 1
    assert all(search.bound >= goals for _ in search.run())
    assert search.score == search.bound == goals


def test_the_tree_under_sizes_against_brute_force():
    for seed in range(80):
        instance, rho = sized_instance(seed), ["0.3", "0.5", "0.7", "1", "0.6"][seed % 5]
        reduction = presolve(instance, goals_of(instance, rho))
        if reduction.parts():
            colours, final, lowest = solve(LagrangianBound, reduction)
            assert score(instance, rho, colours) == final == lowest == brute_force(instance, rho), seed
