"""Small instances of every awkward kind, with their optima by brute force, and middling ones."""

import itertools
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from shcopt.exact.presolve import Reduction, presolve
from shcopt.problem.anchors import anchored
from shcopt.problem.by_vertex import ByVertex
from shcopt.problem.instance import FREE, Instance, numbered_instance
from shcopt.problem.problem import pose
from shcopt.problem.sizes import Sizes
from tests.groups import random_groups
from tests.oracles import brute_force, goals_of

RHOS = ("0", "0.2", "0.34", "0.5", "0.5", "0.6", "0.67", "0.75", "0.9", "1", "1")


class Case(NamedTuple):
    instance: Instance
    rho: str
    optimum: int

    @property
    def goals(self):
        return goals_of(self.instance, self.rho)

    def __repr__(self):
        return f"{self.instance.name} at {self.rho}"


def awkward(seed, colourings=250):
    """With pendant trees, isolated vertices, several components, unused colours, and no or only free vertices."""
    rng = random.Random(seed)
    k = rng.choice([1, 2, 2, 2, 3, 3, 3, 4, 5])
    most = max(free for free in range(20) if max(k, 2) ** free <= colourings)
    free = rng.choice([most, most, most, most, rng.randint(0, most)])
    n = max(1, free + rng.choice([0, 2, 3, 4, 6, 9]))
    core, blocks, density = n - rng.choice([0, 0, n // 3]), rng.choice([1, 1, 2, 3]), rng.choice([0.2, 0.35, 0.5, 0.9])
    edges = [(u, v) for u, v in itertools.combinations(range(core), 2) if (u - v) % blocks == 0]
    edges = [edge for edge in edges if rng.random() < density] + [(v, rng.randrange(v)) for v in range(core, n)]
    used = rng.sample(range(k), rng.choice([k, k, max(1, k - 1)]))
    precolour = [-1] * free + [used[i % len(used)] for i in range(n - free)]
    rng.shuffle(precolour)
    return numbered_instance(f"awkward-{seed}", n, edges, precolour, k), rng.choice(RHOS)


@cache
def small_cases():
    return [Case(*pair, brute_force(*pair)) for pair in map(awkward, range(500))]


@cache
def group_cases():
    """Mixes of all the variants, each with its optimum. Two needs and interchangeable colours are rare by chance."""
    cases = [random_groups(seed, n=6 + seed % 2) for seed in range(150)]
    for more in ["", "sizes", "values", "moves", "thresholds values moves colours"]:
        tries = (random_groups(seed, f"at_least {more}", ["weights", "weights in"][seed % 2]) for seed in range(999))
        cases += itertools.islice((one for one in tries if goals_of(one.instance, one.rho).least is not None), 12)
    for seed, more in enumerate(["", "at_least", "values", "thresholds moves"] * 12):
        groups = random_groups(4 * seed, f"colours sizes {more}", n=6)
        instance = replace(groups.instance, precolour=np.full(6, FREE), sizes=Sizes((2, 2, 2 - seed % 3), (2, 2, 2)))
        start = None if instance.start is None else np.where(instance.start == 2, 2, FREE)
        cases.append(replace(groups, instance=replace(instance, start=start)))
    for seed in range(12):  # values that floating point can barely tell apart
        groups = random_groups(seed, "moves" * (seed % 2), ["", "", "weights"][seed % 3])
        values = {v: Fraction(10**10 + v) for v in range(seed % 4, 7)}
        cases.append(replace(groups, instance=replace(groups.instance, values=ByVertex.of(7, values)), values=values))
    return [(groups, groups.optimum()) for groups in cases]


def searched(instance, rho):
    """The problem as `exact` sees it."""
    return anchored(pose(instance, rho)) if instance.move_cost else pose(instance, rho)


def both_forms():
    """Each small case as it stands and after presolve."""
    for case in small_cases():
        yield case, Reduction(case.instance, case.goals)
        yield case, presolve(case.instance, case.goals)


def choices(reduction, part):
    """Every choice for the part's choosers, with the part's goals that it makes happy."""
    columns = reduction.allowed.argmax(axis=1)
    for choice in itertools.product(*map(reduction.colours, part.choosers)):
        columns[part.choosers] = choice
        happy = [v for v in part.goals.tolist() if agreeing(reduction, columns, v) >= reduction.need[v]]
        yield choice, happy


def agreeing(reduction, columns, v):
    return sum(columns[u] == columns[v] for u in reduction.neighbours(v))


def dense(seed, n, free, k):
    """Of uneven degrees. Some have an isolated vertex, or an edge apart from the rest."""
    rng = random.Random(seed)
    apart, pull = seed % 3, [rng.uniform(rng.choice([0.7, 0.9]), 1) for _ in range(n)]
    edges = [(u, v) for u, v in itertools.combinations(range(n - apart), 2) if rng.random() < pull[u] * pull[v]]
    precolour = [FREE] * free + [rng.choice([0, v % k]) for v in range(n - free)]
    rng.shuffle(precolour)
    return numbered_instance(f"dense-{seed}", n, edges + [(n - 2, n - 1)] * (apart == 2), precolour, k)


def sparse(seed, n, k, degree, precoloured=0.2):
    """A random graph whose precoloured vertices take the colours in turn."""
    rng = np.random.default_rng(seed)
    precolour = np.where(np.arange(n) < precoloured * n, np.arange(n) % k, -1)
    return numbered_instance(f"sparse-{seed}", n, rng.integers(n, size=(n * degree // 2, 2)), precolour, k)
