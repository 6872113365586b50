"""Beginning from a start, and preferring few moves, in every method that takes one."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import shcopt
from shcopt.generators.sbm import SbmRecipe
from shcopt.heuristics.anneal.starts import completed_start
from shcopt.labelling.renaming import renamed
from shcopt.labelling.start import with_fewer_moves
from shcopt.problem.instance import FREE, numbered_instance
from shcopt.problem.sizes import Sizes
from shcopt.problem.task import Budget, Task
from tests.groups import random_groups
from tests.oracles import all_colourings, run_here

PLANTED = SbmRecipe(300, 4, 0.15, 0.01, 4, seed=1).build()
UNSEEDED = replace(PLANTED, precolour=np.full(300, FREE), unseeded=True, sizes=Sizes((75,) * 4, (75,) * 4))


def run(method, instance, rho, **settings):
    return run_here(method, instance, rho, **({"iterations": 30} if method == "anneal" else {}) | settings)


@pytest.mark.parametrize("method", ["anneal", "exact", "cpsat", "m3"])
@pytest.mark.parametrize("cost", [None, Fraction(1, 2)])
def test_an_optimal_start_is_returned_unchanged(method, cost):
    for seed in range(8):
        groups = random_groups(seed, ("", "sizes", "colours", "colours sizes")[seed % 4], "")
        start = max(reversed(list(all_colourings(groups.instance))), key=groups.scorer())
        task = run(method, replace(groups.instance, start=np.array(start), move_cost=cost), groups.rho)
        assert task.best.tolist() == list(start)


@pytest.mark.parametrize("asks", ["start", "start colours sizes", "start at_least values sizes", "moves colours"])
def test_the_moves_are_nearly_always_the_fewest(asks):
    extra = []
    for seed in range(30):
        groups = random_groups(seed, asks)
        task = run("anneal", groups.instance, groups.rho)
        assert groups.score(task.best) == groups.optimum()
        extra.append(groups.counter()(task.best.tolist())[2] - groups.fewest_moves())
    assert extra.count(0) >= 29


@pytest.mark.parametrize("method", ["exact", "cpsat", "m3"])
def test_an_exact_method_keeps_its_proof_and_makes_the_fewest_moves(method):
    for seed in range(8):
        groups = random_groups(seed, "start colours sizes", "")
        task = run(method, groups.instance, groups.rho)
        assert groups.score(task.best) == task.bound == groups.optimum()
        assert groups.counter()(task.best.tolist())[2] == groups.fewest_moves()


@pytest.mark.parametrize("cost", [None, Fraction(1, 10)])
def test_classes_without_seeds_keep_the_names_of_the_start(cost):
    truth = (PLANTED.communities + 1) % 4
    start = truth.copy()
    start[::10] = (start[::10] + 1) % 4
    task = run("anneal", replace(UNSEEDED, start=start, move_cost=cost), "0.6")
    assert task.goals.score(task.best) >= task.goals.score(truth)
    assert np.mean(task.best == truth) > 0.95


def test_a_partial_start_is_completed_from_the_neighbours_and_yields_to_the_seeds():
    edges = [(0, 3), (1, 3), (2, 3), (3, 4), (5, 6)]
    instance = numbered_instance("star", 7, edges, [FREE, 1, *[FREE] * 5], 3, start=np.array([0, 2, 1, -1, -1, 2, -1]))
    assert completed_start(instance).tolist() == [0, 1, 1, 1, 1, 2, 2]


def test_the_seeds_break_ties_only_among_vertices_without_a_start():
    start = np.where((np.arange(300) % 30 == 0) & (PLANTED.precolour == FREE), (PLANTED.communities + 1) % 4, FREE)
    result = shcopt.solve(replace(PLANTED, start=start), 0, time_limit=60)
    assert (result.moves, result.status) == (0, "optimal")
    assert result.acd > 0.9


@pytest.mark.parametrize("seeded", [0, 2])
def test_ties_by_the_seeds_with_few_or_none(seeded):
    instance = replace(UNSEEDED, precolour=np.where(PLANTED.precolour < seeded, PLANTED.precolour, FREE), at_least=2)
    result = shcopt.solve(instance, None, time_limit=60)
    assert (result.happy, result.status, result.parameters["ties"]) == (300, "optimal", "seeds")


def test_a_warm_start_counts_the_cost_of_moves():
    for seed in range(5):
        groups = random_groups(seed, "moves", "")
        task = run("m3", groups.instance, groups.rho, parameters={"warm_start": True})
        assert task.details["warm_start"]["happy"] == task.goals.score(task.best)
        assert groups.score(task.best) == groups.optimum()


def test_a_users_function_is_given_the_start_as_it_is():
    def own(task):
        assert task.best is None
        return np.zeros(3, int)

    instance = numbered_instance("path", 3, [(0, 1), (1, 2)], [FREE] * 3, 2, start=np.ones(3, int))
    assert run_here(own, instance, 1).best.tolist() == [0, 0, 0]


def test_renaming_keeps_seeds_and_sizes():
    free = numbered_instance("free", 6, [], [FREE] * 6, 3)
    colours, guide = np.array([0, 0, 0, 1, 1, 2], np.int32), np.array([1, 1, FREE, 2, 2, 0], np.int32)
    assert renamed(free, colours, guide).tolist() == [1, 1, 1, 2, 2, 0]
    assert renamed(replace(free, precolour=np.array([0] + [FREE] * 5)), colours, guide).tolist() == [0, 0, 0, 2, 2, 1]
    assert renamed(replace(free, sizes=Sizes((0, 0, 0), (3, 2, 2))), colours, guide).tolist() == [0, 0, 0, 2, 2, 1]


def test_a_small_change_to_equal_classes_moves_few_people():
    """The method's colouring is as far from the start as can be, and under equal sizes no one can go back alone."""
    rng, n = np.random.default_rng(0), 120
    edges = [(v, u) for v in range(n) for u in rng.choice(n, 3, replace=False)]
    people = numbered_instance("people", n, edges, [FREE] * n, 4, unseeded=True, at_least=2)
    people = replace(people, sizes=Sizes((30,) * 4, (30,) * 4))
    start, other = (run("anneal", people, None, seed=seed, iterations=200).best for seed in (0, 1))
    swapped = [0, np.flatnonzero(start != start[0])[0]]
    start[swapped] = start[swapped[::-1]]
    task = Task(replace(people, start=start), None, Budget())
    assert task.goals.score(start) < task.goals.score(other) == n
    assert np.count_nonzero(renamed(people, other, start) != start) > 30
    found = with_fewer_moves(task, other, 0.2)
    assert (task.goals.score(found), np.count_nonzero(found != start)) == (n, 2)
