import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from shcopt.exact.presolve import Reduction, merging, presolve, used_colours
from shcopt.problem.instance import FREE, numbered_instance
from shcopt.problem.sizes import Sizes
from tests.exact.cases import both_forms, choices, small_cases
from tests.oracles import all_colourings, goals_of, happy_flags, neighbour_lists, score


def best_within(reduction, case):
    lists = itertools.product(*map(reduction.colours, range(case.instance.n)))
    return max(score(case.instance, case.rho, reduction.restore(np.array(columns))) for columns in lists)


def test_the_cases_are_of_every_kind():
    cases = small_cases()
    kinds = [
        lambda case: (case.instance.degrees == 0).any(),
        lambda case: len(used_colours(case.instance)) < case.instance.k,
        lambda case: case.instance.precoloured == 0,
        lambda case: case.instance.precoloured == case.instance.n,
        lambda case: case.rho == "0",
        lambda case: case.rho == "1",
        lambda case: len(presolve(case.instance, case.goals).parts()) > 1,
        lambda case: presolve(case.instance, case.goals).bound > case.optimum,
    ]
    assert min(sum(map(kind, cases)) for kind in kinds) >= 5


@pytest.mark.parametrize("rule", ["palette", "fold_trees", "drop_distant_colours", "drop_dominated_colours"])
def test_each_reduction_alone_keeps_an_optimum(rule):
    shrunk = 0
    for case in small_cases():
        whole = Reduction(case.instance, case.goals)
        reduction = Reduction(case.instance, case.goals, merging(case.instance, 99) if rule == "palette" else None)
        if rule != "palette":
            getattr(reduction, rule)()
        if reduction.allowed.sum() < whole.allowed.sum() or len(reduction.goals.head) < len(whole.goals.head):
            shrunk += 1
            assert best_within(reduction, case) == case.optimum <= reduction.bound, case
    assert shrunk > 50


def test_the_optima_of_the_parts_add_up():
    for case, reduction in both_forms():
        for least in (1, 4):
            parts = reduction.parts(least)
            best = sum(max(len(happy) for _, happy in choices(reduction, part)) for part in parts)
            assert reduction.certain.sum() + best == case.optimum, case
            assert sorted(v for part in parts for v in part.goals) == reduction.whole().goals.tolist()
            choosers = [v for part in parts for v in part.choosers]
            assert len(choosers) == len(set(choosers))


def test_hopeful_and_certain_say_exactly_what_can_happen():
    for case in small_cases()[:200]:
        reduction, lists = Reduction(case.instance, case.goals), neighbour_lists(case.instance)
        feasible, certain = np.zeros_like(reduction.feasible), np.ones(case.instance.n, bool)
        for colours in all_colourings(case.instance):
            happy = happy_flags(lists, reduction.need, colours)
            feasible[np.arange(case.instance.n), colours] |= happy
            certain &= happy
        assert (reduction.feasible == feasible).all(), case
        assert (reduction.certain == certain).all(), case


def test_projecting_a_colouring_never_loses_a_happy_vertex_overall():
    rng = random.Random(0)
    for case in small_cases():
        reduction = presolve(case.instance, case.goals)
        for _ in range(5):
            colours = [rng.randrange(case.instance.k) if c == FREE else c for c in case.instance.precolour]
            columns = reduction.project(np.array(colours))
            after = score(case.instance, case.rho, reduction.restore(columns))
            assert after == reduction.goals.met(columns).sum() >= score(case.instance, case.rho, colours), case


def test_a_precoloured_vertex_separates_parts():
    # Two paths that share their middle vertex, which is happy whatever they do.
    edges = [(0, 1), (1, 2), (2, 3), (3, 4), (2, 5), (2, 6)]
    instance = numbered_instance("paths", 7, edges, [1, FREE, 0, FREE, 1, 0, 0], 2)
    parts = Reduction(instance, replace(goals_of(instance, 1), need=np.array([1, 2, 2, 2, 1, 1, 1]))).parts()
    assert sorted((part.choosers.tolist(), part.goals.tolist()) for part in parts) == [([1], [0]), ([3], [4])]


def test_merging_colours_never_lowers_the_optimum_and_is_marked():
    raised = 0
    for case in small_cases()[:200]:
        reduction = presolve(case.instance, case.goals, most_colours=2)
        best = sum(max(len(happy) for _, happy in choices(reduction, part)) for part in reduction.parts())
        assert reduction.relaxed == (len(used_colours(case.instance)) > 2)
        assert reduction.certain.sum() + best >= case.optimum, case
        raised += reduction.certain.sum() + best > case.optimum
    assert raised > 10


def test_under_sizes_no_rule_applies_and_there_is_one_part():
    case = next(case for case in small_cases() if len(presolve(case.instance, case.goals).parts()) > 1)
    instance = replace(case.instance, sizes=Sizes((0,) * case.instance.k, (case.instance.n,) * case.instance.k))
    reduction = presolve(instance, case.goals)
    assert reduction.allowed[reduction.free].all() and len(reduction.goals.head) == 2 * instance.m
    assert [part.choosers.tolist() for part in reduction.parts()] == [instance.free.tolist()]
