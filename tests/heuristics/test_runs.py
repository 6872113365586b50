"""What all these algorithms promise: odd graphs, seeds, threads, limits and records."""

import json
import threading
import time

import pytest
from numba.core.event import install_recorder

from shcopt.compiled.parallel import LAST, UNCLAIMED, UNFINISHED, WIDTH
from shcopt.generators.sbm import SbmRecipe
from shcopt.heuristics import convergence
from shcopt.heuristics.population import Population, choose_path
from shcopt.io.networks import load_network
from shcopt.methods import METHODS
from shcopt.problem.errors import Skip
from shcopt.problem.instance import numbered_instance
from shcopt.problem.scoring import checked
from shcopt.problem.task import Budget, Task
from tests.heuristics.cases import EXTENSIONS, GRAPHS, ITERATED, ONE_OFF, PATHS, with_clash
from tests.oracles import brute_force, random_instance, run_here, score

ALL = ONE_OFF + ITERATED + EXTENSIONS
TRIANGLES = [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5)]
ODD = [
    numbered_instance("one vertex", 1, [], [-1], 2),
    numbered_instance("no edges", 4, [], [0, -1, 1, -1], 2),
    numbered_instance("one colour", 6, TRIANGLES, [0, -1, -1, -1, -1, -1], 1),
    numbered_instance("nothing precoloured", 6, TRIANGLES, [-1] * 6, 3),
    numbered_instance("a component with no colour", 7, TRIANGLES, [0, 1, -1, -1, -1, -1, -1], 3),
    numbered_instance("no free vertex", 6, TRIANGLES, [0, 1, 1, 2, 2, 2], 3),
    numbered_instance("300 colours", 6, TRIANGLES, [299, 256, -1, 255, -1, -1], 300),
]


@pytest.fixture(scope="module")
def large():
    return with_clash(SbmRecipe(3000, 6, 0.03, 0.004, 20).build())


def assert_counted(task):
    assert task.happy == task.goals.score(checked(task.instance, task.best))


@pytest.mark.parametrize("method", ALL)
def test_odd_graphs(method):
    for instance in ODD:
        for rho in ("0.01", "0.5", "1"):
            task = run_here(method, instance, rho, iterations=3)
            assert task.happy == score(instance, rho, task.best), instance.name


@pytest.mark.parametrize("method", ITERATED + EXTENSIONS)
def test_a_run_with_nothing_to_choose_ends_at_once(method):
    task = run_here(method, numbered_instance("fixed", 2, [(0, 1)], [0, 1], 2), "1", iterations=10**6)
    assert task.happy == 0
    assert task.samples <= (90 if method == "ce+vns" else 32)


@pytest.mark.parametrize("method", ["ce+ls", "ma-rnd", "msls", *EXTENSIONS])
def test_tiny_optima_are_found(method):
    for seed in range(10):
        instance = random_instance(seed, 7)
        assert run_here(method, instance, "0.5", iterations=200).happy == brute_force(instance, "0.5")


