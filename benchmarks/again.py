"""Solving again after a small change: `exact` from the old colouring against `exact` afresh, for 3 s on one thread.

Each network is solved at ρ = 0.5, 0.7 and 1. Then 0.1% of its edges, rounded up, are removed, and as many are added
between random vertices. The changed network is solved afresh, and from the old colouring with no cost on moves, both
with another seed than the first solve had. A cell's *ratio* compares the moments at which the two runs first have the
fresh run's final score, set-up included. The time that the fresh run then spends on its bound is left out. If the run
from the start never gets there, its whole time limit is counted.
"""

import argparse
import math
import statistics
from dataclasses import replace
from pathlib import Path

import numpy as np
from baselines import are_the_nine, read_folder
from common import Targets, heading, row
from solving import exact, require_consistent

from shcopt import Instance, Result
from shcopt.problem.instance import adjacency
from shcopt.problem.scoring import as_numbers

RHOS, CHANGED = ("0.5", "0.7", "1"), 0.001
TARGETS = Targets()
RATIO = TARGETS.add("Time from the old colouring over that of a fresh solve: geometric mean", "at most", 0.2, digits=2)


def changed(instance: Instance, seed: int) -> Instance:
    rng, count = np.random.default_rng([31, seed]), math.ceil(CHANGED * instance.m)
    old, new = np.column_stack(instance.edges()), set()
    while len(new) < count:
        u, v = sorted(rng.choice(instance.n, 2, replace=False).tolist())
        if v not in instance.neighbours(u):
            new.add((u, v))
    indptr, indices = adjacency(instance.n, *np.vstack([rng.permutation(old)[count:], sorted(new)]).T)
    return replace(instance, indptr=indptr, indices=indices)


def seconds_to(score: int, result: Result) -> float | None:
    return next((seconds for seconds, happy, _ in result.trace if happy is not None and happy >= score), None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--seed", type=int, default=2, help="of the changes and the runs; 0 and 1 were tuned on")
    options = parser.parse_args()

    heading("Network", "ρ", "Afresh", "Seconds", "Moves", "From the start", "Seconds", "Moves", "Ratio")
    instances, ratios, short = sorted(read_folder(options.folder), key=lambda instance: instance.n), [], 0
    for instance in instances:
        later = changed(instance, options.seed)
        for rho in RHOS:
            old = as_numbers(instance, exact(instance, rho, options.seconds, seed=2 * options.seed).colouring)
            fresh, again = (
                exact(one, rho, options.seconds, seed=2 * options.seed + 1)
                for one in (later, replace(later, start=old))
            )
            require_consistent(fresh, again)
            slow, quick = seconds_to(fresh.happy, fresh), seconds_to(fresh.happy, again)
            ratios.append((quick or options.seconds) / slow)
            short += quick is None
            moves = np.count_nonzero(as_numbers(later, fresh.colouring) != old)
            resumed = again.happy, f"{quick:.4f}" if quick else "never", again.moves
            row(instance.name, rho, fresh.happy, f"{slow:.4f}", moves, *resumed, f"{ratios[-1]:.3f}")
    print(f"\nThe run from the start never reached the fresh run's score in {short} of {len(ratios)} cells.")
    if are_the_nine(instances):
        RATIO.measure(statistics.geometric_mean(ratios))


if __name__ == "__main__":
    TARGETS.run(main)
