"""Each search alone, with no heuristic to help it."""

from functools import cache

import numpy as np
import pytest

from shcopt.prover.bounds.cores.search import CoreSearch
from shcopt.prover.bounds.lagrangian import branching
from shcopt.prover.bounds.lagrangian.branching import TreeSearch
from shcopt.prover.presolve import presolve
from tests.oracles import needs, run_here, score
from tests.prover.cases import both_forms, sparse

MIDDLING = [(seed, rho) for seed, rho in enumerate(["0.5", "0.6", "0.7", "0.8", "0.9", "1"] * 2)]


@pytest.fixture(params=["cores", "tree", "tree without prices", "tree without room"])
def kind(request, monkeypatch):
    if request.param == "tree without prices":
        monkeypatch.setattr(branching, "improve", lambda *arguments: None)
    if request.param == "tree without room":
        monkeypatch.setattr(branching, "POINT_BYTES", 0)
    return CoreSearch if request.param == "cores" else TreeSearch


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
    for case, reduction in both_forms():
        colours, final, lowest = solve(kind, reduction)
        assert score(case.instance, case.rho, colours) == final == lowest == case.optimum, case


@cache
def middling(seed, rho):
    instance = sparse(seed, 36, 3, 4, 0.3)
    task = run_here("m3", instance, rho)
    assert task.happy == task.bound
    return instance, task.happy


@pytest.mark.parametrize("search", [CoreSearch, TreeSearch])
@pytest.mark.parametrize(("seed", "rho"), MIDDLING)
def test_against_m3(search, seed, rho):
    instance, optimum = middling(seed, rho)
    colours, final, lowest = solve(search, presolve(instance, np.array(needs(instance, rho))))
    assert score(instance, rho, colours) == final == lowest == optimum


@pytest.mark.parametrize(("seed", "rho"), MIDDLING)
def test_a_tree_told_of_a_score_one_short_finds_the_optimum(seed, rho):
    instance, optimum = middling(seed, rho)
    reduction = presolve(instance, np.array(needs(instance, rho)))
    search, goals = TreeSearch(reduction, reduction.whole()), optimum - reduction.certain.sum()
    search.score = goals - 1
    assert all(search.bound >= goals for _ in search.run())
    assert search.score == search.bound == goals
