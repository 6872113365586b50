import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from shcopt.prover.bounds.lagrangian.prices import UNIT, appraise, improve, origin, wants_within
from shcopt.prover.bounds.lagrangian.relaxation import FIXED, helper_estimate, relaxation
from shcopt.prover.presolve import Reduction
from tests.oracles import needs
from tests.prover.cases import both_forms, choices, sparse


def relaxations():
    for case, reduction in itertools.islice(both_forms(), 300):
        for part in reduction.parts():
            lp = relaxation(reduction, part)
            assert len(lp.helpers) <= helper_estimate(reduction, part)
            option = {(i, lp.colour[o]): o for i, ends in enumerate(options_by_chooser(lp)) for o in ends}
            scores = [
                ([option[at] for at in enumerate(choice)], len(happy)) for choice, happy in choices(reduction, part)
            ]
            yield case, lp, scores


def options_by_chooser(lp):
    return [range(*ends) for ends in itertools.pairwise(lp.first_option)]


def test_a_choice_meets_one_want_for_each_happy_goal():
    for case, lp, scores in relaxations():
        for taken, happy in scores:
            assert wants_within(lp, np.isin(np.arange(len(lp.colour)), taken)).sum() == happy, case


@pytest.mark.parametrize("prices", ["improved", "random", "absurd"])
def test_any_prices_bound_every_choice_with_its_regrets_taken_off(prices):
    rng = np.random.default_rng(0)
    for case, lp, scores in relaxations():
        options = rng.random(len(lp.colour)) < 0.8
        options[scores[rng.integers(len(scores))][0]] = True
        wants, point = np.flatnonzero(wants_within(lp, options)), origin(lp)
        if prices == "improved":
            improve(lp, options, wants, point, 200)
        else:
            pool = rng.random(50) / 2 if prices == "random" else [np.nan, np.inf, -np.inf, -1, 0, 1e30, 0.5]
            for values in point:
                values[:] = rng.choice(pool, len(values))
        worth = np.zeros(len(options), np.int64)
        bound = appraise(lp, options, wants, point, worth)
        best = sum(max(worth[o] for o in own if options[o]) for own in options_by_chooser(lp))
        for taken, happy in scores:
            if options[taken].all():
                assert happy * UNIT <= bound - (best - worth[taken].sum()), case


def linear_optimum(lp):
    """The programme of docs/exact.md, solved by HiGHS."""
    xs, hs = len(lp.colour), len(lp.own)
    x, h, d = np.split(np.eye(xs + hs + len(lp.helpers)), [xs, xs + hs])
    rows = [h[w] - x[lp.own[w]] for w in range(hs) if lp.own[w] != FIXED]
    for w, (first, last) in enumerate(itertools.pairwise(lp.first_helper)):
        rows += [h[w] - x[lp.helpers[a]] - d[a] for a in range(first, last)]
        rows.append(d[first:last].sum(axis=0) - lp.spare[w] * h[w])
    one_each = [x[own].sum(axis=0) for own in options_by_chooser(lp)]
    return -linprog(-h.sum(axis=0), rows, np.zeros(len(rows)), one_each, np.ones(len(one_each)), (0, 1)).fun


@pytest.mark.parametrize("rho", ["0.6", "0.8", "1"])
def test_the_prices_converge_to_the_linear_optimum(rho):
    instance = sparse(1, 40, 3, 4)
    problem = Reduction(instance, np.array(needs(instance, rho)))
    lp = relaxation(problem, problem.whole())
    options, wants, point = np.ones(len(lp.colour), bool), np.arange(len(lp.own)), origin(lp)
    improve(lp, options, wants, point, 5000)
    bound = appraise(lp, options, wants, point, np.zeros(len(options), np.int64)) / UNIT
    assert bound == pytest.approx(linear_optimum(lp), abs=0.1)
    assert bound < len(problem.whole().goals) - 1
