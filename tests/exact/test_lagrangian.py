"""The relaxation and its dual."""

import itertools
from collections import deque
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest

from shcopt.exact.bounds.lagrangian import pdhg, relaxation
from shcopt.exact.bounds.lagrangian.cuts import cut_pairs
from shcopt.exact.bounds.lagrangian.dual import evaluate, precision
from shcopt.exact.presolve import Reduction
from shcopt.problem.instance import FREE, numbered_instance
from shcopt.problem.sizes import Sizes
from tests.exact.cases import both_forms, choices, small_cases, sparse
from tests.oracles import all_colourings, brute_force, goals_of, happy_flags, neighbour_lists, sized_instance


def whole(instance, rho):
    return Reduction(instance, goals_of(instance, rho))


def descended(reduction, part, options, steps, threads=1):
    programme = relaxation.Programme(reduction, part)
    at = programme.restricted(options)
    point = pdhg.origin(programme.lp, at)
    deque(pdhg.Descent(programme, at, point, threads).advance(steps, 0.5))
    return programme, at, point


def root_bound(reduction, steps=4000, threads=1):
    part = reduction.whole()
    lp, at, point = descended(reduction, part, reduction.allowed[part.choosers], steps, threads)
    return reduction.certain.sum() + evaluate(lp, at, point).value / 2 ** precision(lp)


@pytest.mark.parametrize("prices", ["improved", "random", "absurd"])
def test_any_multipliers_bound_every_choice_with_its_regrets_taken_off(prices):
    rng = np.random.default_rng(0)
    sized = [(seed, whole(sized_instance(seed), "0.6")) for seed in range(40)]
    for case, reduction in [*itertools.islice(both_forms(), 200), *sized]:
        for part in reduction.parts():
            scores = [(choice, len(happy)) for choice, happy in choices(reduction, part) if reduction.fits(choice)]
            options, each = reduction.allowed[part.choosers], np.arange(len(part.choosers))
            options &= rng.random(options.shape) < 0.8
            options[each, scores[rng.integers(len(scores))][0]] = True
            lp, at, point = descended(reduction, part, options, 200)
            for values in point if prices != "improved" else ():
                pool = rng.random(50) / 2 if prices == "random" else [np.nan, np.inf, -np.inf, -1, 0, 1e30, 0.5]
                values[:] = rng.choice(pool, values.shape)
            value, regret, _ = evaluate(lp, at, point)
            for choice, happy in scores:
                if options[each, choice].all():
                    assert happy << precision(lp) <= value - regret[each, choice].sum(), case


def linear_optimum(reduction):
    """The programme of docs/exact.md, solved by HiGHS."""
    instance, need, m = reduction.instance, reduction.need, pyo.ConcreteModel()
    vertices, colours, lists = range(instance.n), range(instance.k), neighbour_lists(instance)
    m.x = pyo.Var(vertices, colours, bounds=lambda m, v, c: (0, int(reduction.allowed[v, c])))
    m.h = pyo.Var(vertices, colours, bounds=(0, 1))
    m.z = pyo.Var([(v, u) for v in vertices for u in lists[v]], colours, bounds=(0, 1))
    m.happy, m.rows = pyo.Objective(expr=sum(m.h.values()), sense=pyo.maximize), pyo.ConstraintList()
    goals = reduction.whole().goals
    for v in vertices:
        m.rows.add(sum(m.x[v, c] for c in colours) == 1)
        for c in colours:
            m.rows.add(m.h[v, c] <= m.x[v, c])
            m.rows.add(sum(m.z[v, u, c] for u in lists[v]) >= (need[v] or -1) * m.h[v, c])
            for u in lists[v]:
                m.rows.add(m.z[v, u, c] <= m.h[v, c])
                m.rows.add(m.z[v, u, c] <= m.x[u, c])
    for (u, v), c in itertools.product(goals[cut_pairs(reduction, reduction.whole())].tolist(), colours):
        m.rows.add(m.h[u, c] + sum(m.h[v, d] for d in colours if d != c) <= 1)
    for c in colours if instance.sizes else ():
        m.rows.add((instance.sizes.least[c], sum(m.x[v, c] for v in vertices), instance.sizes.most[c]))
    pyo.SolverFactory("appsi_highs").solve(m)
    return pyo.value(m.happy)


@pytest.mark.parametrize(
    ("rho", "k", "sizes"),
    [("0.6", 3, None), ("0.8", 10, None), ("1", 3, None), ("0.8", 3, Sizes((2, 2, 25), (5, 9, 40)))],
)
def test_the_multipliers_converge_to_the_linear_optimum(rho, k, sizes):
    reduction = whole(replace(sparse(1, 40, k, 4, 0.3), sizes=sizes), rho)
    assert root_bound(reduction) == pytest.approx(linear_optimum(reduction), abs=0.1)
    assert root_bound(reduction) < reduction.bound - 1


def test_work_cut_into_chunks_gives_the_same_bound(monkeypatch):
    reduction = whole(replace(sparse(2, 60, 3, 5), sizes=Sizes((15,) * 3, (25,) * 3)), "0.7")
    monkeypatch.setattr(pdhg, "WORK_A_THREAD", 1)
    assert root_bound(reduction, 100, threads=3) == pytest.approx(root_bound(reduction, 100), abs=0.01)


def test_tied_goals_are_never_happy_in_different_colours():
    found = 0
    for case in small_cases()[:250]:
        reduction, lists = Reduction(case.instance, case.goals), neighbour_lists(case.instance)
        pairs = reduction.whole().goals[cut_pairs(reduction, reduction.whole())].tolist()
        found += len(pairs)
        for colours in all_colourings(case.instance) if pairs else ():
            happy = happy_flags(lists, reduction.need, colours)
            assert not any(happy[u] and happy[v] and colours[u] != colours[v] for u, v in pairs), case
    assert found > 200


def test_the_cuts_bite_on_a_chain_of_cliques(monkeypatch):
    edges = {pair for first in (0, 3, 6) for pair in itertools.combinations(range(first, first + 6), 2)}
    instance = numbered_instance("chain", 12, edges, [0, *[FREE] * 10, 1], 2)
    with_cuts = root_bound(whole(instance, "0.7"))
    monkeypatch.setattr(relaxation, "cut_pairs", lambda *given: np.zeros((0, 2), np.int64))
    assert brute_force(instance, "0.7") - 0.01 <= with_cuts < root_bound(whole(instance, "0.7")) - 0.2
