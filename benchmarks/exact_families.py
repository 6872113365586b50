"""How many planted, scale-free and geometric instances `exact` proves, and how often `anneal` alone matches it.

The instances have 100 to 1,000 vertices, 10 to 20% precoloured, and ρ from 0.5 to 1.
"""

import argparse

from common import Targets, heading, row
from families import suite

import shcopt

TARGETS = Targets()
PROVED = TARGETS.add("Graphs that `exact` proves, of 36", "at least", 30)
WIDEST = TARGETS.add("Its widest gap", "at most", 3, "% of n", 1)
MATCHED = TARGETS.add("Graphs on which `anneal` matches or beats it", "at least", 34)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=36)
    parser.add_argument("--seed", type=int, default=1, help="of the instances; exact was tuned on those of 0")
    parser.add_argument("--exact-seconds", type=float, default=10)
    parser.add_argument("--anneal-seconds", type=float, default=4)
    parser.add_argument("--threads", type=int, default=1, help="for exact; anneal has one")
    options = parser.parse_args()

    heading("Instance", "m", "k", "ρ", "`exact`", "Bound", "CPU s", "`anneal`")
    limits = {"time_limit": options.exact_seconds, "heuristic_time_limit": options.anneal_seconds}
    gaps, matched = [], []
    for instance, rho in suite(options.seed, options.count):
        # A comparison ends the annealer's run early only once it has nothing left to find.
        runs = shcopt.compare(instance, rho, ["exact", "anneal"], threads=options.threads, ties="any", **limits)
        exact, anneal = runs.itertuples()
        if runs.happy.isna().any() or runs.bound.isna().all() or anneal.happy > exact.bound:
            raise SystemExit(f"{instance.name} failed:\n{runs[['method', 'stop_reason', 'happy', 'bound']]}")
        gaps.append((exact.bound - exact.happy) / instance.n)
        matched.append(bool(anneal.happy >= exact.happy))
        cells = instance.name, instance.m, instance.k, rho, exact.happy, int(exact.bound), f"{exact.cpu_s:.2f}"
        row(*cells, anneal.happy)

    left = [gap for gap in gaps if gap]
    proved, optima = len(gaps) - len(left), sum(match for match, gap in zip(matched, gaps, strict=True) if not gap)
    print(f"\n`exact` proved {proved} of {len(gaps)} in {options.exact_seconds:g} s, threads = {options.threads}.")
    if left:
        print(
            f"On the rest the gap is {sum(left) / len(left):.1%} of the vertices on average, {max(left):.1%} at most."
        )
    print(f"In {options.anneal_seconds:g} s `anneal` matched or beat it on {sum(matched)} of {len(gaps)},", end=" ")
    print(f"and reached {optima} of the {proved} proved optima.")
    PROVED.measure(proved)
    WIDEST.measure(100 * max(gaps))
    MATCHED.measure(sum(matched))


if __name__ == "__main__":
    TARGETS.run(main)
