"""`exact` and `cpsat` as a whole."""

import random
import threading
import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from shcopt import solve
from shcopt.exact import driver, parts
from shcopt.exact.bounds import KINDS
from shcopt.exact.bounds.lagrangian import pdhg
from shcopt.exact.presolve import Reduction
from shcopt.exact.sharing import Activity, share
from shcopt.generators.sbm import SbmRecipe
from shcopt.io.networks import NETWORKS, PAPER_RHOS, load_network
from shcopt.library.cells import cells
from shcopt.methods import find_method
from shcopt.problem.errors import Skip
from shcopt.problem.instance import numbered_instance
from shcopt.problem.task import Budget, Task
from tests.exact.cases import small_cases, sparse
from tests.oracles import brute_force, run_here, score, sized_instance

BOTH = ["exact", "cpsat"]


def stored(name, rho):
    return cells()[f"{name}-{rho}"].best_known


def assert_proved(task, optimum):
    assert score(task.instance, task.rho, task.best) == task.happy == task.bound == optimum, task.instance.name


class Idle:
    """An annealer that never offers anything."""

    def __init__(self, task, stream):
        self.ceiling, self.work, self.best = task.goals.top, 0.0, SimpleNamespace(happy=-1)

    def searching(self, colours=None):
        self.work += 0.01
        yield

    polishing = absorbing = searching

    def report(self):
        pass


@pytest.fixture
def no_heuristic(monkeypatch):
    monkeypatch.setattr(driver.anneal, "Annealer", Idle)


@pytest.mark.parametrize(("method", "threads", "count"), [("exact", 1, 500), ("cpsat", 1, 200), ("cpsat", 3, 40)])
def test_against_brute_force(method, threads, count):
    for case in small_cases()[:count]:
        assert_proved(run_here(method, case.instance, case.rho, threads=threads), case.optimum)


@pytest.mark.parametrize("lacking", [None, "cores", "lagrangian"])
def test_against_brute_force_with_no_heuristic(no_heuristic, monkeypatch, lacking):
    monkeypatch.setattr(parts, "BUNDLE", 1)
    monkeypatch.setattr(parts, "FEW_GOALS", 0)
    monkeypatch.setattr(parts, "TURN", 3)
    monkeypatch.setattr(parts, "KINDS", [kind for kind in KINDS if kind.name != lacking])
    for case in small_cases()[:300]:
        assert_proved(run_here("exact", case.instance, case.rho), case.optimum)


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_many_instances_side_by_side(no_heuristic, monkeypatch, threads):
    monkeypatch.setattr("shcopt.exact.sharing.ALONE", 0)
    cases = [case for case in small_cases() if case.rho == "1"]
    offsets = np.cumsum([0] + [case.instance.n for case in cases])
    edges = np.vstack([np.column_stack(case.instance.edges()) + at for case, at in zip(cases, offsets, strict=False)])
    union = numbered_instance("union", offsets[-1], edges, np.hstack([case.instance.precolour for case in cases]), 5)
    task = run_here("exact", union, "1", threads=threads)
    assert_proved(task, sum(case.optimum for case in cases))
    assert task.details["presolve"]["parts"] > 1


@pytest.mark.parametrize(("seed", "rho"), list(enumerate(["0.5", "0.7", "0.8", "1"])))
def test_three_methods_agree_on_middling_instances(monkeypatch, seed, rho):
    monkeypatch.setattr("shcopt.exact.sharing.ALONE", 0)
    instance = sparse(100 + seed, 40, 3, 4)
    optimum = run_here("m3", instance, rho).bound
    for method, threads in [("cpsat", 1), ("exact", 1), ("exact", 4)]:
        assert_proved(run_here(method, instance, rho, threads=threads), optimum)


@pytest.mark.parametrize("name", NETWORKS)
def test_the_stored_optima_are_proved_again(name):
    for rho in PAPER_RHOS:
        if (name, rho) not in [("football", "0.5"), ("football", "0.7")]:  # left to the benchmark
            assert_proved(run_here("exact", load_network(name), rho), stored(name, rho))


@pytest.mark.parametrize("method", BOTH)
@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("seconds", [1e-4, 0.3])
def test_a_time_limit_leaves_a_colouring_and_a_valid_bound(method, threads, seconds):
    task = run_here(method, load_network("football"), "0.5", time_limit=seconds, threads=threads)
    assert task.stop_reason == "time_limit"
    assert score(task.instance, "0.5", task.best) == task.happy <= stored("football", "0.5") < task.bound


@pytest.mark.parametrize("method", BOTH)
@pytest.mark.parametrize("threads", [1, 3])
def test_a_stop_ends_a_run_that_has_no_limit(method, threads):
    with Task(sparse(0, 600, 6, 8), "0.5", Budget(threads=threads)) as task:
        threading.Timer(0.4, task.stop, ["interrupted"]).start()
        find_method(method).load()(task)
    assert task.stop_reason == "interrupted"
    assert score(task.instance, "0.5", task.best) == task.happy < task.bound


