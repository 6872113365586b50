"""`exact`'s bound on a planted graph with 5 edges a vertex and 15% mixing, for 60 s on two threads.

Targets, with 200,000 vertices: under 2 GB, and a gap of at most 0.5% of n at ρ = 1 and 6% at ρ = 0.8. With ten times
as many: about ten times the memory at most, and a bound in time.
"""

import argparse

from common import exact, gap, heading, row, verdict
from families import large

CELLS = (("1", 0.005), ("0.8", 0.06))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vertices", type=int, default=200_000)
    parser.add_argument("--seconds", type=float, default=60)
    options = parser.parse_args()

    heading("n", "ρ", "Happy", "Bound", "Gap", "Wall (s)", "Memory (MB)", "Target")

    def run(n: int, rho: str, most_gap: float, most_mb: float) -> float:
        result = exact(large(mixing=0.15, n=n), rho, options.seconds, threads=2)
        in_time = result.wall_s <= 1.05 * options.seconds and "presolve" in result.details
        met = gap(result) <= most_gap * n and result.peak_memory_mb <= most_mb and in_time
        figures = f"{gap(result) / n:.3%}", f"{result.wall_s:.1f}", f"{result.peak_memory_mb:.0f}"
        row(f"{n:,}", rho, f"{result.happy:,}", f"{result.bound:,}", *figures, verdict(met))
        return result.peak_memory_mb

    memory = [run(options.vertices, rho, most_gap, 2000) for rho, most_gap in CELLS]
    run(10 * options.vertices, CELLS[0][0], 1, 10 * memory[0])


if __name__ == "__main__":
    main()
