"""`exact` on a folder of precoloured networks at ρ = 0.5, 0.7 and 1, for 10 s on one thread.

The targets are for the nine networks that README.md names.
"""

import argparse
from pathlib import Path

from baselines import are_the_nine, read_folder
from common import Targets, heading, row
from solving import exact, gap

RHOS = ("0.5", "0.7", "1")
TARGETS = Targets()
PROVED = TARGETS.add("Cells proved, of 27", "at least", 18)
GAPS = TARGETS.add("Sum of the gaps", "at most", 800)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()

    heading("Network", "n", *(f"ρ = {rho}: happy, gap" for rho in RHOS))
    instances, gaps = sorted(read_folder(options.folder), key=lambda instance: instance.n), []
    for instance in instances:
        results = [exact(instance, rho, options.seconds, seed=options.seed) for rho in RHOS]
        gaps += map(gap, results)
        row(instance.name, f"{instance.n:,}", *(f"{one.happy:,}, {gap(one)} ({one.wall_s:.1f} s)" for one in results))
    print(f"\nProved {gaps.count(0)} of {len(gaps)}, with a total gap of {sum(gaps)}.")
    if are_the_nine(instances):
        PROVED.measure(gaps.count(0))
        GAPS.measure(sum(gaps))


if __name__ == "__main__":
    TARGETS.run(main)
