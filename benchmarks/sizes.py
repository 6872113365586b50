"""`exact` against CP-SAT under bounds on class sizes, each on one thread.

small: planted graphs of 10 to 24 vertices, with 2 s for each solver.
cells: Les Misérables with classes of 8 to 24, and football with classes of 7 to 13, both at ρ = 0.5.
large: graphs of 50 to 1,000 vertices, with 10 s for `exact` and 60 s for CP-SAT.
"""

import argparse
import math
from collections.abc import Iterator

import numpy as np
from common import Targets, heading, row
from families import sized_suite
from solving import exact, gap, installed, require_consistent, rival

import shcopt
from shcopt.io.sizes import sized
from shcopt.problem.instance import FREE, Instance, numbered_instance

SMALL_SECONDS = 2
TARGETS = Targets()
SMALL_PROVED = TARGETS.add("Small graphs that `exact` proves", "at least", 95, "%", 1)
SMALL_LOST = TARGETS.add("Small graphs that only CP-SAT proves", "at most", 0)
LESMIS_SCORE = TARGETS.add("Les Misérables: score in 10 s", "at least", 76)
LESMIS_GAP = TARGETS.add("Les Misérables: gap after 10 s", "at most", 0)
FOOTBALL_SCORE = TARGETS.add("Football: score in 10 s", "at least", 108)
FOOTBALL_GAP = TARGETS.add("Football: gap after 60 s, the aim", "at most", 0)
LARGE = TARGETS.add("Large graphs on which `exact` is ahead of CP-SAT or level", "at least", 95, "%")


def small_suite(seed: int, count: int) -> Iterator[tuple[Instance, str]]:
    """2 to 4 communities of density 0.25 to 0.95, joined 0.1 to 1 times as densely, each with 1 or 2 precoloured.

    Sizes are within 2 of equal, and in turn are bounded on both sides, only below and only above.
    """
    rng = np.random.default_rng([7, seed])
    for i in range(count):
        n, k, inside = int(rng.integers(10, 25)), int(rng.integers(2, 5)), rng.uniform(0.25, 0.95)
        across, community, (u, v) = inside * rng.uniform(0.1, 1), rng.permutation(n) % k, np.triu_indices(n, 1)
        edges = np.column_stack((u, v))[rng.random(len(u)) < np.where(community[u] == community[v], inside, across)]
        precolour = np.full(n, FREE)
        for c in range(k):
            precolour[np.flatnonzero(community == c)[: rng.integers(1, 3)]] = c
        slack = int(rng.integers(3))
        least, most = max(n // k - slack, 1), math.ceil(n / k) + slack
        sizes = ((least, most), (least, n), (0, most))[i % 3]
        rho = str(rng.choice(["0.3", "0.4", "0.5", "0.6", "0.7", "0.75", "0.9"]))
        yield sized(numbered_instance(f"small-{seed}-{i}", n, edges, precolour, k), *sizes), rho


def small(options: argparse.Namespace) -> None:
    """CP-SAT is run only on the graphs that `exact` leaves open."""
    heading("Left open", "n", "m", "k", "ρ", "`exact`", "Bound", "CP-SAT", "Bound")
    proved, lost, has_cpsat = 0, 0, installed("CP-SAT")
    for instance, rho in small_suite(options.seed, options.small_count):
        ours = exact(instance, rho, SMALL_SECONDS)
        proved += not gap(ours)
        if gap(ours) and has_cpsat:
            require_consistent(ours, other := rival("CP-SAT", instance, rho, SMALL_SECONDS))
            lost += not gap(other)
            shape = instance.n, instance.m, instance.k, rho
            row(instance.name, *shape, ours.happy, ours.bound, other.happy, other.bound)
    print(f"\nIn {SMALL_SECONDS} s `exact` proves {proved} of {options.small_count}.\n")
    SMALL_PROVED.measure(100 * proved / options.small_count)
    if has_cpsat:
        SMALL_LOST.measure(lost)


def cells(options: argparse.Namespace) -> None:
    def run(name: str, least: int, most: int, seconds: float) -> shcopt.Result:
        ours = exact(shcopt.load_network(name), "0.5", seconds, min_size=least, max_size=most)
        print(f"{name}, {least} to {most}: {ours.happy} happy, bound {ours.bound}, {ours.wall_s:.2f} s.")
        return ours

    lesmis = run("lesmis", 8, 24, options.exact_seconds)
    LESMIS_SCORE.measure(lesmis.happy)
    LESMIS_GAP.measure(gap(lesmis))
    FOOTBALL_SCORE.measure(run("football", 7, 13, options.exact_seconds).happy)
    FOOTBALL_GAP.measure(gap(run("football", 7, 13, options.proof_seconds)))
    print()


def large(options: argparse.Namespace) -> None:
    if not installed("CP-SAT"):
        return
    heading("Instance", "k", "ρ", "Sizes", "`exact`", "Bound", "CP-SAT", "Bound")
    ahead = level = 0
    for instance, rho in sized_suite(options.seed, options.count):
        ours = exact(instance, rho, options.exact_seconds)
        require_consistent(ours, other := rival("CP-SAT", instance, rho, options.cpsat_seconds))
        if other.happy is None:
            raise SystemExit(f"CP-SAT failed on {instance.name}: {other.stop_reason}")
        ahead, level = ahead + (ours.happy > other.happy), level + (ours.happy == other.happy)
        sizes = f"{min(instance.sizes.least)} to {max(instance.sizes.most)}"
        row(instance.name, instance.k, rho, sizes, ours.happy, ours.bound, other.happy, other.bound)
    print(f"\nIn {options.exact_seconds:g} s `exact` is ahead on {ahead} of {options.count} and level on {level}.")
    LARGE.measure(100 * (ahead + level) / options.count)


def main() -> None:
    sections = {"small": small, "cells": cells, "large": large}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--sections", nargs="+", choices=sections, default=list(sections))
    parser.add_argument("--seed", type=int, default=2, help="of the graphs; those of 0 and 1 were tuned on")
    parser.add_argument("--small-count", type=int, default=500)
    parser.add_argument("--count", type=int, default=20, help="of large graphs")
    parser.add_argument("--exact-seconds", type=float, default=10, help="on the cells and the large graphs")
    parser.add_argument("--cpsat-seconds", type=float, default=60, help="on the large graphs")
    parser.add_argument("--proof-seconds", type=float, default=60, help="for the proof on football")
    options = parser.parse_args()
    for name in dict.fromkeys(options.sections):
        sections[name](options)


if __name__ == "__main__":
    TARGETS.run(main)
