"""`exact` against CP-SAT under bounds on class sizes, each on one thread, and two cells of the six networks.

Targets: `exact` in 10 s is at least as happy as CP-SAT in 60 s on 95% of the instances. It proves 76 on Les Misérables
at ρ = 0.5 with classes of 8 to 24, and reaches 108 on football at ρ = 0.5 with classes of 7 to 13.
"""

import argparse

from common import row, verdict
from families import sized_suite

from shcopt.io.networks import load_network
from shcopt.io.sizes import sized
from shcopt.problem.instance import Instance
from shcopt.problem.result import Result
from shcopt.problem.task import Budget
from shcopt.runner.job import make_job
from shcopt.runner.session import Session
from shcopt.runner.single import run_single

SHARE = 0.95
CELLS = (("lesmis", 8, 24, 76, True), ("football", 7, 13, 108, False))  # sizes, happy, and whether to be proved


def run(session: Session, instance: Instance, rho: str, method: str, seconds: float) -> Result:
    """The runner recounts the colouring, and checks its precolouring and sizes."""
    result = run_single(session, make_job(instance, rho, method, Budget(seconds)))
    if result.happy is None or result.bound is None or result.stop_reason == "interrupted":
        raise SystemExit(f"{method} failed on {instance.name}: {result.stop_reason}")
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1, help="of the instances; the annealer was tuned on those of 0")
    parser.add_argument("--exact-seconds", type=float, default=10)
    parser.add_argument("--cpsat-seconds", type=float, default=60)
    parser.add_argument("--out", help="a store that keeps CP-SAT's runs, so that they are made only once")
    parser.add_argument("--jobs", type=int, default=1, help="runs of CP-SAT at a time")
    parser.add_argument("--cpsat-only", action="store_true", help="make those runs, and no others")
    options = parser.parse_args()
    suite = list(sized_suite(options.seed, options.count))

    with Session(options.out, jobs=options.jobs) as session:
        session.run(make_job(instance, rho, "cpsat", Budget(options.cpsat_seconds)) for instance, rho in suite)
        rivals = [run(session, instance, rho, "cpsat", options.cpsat_seconds) for instance, rho in suite]
        print(f"CP-SAT for {options.cpsat_seconds:g} s: {session.ran} runs made, {session.reused} from the store.\n")
    if options.cpsat_only:
        return

    row("Instance", "k", "ρ", "Sizes", "`exact`", "Bound", "CP-SAT", "Bound")
    row("---", *["---:"] * 7)
    ahead = level = 0
    with Session() as session:
        for (instance, rho), rival in zip(suite, rivals, strict=True):
            ours = run(session, instance, rho, "exact", options.exact_seconds)
            if max(ours.happy, rival.happy) > min(ours.bound, rival.bound):
                raise SystemExit(f"a colouring of {instance.name} beats a bound: {ours!r}, {rival!r}")
            ahead, level = ahead + (ours.happy > rival.happy), level + (ours.happy == rival.happy)
            sizes = f"{min(instance.sizes.least)} to {max(instance.sizes.most)}"
            row(instance.name, instance.k, rho, sizes, ours.happy, ours.bound, rival.happy, rival.bound)
        print(f"\nIn {options.exact_seconds:g} s `exact` is ahead on {ahead} of {len(suite)} and level on {level}.")
        print(f"Target of {SHARE:.0%} ahead or level: {verdict(ahead + level >= SHARE * len(suite))}.\n")

        for name, least, most, happy, proof in CELLS:
            ours = run(session, sized(load_network(name), least, most), "0.5", "exact", options.exact_seconds)
            met = ours.happy == ours.bound == happy if proof else ours.happy >= happy
            print(f"{name}, {least} to {most}: {ours.happy} happy, bound {ours.bound}, {ours.wall_s:.2f} s.", end=" ")
            print(f"Target of {happy} {'proved' if proof else 'or more'}: {verdict(met)}.")


if __name__ == "__main__":
    main()
