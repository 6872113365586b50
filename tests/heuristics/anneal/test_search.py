import tracemalloc

import numpy as np
import pytest

from shcopt.generators.sbm import SbmRecipe
from shcopt.heuristics.anneal import Annealer, anneal, warm_up
from shcopt.io.networks import load_network
from shcopt.problem.instance import FREE, numbered_instance
from shcopt.problem.pausing import finished
from shcopt.problem.scoring import checked
from shcopt.problem.task import Budget, Task
from tests.networks import KINDS, random_network
from tests.oracles import brute_force, random_instance, run_here, score

RHOS = ("0.2", "0.4", "0.5", "0.7", "1")


@pytest.mark.parametrize("rho", RHOS)
def test_finds_the_optimum_of_small_instances_and_claims_no_false_bound(rho):
    for seed in range(25):
        instance = random_instance(seed, n=9, k=2 + seed % 2)
        task = run_here("anneal", instance, rho, seed, iterations=40)
        assert task.happy == score(instance, rho, task.best) == brute_force(instance, rho)
        assert task.bound in (None, task.happy)


@pytest.mark.parametrize("rho", RHOS)
def test_one_round_is_no_worse_than_any_single_colour(rho):
    for seed in range(10):
        instance = random_instance(seed, n=30, k=4)
        plain = (np.where(instance.precolour == FREE, colour, instance.precolour) for colour in range(instance.k))
        task = run_here("anneal", instance, rho, seed, iterations=1)
        assert task.happy == score(instance, rho, task.best) >= max(score(instance, rho, c) for c in plain)


@pytest.mark.parametrize(
    ("edges", "precolour", "k", "rho", "happy"),
    [
        pytest.param([], [FREE], 1, 1, 1, id="one vertex"),
        pytest.param([], [0, 1, FREE], 2, 1, 3, id="no edges"),
        pytest.param([(0, 1), (1, 2)], [FREE] * 3, 3, 1, 3, id="no precolouring"),
        pytest.param([(0, 1), (1, 2)], [0, 1, 1], 2, 1, 1, id="no free vertex"),
        pytest.param([(0, 1), (1, 2)], [0, FREE, 1], 2, 0, 3, id="nothing needed"),
        pytest.param([(0, 1), (1, 2)], [3, FREE, 7], 9, 1, 1, id="unused colours"),
        pytest.param([(0, 1), (2, 3), (4, 5)], [0, FREE, 1, FREE, FREE, FREE, FREE], 2, 1, 7, id="components"),
    ],
)
def test_degenerate_instances(edges, precolour, k, rho, happy):
    instance = numbered_instance("odd", len(precolour), edges, precolour, k)
    task = Task(instance, rho, Budget())
    annealer = Annealer(task)
    for _ in range(20):  # on past the point where the task is done
        annealer.step()
    assert task.happy == score(instance, rho, task.best) == happy
    assert annealer.rounds == 20


def test_stops_with_a_proof_when_the_rest_can_never_be_happy():
    instance = numbered_instance("clash", 4, [(0, 1), (2, 3)], [0, 1, 0, FREE], 2)
    task = run_here("anneal", instance, 1, iterations=1000)
    assert (task.happy, task.bound, task.stop_reason) == (2, 2, "proved")


def test_gives_no_bound_without_a_proof():
    task = run_here("anneal", load_network("football"), "0.7", iterations=5)
    assert (task.bound, task.stop_reason) == (None, "iterations")


def test_finds_planted_communities_from_one_vertex_each():
    instance = SbmRecipe(600, 6, 0.4, 0.05, 1, seed=3).build()
    task = run_here("anneal", instance, "0.4", iterations=30)
    assert task.happy >= score(instance, "0.4", instance.communities) > task.trace[0][1]


