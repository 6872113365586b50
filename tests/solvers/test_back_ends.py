import random
import threading

import highspy
import pytest

import shcopt
from shcopt.generators.sbm import SbmRecipe
from shcopt.io.networks import load_network
from shcopt.methods import METHODS
from shcopt.mip.milp import back_end
from shcopt.problem.errors import Skip
from shcopt.problem.instance import numbered_instance
from shcopt.problem.problem import pose
from shcopt.problem.task import Budget, Task
from shcopt.solvers import SOLVERS
from shcopt.solvers.request import Request
from tests.oracles import brute_force, random_instance, run_here, score

MODELS = ["m1", "m2", "m3"]
# The centre needs 0.28 × 25 = 7 neighbours of its colour and can have exactly 7.
STAR = numbered_instance("star", 26, [(0, v) for v in range(1, 26)], [0] * 7 + [1] * 18 + [-1], 2)
CASES = [
    *((random_instance(seed), [0, 0.3, 0.5, 0.7, 1][seed % 5]) for seed in range(15)),
    (random_instance(20, precoloured=8), 0.5),
    (random_instance(21, density=0), 1),
    (random_instance(22, k=1), 1),
    (numbered_instance("isolated", 5, [(0, 1), (1, 2)], [0, -1, 1, -1, 1], 3), 1),
    (STAR, 0.28),
]
# Within the CPLEX Community Edition's size, and far from solved in a second.
HARD = SbmRecipe(66, 7, 0.5, 0.08, 1, 1).build()


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("model", MODELS)
def test_agrees_with_brute_force(model, solver):
    for instance, rho in CASES:
        task = run_here(model, instance, rho, solver=solver)
        assert score(instance, rho, task.best) == task.happy == task.bound == brute_force(instance, rho), instance


def test_the_star_turns_on_the_exact_threshold():
    assert brute_force(STAR, 0.28) == brute_force(STAR, 0.29) + 1


@pytest.mark.parametrize(
    ("network", "rho", "optimum"),
    [("florentine", 0.7, 9), ("florentine", 0.9, 8), ("karate", 0.7, 31), ("karate", 0.9, 24)],
)
@pytest.mark.parametrize("solver", SOLVERS)
def test_known_optima(network, rho, optimum, solver):
    for model in MODELS:
        task = run_here(model, load_network(network), rho, solver=solver)
        assert task.happy == task.bound == optimum


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_limit_leaves_incumbent_bound_and_nodes(solver):
    task = run_here("m1", HARD, 0.5, solver=solver, time_limit=2)
    assert task.stop_reason == "time_limit"
    assert score(HARD, 0.5, task.best) == task.happy < task.bound <= HARD.n
    assert task.nodes is not None
    assert 0 < task.build_s < task.elapsed() < 10


@pytest.mark.parametrize("solver", SOLVERS)
def test_bounds_hold_however_early_the_limit(solver):
    for limit in (0.001, 0.02, 0.04, 0.08, 0.15, 0.3):
        for model in ("m1", "m3"):
            task = run_here(model, load_network("lesmis"), 0.7, solver=solver, time_limit=limit)
            assert task.bound >= 68 >= (task.happy or 0)


