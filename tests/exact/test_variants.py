"""Presolve, the tree and `exact` on networks with weights, directions, layers and happy edges."""

import itertools
from collections import deque

import numpy as np
import pytest

from shcopt.exact.bounds import KINDS
from shcopt.exact.bounds.lagrangian import pdhg
from shcopt.exact.bounds.lagrangian.dual import evaluate, precision
from shcopt.exact.bounds.lagrangian.relaxation import Programme
from shcopt.exact.bounds.lagrangian.tree import LagrangianBound
from shcopt.exact.parts import Prover, presolved
from shcopt.exact.presolve import Reduction, merging, presolve
from shcopt.problem.features import Features
from shcopt.problem.instance import FREE, numbered_instance, with_links
from shcopt.problem.links import make_links
from shcopt.problem.task import Budget, Task
from tests.networks import KINDS as VARIANTS
from tests.networks import random_network
from tests.oracles import goals_of, run_here


def reduced(network, form=presolve, *more):
    return form(network.instance, goals_of(network.instance, network.rho), *more)


def choices(reduction):
    return map(np.array, itertools.product(*map(reduction.colours, range(reduction.instance.n))))


@pytest.mark.parametrize("rule", ["fold_trees", "drop_distant_colours", "drop_dominated_colours"])
def test_each_rule_alone_keeps_an_optimum(rule):
    shrunk = set()
    for seed in range(200):
        network = random_network(seed, n=7, density=0.17)
        reduction = reduced(network, Reduction, merging(network.instance, 99))
        before = reduction.allowed.sum(), len(reduction.goals.head)
        getattr(reduction, rule)()
        if (reduction.allowed.sum(), len(reduction.goals.head)) != before:
            shrunk.add(tuple(network.kind))
            best = max(choices(reduction), key=reduction.goals.score)
            assert network.score(reduction.restore(best)) == reduction.goals.score(best) == network.optimum(), seed
    assert len(shrunk) == len(VARIANTS)


def test_dominance_counts_the_goals_that_depend_on_a_vertex_and_not_its_own_neighbours():
    links = make_links([1, 2], [0, 0], neighbours="out")
    instance = with_links(numbered_instance("fan", 4, [], [FREE, 1, 1, 0], 2), links)
    assert presolve(instance, goals_of(instance, 1)).bound == 4


@pytest.mark.parametrize("sizes", [False, True])
@pytest.mark.parametrize("variant", VARIANTS)
def test_the_tree_against_brute_force(variant, sizes):
    for seed in range(25):
        network = random_network(seed, variant, n=7, sizes=sizes)
        reduction = reduced(network)
        columns, bound = reduction.allowed.argmax(axis=1), reduction.goals.worth(reduction.certain)
        for part in reduction.parts():
            search = LagrangianBound(reduction, part)
            bound += min([search.bound for _ in search.run()] + [search.bound])
            columns[part.choosers] = search.choice
        assert bound == network.optimum(), seed
        assert sizes or network.score(reduction.restore(columns)) == bound, seed


@pytest.mark.parametrize("prices", ["improved", "random", "absurd"])
def test_any_multipliers_bound_every_choice_with_its_regrets_taken_off(prices):
    rng = np.random.default_rng(0)
    for seed in range(80):
        reduction = reduced(random_network(seed, n=6, sizes=seed % 3 == 0), Reduction)
        if not len((part := reduction.whole()).goals):
            continue
        programme, each = Programme(reduction, part), np.arange(len(part.choosers))
        at = programme.restricted(reduction.allowed[part.choosers])
        point = pdhg.origin(programme.lp, at)
        deque(pdhg.Descent(programme, at, point).advance(200, 0.5))
        for values in point if prices != "improved" else ():
            pool = rng.random(50) ** 4 if prices == "random" else [np.nan, np.inf, -np.inf, -1, 0, 1e30, 0.5]
            values[:] = rng.choice(pool, values.shape)
        value, regret, _ = evaluate(programme, at, point)
        for columns in choices(reduction):
            if reduction.fits(choice := columns[part.choosers]):
                score = reduction.goals.worth(reduction.goals.met(columns) & reduction.goal)
                assert programme.score(choice) == score
                assert score << precision(programme) <= value - regret[each, choice].sum(), seed


@pytest.mark.parametrize("variant", VARIANTS)
def test_exact_against_brute_force(monkeypatch, variant):
    for seed in range(100, 130):
        monkeypatch.setattr("shcopt.exact.parts.FEW_GOALS", 100 * (seed % 2))
        network = random_network(seed, variant, n=7, sizes=seed % 3 == 0)
        task = run_here("exact", network.instance, network.rho)
        assert network.score(task.best) == task.happy == task.bound == network.optimum(), seed


def test_a_kind_of_bound_is_left_out_of_what_it_does_not_declare():
    network = random_network(1, "out", n=12, density=0.5, precoloured=2, rho=0.7)
    task = Task(network.instance, network.rho, Budget())
    prover = Prover(task, False, *presolved(task, False, 9))
    used = [worklist.kind for worklist in prover.worklists if worklist.parts]
    assert used == [kind for kind in KINDS if Features.DIRECTIONS in kind.takes] != list(KINDS)


def test_happy_edges_in_two_colours_are_those_outside_a_minimum_cut():
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow

    rng, n = np.random.default_rng(0), 5000
    tails = rng.integers(n, size=4 * n)
    heads, weights = (tails + rng.integers(1, 30, len(tails))) % n, rng.integers(1, 50, len(tails))
    given = np.where(rng.random(n) < 0.1, np.arange(n) // 100 % 2, FREE)
    links = make_links(tails, heads, weights=weights)
    instance = with_links(numbered_instance("ring", n, [], given, 2, objective="edges"), links)
    merged = np.where(given == FREE, np.arange(n) + 2, given)  # each colour's seeds are one terminal
    u, v = merged[tails], merged[heads]
    capacities = csr_array((weights[u != v].astype(np.int32), (u[u != v], v[u != v])), (n + 2, n + 2))
    task = run_here("exact", instance, None)
    assert task.happy == task.bound == weights.sum() - maximum_flow(capacities + capacities.T, 0, 1).flow_value
