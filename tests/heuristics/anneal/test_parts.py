import math
from itertools import combinations, islice

import numpy as np
import pytest
from numba import njit

from shcopt.compiled.primitives import seeded
from shcopt.generators.sbm import SbmRecipe
from shcopt.heuristics.anneal.communities import communities
from shcopt.heuristics.anneal.cooling import cool
from shcopt.heuristics.anneal.landscape import Landscape
from shcopt.heuristics.anneal.moves import BLOCK, run_sweeps
from shcopt.heuristics.anneal.patches import move_regions
from shcopt.heuristics.anneal.recombine import best_parts, recombine
from shcopt.heuristics.anneal.schedule import Schedule, draw_schedule
from shcopt.heuristics.anneal.walk import LOST, begin, end, recolour
from shcopt.problem.instance import FREE, numbered_instance, short_path, with_links
from shcopt.problem.links import make_links
from shcopt.problem.pausing import finished
from tests.exact.cases import sparse
from tests.networks import random_network
from tests.oracles import all_colourings, goals_of

RUNNING, HALTED = np.zeros(1, np.int32), np.ones(1, np.int32)


def landscape_of(instance, rho):
    return Landscape(instance, goals_of(instance, rho))


def cases(count, **size):
    """Random networks, plain and of every other kind, each with its landscape and a generator."""
    for seed in range(count):
        network = random_network(seed, "" if seed % 3 == 0 else None, **size)
        instance = network.instance
        yield network, Landscape(instance, goals_of(instance, network.rho)), np.random.default_rng(seed)


def random_point(landscape, random):
    instance = landscape.instance
    return landscape.point(
        np.where(landscape.free, random.integers(instance.k, size=instance.n, dtype=np.int32), instance.precolour)
    )


def test_the_ceiling_is_the_value_of_the_goals_that_some_colouring_meets():
    lowered = 0
    for network, landscape, _ in cases(72, n=6):
        goals = landscape.goals
        met = [goals.met(np.array(colours)) for colours in all_colourings(network.instance)]
        assert landscape.ceiling == goals.worth(np.any(met, axis=0))
        lowered += landscape.ceiling < goals.top
    assert lowered > 20


def test_greedys_colour_is_the_best_for_all_free_vertices():
    for network, landscape, _ in cases(240, n=12, k=4, precoloured=6):
        scores = [network.score(np.where(landscape.free, c, network.instance.precolour)) for c in range(4)]
        assert scores[landscape.greedy_colour] == max(scores)


def test_one_unit_in_a_huge_weight_decides_a_goal():
    links = make_links([0, 0], [1, 2], neighbours="out", weights=[5 * 10**17 - 1, 5 * 10**17 - 2], weight="weight")
    instance = with_links(numbered_instance("close", 3, [], [FREE, 0, 1], 2), links)
    landscape = landscape_of(instance, "0.5")
    assert [landscape.point(np.array([c, 0, 1], np.int32)).happy for c in (0, 1)] == [3, 2]


@njit
def recolour_one(walk, arcs, v, new, commit):
    return recolour(walk, arcs, v, new, commit)


def test_a_move_changes_the_energy_by_what_it_foretells():
    for network, landscape, random in cases(24, n=20, k=4):
        walk = begin(landscape, random_point(landscape, random), landscape.energies(0.4, 3.0, -0.2))
        walk.weights[:] = random.integers(1, 50_000, len(walk.weights))

        def recounted(walk=walk, landscape=landscape):
            return int(landscape.goals.values * walk.weights @ walk.energy[landscape.point(walk.colours).levels])

        for v, new in zip(random.choice(network.instance.free, 30), random.integers(4, size=30), strict=True):
            before, foretold = recounted(), recolour_one(walk, landscape.arcs, v, new, False)
            assert recounted() == before
            assert recolour_one(walk, landscape.arcs, v, new, True) == foretold == recounted() - before


def test_sweeps_keep_levels_and_the_best_score_true():
    for network, landscape, random in cases(48, n=25, k=4):
        schedule, start = draw_schedule([Schedule()], random), random_point(landscape, random)
        walk = begin(landscape, start, landscape.energies(schedule.step, schedule.reach, schedule.cohesion))
        best, among = start.colours.copy(), (landscape.visits, landscape.palette)
        run_sweeps(
            walk, landscape.arcs, None, *among, best, 20_000.0, schedule, seeded(1), RUNNING, np.zeros(5), math.inf
        )
        assert np.array_equal(walk.levels, landscape.point(walk.colours).levels)
        assert end(landscape, walk).happy == network.score(walk.colours) <= network.score(best)
        assert network.score(best) == landscape.ceiling - walk.counters[LOST] >= start.happy


