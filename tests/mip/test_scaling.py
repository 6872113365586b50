"""A user's model is "solved" only at its optimum, however its numbers are scaled. The truth is by enumeration."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest

import shcopt
from shcopt.mip.custom import CustomModel
from shcopt.problem.instance import short_path
from shcopt.problem.task import Budget, Task
from shcopt.solvers import SOLVERS

RANDOM = np.random.default_rng(3)
WEIGHTS = RANDOM.integers(20, 60, 14)
PROFITS, CAPACITY = WEIGHTS + RANDOM.integers(0, 12, 14), int(WEIGHTS.sum()) // 2
CHOICES = np.array(list(itertools.product((0, 1), repeat=14)))
FITTING = CHOICES[CHOICES @ WEIGHTS <= CAPACITY]


def knapsack(profits=PROFITS, scale=1.0, constant=0.0, sense=pyo.maximize, row_scale=1.0, through_row=False):
    model = shcopt.build_model(short_path(), 0, "m3")  # every colouring makes all happy
    model.take = pyo.Var(range(14), domain=pyo.Binary)
    load, profit = (sum(float(c) * model.take[i] for i, c in enumerate(row)) for row in (WEIGHTS, profits * scale))
    model.fits = pyo.Constraint(expr=row_scale * load <= row_scale * CAPACITY)
    if through_row:
        model.profit = pyo.Var()
        model.counted = pyo.Constraint(expr=model.profit == profit)
        profit = model.profit
    model.happy.expr, model.happy.sense = constant + (profit if sense == pyo.maximize else -profit), sense
    return model


def taken(model):
    return np.array([round(model.take[i].value) for i in range(14)])


def stop_reason(model, solver, counts_happy=False):
    with Task(model.origin.instance, model.origin.rho, Budget(60)) as task:
        CustomModel(model, counts_happy)(task, solver)
    return task.stop_reason


SOLVABLE = {
    "plain": {},
    "tiny": {"scale": 1e-7},
    "tinier": {"scale": 1e-30},
    "huge": {"scale": 1e25},
    "minimised": {"scale": 1e-7, "sense": pyo.minimize},
    "constant": {"scale": 1e-7, "constant": 1e12},
    "thirds": {"scale": 1 / 3},
    "irrational": {"profits": np.sqrt(PROFITS), "scale": 1e-9},
    "nearly equal": {"profits": 1 + 1e-8 * PROFITS},
    "tiny row": {"row_scale": 2.0**-40},
    "huge row": {"row_scale": 2.0**70},
    "continuous": {"scale": 1e-7, "through_row": True},
}
TOO_FINE = {
    "nearly equal": {"profits": 10**13 + PROFITS},
    "far apart": {"profits": PROFITS * np.array([1e14, *[1] * 13])},
    "continuous": {"scale": 1e-16, "through_row": True},
}


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("case", SOLVABLE)
def test_the_optimum_is_found_at_any_scale(case, solver):
    model, profits = knapsack(**SOLVABLE[case]), SOLVABLE[case].get("profits", PROFITS)
    assert stop_reason(model, solver) == "solved"
    assert taken(model) @ WEIGHTS <= CAPACITY
    assert taken(model) @ profits == pytest.approx((FITTING @ profits).max(), rel=1e-13)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("case", TOO_FINE)
def test_no_claim_is_made_on_numbers_too_fine_for_a_solver(case, solver):
    assert stop_reason(knapsack(**TOO_FINE[case]), solver) == "solver_precision"


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_large_integer_is_right_or_not_called_solved(solver):
    model = shcopt.build_model(short_path(), 0.5, "m3")
    model.count = pyo.Var(domain=pyo.Integers, bounds=(0, 123_456_789))
    model.happy.expr = model.count
    reason = stop_reason(model, solver)
    assert reason == ("solved" if model.count.value == 123_456_789 else "solver_precision")


def test_solve_model_leaves_the_callers_model_in_its_own_units():
    model = knapsack(scale=1e-7, constant=2, row_scale=2.0**-40)
    assert shcopt.solve_model(model).stop_reason == "solved"
    assert pyo.value(model.happy) == pytest.approx(2 + 1e-7 * (FITTING @ PROFITS).max(), abs=1e-12)
    assert model.fits.ub == CAPACITY * 2.0**-40


def test_a_tiny_constraint_binds_the_count_of_happy_vertices():
    model = shcopt.build_model("karate", 0.7, "m3")
    model.even = pyo.Constraint(model.C, rule=lambda m, c: sum(1e-9 * m.x[i, c] for i in m.V) <= 17e-9)
    result = shcopt.solve_model(model)
    assert (result.status, result.largest_class) == ("optimal", 0.5)
    assert result.happy == shcopt.solve("karate", 0.7, "m3", max_size=17).happy


def test_a_domain_with_steps_is_refused():
    model = knapsack()
    model.even = pyo.Var(domain=pyo.RangeSet(0, 10, 2))
    with pytest.raises(shcopt.InputError, match="'even' has steps"):
        shcopt.solve_model(model)