@pytest.mark.parametrize("solver", SOLVERS)
def test_threads_and_huge_seeds_change_freely_within_a_process(solver):
    for threads, seed in ((1, 0), (2, 2**40), (32, 3), (1, 0)):
        task = run_here("m1", load_network("karate"), 0.9, seed, solver=solver, threads=threads)
        assert task.happy == task.bound == 24


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_seed_reaches_the_solver(solver):
    def search(seed):
        task = run_here("m1", random_instance(3, n=22, k=4, density=0.25, precoloured=5), 0.5, seed, solver=solver)
        return task.nodes, tuple(task.best)

    first = search(0)
    assert search(0) == first
    assert any(search(seed) != first for seed in range(1, 8))


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("model", MODELS)
def test_warm_start(model, solver):
    task = run_here(model, load_network("karate"), 0.9, parameters={"warm_start": True}, solver=solver, time_limit=60)
    assert task.happy == task.bound == 24
    assert 0 < task.details["warm_start"]["wall_s"] < task.elapsed()


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_start_reaches_the_solver(solver, tmp_path):
    """In a moment, no solver finds by itself the numbers among these 60 that add up to the target."""
    rng = random.Random(0)
    rows = [[rng.randrange(100) for _ in range(60)] for _ in range(7)]
    start = {f"x{i}": float(rng.randrange(2)) for i in range(60)}
    equations = [
        " + ".join(f"{a} {name}" for a, name in zip(row, start, strict=True))
        + f" = {sum(a * value for a, value in zip(row, start.values(), strict=True))}"
        for row in rows
    ]
    path = tmp_path / "model.lp"
    path.write_text("\n".join(["min", "obj: x0 + x1", "subject to", *equations, "binary", *start, "end", ""]))
    with Task(STAR, 1, Budget(0.3)) as task:
        answer = back_end(solver).solve(Request(path, task, start, *[lambda *news: None] * 3))
    assert {name: round(answer.values.get(name, 0)) for name in start} == start


@pytest.mark.parametrize("solver", [name for name in SOLVERS if name != "cbc"])  # which can't while it makes root cuts
def test_a_stop_from_another_thread_ends_the_search(solver):
    with Task(HARD, 0.5, Budget(60)) as task:
        threading.Timer(0.4, task.stop, ["interrupted"]).start()
        METHODS["m1"].load()(task, solver=solver)
    assert task.elapsed() < 20 and (task.happy or 0) < task.bound


def test_records_name_the_libraries_that_made_them():
    frame = shcopt.compare("florentine", 0.7, "m3", solver=list(SOLVERS), threads=1)
    used = {"highs": "highspy highs", "cbc": "cbc", "scip": "pyscipopt scip", "cplex": "cplex docplex"}
    for solver, versions in zip(frame.solver, frame.versions, strict=True):
        for library in ["pyomo", "python-sat", "ortools", *used.get(solver, "gurobipy").split()]:
            assert versions[library][0].isdigit()


def test_cplex_community_edition_skips_a_large_model():
    from shcopt.solvers.cplex import is_community_edition

    if not is_community_edition():
        pytest.skip("this CPLEX has no size limit")
    few_variables_many_rows = load_network("football")
    for model in ("m1", "m2"):
        with pytest.raises(Skip, match="Community Edition"):
            run_here(model, few_variables_many_rows, 0.5, solver="cplex")


def test_gurobis_free_licence_skips_a_large_model():
    from shcopt.solvers.gurobi import is_size_limited

    if not is_size_limited():
        pytest.skip("this Gurobi has no size limit")
    for network in ("polbooks", "football"):  # too many rows; too many variables
        with pytest.raises(Skip, match="Gurobi's free licence"):
            run_here("m2", load_network(network), 0.5, solver="gurobi", time_limit=5)


def test_building_is_abandoned_at_the_limit():
    if threading.current_thread() is not threading.main_thread():
        pytest.skip("only the main thread can be interrupted")
    with Task(SbmRecipe(1000, 20, 0.5, 0.1, 1, 0).build(), 0.5, Budget(0.2)) as task:
        METHODS["m2"].load()(task, solver="highs")
    assert (task.stop_reason, task.best, task.nodes) == ("time_limit", None, None)
    assert task.elapsed() < 5  # the whole build takes several times this


@pytest.mark.parametrize("model", MODELS)
def test_predicted_size(model):
    instance = load_network("florentine")
    assert shcopt.build_model(instance, 0.5, model).nvariables() == METHODS[model].check_size(pose(instance, 0.5))


@pytest.mark.parametrize("format", ["lp", "mps"])
@pytest.mark.parametrize("model", MODELS)
def test_exported_file_has_the_same_optimum(cli, tmp_path, model, format):
    path = tmp_path / f"model.{format}"
    assert cli("export", "--network", "karate", "--rho", 0.9, "--method", model, "--out", path).code == 0
    highs = highspy.Highs()
    highs.resetGlobalScheduler(True)
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert round(highs.getObjectiveValue()) == 24
