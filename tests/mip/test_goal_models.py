from dataclasses import replace
from fractions import Fraction

import numpy as np
import pyomo.environ as pyo
import pytest

from shcopt.methods import METHODS
from shcopt.mip.custom import CustomModel
from shcopt.models.answers import set_start
from shcopt.models.rounding import MOST_SCORE, MOST_WEIGHT
from shcopt.planning.models import model_of
from shcopt.problem.errors import ShcoptWarning
from shcopt.problem.instance import numbered_instance, with_links
from shcopt.problem.links import make_links
from shcopt.problem.problem import pose
from shcopt.problem.task import Budget, Task
from shcopt.solvers import SOLVERS
from tests.networks import random_network
from tests.oracles import all_colourings, goals_of, run_here

FORMULATIONS = ["m1", "m2", "m3"]
NETWORKS = [random_network(seed, n=7, sizes=seed % 3 == 0) for seed in range(24)]
OPTIMA = [network.optimum() for network in NETWORKS]
HALF = Fraction(1, 2)


def star(weights, precolour, **fields):
    """Vertex 0 has an arc to each of the others."""
    links = make_links([0] * len(weights), range(1, len(precolour)), weights=weights, neighbours="out")
    return replace(with_links(numbered_instance("star", len(precolour), [], precolour, 2), links), **fields)


# The centre is short of a half by 1 in 10^17. The leaves need nobody.
ALL_BUT = star([10**17, 10**17 + 1], [0, 0, 1])


def runs(solver):
    """The cases by turns for each formulation, and all of them for CP-SAT."""
    shift = list(SOLVERS).index(solver) if solver else 0
    return [(f"m{1 + (i + i // 3 + shift) % 3}" if solver else "cpsat", NETWORKS[i], OPTIMA[i]) for i in range(24)]


@pytest.mark.parametrize("solver", [*SOLVERS, None])
def test_agrees_with_brute_force(solver):
    for method, network, optimum in runs(solver):
        task = run_here(method, network.instance, network.rho, solver=solver)
        assert network.score(task.best) == task.happy == task.bound == optimum, (method, network)


def test_cplex_proves_a_bound_where_its_second_presolve_ends_the_search():
    network = random_network(0, sizes=True)
    task = run_here("m1", network.instance, network.rho, solver="cplex")
    assert task.happy == task.bound == network.optimum()


@pytest.mark.parametrize("method", [*FORMULATIONS, "cpsat"])
def test_a_goal_that_is_met_only_by_rounding_is_not_counted(method):
    assert goals_of(ALL_BUT, HALF).coarsened(MOST_WEIGHT).score(ALL_BUT.precolour) == 3
    task = run_here(method, ALL_BUT, HALF)
    assert task.happy == task.bound == 2


@pytest.mark.parametrize("method", [*FORMULATIONS, "cpsat"])
def test_a_network_with_no_goals(method):
    task = run_here(method, numbered_instance("bare", 3, [], [0, -1, 1], 2, objective="edges"), None)
    assert task.happy == task.bound == 0


@pytest.mark.parametrize("solver", SOLVERS)
def test_huge_values_give_a_true_bound_and_no_false_optimum(solver):
    close = star([4 * 10**11, 4 * 10**11 + 1, 1], [-1, 0, 1, 1], objective="edges")
    task = run_here("m3", close, None, solver=solver)
    assert task.happy <= 4 * 10**11 + 2 < task.bound < task.happy + 3 * 10**12 // MOST_SCORE
    assert task.stop_reason == "solver_precision"
    round_numbers = star([4 * 10**11, 3 * 10**11, 2 * 10**11], [-1, 0, 1, 1], objective="edges")
    task = run_here("m3", round_numbers, None, solver=solver)
    assert task.happy == task.bound == 5 * 10**11


def test_cpsat_counts_huge_values_exactly():
    task = run_here("cpsat", star([4 * 10**11, 4 * 10**11 - 1, 2], [-1, 0, 1, 1], objective="edges"), None)
    assert task.happy == task.bound == 4 * 10**11 + 1


@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_a_warm_start_meets_every_row_and_has_its_score(formulation):
    for network in [*NETWORKS[:16], random_network(0, "", sizes=True)]:
        task, method = Task(network.instance, network.rho, Budget()), METHODS[formulation]
        task.offer(colours := np.array(next(all_colourings(network.instance))))
        set_start(method.bare(), model := method.bare()(task), task)
        assert model.nvariables() == method.check_size(task.problem)
        assert all(row.slack() >= 0 for row in model.component_data_objects(pyo.Constraint))
        assert pyo.value(model.happy) == network.score(colours)


def solved(model):
    with Task(model.origin.instance, model.origin.rho, Budget()) as task:
        CustomModel(model, True)(task, "highs")
    return task


@pytest.mark.filterwarnings("ignore:.*too many digits")
def test_a_users_constraint_holds_on_every_variant():
    for network in NETWORKS[1:9]:
        model, v = model_of("m3", pose(network.instance, network.rho)), int(network.instance.free[0])
        model.a = pyo.Constraint(expr=model.x[v + 1, 1] == 0)  # a name that the model has for its own data
        scores = [network.score(colours) for colours in all_colourings(network.instance) if colours[v] != 0]
        task = solved(model)
        assert task.happy == task.bound == max(scores, default=None)


def test_a_user_is_told_of_rounding_and_it_meets_no_constraint_of_theirs():
    with pytest.warns(ShcoptWarning, match="upper bound on the true one"):
        model = model_of("m2", pose(ALL_BUT, HALF))
    model.centre_is_happy = pyo.Constraint(expr=model.y[1] == 0)
    task = solved(model)
    assert (task.stop_reason, task.best) == ("infeasible", None)
