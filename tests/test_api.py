import subprocess
import sys

import networkx as nx
import pyomo.environ as pyo
import pytest
from matplotlib.figure import Figure

import shcopt
from shcopt.solvers import SOLVERS
from tests.oracles import all_colourings, random_instance, score

SCRIPT = """
import shcopt.compare

def mine(task):
    return task.instance.precolour.clip(0)

print(shcopt.compare("karate", 0.5, [mine]).method[0])
"""


def test_every_public_name_loads():
    assert all(callable(getattr(shcopt, name)) for name in shcopt.__all__)


def test_a_script_needs_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    run = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert run.stdout == "mine\n"


def test_solve_a_networkx_graph():
    instance = shcopt.from_networkx(nx.barbell_graph(4, 0), precolouring={0: "left", 7: "right"})
    result = shcopt.solve(instance, 0.7)
    assert (result.status, result.happy, result.colouring["3"]) == ("optimal", 8, "left")
    assert shcopt.count_happy(instance, 1, result.colouring) == 6


def test_compare_keeps_lambdas_apart():
    methods = [lambda task, c=c: [c if p < 0 else p for p in task.instance.precolour] for c in (0, 1)]
    frame = shcopt.compare("karate", [0.5, 0.9], methods)
    assert len(frame) == 4 and frame.method.nunique() == 2
    assert [colouring["5"] for colouring in frame.colouring] == ["Mr. Hi", "Officer"] * 2


def test_a_failed_solve_raises():
    with pytest.warns(shcopt.ShcoptWarning), pytest.raises(shcopt.RunError, match="ZeroDivisionError"):
        shcopt.solve("karate", 0.5, lambda task: 1 / 0)


def test_what_is_no_graph_is_refused():
    with pytest.raises(shcopt.InputError, match="from_scipy"):
        shcopt.solve([[0, 1], [1, 0]], 0.5)
    with pytest.raises(shcopt.InputError, match="only with a NetworkX graph"):
        shcopt.solve("karate", 0.5, hubs=2)


def test_a_graph_of_tuples_goes_in_and_its_labels_go_back_and_into_a_picture():
    grid = nx.grid_2d_graph(3, 4)
    result = shcopt.solve(grid, 0.5, "m3", precolouring={(0, 0): 10, (2, 3): 20}, min_size={10: 9})
    nx.set_node_attributes(grid, result.labels(), "side")
    assert (grid.nodes[0, 0]["side"], grid.nodes[2, 3]["side"]) == (10, 20)
    assert nx.community.is_partition(grid, result.classes()) and len(result.classes()[0]) >= 9

    axes = Figure().add_subplot()
    assert shcopt.draw(grid, result, ax=axes) is axes
    assert [len(marks.get_offsets()) for marks in axes.collections[1:]] == [10, 2]
    assert f"{result.happy} of 12 happy" in axes.get_title()
    with pytest.raises(shcopt.InputError, match="not for this graph"):
        shcopt.draw("karate", result, ax=axes)


def test_a_method_of_ones_own_sees_the_sizes_and_is_held_to_them():
    def even(task):
        task.details["sizes"] = task.sizes
        return [0] * 17 + [1] * 17

    def returns(task):
        return [0] * 33 + [1]

    def offers(task):
        task.offer([0] * 33 + [1])

    with pytest.warns(shcopt.ShcoptWarning):
        frame = shcopt.compare("karate", 0.5, [even, returns, offers], min_size=5, max_size="60%")
    assert frame.details[0] == {"sizes": [[5, 5], [20, 20]]}
    assert list(frame.status) == ["feasible", "error", "error"]
    assert all("'Mr. Hi' has 33 vertices, but its most is 20" in reason for reason in frame.stop_reason[1:])
    with pytest.raises(shcopt.InputError, match="breaks the sizes"):
        shcopt.count_happy("karate", 0.5, frame.colouring[0], max_size={"Officer": 16})


def test_a_method_keeps_its_own_parameters_where_ours_have_their_names():
    def mine(task, max_size, ties, name):
        task.details["given"] = [max_size, ties, name, task.sizes]
        return task.instance.precolour.clip(0)

    assert shcopt.solve("karate", 0.5, mine, max_size=3, ties=1, name="x").details["given"] == [3, 1, "x", None]


def test_a_model_is_built_with_the_sizes():
    instance = random_instance(4, n=9, density=0.5, precoloured=3)
    best = max(score(instance, 0.5, c) for c in all_colourings(instance) if min(map(c.count, range(3))) == 3)
    result = shcopt.solve_model(shcopt.build_model(instance, 0.5, "m3", min_size=3))
    assert result.happy == result.bound == best


@pytest.mark.parametrize("solver", SOLVERS)
def test_own_constraints_against_brute_force(solver):
    instance = random_instance(4, n=9, density=0.5, precoloured=3)
    balanced = [c for c in all_colourings(instance) if max(map(c.count, range(3))) == 3]
    model = shcopt.build_model(instance, 0.5, "m2")
    model.size = pyo.Constraint(model.C, rule=lambda m, c: sum(m.x[i, c] for i in m.V) <= 3)
    result = shcopt.solve_model(model, solver=solver)
    assert result.happy == result.bound == max(score(instance, 0.5, c) for c in balanced)
    assert all(round(model.x[model.vertex[v], model.colour[c]].value) == 1 for v, c in result.colouring.items())

    model.too_small = pyo.Constraint(expr=sum(model.x[i, 1] for i in model.V) <= 2)
    result = shcopt.solve_model(model, solver=solver)
    assert (result.status, result.stop_reason) == ("no_solution", "infeasible")


def test_a_model_that_the_solver_cannot_take_is_refused_up_front():
    model = shcopt.build_model("karate", 0.5, "m3")
    model.apart = pyo.Constraint(expr=model.x[2, 1] * model.x[3, 1] <= 0)
    with pytest.raises(shcopt.InputError, match="quadratic"):
        shcopt.solve_model(model, solver="cbc")


def test_own_objective_proves_nothing_about_happiness():
    model = shcopt.build_model("karate", 0.5, "m3")
    model.x[model.vertex["1"], model.colour["Officer"]].fix(1)
    model.happy.expr = 30 - model.h[1, 1]
    result = shcopt.solve_model(model)
    assert (result.bound, result.colouring["1"]) == (None, "Officer")


def test_random_graphs_and_their_theory():
    instance = shcopt.generate_sbm(600, 3, 0.6, 0.1, per_community=2, seed=1)
    known = shcopt.sbm_theory(600, 3, 0.6, 0.1, 0.4)
    assert (known["mu"], known["xi_tilde"], known["regime"]) == (0.125, 0.75, "intermediate")
    assert known["inequality_holds"] and known["xi"] > 0.4
    assert (instance.precoloured, shcopt.count_happy(instance, 0.4, instance.communities)) == (6, 600)
    assert not shcopt.sbm_theory(600, 3, 0.6, 0.1, 0.9)["inequality_holds"]
    with pytest.raises(shcopt.InputError, match="p must be a probability"):
        shcopt.sbm_theory(600, 3, 6, 0.1)
