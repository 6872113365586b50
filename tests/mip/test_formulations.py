import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.repn import generate_standard_repn
from scipy.optimize import linprog

import shcopt
from examples.m4 import m4
from shcopt.methods import METHODS
from shcopt.mip.model_file import size_of, write_linear
from shcopt.problem.errors import InputError, Skip
from shcopt.problem.instance import numbered_instance
from shcopt.solvers import SOLVERS
from tests import own_formulations as own
from tests.networks import random_network
from tests.oracles import brute_force, random_instance, run_here, score

KARATE = shcopt.load_network("karate")


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("warm_start", [False, True])
def test_a_formulation_from_scratch_agrees_with_brute_force(solver, warm_start):
    for seed, rho in enumerate([0, 0.3, 0.5, 0.7, 1]):
        instance = random_instance(seed)
        task = run_here(m4, instance, rho, parameters={"warm_start": warm_start}, solver=solver)
        assert score(instance, rho, task.best) == task.happy == task.bound == brute_force(instance, rho)


@pytest.mark.parametrize("solver", SOLVERS)
def test_one_that_adds_to_ours_keeps_its_exactness_on_every_variant(solver):
    for seed in range(list(SOLVERS).index(solver), 24, 3):
        network = random_network(seed, n=7, sizes=seed % 3 == 0)
        task = run_here(own.added, network.instance, network.rho, 0, {"warm_start": seed % 2 == 0}, solver)
        assert network.score(task.best) == task.happy == task.bound == network.optimum(), network


def test_it_is_skipped_on_a_variant_that_it_does_not_declare():
    network = random_network(0, "weights")
    with pytest.raises(Skip, match="m4 doesn't take weights"):
        run_here(m4, network.instance, network.rho)


@pytest.mark.parametrize("formulation", [own.from_one, own.from_zero, own.by_number])
def test_its_own_reader(formulation):
    task = run_here(formulation, KARATE, 0.9)
    assert score(KARATE, 0.9, task.best) == task.happy == task.bound == 24


def test_x_may_leave_out_precoloured_vertices_and_be_in_no_row():
    @shcopt.formulation
    def sparse(task):
        model = pyo.ConcreteModel()
        model.x = pyo.Var([2, 3], domain=pyo.Integers, bounds=(1, 2))
        model.y = pyo.Var(domain=pyo.Binary)  # the edge from 1 to 2 is in one colour
        model.same = pyo.Constraint(expr=model.x[2] >= 1 + model.y)
        model.happy = pyo.Objective(expr=1 + 2 * model.y, sense=pyo.maximize)
        return model

    task = run_here(sparse, numbered_instance("edge", 3, [(0, 1)], [1, -1, -1], 2), 1)
    assert (task.best.tolist(), task.happy) == ([1, 1, 0], 3)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("formulation", [m4, own.from_one], ids=["x", "start"])
def test_the_solver_completes_a_start_that_has_only_the_colours(solver, formulation, monkeypatch):
    """Limited to its first solution, it has the heuristic's value only if it took the start."""
    from shcopt.mip import milp

    back_end, found = milp.back_end(solver), []
    solve = back_end.solve

    def watched(request):
        assert 0 < len(request.start) == KARATE.n * KARATE.k
        listener = request.on_solution
        object.__setattr__(request, "on_solution", lambda values: (found.append(values), listener(values)))
        found.append((answer := solve(request)).values)
        return answer

    monkeypatch.setattr(back_end, "solve", watched)
    task = run_here(formulation, KARATE, 0.9, parameters={"warm_start": True}, solver=solver)
    assert task.details["warm_start"]["happy"] == task.happy == task.bound == 24
    assert found


def test_a_warm_start_without_a_way_to_set_it_is_refused():
    with pytest.raises(InputError, match="needs start="):
        run_here(own.from_zero, KARATE, 0.9, parameters={"warm_start": True})


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ("no objective", "the model has no objective"),
        ("minimises", "'happy' minimises, but must maximise"),
        ("product", "must be linear, but 'odd' has a nonlinear term"),
        ("sine", "must be linear, but 'odd' has a nonlinear term"),
        ("steps", "the domain of 'odd' has steps"),
        ("nothing", "must return a Pyomo ConcreteModel, not None"),
        ("infeasible", "called the model infeasible"),
        ("forgets the precolouring", "changes the precoloured vertex"),
        ("two colours", "two colours|none of the colours"),
    ],
)
@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_a_bad_model_is_named_for_its_fault(how, message, solver):
    with pytest.raises(InputError, match=message):
        run_here(own.altered, KARATE, 0.9, parameters={"how": how}, solver=solver)


def test_no_variable_to_read_colours_from():
    with pytest.raises(InputError, match=r"no variable x\[v, c\] or x\[v\] to read colours from"):
        run_here(own.unreadable, KARATE, 0.9)


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_error_in_its_reader_is_not_lost_in_a_callback(solver):
    with pytest.raises(AttributeError, match="nothing"):
        run_here(own.broken_reader, KARATE, 0.9, solver=solver)


def test_a_model_that_overstates_proves_nothing():
    task = run_here(own.altered, KARATE, 0.9, parameters={"how": "overstates"})
    assert (task.happy, task.bound, task.stop_reason) == (24, 26, "objective_overstated")


