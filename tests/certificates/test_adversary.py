"""An adversary that owes nothing to the search takes whatever the checker allows. Brute force must still agree."""

import copy
import io
import itertools
from collections import Counter

import numpy as np

from shcopt.certificates import checker
from shcopt.certificates.files import network_of
from shcopt.certificates.steps import arrays
from tests.groups import random_groups
from tests.networks import random_network
from tests.oracles import all_colourings

SEEDS = 96


def reader(*contents):
    return checker.Reader(io.BytesIO(checker.MAGIC_2 + arrays(*contents)), 0)


def problem_of(network):
    instance, rows = network.instance, network_of(network.instance)
    goals = checker.edge_goals(rows) if network.rho is None else checker.vertex_goals(rows, network.rho)
    sizes = instance.sizes and np.array(instance.sizes)
    return checker.Problem(reader(), goals, instance.precolour.astype(np.int64), instance.k, sizes, plain=False)


def with_needs_and_values(k):
    """Half of them have weights, so that a goal may have two needs."""
    return [
        random_groups(seed, "at_least thresholds values", "weights" * (seed % 2), 6, k) for seed in range(SEEDS // 3)
    ]


def scale_of(network):
    return checker.scale_of(network_of(network.instance), network.rho)


def after(problem, rule, content):
    """The problem after this step, or None if the step is refused."""
    problem.read = None
    changed = copy.deepcopy(problem)
    changed.read = reader(content)
    try:
        getattr(changed, rule)()
    except checker.Refused:
        return None
    return changed


def test_whatever_presolve_accepts_keeps_the_optimum():
    taken = Counter()
    networks = [random_network(seed, n=6, precoloured=3) for seed in range(SEEDS)]
    for seed, network in enumerate(networks + with_needs_and_values(3)):
        rng = np.random.default_rng(seed)
        problem, leaves = problem_of(network), []
        for v in 2 * problem.given.argsort()[:3].tolist():
            leaves += [v] if after(problem, "fold", [*leaves, v]) else []
        problem, free = after(problem, "fold", leaves), problem.given[:, None] < 0
        taken["fold"] += len(leaves)
        for lists in (problem.lists & ~(free & (rng.random(shape) < 0.4)) for shape in [(3,), (3,), (6, 3)]):
            if shortened := after(problem, "border", lists):
                taken["border"] += (lists != problem.lists).any()
                problem = shortened
                break
        for _ in range(10):
            dropped = problem.lists & free & (rng.random((6, 3)) < 0.2)
            if dropped.any() and (shortened := after(problem, "dominance", dropped)):
                taken["dominance"] += 1
                problem = shortened
        within = map(np.array, itertools.product(*map(np.flatnonzero, problem.lists)))
        assert max(map(problem.goals.score, within)) == network.optimum() * scale_of(network), seed
    assert min(taken["fold"], taken["border"], taken["dominance"]) >= 10, taken


def test_no_multipliers_take_a_bound_below_a_score():
    """The adversary changes a few multipliers at a time, and keeps each change that doesn't raise the bound."""
    tight = 0
    networks = [random_network(seed, n=6, k=2, precoloured=2, sizes=seed % 3 == 0) for seed in range(SEEDS // 2)]
    for seed, network in enumerate(networks + with_needs_and_values(2)):
        rng, scale = np.random.default_rng(seed), scale_of(network)
        problem, score = problem_of(network), network.scorer()
        problem.tabulate()
        if not len(problem.goals):
            continue
        part, best = checker.Part(problem, np.arange(len(problem.goals))), np.full((6, 2), -np.inf)
        for colours in all_colourings(network.instance):
            best[range(6), colours] = np.maximum(best[range(6), colours], int(score(colours) * scale))
        highest = (4 << problem.shift, 8 * part.value[part.goal], 4 * (problem.sizes is not None))
        kept, lowest = [np.zeros(shape, int) for shape in ((len(part.value), 2), (len(part.goal), 2), 2)], np.inf
        for _ in range(50):
            cap, price, size = (
                np.where(rng.random(old.shape) < 0.15, high * rng.integers(0, 5, old.shape) // 4, old)
                for old, high in zip(kept, highest, strict=True)
            )
            part.read = reader(2, cap, price, [], size)
            value, bounds = part.prices()
            assert value >= best.max() and (bounds >= best[part.vertices]).all(), seed
            if bounds[part.lists].sum() <= lowest:
                kept, lowest = [cap, price, size], bounds[part.lists].sum()
                reached = value == best.max()
        tight += reached
    assert tight >= SEEDS // 4