def test_pauses_do_not_change_a_cooling():
    long_sweeps = None, landscape_of(sparse(0, 3 * BLOCK - 5, 4, 5), "0.6"), np.random.default_rng(0)
    for _, landscape, random in [*cases(24, n=25, k=4), long_sweeps]:
        schedule, start = draw_schedule([Schedule()], random), random_point(landscape, random)
        whole = cool(landscape, start, schedule, 30, rng := seeded(1), RUNNING)
        landscape.pause_work = 50
        steps = cool.steps(landscape, start, schedule, 30, paused_rng := seeded(1), RUNNING)
        assert whole.happy == landscape.ceiling or list(islice(steps, 3)) == [None] * 3
        assert np.array_equal(finished(steps).colours, whole.colours) and rng == paused_rng


def test_an_endless_cooling_obeys_the_halt_flag():
    landscape = landscape_of(short_path(), "1")
    start = landscape.point(np.array([0, 0, 1], np.int32))
    assert cool(landscape, start, Schedule(), math.inf, seeded(0), HALTED).happy == 1


@pytest.mark.parametrize("halt", [RUNNING, HALTED])
def test_a_child_is_no_worse_than_either_parent(halt):
    for network, landscape, random in cases(200, n=30, density=0.04):
        first, second = random_point(landscape, random), random_point(landscape, random)
        for child in (recombine(landscape, first, second, halt), best_parts(landscape, first, second)):
            assert np.all((child.colours == first.colours) | (child.colours == second.colours))
            assert child.happy == network.score(child.colours) >= max(first.happy, second.happy)


def test_a_child_takes_the_better_half_of_each_parent():
    triangles = [(0, 1), (0, 2), (1, 2), (3, 4), (3, 5), (4, 5)]
    landscape = landscape_of(numbered_instance("two", 6, triangles, [0, FREE, FREE, 1, FREE, FREE], 2), "1")
    first, second = (landscape.point(np.array(c, np.int32)) for c in ([0, 0, 0, 1, 0, 0], [0, 1, 1, 1, 1, 1]))
    assert recombine(landscape, first, second, RUNNING).colours.tolist() == [0, 0, 0, 1, 1, 1]


def test_moving_regions_keeps_the_precolouring_and_does_no_harm():
    gained = 0
    for network, landscape, random in cases(60, n=30, density=0.04):
        start = random_point(landscape, random)
        moved = move_regions(landscape, start, math.inf, RUNNING)
        assert moved.happy == network.score(moved.colours) >= start.happy
        gained += moved.happy > start.happy
    assert gained > 30


def test_a_clique_changes_colour_whole_where_no_vertex_would_alone():
    edges = [*combinations(range(2, 10), 2), (0, 2), (0, 3)]
    landscape = landscape_of(numbered_instance("clique", 10, edges, [0, 1] + [FREE] * 8, 2), "0.8")
    start = landscape.point(np.array([0] + [1] * 9, np.int32))
    assert start.happy == 9
    assert move_regions(landscape, start, 1, RUNNING).colours.tolist() == [0, 1] + [0] * 8


def test_a_community_start_keeps_the_precolouring_and_the_number_of_classes():
    for network, landscape, random in cases(20, n=30, k=5):
        instance = network.instance
        for count in (1, 2, 5):
            colours = communities(landscape, count, 8, random, seeded(0), RUNNING)
            assert np.array_equal(colours[~landscape.free], instance.precolour[~landscape.free])
            assert len(set(colours[landscape.free])) <= count


@pytest.mark.parametrize("seed", range(3))
def test_a_community_start_tells_many_dense_communities_apart(seed):
    instance = SbmRecipe(800, 16, 0.7, 0.1, 1, seed).build()
    random = np.random.default_rng(seed)
    colours = communities(landscape_of(instance, "0.2"), instance.k, 64, random, seeded(seed), RUNNING)
    assert np.array_equal(colours, instance.communities)


def test_a_community_start_finds_communities_that_show_only_in_the_weights():
    truth, (tails, heads) = np.arange(90) % 3, np.triu_indices(90, 1)
    links = make_links(tails, heads, weights=np.where(truth[tails] == truth[heads], 9, 1), weight="weight")
    instance = with_links(numbered_instance("complete", 90, [], [0, 1, 2] + [FREE] * 87, 3), links)
    colours = communities(landscape_of(instance, "0.5"), 3, 64, np.random.default_rng(0), seeded(0), RUNNING)
    assert np.array_equal(colours, truth)
