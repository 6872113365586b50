"""`anneal` and `exact` on large precoloured networks, for 5 s on one thread.

Each target, for ρ = 0.5, is 0.1% of n below the score of a 100 s search without growth or region moves. The annealer
was tuned on the two networks that have one, so any other network is a check. The last column is the annealer's counted
work over its CPU time, which should be near 1 on a quiet machine.
"""

import argparse
import statistics
import time
from pathlib import Path

from common import Targets, heading, lacking, row

import shcopt
from shcopt.heuristics.anneal import Annealer, warm_up
from shcopt.problem.task import Budget, Task

METHODS = ("anneal", "exact")
RHO, LEAST = "0.5", {"human": 14_659, "email-Enron": 33_121}
TARGETS = Targets()
SCORES = {
    (network, RHO, method): TARGETS.add(f"{network}: median score of `{method}`", "at least", least)
    for network, least in LEAST.items()
    for method in METHODS
}


def work_a_second(instance: shcopt.Instance, rho: str, seconds: float) -> float:
    task = Task(instance, rho, Budget(seconds))
    warm_up(task)
    began, annealer = time.process_time(), Annealer(task)
    while annealer.work < seconds / 5:
        annealer.search()
    return annealer.work / (time.process_time() - began)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", type=Path, nargs="*", help="precoloured graphs, or folders that hold nothing else")
    parser.add_argument("--rho", default=RHO)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    files = [file for path in options.paths for file in (sorted(path.iterdir()) if path.is_dir() else [path])]

    heading("Network", "n", "Method", "Least", "Median", "Most", "Work / CPU")
    for instance in map(shcopt.read_instance, files):
        for method in METHODS:
            settings = {"time_limit": options.seconds, "threads": 1, "ties": "any"}
            runs = [shcopt.solve(instance, options.rho, method, seed=seed, **settings) for seed in range(options.seeds)]
            scores = sorted(run.happy for run in runs)
            if target := SCORES.get((instance.name, options.rho, method)):
                target.measure(statistics.median_low(scores))
            work = f"{work_a_second(instance, options.rho, options.seconds):.2f}" if method == "anneal" else ""
            spread = (f"{score:,}" for score in (scores[0], statistics.median_low(scores), scores[-1]))
            row(instance.name, f"{instance.n:,}", method, *spread, work)
    for network in LEAST:
        if SCORES[network, RHO, METHODS[0]].figure is None:
            lacking(f"the network {network} at ρ = {RHO}")


if __name__ == "__main__":
    TARGETS.run(main)
