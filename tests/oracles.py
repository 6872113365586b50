"""Independent truth in plain Python, and the small instances to ask it about."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np

from shcopt.methods import find_method
from shcopt.problem.instance import numbered_instance
from shcopt.problem.problem import pose
from shcopt.problem.sizes import Sizes
from shcopt.problem.task import Budget, Task


def neighbour_lists(instance):
    return [instance.neighbours(v).tolist() for v in range(instance.n)]


def needs(instance, rho):
    return [math.ceil(Fraction(str(rho)) * len(around)) for around in neighbour_lists(instance)]


def happy_flags(lists, need, colours):
    return [sum(colours[u] == colours[v] for u in around) >= need[v] for v, around in enumerate(lists)]


def within_sizes(instance, colours):
    if instance.sizes is None:
        return True
    colours = list(colours)
    return all(least <= colours.count(c) <= most for c, (least, most) in enumerate(zip(*instance.sizes, strict=True)))


def score(instance, rho, colours):
    """The happy count of a colouring, which must keep the precolouring and any sizes."""
    colours = [int(c) for c in colours]
    assert all(0 <= c < instance.k for c in colours)
    assert all(given in (-1, c) for given, c in zip(instance.precolour.tolist(), colours, strict=True))
    assert within_sizes(instance, colours)
    return sum(happy_flags(neighbour_lists(instance), needs(instance, rho), colours))


def all_colourings(instance):
    """Those that keep the precolouring and any sizes."""
    every = itertools.product(*[range(instance.k) if c < 0 else [c] for c in instance.precolour.tolist()])
    return (colours for colours in every if within_sizes(instance, colours))


def brute_force(instance, rho):
    lists, need = neighbour_lists(instance), needs(instance, rho)
    return max(sum(happy_flags(lists, need, colours)) for colours in all_colourings(instance))


def random_instance(seed, n=8, k=3, density=None, precoloured=None):
    """A seeded random graph. Low densities give isolated vertices and components with no precoloured vertex."""
    rng = random.Random(seed)
    density = rng.choice([0.15, 0.3, 0.5, 0.8]) if density is None else density
    edges = [pair for pair in itertools.combinations(range(n), 2) if rng.random() < density]
    precolour = [-1] * n
    count = rng.randint(min(2, n), max(min(2, n), n // 2)) if precoloured is None else precoloured
    for i, v in enumerate(rng.sample(range(n), count)):
        precolour[v] = i % k if i < 2 else rng.randrange(k)
    return numbered_instance(f"random-{seed}", n, edges, precolour, k)


def with_random_sizes(instance, seed):
    """The instance with sizes that can be met. By seed % 4 they are equal, fixed, ranges, or bounds on one side.

    Equal sizes differ by 1 at most, unless the precolouring forces more.
    """
    rng, n, k = random.Random(seed), instance.n, instance.k
    counts = [instance.precolour.tolist().count(c) for c in range(k)]
    for _ in range(n - sum(counts)):
        counts[counts.index(min(counts)) if seed % 4 == 0 else rng.randrange(k)] += 1
    slack = 0 if seed % 4 < 2 else 1 + n // (4 * k)
    least = [max(count - rng.randint(0, slack), 0) for count in counts]
    most = [min(count + rng.randint(0, slack), n) for count in counts]
    if seed % 4 == 3:
        least, most = rng.choice([([0] * k, most), (least, [n] * k)])
    return replace(instance, sizes=Sizes(tuple(least), tuple(most)))


def sized_instance(seed, n=8, k=3, **shape):
    """A `random_instance` with random sizes. In every third, the last colour has no precoloured vertex."""
    instance = random_instance(seed, n, k, **shape)
    if seed % 3 == 0:
        instance = replace(instance, precolour=np.where(instance.precolour == k - 1, -1, instance.precolour))
    return with_random_sizes(instance, seed)


def run_here(method, instance, rho, seed=0, parameters=None, solver=None, **budget):
    """Run a method in this process, unsupervised, and return its task."""
    found = find_method(method)
    settings = found.settings(parameters or {}) | ({"solver": solver or "highs"} if found.uses_solver else {})
    function = found.load()
    with Task(instance, rho, Budget(**budget), seed) as task:
        colouring = function(task, **settings)
        if colouring is not None:
            task.offer(colouring)
    return task


def goals_of(instance, rho):
    return pose(instance, rho).goals