def test_thousands_of_colours_need_no_table_of_vertices_by_colours():
    k, size = 5000, 4
    first = size * np.arange(k)
    cliques = [np.column_stack((first + i, first + j)) for j in range(size) for i in range(j)]
    ring = np.column_stack((first + 1, np.roll(first, 1) + 2))
    precolour = np.full(k * size, FREE)
    precolour[first] = np.arange(k)
    instance = numbered_instance("cliques", k * size, np.concatenate([*cliques, ring]), precolour, k)
    task = Task(instance, "0.75", Budget(iterations=30))
    warm_up(task)
    tracemalloc.start()
    try:
        anneal(task)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert task.happy == task.goals.score(checked(instance, task.best)) == instance.n
    assert peak < instance.n * k / 10


def test_iterations_make_a_run_repeatable_whatever_the_time_limit():
    instance = random_instance(1, n=300, k=6, density=0.02, precoloured=40)

    def colouring(seed, **limits):
        return run_here("anneal", instance, "0.5", seed, iterations=15, **limits).best.tolist()

    assert colouring(1) == colouring(1) == colouring(1, time_limit=600) != colouring(2)
    assert colouring(1, threads=3) == colouring(1, threads=3)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_time_limit_ends_a_run_with_a_true_count(threads):
    instance = load_network("football")
    task = run_here("anneal", instance, "0.9", time_limit=0.1, threads=threads)
    assert task.stop_reason == "time_limit"
    assert task.happy == score(instance, "0.9", task.best)


def test_a_task_that_has_stopped_still_gets_a_colouring():
    instance = load_network("karate")
    task = Task(instance, "0.9", Budget())
    task.stop("interrupted")
    anneal(task)
    assert task.stop_reason == "interrupted"
    assert task.happy == score(instance, "0.9", task.best)


def test_builds_on_a_colouring_found_elsewhere_and_offers_only_when_it_reports():
    instance = random_instance(2, n=400, k=6, density=0.015, precoloured=60)
    good = run_here("anneal", instance, "0.5", iterations=60)
    task = Task(instance, "0.5", Budget(), seed=1)
    annealer = Annealer(task)
    first = task.happy
    annealer.absorb(good.best)
    annealer.search()
    finished(annealer.polishing(good.best))
    assert annealer.best.happy >= good.happy > first == task.happy
    annealer.report()
    assert task.happy == annealer.best.happy == score(instance, "0.5", task.best)


@pytest.mark.parametrize("sizes", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_finds_the_optimum_with_weights_directions_layers_and_edges(kind, sizes):
    for seed in range(10):
        network = random_network(seed, kind, n=7, sizes=sizes)
        best = network.optimum()
        task = run_here("anneal", network.instance, network.rho, seed, iterations=60, target=best)
        assert task.happy == network.score(task.best) == best
        assert task.bound in (None, best)


def test_the_course_of_a_search_does_not_depend_on_the_clock():
    instance = random_instance(1, n=300, k=6, density=0.02, precoloured=40)

    def course(seconds_gone):
        task = Task(instance, "0.5", Budget(0.05))
        task._start -= seconds_gone
        annealer = Annealer(task)
        return [(annealer.search(), annealer.work, annealer.best.colours.tolist()) for _ in range(60)]

    assert course(0) == course(0.04) == course(100)


def test_a_round_is_a_small_share_of_the_allowance():
    annealer = Annealer(Task(load_network("football"), "0.7", Budget()))
    annealer.allowance, marks = 0.1, [0.0]
    while annealer.work < 2 * annealer.allowance:
        annealer.search()
        marks.append(annealer.work)
    assert 0 < np.diff(marks).min() <= np.diff(marks).max() < 0.1 * annealer.allowance


def test_threads_that_reach_a_target_give_the_same_colouring_every_time():
    instance = random_instance(1, n=300, k=6, density=0.02, precoloured=40)
    target = run_here("anneal", instance, "0.5", seed=9, iterations=25).happy
    tasks = [run_here("anneal", instance, "0.5", threads=3, time_limit=600, target=target) for _ in range(3)]
    assert {task.stop_reason for task in tasks} == {"target"}
    assert len({task.best.tobytes() for task in tasks}) == 1
