"""`exact` on a folder of precoloured networks at ρ = 0.5, 0.7 and 1, for 10 s on one thread.

Targets, for the nine networks that README.md names: at least 18 of the 27 cells proved, and a total gap of at most 800.
"""

import argparse
from pathlib import Path

from common import exact, gap, heading, row, verdict

import shcopt

RHOS = ("0.5", "0.7", "1")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()

    heading("Network", "n", *(f"ρ = {rho}: happy, gap" for rho in RHOS))
    gaps = []
    for instance in sorted(map(shcopt.read_instance, options.folder.iterdir()), key=lambda instance: instance.n):
        results = [exact(instance, rho, options.seconds, seed=options.seed) for rho in RHOS]
        gaps += map(gap, results)
        row(instance.name, f"{instance.n:,}", *(f"{one.happy:,}, {gap(one)} ({one.wall_s:.1f} s)" for one in results))
    print(f"\nProved {gaps.count(0)} of {len(gaps)}, with a total gap of {sum(gaps)}.")
    print(f"Target of 18 proved: {verdict(gaps.count(0) >= 18)}. Target of 800: {verdict(sum(gaps) <= 800)}.")


if __name__ == "__main__":
    main()
