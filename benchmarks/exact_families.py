"""How many planted, scale-free and geometric instances `exact` proves, and how often `anneal` alone matches it.

The instances have 100 to 1,000 vertices, 10 to 20% precoloured, and ρ from 0.5 to 1. There is no target.
"""

import argparse

from families import suite

from shcopt.problem.task import Budget
from shcopt.runner.job import make_job
from shcopt.runner.session import Session
from shcopt.runner.single import run_single


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=36)
    parser.add_argument("--seed", type=int, default=1, help="of the instances; exact was tuned on those of 0")
    parser.add_argument("--exact-seconds", type=float, default=10)
    parser.add_argument("--anneal-seconds", type=float, default=4)
    parser.add_argument("--threads", type=int, default=1, help="for exact; anneal has one")
    options = parser.parse_args()

    print("| Instance | m | k | ρ | `exact` | Bound | CPU s | `anneal` |")
    print("| --- |" + " ---: |" * 7)
    gaps, matched = [], []
    with Session() as session:
        for instance, rho in suite(options.seed, options.count):
            budget = Budget(options.exact_seconds, threads=options.threads)
            exact = run_single(session, make_job(instance, rho, "exact", budget))
            # The bound only ends a run that has nothing left to find.
            budget = Budget(options.anneal_seconds, target=exact.bound)
            anneal = run_single(session, make_job(instance, rho, "anneal", budget))
            if exact.happy is None or exact.bound is None or anneal.happy is None or anneal.happy > exact.bound:
                raise SystemExit(f"{instance.name} failed: {exact!r}, {anneal!r}")
            gaps.append((exact.bound - exact.happy) / instance.n)
            matched.append(anneal.happy >= exact.happy)
            cells = instance.name, instance.m, instance.k, rho, exact.happy, exact.bound, f"{exact.cpu_s:.2f}"
            print("|", " | ".join(map(str, (*cells, anneal.happy))), "|", flush=True)

    left = [gap for gap in gaps if gap]
    proved, optima = len(gaps) - len(left), sum(match for match, gap in zip(matched, gaps, strict=True) if not gap)
    print(f"\n`exact` proved {proved} of {len(gaps)} in {options.exact_seconds:g} s, threads = {options.threads}.")
    if left:
        print(
            f"On the rest the gap is {sum(left) / len(left):.1%} of the vertices on average, {max(left):.1%} at most."
        )
    print(f"In {options.anneal_seconds:g} s `anneal` matched or beat it on {sum(matched)} of {len(gaps)},", end=" ")
    print(f"and reached {optima} of the {proved} proved optima.")


if __name__ == "__main__":
    main()
