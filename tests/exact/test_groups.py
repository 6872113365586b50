"""Presolve, each bound and `exact` with unseeded colours, needs of their own, values and a cost on moves."""

import itertools
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from shcopt.exact.bounds.cores.search import CoreBound
from shcopt.exact.bounds.lagrangian import pdhg
from shcopt.exact.bounds.lagrangian.dual import evaluate, precision
from shcopt.exact.bounds.lagrangian.relaxation import Programme
from shcopt.exact.bounds.lagrangian.tree import LagrangianBound
from shcopt.exact.presolve import Reduction, merging, presolve
from shcopt.problem.by_vertex import ByVertex
from shcopt.problem.features import Features
from shcopt.problem.instance import FREE, numbered_instance
from shcopt.problem.problem import pose
from shcopt.problem.sizes import Sizes
from tests.exact.cases import group_cases, searched
from tests.groups import random_groups
from tests.oracles import run_here


def points(groups, score):
    goals = pose(groups.instance, groups.rho).goals
    return score * goals.scale + goals.staying


@pytest.mark.parametrize("rule", ["fold_trees", "drop_distant_colours", "drop_dominated_colours"])
def test_each_rule_alone_keeps_an_optimum(rule):
    shrunk = Features.NONE
    for groups, optimum in group_cases():
        if groups.instance.sizes is None:
            problem = searched(groups.instance, groups.rho)
            reduction = Reduction(problem.instance, problem.goals, merging(problem.instance, 99))
            before = reduction.allowed.sum(), len(reduction.goals.head)
            getattr(reduction, rule)()
            if (reduction.allowed.sum(), len(reduction.goals.head)) != before:
                shrunk |= problem.goals.features | groups.instance.features
                within = itertools.product(*map(reduction.colours, range(problem.instance.n)))
                best = max(map(np.array, within), key=reduction.goals.score)
                assert groups.score(reduction.restore(best)[: groups.instance.n]) == optimum
                assert reduction.goals.score(best) == points(groups, optimum)
    assert Features.GROUPS | Features.TWO_NEEDS in shrunk


@pytest.mark.parametrize("kind", [LagrangianBound, CoreBound])
def test_each_complete_search_alone_against_enumeration(kind):
    seen = Counter()
    for groups, optimum in group_cases():
        problem = searched(groups.instance, groups.rho)
        reduction = presolve(problem.instance, problem.goals)
        if reduction.features & ~kind.takes:
            continue
        columns, bound = reduction.allowed.argmax(axis=1), reduction.goals.worth(reduction.certain)
        for part in reduction.parts():
            search = kind(reduction, part)
            bound += min([search.bound for _ in search.run()] + [search.bound])
            columns[part.choosers] = search.choice
            seen.update([*reduction.features, "twins"] if reduction.twins else reduction.features)
        assert bound == points(groups, optimum)
        assert not reduction.parts() or groups.score(reduction.restore(columns)[: groups.instance.n]) == optimum
    wanted = [*Features.NEEDS, Features.VALUES, Features.MOVES, Features.TWO_NEEDS, "twins"]
    assert min(seen[feature] for feature in wanted) >= 10, seen


@pytest.mark.parametrize("weights", ["", "weights"])
def test_the_relaxation_is_as_tight_in_any_unit_of_value(weights):
    groups, bounds = random_groups(3, "", weights, n=30), []
    for value in (1, 7, 10**9):
        values = ByVertex.of(30, dict.fromkeys(range(30), Fraction(value)))
        problem = pose(replace(groups.instance, values=values), "0.8")
        reduction = Reduction(problem.instance, problem.goals)
        programme = Programme(reduction, part := reduction.whole())
        point = pdhg.origin(programme.lp, at := programme.restricted(reduction.allowed[part.choosers]))
        list(pdhg.Descent(programme, at, point).advance(500, 0.5))
        bounds.append(evaluate(programme, at, point).value / value / 2 ** precision(programme))
    assert max(bounds) < min(min(bounds) + 0.5, len(part.goals) - 1)


def test_exact_against_enumeration(monkeypatch):
    for i, (groups, optimum) in enumerate(group_cases()):
        monkeypatch.setattr("shcopt.exact.parts.FEW_GOALS", 100 * (i % 2))
        task = run_here("exact", groups.instance, groups.rho)
        assert groups.score(task.best) == optimum, i
        assert task.happy == task.bound == points(groups, optimum), i


def unseeded(n, edges, k, size=None, **more):
    sizes = size and Sizes((size,) * k, (size,) * k)
    return numbered_instance("unseeded", n, edges, [FREE] * n, k, unseeded=True, sizes=sizes, **more)


def test_a_seed_a_start_with_a_cost_or_a_size_tells_colours_apart():
    ring = unseeded(8, [(v, (v + 1) % 8) for v in range(8)], 4, 2)
    one = np.array([1] + [FREE] * 7)
    for changes, twins in [
        ({}, [[0, 1, 2, 3]]),
        ({"start": one}, [[0, 1, 2, 3]]),
        ({"start": one, "move_cost": 1}, [[0, 2, 3]]),
        ({"precolour": one}, [[0, 2, 3]]),
        ({"sizes": Sizes((1, 2, 1, 2), (2, 2, 2, 2))}, [[0, 2], [1, 3]]),
    ]:
        problem = searched(replace(ring, **changes), 1)
        assert presolve(problem.instance, problem.goals).twins == twins


def test_the_tree_does_not_try_interchangeable_colours_in_every_order():
    instance, nodes = unseeded(8, [(v, (v + 1) % 8) for v in range(8)], 4, 2, objective="edges"), []
    for twins in (True, False):
        reduction = presolve(instance, pose(instance, None).goals)
        reduction.twins = reduction.twins if twins else []
        search = LagrangianBound(reduction, reduction.whole())
        list(search.run())
        assert search.score == search.bound == 4
        nodes.append(search.nodes)
    assert 4 * nodes[0] < nodes[1]


def test_a_vertex_that_needs_more_than_a_class_holds_is_counted_out():
    instance = unseeded(12, [(0, v) for v in range(1, 6)], 4, 3, at_least=3)
    assert presolve(instance, pose(instance, None).goals).bound == 11


@pytest.mark.parametrize("seeds", [0, 5])
def test_with_no_sizes_no_cost_and_under_two_seeded_colours_there_is_nothing_to_search(seeds):
    rng = np.random.default_rng(0)
    instance = unseeded(500, rng.integers(500, size=(3000, 2)), 6, at_least=3, start=rng.integers(6, size=500))
    task = run_here("exact", replace(instance, precolour=np.where(np.arange(500) < seeds, 2, FREE)), "0.9")
    assert (task.happy, task.bound, task.nodes or 0) == (500, 500, 0)
