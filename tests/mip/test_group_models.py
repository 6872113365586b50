from dataclasses import replace
from fractions import Fraction

import highspy
import pyomo.environ as pyo
import pytest

import shcopt
from shcopt.methods import METHODS
from shcopt.models.answers import set_start
from shcopt.models.files import write_model
from shcopt.problem.task import Budget, Task
from shcopt.solvers import SOLVERS
from tests.groups import random_groups
from tests.oracles import all_colourings, goals_of, run_here

CASES = [random_groups(seed) for seed in range(24)]
WEIGHTED = [random_groups(seed, "at_least sizes moves", "weights") for seed in range(60)]
CASES += [case for case in WEIGHTED if goals_of(case.instance, case.rho).least is not None][:6]
MODELS = ["m1", "m2", "m3"]


def test_some_cases_have_two_needs():
    assert sum(Task(case.instance, case.rho, Budget()).goals.least is not None for case in CASES) >= 6


@pytest.mark.parametrize("solver", [*SOLVERS, None])
def test_agrees_with_enumeration(solver):
    shift = list(SOLVERS).index(solver) if solver else 0
    for i, case in enumerate(CASES):
        task = run_here(MODELS[(i + shift) % 3] if solver else "cpsat", case.instance, case.rho, solver=solver)
        assert case.score(task.best) == case.optimum(), (i, case)
        assert task.goals.as_score(task.happy) == task.goals.as_score(task.bound) == float(case.optimum()), (i, case)


@pytest.mark.parametrize("name", MODELS)
def test_a_start_meets_every_row_and_its_objective_is_the_score(name):
    for case in CASES:
        task, method = Task(case.instance, case.rho, Budget()), METHODS[name]
        task.offer(list(next(all_colourings(case.instance))))
        set_start(method.bare(), model := method.bare()(task), task)
        assert model.nvariables() == method.check_size(task.problem)
        assert all(row.slack() >= 0 for row in model.component_data_objects(pyo.Constraint))
        assert pyo.value(model.happy) == pytest.approx(float(case.score(task.best)))


def test_an_exported_model_and_solve_model_have_the_score_as_their_optimum(tmp_path):
    case = random_groups(3, "values moves sizes", "")
    write_model(model := shcopt.build_model(case.instance, case.rho, "m3"), tmp_path / "a.lp")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "a.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(float(case.optimum()))
    result = shcopt.solve_model(model)
    assert (result.status, result.score, result.bound) == ("optimal", *[float(case.optimum())] * 2)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("cost", ["1e-7", "1e-10"])
def test_a_tiny_cost_is_never_lost_in_a_tolerance(solver, cost):
    for seed in range(3):
        case = random_groups(seed, "moves", "")
        case = replace(case, instance=replace(case.instance, move_cost=Fraction(cost)))
        task = run_here("m3", case.instance, case.rho, solver=solver)
        assert task.goals.as_score(task.bound) >= float(case.optimum())
        assert cost == "1e-10" or task.happy == task.bound
