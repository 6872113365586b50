"""`exact`'s bound on planted graphs with 5 edges a vertex and 15% mixing, on two threads."""

import argparse
from typing import NamedTuple

from common import Target, Targets, heading, row
from families import large
from solving import exact, gap

VERTICES, SECONDS = 200_000, 60  # of the first case
OVERRUN = 1.05  # the wall time allowed, over the limit
TARGETS = Targets()


class Case(NamedTuple):
    n: int
    rho: str
    seconds: float
    gap: Target
    wall: Target
    memory: Target | None


def case(n: int, rho: str, seconds: float, most_gap: float, most_mb: float | None) -> Case:
    name = f"n = {n:,}, ρ = {rho}, {seconds} s"
    return Case(
        n,
        rho,
        seconds,
        TARGETS.add(f"{name}: gap", "at most", most_gap, "% of n", 1),
        TARGETS.add(f"{name}: wall time", "at most", OVERRUN * seconds, " s", 1),
        TARGETS.add(f"{name}: memory", "at most", most_mb, " MB") if most_mb else None,
    )


CASES = {
    "200k": case(VERTICES, "1", SECONDS, most_gap=0.5, most_mb=2000),
    "200k-0.8": case(VERTICES, "0.8", SECONDS, most_gap=6, most_mb=2000),
    "500k": case(500_000, "1", 20, most_gap=2, most_mb=None),
    "2m": case(2_000_000, "1", 60, most_gap=2, most_mb=6000),
}
GROWTH = TARGETS.add("Memory at n = 2,000,000 over that at 200,000, with ρ = 1", "at most", 10, digits=1)
UNBOUNDED = TARGETS.add("Runs whose time ended before presolve", "at most", 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--vertices", type=int, default=VERTICES, help="of the first case; the others keep in step")
    parser.add_argument("--seconds", type=float, default=SECONDS, help="likewise")
    options = parser.parse_args()

    heading("n", "ρ", "Limit (s)", "Happy", "Bound", "Gap", "Wall (s)", "Memory (MB)")
    results = {}
    for name in dict.fromkeys(options.only):
        one = CASES[name]
        n, seconds = one.n * options.vertices // VERTICES, one.seconds * options.seconds / SECONDS
        results[name] = result = exact(large(mixing=0.15, n=n), one.rho, seconds, threads=2)
        figures = f"{gap(result) / n:.3%}", f"{result.wall_s:.1f}", f"{result.peak_memory_mb:.0f}"
        row(f"{n:,}", one.rho, f"{seconds:g}", f"{result.happy:,}", f"{result.bound:,}", *figures)
        one.gap.measure(100 * gap(result) / n)
        one.wall.measure(result.wall_s)
        if one.memory:
            one.memory.measure(result.peak_memory_mb)
    if {"200k", "2m"} <= results.keys():
        GROWTH.measure(results["2m"].peak_memory_mb / results["200k"].peak_memory_mb)
    if results.keys() == CASES.keys():
        UNBOUNDED.measure(sum("presolve" not in result.details for result in results.values()))


if __name__ == "__main__":
    TARGETS.run(main)