def test_building_stops_at_the_limit():
    task = run_here(own.altered, KARATE, 0.9, parameters={"how": "slow"}, time_limit=0.1)
    assert (task.best, task.stop_reason) == (None, "time_limit")
    assert task.build_s < 10


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"takes": ["weight"]}, "Did you mean 'weights'"),
        ({"label": " "}, "a label is text"),
        ({"colours": "x"}, "colours takes a function"),
    ],
)
def test_bad_declarations(arguments, message):
    with pytest.raises(InputError, match=message):
        shcopt.formulation(**arguments)


@pytest.mark.parametrize("name", ["m1", "m2", "m3"])
def test_the_registry_says_what_our_files_declare(name):
    declared = METHODS[name].bare()
    assert (type(declared), declared.label, declared.takes) == (type(m4), METHODS[name].label, METHODS[name].takes)


def matrix(model):
    """The rows as (coefficients by variable, lower, upper), from Pyomo's expressions and not from any file."""
    rows = []
    for row in model.component_data_objects(pyo.Constraint):
        terms = generate_standard_repn(row.body)
        ends = (None if end is None else end - terms.constant for end in (row.lb, row.ub))
        rows.append((dict(zip((v.name for v in terms.linear_vars), terms.linear_coefs, strict=True)), *ends))
    return rows


@pytest.mark.parametrize("formulation", ["m1", "m2", "m3", m4])
def test_sizes_are_those_of_the_model_as_built(formulation):
    model = shcopt.build_model(KARATE, 0.7, formulation)
    facts = run_here(formulation, KARATE, 0.7)._model_facts
    expected = model.nconstraints(), model.nvariables(), sum(len(terms) for terms, *_ in matrix(model))
    assert (facts["rows"], facts["columns"], facts["nonzeros"]) == expected


def test_a_row_with_two_limits_or_no_variable_counts_once(tmp_path):
    model = pyo.ConcreteModel("brackets [x] in a name")
    model.x = pyo.Var([1, 2, 3, 4], domain=pyo.Binary)
    model.x[3].fix(1)
    model.o = pyo.Objective(expr=3 + model.x[1])
    model.ranged = pyo.Constraint(expr=(-1, model.x[1] - 0.5 * model.x[2], 4))
    model.constant = pyo.Constraint(expr=model.x[3] <= 2)
    model.last = pyo.Constraint(expr=(0, model.x[1] + model.x[2], 1))
    variables = write_linear(model, tmp_path / "a.lp", "highs")
    assert size_of(tmp_path / "a.lp", variables) == {"rows": 3, "columns": 2, "nonzeros": 4}


def relaxation(model):
    """By SciPy, from the expressions."""
    variables = list(model.component_data_objects(pyo.Var))
    rows = [
        ([sign * terms.get(v.name, 0) for v in variables], sign * end)
        for terms, lower, upper in matrix(model)
        for sign, end in ((-1, lower), (1, upper))
        if end is not None
    ]
    objective = generate_standard_repn(model.happy.expr)
    costs = dict(zip((v.name for v in objective.linear_vars), objective.linear_coefs, strict=True))
    a, b = zip(*rows, strict=True)
    answer = linprog([-costs.get(v.name, 0) for v in variables], np.array(a), b, bounds=[v.bounds for v in variables])
    return objective.constant - answer.fun


def test_lp_and_root_bounds_on_every_back_end():
    frame = shcopt.compare("florentine", 0.7, ["m1", "m3", m4], solver=list(SOLVERS), lp_bound=True, runs=2, threads=1)
    assert set(frame.status) == {"optimal"}
    for name, formulation in {"m1": "m1", "m3": "m3", "m4": m4}.items():
        own_runs = frame[frame.method == name]
        expected = relaxation(shcopt.build_model("florentine", 0.7, formulation))
        assert list(own_runs.lp_bound) == pytest.approx([expected] * 2 * len(SOLVERS), abs=1e-5)
    assert frame.lp_bound.nunique() == 3
    rooted = frame[frame.root_bound.notna()]
    assert set(rooted.solver) == set(SOLVERS)
    assert ((rooted.root_bound >= rooted.happy - 1e-3) & (rooted.root_bound <= rooted.lp_bound + 1e-3)).all()


def test_a_run_that_is_stopped_before_its_first_lp_has_no_root_bound():
    football = shcopt.load_network("football")
    task = run_here(m4, football, 0.5, time_limit=3)
    assert task.stop_reason != "proved"
    assert (task._model_facts.get("root_bound") or 0) <= football.n


def test_export(cli, tmp_path):
    how = ["export", "--network", "karate", "--rho", 0.9, "--method"]
    assert cli(*how, "examples/m4.py:m4", "--out", tmp_path / "m4.mps").code == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "m4.mps"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(24)
    for arguments, message in (
        (["tests.own_formulations:altered", "--parameter", "how=raises"], "KeyError"),
        (["tests.own_formulations:altered", "--parameter", "how=product"], "nonlinear term"),
        (["tests.own_formulations:_start"], "is not a formulation"),
        (["examples/m4.py:m4", "--min-size", 5], "doesn't take"),
        (["anneal"], "unknown formulation"),
    ):
        outcome = cli(*how, *arguments)
        assert (outcome.code > 0, outcome.out, outcome.err.count("\n")) == (True, "", 1)
        assert message in outcome.err
