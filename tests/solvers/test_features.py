"""Each back end solves what it declares, and is refused the rest."""

import sys
from collections import Counter

import pyomo.environ as pyo
import pytest

import shcopt
from shcopt.mip.custom import CustomModel, check_model
from shcopt.problem.task import Budget, Task
from shcopt.solvers import BACK_ENDS, SOLVERS, Feature
from shcopt.solvers.features import features_of
from tests.oracles import all_colourings, random_instance, score

GRAPH = random_instance(4, n=8, density=0.5, precoloured=3)
U, V = GRAPH.free[:2].tolist()


def size(m, c):
    return sum(m.x[i, c] for i in m.V)


def together(m):
    return sum(m.x[U + 1, c] * m.x[V + 1, c] for c in m.C)


# Each changes a model, and returns the objective of a colouring with so many happy, or None if it is ruled out.
def reward(m):
    m.happy.expr += sum(size(m, c) * size(m, c) * (-1) ** c for c in m.C)
    return lambda colours, happy: happy - sum(count**2 * (-1) ** c for c, count in Counter(colours).items())


def apart(m):
    m.mine = pyo.Constraint(expr=together(m) <= 0)
    return lambda colours, happy: happy if colours[U] != colours[V] else None


def apart_by_equation(m):
    m.mine = pyo.Constraint(expr=together(m) == 0)
    return lambda colours, happy: happy if colours[U] != colours[V] else None


def with_sizes(m):
    m.s = pyo.Var(m.C, bounds=(0, GRAPH.n))
    m.counted = pyo.Constraint(m.C, rule=lambda m, c: m.s[c] == size(m, c))


def even(m):
    with_sizes(m)
    m.mine = pyo.Constraint(expr=sum(m.s[c] ** 2 for c in m.C) <= 22.5)
    return lambda colours, happy: happy if sum(count**2 for count in Counter(colours).values()) <= 22 else None


def product(m):
    with_sizes(m)
    m.mine = pyo.Constraint(expr=m.s[1] * m.s[2] + m.s[2] * m.s[3] >= 15.5)
    return lambda colours, happy: happy if colours.count(1) * (GRAPH.n - colours.count(1)) >= 16 else None


def apart_by_sos(m):
    m.mine = pyo.SOSConstraint(m.C, rule=lambda m, c: [m.x[U + 1, c], m.x[V + 1, c]], sos=1)
    return lambda colours, happy: happy if colours[U] != colours[V] else None


CHANGES = {
    reward: Feature.QUADRATIC_OBJECTIVE,
    apart: Feature.QUADRATIC_CONSTRAINT,
    even: Feature.QUADRATIC_CONSTRAINT,
    apart_by_equation: Feature.GENERAL_QUADRATIC_CONSTRAINT,
    product: Feature.GENERAL_QUADRATIC_CONSTRAINT,
    apart_by_sos: Feature.SOS,
}


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("change", CHANGES)
def test_solved_as_brute_force_has_it_or_refused(change, solver):
    model = shcopt.build_model(GRAPH, 0.5, "m3")
    value = change(model)
    assert list(features_of(model)) == [CHANGES[change]]
    if CHANGES[change] not in BACK_ENDS[solver].features:
        with pytest.raises(shcopt.InputError, match=f"{SOLVERS[solver]} can't take .* as in '(mine|happy).*\"gurobi\""):
            shcopt.solve_model(model, solver=solver)
        return
    check_model(model, solver)
    with Task(GRAPH, 0.5, Budget(20)) as task:
        CustomModel(model, change is not reward)(task, solver)
    assert task.stop_reason in ("solved", "proved", "all_happy")
    values = [value(list(colours), score(GRAPH, 0.5, colours)) for colours in all_colourings(GRAPH)]
    assert value(task.best.tolist(), task.happy) == max(v for v in values if v is not None)


def test_a_product_with_a_fixed_variable_is_linear_and_a_cubic_suits_no_solver():
    model = shcopt.build_model(GRAPH, 0.5, "m3")
    model.mine = pyo.Constraint(expr=model.x[1, 1] * model.x[2, 1] * model.x[3, 1] <= 0)
    with pytest.raises(shcopt.InputError, match=r"none of shcopt's solvers .* 'mine'"):
        check_model(model, "gurobi")
    model.x[1, 1].fix(1)
    model.x[2, 1].fix(1)
    assert features_of(model) == {}


def test_a_refusal_says_what_to_install(monkeypatch):
    for module in ("pyscipopt", "gurobipy", "cplex"):
        monkeypatch.setitem(sys.modules, module, None)
    model = shcopt.build_model(GRAPH, 0.5, "m3")
    apart_by_sos(model)
    with pytest.raises(shcopt.InputError, match=r'solver="scip", after: .* pip install pyscipopt'):
        check_model(model, "highs")
