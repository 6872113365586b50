"""`exact` and `cpsat` as a whole."""

import json
import threading

import numpy as np
import pytest
from shcopt.prover.bounds.counting import cheap_bound

from shcopt import solve
from shcopt.io.networks import NETWORKS, PAPER_RHOS, data_folder, load_network
from shcopt.methods import find_method
from shcopt.problem.errors import Skip
from shcopt.problem.instance import numbered_instance
from shcopt.problem.task import Budget, Task
from shcopt.prover import driver, parts
from tests.oracles import run_here, score
from tests.prover.cases import small_cases, sparse

BOTH = ["exact", "cpsat"]


def stored(name):
    return json.loads((data_folder() / "best" / f"{name}.json").read_text(encoding="utf-8"))


def assert_proved(task, optimum):
    assert score(task.instance, task.rho, task.best) == task.happy == task.bound == optimum, task.instance.name


class Idle:
    """An annealer that never offers anything."""

    def __init__(self, task, stream):
        pass

    def step(self):
        pass


@pytest.fixture
def no_heuristic(monkeypatch):
    monkeypatch.setattr(driver.anneal, "Annealer", Idle)


@pytest.mark.parametrize(("method", "threads", "count"), [("exact", 1, 500), ("cpsat", 1, 200), ("cpsat", 3, 40)])
def test_against_brute_force(method, threads, count):
    for case in small_cases()[:count]:
        assert_proved(run_here(method, case.instance, case.rho, threads=threads), case.optimum)


@pytest.mark.parametrize("lacking", [None, "MOST_CLAUSES", "MOST_HELPERS"])
def test_against_brute_force_with_no_heuristic(no_heuristic, monkeypatch, lacking):
    monkeypatch.setattr(parts, "BUNDLE", 1)
    monkeypatch.setattr(parts, "TURN", 3)
    if lacking:
        monkeypatch.setattr(parts, lacking, -1)
    for case in small_cases():
        assert_proved(run_here("exact", case.instance, case.rho), case.optimum)


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_many_instances_side_by_side(no_heuristic, monkeypatch, threads):
    monkeypatch.setattr("shcopt.prover.sharing.ALONE", 0)
    cases = [case for case in small_cases() if case.rho == "1"]
    offsets = np.cumsum([0] + [case.instance.n for case in cases])
    edges = np.vstack([np.column_stack(case.instance.edges()) + at for case, at in zip(cases, offsets, strict=False)])
    union = numbered_instance("union", offsets[-1], edges, np.hstack([case.instance.precolour for case in cases]), 5)
    task = run_here("exact", union, "1", threads=threads)
    assert_proved(task, sum(case.optimum for case in cases))
    assert task.details["presolve"]["parts"] > 1


@pytest.mark.parametrize(("seed", "rho"), list(enumerate(["0.5", "0.7", "0.8", "1"])))
def test_three_methods_agree_on_middling_instances(monkeypatch, seed, rho):
    monkeypatch.setattr("shcopt.prover.sharing.ALONE", 0)
    instance = sparse(100 + seed, 40, 3, 4)
    optimum = run_here("m3", instance, rho).bound
    for method, threads in [("cpsat", 1), ("exact", 1), ("exact", 4)]:
        assert_proved(run_here(method, instance, rho, threads=threads), optimum)


@pytest.mark.parametrize("name", NETWORKS)
def test_the_stored_colourings_are_recounted_and_proved_again(name):
    instance, cells = load_network(name), stored(name)
    assert tuple(cells) == PAPER_RHOS
    for rho, cell in cells.items():
        colours = [instance.colours.index(cell["colouring"][vertex]) for vertex in instance.vertices]
        assert score(instance, rho, colours) == cell["happy"] == cell["bound"]
        if (name, rho) not in [("football", "0.5"), ("football", "0.7")]:  # left to the benchmark
            assert_proved(run_here("exact", instance, rho), cell["happy"])


@pytest.mark.parametrize("method", BOTH)
@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("seconds", [1e-4, 0.3])
def test_a_time_limit_leaves_a_colouring_and_a_valid_bound(method, threads, seconds):
    task = run_here(method, load_network("football"), "0.5", time_limit=seconds, threads=threads)
    assert task.stop_reason == "time_limit"
    assert score(task.instance, "0.5", task.best) == task.happy <= stored("football")["0.5"]["happy"] < task.bound


@pytest.mark.parametrize("method", BOTH)
@pytest.mark.parametrize("threads", [1, 3])
def test_a_stop_ends_a_run_that_has_no_limit(method, threads):
    with Task(sparse(0, 600, 6, 8), "0.5", Budget(threads=threads)) as task:
        threading.Timer(0.4, task.stop, ["interrupted"]).start()
        find_method(method).load()(task)
    assert task.stop_reason == "interrupted"
    assert score(task.instance, "0.5", task.best) == task.happy < task.bound


@pytest.mark.parametrize("threads", [1, 2])
def test_a_graph_too_large_for_a_model_is_annealed_and_bounded(monkeypatch, threads):
    monkeypatch.setattr(driver, "MOST_CELLS", 0)
    instance = sparse(0, 300, 4, 5)
    greedy = run_here("greedy", instance, "0.5").happy
    task = run_here("exact", instance, "0.5", threads=threads, target=greedy + 1)
    assert task.stop_reason == "target" and "presolve" not in task.details
    assert task.bound == cheap_bound(instance, task.need)


def test_a_failure_on_another_thread_ends_the_run(monkeypatch):
    def fail(lane):
        if threading.current_thread() is not threading.main_thread():
            raise ZeroDivisionError

    monkeypatch.setattr(parts.Lane, "advance", fail)
    with pytest.raises(ZeroDivisionError):
        run_here("exact", load_network("football"), "0.5", threads=3)


def test_cpsat_skips_a_model_past_the_limit(monkeypatch):
    monkeypatch.setenv("SHCOPT_MAX_MODEL_VARIABLES", "100")
    with pytest.raises(Skip, match="SHCOPT_MAX_MODEL_VARIABLES"):
        run_here("cpsat", load_network("karate"), "0.7")


@pytest.mark.parametrize("method", BOTH)
def test_through_the_runner(method):
    result = solve("karate", "0.7", method, threads=1)
    assert (result.status, result.happy) == ("optimal", stored("karate")["0.7"]["happy"])
    assert result.nodes is not None and result.build_s is not None
