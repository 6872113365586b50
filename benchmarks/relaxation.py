"""How soon the root relaxation reaches the bound that the first release's reaches in 20 s, on a graph's largest part.

Each clock starts after presolve and covers building the relaxation. The targets are for the Enron network at ρ = 0.7.
"""

import argparse
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as in a worker

from baselines import first_release
from common import Targets, lacking

import shcopt
from shcopt.exact.bounds.lagrangian.tree import LagrangianBound
from shcopt.exact.presolve import Reduction, presolve
from shcopt.problem.problem import pose

TARGETS = Targets()
SOONER = TARGETS.add("Speed-up over the first release, on one thread", "at least", 5, digits=1)
SECOND_THREAD = TARGETS.add("Speed-up from a second thread", "at least", 1.6, digits=2)

NETWORK = "email-Enron"
RELEASED = """
import sys, time, shcopt
from shcopt.exact import branching, driver
from shcopt.models.presolve import presolve
from shcopt.problem.thresholds import thresholds
driver._compile()
instance = shcopt.read_instance(sys.argv[1])
reduction = presolve(instance, thresholds(instance, sys.argv[2]))
part, began = reduction.parts(30)[-1], time.perf_counter()
search, best = branching.TreeSearch(reduction, part), (len(part.goals), 0)
for _ in search.run():
    best = min(best, (search.bound, time.perf_counter() - began))
    if search.nodes > 1 or time.perf_counter() - began > float(sys.argv[3]):
        break
print(len(part.goals), len(part.goals) - best[0], best[1])
"""


def seconds_to(reduction: Reduction, unhappy: int, threads: int) -> float:
    """Until the root shows that so many of the part's goals are unhappy."""
    part = reduction.parts(30)[-1]
    began, search = time.perf_counter(), LagrangianBound(reduction, part, threads=threads)
    for _ in search.run():
        if len(part.goals) - search.bound >= unhappy or search.nodes > 1:
            break
    seconds = time.perf_counter() - began
    if len(part.goals) - search.bound < unhappy:
        raise SystemExit("the root didn't reach that bound")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graph", type=Path, nargs="?")
    parser.add_argument("released", type=Path, nargs="?", help="a checkout of the first release; by default from git")
    parser.add_argument("--rho", default="0.7")
    parser.add_argument("--seconds", default="20")
    parser.add_argument("--repeats", type=int, default=7)
    options = parser.parse_args()
    if not options.graph:
        lacking(f"the network {NETWORK}")
        return

    instance = shcopt.read_instance(options.graph)
    with first_release(options.released) as released:
        if not released:
            return
        command = [sys.executable, "-c", RELEASED, options.graph.resolve(), options.rho, options.seconds]
        printed = subprocess.check_output(command, cwd=released, env=os.environ | {"PYTHONPATH": str(released)})
    goals, unhappy, before = map(float, printed.split())
    print(f"The first release shows {unhappy:,.0f} of {goals:,.0f} goals to be unhappy after {before:.2f} s.")

    reduction = presolve(instance, pose(instance, options.rho).goals)
    print(f"Today's largest part has {len(reduction.parts(30)[-1].goals):,} goals.")
    seconds_to(reduction, int(unhappy), 2)  # to compile
    pairs = [[seconds_to(reduction, int(unhappy), threads) for threads in (1, 2)] for _ in range(options.repeats)]
    for threads, times in enumerate(zip(*pairs, strict=True), 1):
        print(f"On {threads}: median {statistics.median(times):.2f} s, from {min(times):.2f} to {max(times):.2f}.")
    one, two = map(statistics.median, zip(*pairs, strict=True))
    if instance.name == NETWORK:
        SOONER.measure(before / one)
        SECOND_THREAD.measure(one / two)
    else:
        lacking(f"the network {NETWORK}")


if __name__ == "__main__":
    TARGETS.run(main)