@pytest.mark.parametrize("threads", [1, 2])
def test_with_no_time_for_presolve_a_graph_is_annealed_and_bounded(monkeypatch, threads):
    monkeypatch.setattr(driver, "CELLS_A_SECOND", 1)
    task = run_here("exact", sparse(0, 300, 4, 5), "1", threads=threads, time_limit=0.1)
    assert "presolve" not in task.details and task.details["bounded_by"] == "counting"
    assert task.bound == Reduction(task.instance, task.goals).bound < 300


def test_with_too_many_colours_some_are_merged_and_the_bound_holds(monkeypatch):
    instance = sparse(0, 200, 12, 4)
    optimum = run_here("exact", instance, "1").happy
    monkeypatch.setattr(parts, "MOST_CELLS", 0)
    monkeypatch.setattr(parts, "FEWEST_COLOURS", 9)
    task = run_here("exact", instance, "1", time_limit=1)
    assert score(instance, "1", task.best) == task.happy <= optimum < task.bound < Reduction(instance, task.goals).bound


def test_under_sizes_against_brute_force():
    excluded = 0
    for seed in range(150):
        instance, rho = sized_instance(seed), ["0.3", "0.5", "0.7", "1", "0.6"][seed % 5]
        assert_proved(task := run_here("exact", instance, rho), brute_force(instance, rho))
        excluded += task.happy < brute_force(replace(instance, sizes=None), rho)
    assert excluded > 30


@pytest.mark.parametrize(
    ("recipe", "rho", "name"),
    [(SbmRecipe(600, 6, 0.6, 0.25, 4), "0.65", "spectral"), (SbmRecipe(600, 6, 0.8, 0.2, 10), "0.96", "one-colour")],
)
def test_expansion_closes_a_dense_graph_and_is_named(monkeypatch, recipe, rho, name):
    monkeypatch.setattr(parts, "KINDS", [kind for kind in KINDS if kind.name == name])
    task = run_here("exact", recipe.build(), rho, time_limit=30)
    assert task.happy == task.bound == run_here("greedy", task.instance, rho).happy < task.instance.n
    assert task.details["closed_by"] == name


def test_threads_join_in_the_relaxation(monkeypatch):
    monkeypatch.setattr("shcopt.exact.sharing.ALONE", 0)
    monkeypatch.setattr(pdhg, "WORK_A_THREAD", 1000)
    steps, places = pdhg._steps, set()
    monkeypatch.setattr(pdhg, "_steps", lambda *given: (places.add(threading.get_ident()), steps(*given)))
    instance = sparse(3, 4000, 10, 5, 0.1)
    assert_proved(run_here("exact", instance, "1", threads=3), run_here("exact", instance, "1").happy)
    assert len(places) > 1


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(("seed", "rho"), [(0, "0.7"), (1, "1")])
def test_a_run_takes_the_same_course_however_it_is_delayed(monkeypatch, threads, seed, rho):
    def outcome():
        with Task(sparse(seed, 150, 5, 4), rho, Budget(600, threads=threads), seed) as task:
            driver.exact(task, certify=True)
        return task.best.tolist(), task.nodes, task._proof, [point[1:] for point in task.trace]

    def slowly(turn):
        return lambda *given: (time.sleep(random.random() ** 8 / 20), turn(*given))

    monkeypatch.setattr("shcopt.exact.sharing.ALONE", 0)
    monkeypatch.setattr(pdhg, "WORK_A_THREAD", 1000)
    first = outcome()
    for activity in (driver.Annealing, driver.Bounding):
        monkeypatch.setattr(activity, "turn", slowly(activity.turn))
    assert outcome() == first and first[1] > 0


def test_an_activity_that_has_stalled_gets_less_time_but_is_never_dropped():
    class Steady(Activity):
        def turn(self, seconds, threads):
            self.work += seconds

        def report(self):
            self.gained = self.work if self in gaining else self.gained
            if self.work > 10:
                task.stop("time_limit")

    task, gaining, stalled = Task(load_network("karate"), 1, Budget()), [Steady(), Steady()], Steady()
    stalled.gained = 0.1
    share(task, [*gaining, stalled], lambda seconds: False)
    assert [one.work for one in (*gaining, stalled)] == pytest.approx([10, 10, 1], abs=0.15)


def test_a_failure_on_another_thread_ends_the_run(monkeypatch):
    def fail(worklist):
        worklist.work += 0.01
        if threading.current_thread() is not threading.main_thread():
            raise ZeroDivisionError

    monkeypatch.setattr(parts.Worklist, "advance", fail)
    with pytest.raises(ZeroDivisionError):
        run_here("exact", load_network("football"), "0.5", threads=3)


def test_cpsat_skips_a_model_past_the_limit(monkeypatch):
    monkeypatch.setenv("SHCOPT_MAX_MODEL_VARIABLES", "100")
    with pytest.raises(Skip, match="SHCOPT_MAX_MODEL_VARIABLES"):
        run_here("cpsat", load_network("karate"), "0.7")


@pytest.mark.parametrize("method", BOTH)
def test_through_the_runner(method):
    result = solve("karate", "0.7", method, threads=1)
    assert (result.status, result.happy) == ("optimal", stored("karate", "0.7"))
    assert result.nodes is not None and result.build_s is not None