@pytest.mark.parametrize("method", [name for name in ALL if name not in ("greedy", "ngc")])
def test_the_seed_fixes_the_colouring(method):
    instance = GRAPHS["scattered"]
    first, again, other = (run_here(method, instance, "0.7", seed, iterations=2).best.tolist() for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("method", ["ce", "ce+ls", "ma+rls", "msls"])
def test_neither_threads_nor_path_alter_a_run(method, large, force):
    outcomes = set()
    for path in PATHS:
        force(path)
        for threads in (1, 2, 3):
            task = run_here(method, large, "0.6", iterations=6 if method == "ma+rls" else 40, threads=threads)
            outcomes.add((task.best.tobytes(), task.samples, tuple(happy for _, happy, _ in task.trace)))
    assert len(outcomes) == 1


@pytest.mark.parametrize("path", PATHS)
def test_a_helper_thread_takes_posted_rows_and_ends_with_the_run(path, force):
    force(path)
    instance, before = GRAPHS["dense"], set(threading.enumerate())
    with Population(Task(instance, "0.3", Budget(threads=2)), 2) as people:
        people.fill_at_random()
        loop = people.batch.loop
        loop[LAST], loop[WIDTH], loop[UNFINISHED] = 2, 1, 2
        loop[UNCLAIMED] = 2
        deadline = time.monotonic() + 120
        while loop[UNFINISHED] and time.monotonic() < deadline:
            time.sleep(0.001)
    assert people.batch.scores.tolist() == [score(instance, "0.3", row[: instance.n]) for row in people.batch.colours]
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("method", ALL)
def test_a_run_stopped_before_it_starts_still_gives_a_colouring(method, force):
    for path in PATHS:
        force(path)
        task = Task(GRAPHS["communities"], "0.5", Budget())
        task.stop("interrupted")
        METHODS[method].load()(task, **METHODS[method].settings({}))
        assert_counted(task)
        assert not task.samples


@pytest.mark.parametrize("method", ALL)
def test_a_limit_may_fall_anywhere(method, large, force):
    for path in PATHS:
        force(path)
        for limit in (0.0003, 0.001, 0.003, 0.01):
            task = run_here(method, large, "0.6", time_limit=limit, threads=1 + (limit == 0.003))
            assert_counted(task)
            assert method in ONE_OFF or task.stop_reason == "time_limit"


@pytest.mark.parametrize("path", PATHS)
def test_a_stop_in_the_middle_of_a_generation_keeps_the_rows_scored(path, large, force):
    def stop_at_the_first_score():
        while not people.samples:
            time.sleep(0.0001)
        task.stop("interrupted")

    force(path)
    task = Task(large, "0.6", Budget())
    with Population(task, 5000) as people:
        people.fill_at_random()
        watcher = threading.Thread(target=stop_at_the_first_score)
        watcher.start()
        people.evaluate(1)
    watcher.join()
    assert 0 < task.samples < 5000
    assert task.happy == people.batch.scores.max()
    assert_counted(task)


@pytest.mark.parametrize("method", ITERATED)
def test_the_record_of_a_run(method):
    task = run_here(method, GRAPHS["communities"], "0.3", iterations=100)
    seconds, counts, _ = zip(*task.trace, strict=True)
    assert list(seconds) == sorted(seconds)
    assert list(counts) == sorted(set(counts))
    assert (counts[-1], task.stop_reason, task.details["generations"]) == (task.happy, "iterations", 100)
    assert task.samples == {"ms": 100, "ce": 2000, "ga": 1020, "ma": 1020}[method[:2]]


def test_a_target_ends_the_run():
    task = run_here("ce+ls", load_network("football"), "0.5", iterations=1000, target=90)
    assert (task.stop_reason, task.happy >= 90, task.details["generations"] < 1000) == ("target", True, True)


def test_a_restart_makes_the_distribution_uniform_again():
    parameters = {"restart": 10, "beta": 0.5, "diagnostics": True}
    details = run_here("ce", GRAPHS["dense"], "0.5", 0, parameters, iterations=30).details
    entropy = details["entropy"]
    assert details["restarts"] == 2
    assert details["kl_step"][11] == pytest.approx(entropy[0] - entropy[11], rel=1e-3)  # from a uniform one
    assert min(entropy[1], entropy[11], entropy[21]) > 0.7 * entropy[0] > 2 * max(entropy[10], entropy[20])


def test_diagnostics_of_a_long_run_are_thinned_and_alter_nothing(monkeypatch):
    monkeypatch.setattr(convergence, "MOST_POINTS", 50)
    plain, watched = (
        run_here("ce+ls", GRAPHS["dense"], "0.5", 0, {"diagnostics": on}, iterations=2000) for on in (False, True)
    )
    assert watched.best.tolist() == plain.best.tolist()
    details = json.loads(json.dumps(watched.details, allow_nan=False))
    assert 25 <= len(details["generation"]) <= 50
    assert (details["generation"][0], details["generation"][-1]) == (0, 2000)
    assert details["entropy"][-1] == details["kl_final"][-1] == 0


def test_the_path_follows_the_density():
    def complete(k):
        return numbered_instance("complete", 300, [(u, v) for u in range(300) for v in range(u)], [-1] * 300, k)

    graphs = load_network("football"), complete(255), complete(256)
    assert [choose_path(graph) for graph in graphs] == ["lists", "bitsets", "lists"]


def test_a_table_past_the_limit_skips_the_run(monkeypatch):
    monkeypatch.setenv("SHCOPT_MAX_TABLE_CELLS", "1000")
    with pytest.raises(Skip, match="SHCOPT_MAX_TABLE_CELLS"):
        run_here("ce", GRAPHS["255 colours"], "0.5", iterations=1)


@pytest.mark.parametrize("method", ALL)
def test_warming_up_leaves_nothing_to_compile(method, large, force):
    for path in PATHS:
        force(path)
        METHODS[method].warm_up()(Task(large, "0.5", Budget(threads=2)), **METHODS[method].settings({}))
        with install_recorder("numba:compiler_lock") as compiled:
            run_here(method, large, "0.5", iterations=2, threads=2)
        assert not compiled.buffer
