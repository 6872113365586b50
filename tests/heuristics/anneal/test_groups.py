"""The variants for forming groups, against enumeration."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from shcopt.heuristics.anneal import Annealer, anneal
from shcopt.heuristics.anneal.landscape import Landscape
from shcopt.problem.by_vertex import ByVertex
from shcopt.problem.features import Features
from shcopt.problem.instance import FREE, numbered_instance
from shcopt.problem.problem import pose
from shcopt.problem.task import Budget, Task
from tests.groups import random_groups
from tests.oracles import random_instance, run_here


def check_optimum(groups, seed):
    """Called bare, as for a warm start."""
    best = groups.optimum()
    task = Task(groups.instance, groups.rho, Budget())
    points = int(best * task.goals.scale) + task.goals.staying
    task.budget, task.seed = Budget(iterations=200, target=points), seed
    anneal(task)
    assert (groups.score(task.best), task.happy) == (best, points), seed
    assert task.bound in (None, points), seed


@pytest.mark.parametrize(
    ("asks", "kind"),
    [
        ("colours sizes", None),
        ("thresholds", ""),
        ("at_least thresholds sizes", ""),
        ("values", None),
        ("values colours sizes", None),
        ("moves", None),
        ("moves colours sizes", None),
        ("sizes", "edges weights"),
        (None, None),
    ],
)
def test_finds_the_optimum_and_claims_nothing_false(asks, kind):
    for seed in range(25):
        check_optimum(random_groups(seed, asks, kind), seed)


@pytest.mark.parametrize("asks", ["at_least", "at_least colours sizes", "at_least values moves"])
def test_goals_with_two_needs(asks):
    cases = (random_groups(seed, asks, "weights") for seed in range(1000))
    having = (one for one in cases if Features.TWO_NEEDS in pose(one.instance, one.rho).goals.features)
    for seed in range(15):
        check_optimum(next(having), seed)


def test_every_round_keeps_a_true_score_on_larger_problems():
    for seed in range(30):
        groups = random_groups(seed, "at_least thresholds values colours sizes", ("", "weights")[seed % 2], n=30, k=4)
        annealer = Annealer(task := Task(groups.instance, groups.rho, Budget(), seed))
        for _ in range(15):
            annealer.search()
            assert annealer.best.happy == groups.score(annealer.best.colours) * task.goals.scale <= annealer.ceiling


def test_with_no_seeds_and_no_sizes_the_first_colouring_is_proved():
    instance = replace(random_instance(0, n=200, k=5), precolour=np.full(200, FREE), unseeded=True, at_least=2)
    task = run_here("anneal", instance, "0.8", iterations=50)
    assert (len(set(task.best)), task.trace[0][1], task.bound) == (1, 200, 200)


def test_an_edge_between_vertices_of_no_value_keeps_its_affinity():
    path = numbered_instance("path", 4, [(0, 1), (1, 2), (2, 3)], [0, FREE, FREE, 1], 2)
    task = Task(replace(path, values=ByVertex.of(4, {1: Fraction(0), 2: Fraction(0)})), 1, Budget())
    affinities, _ = Landscape(task.instance, task.goals).affinities
    assert len(affinities) == 6
    assert affinities.min() > 0


def test_light_goals_are_still_met_beside_very_heavy_ones():
    """The heavy vertices are a component of their own, which is happy in any one colour."""
    light = random_instance(1, n=300, k=6, density=0.02, precoloured=40)
    edges = [*zip(*light.edges(), strict=True), *((v, v + 1) for v in range(300, 329))]
    both = numbered_instance("both", 330, edges, [*light.precolour, *[FREE] * 30], 6)
    both = replace(both, values=ByVertex.of(330, dict.fromkeys(range(300, 330), Fraction(10**6))))
    alone = run_here("anneal", light, "0.5", iterations=30).happy
    assert run_here("anneal", both, "0.5", iterations=150).happy - 30 * 10**6 >= alone
