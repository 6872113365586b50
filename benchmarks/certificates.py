"""What certificates cost to write, to keep and to check, on one thread.

Only the checker's word makes an instance certified optimal. `exact_random.py` covers the paper's random graphs.
"""

import argparse
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from common import Targets
from solving import exact

import shcopt
from shcopt.generators.classic import ClassicRecipe
from shcopt.io.networks import NETWORKS, PAPER_RHOS

TARGETS = Targets()
CELLS = TARGETS.add("The 30 cells: certified optimal", "at least", 30)
SECONDS = TARGETS.add("The 30 cells: time to solve with certificates and to check them", "under", 300, " s", 1)
CLASSIC = {k: TARGETS.add(f"Classic graphs with k = {k}: certified optimal", "at least", 100, "%") for k in (10, 50)}


class Certified(NamedTuple):
    optimal: bool  # as the checker says
    plain_s: float
    certified_s: float
    checking_s: float
    size: int

    @classmethod
    def made(cls, instance: shcopt.Instance, plain: shcopt.Result, seconds: float) -> "Certified":
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "run.cert"
            result = exact(instance, plain.rho_exact, seconds, certificate=path)
            began = time.perf_counter()
            checked = shcopt.verify_certificate(instance, plain.rho_exact, path)
            checking_s, size = time.perf_counter() - began, path.stat().st_size
        if (checked.happy, checked.bound) != (result.happy, result.bound) or checked.bound < plain.happy:
            raise SystemExit(f"the certificate gives {checked.happy} and {checked.bound}, for {result!r} and {plain!r}")
        return cls(checked.happy == checked.bound, plain.wall_s, result.wall_s, checking_s, size)


def summary(runs: list[Certified]) -> str:
    optimal, plain, certified, checking, size = map(sum, zip(*runs, strict=True))
    return (
        f"{optimal} of {len(runs)} certified optimal. Solving took {plain:.1f} s without certificates and "
        f"{certified:.1f} s with. Checking took {checking:.1f} s, "
        f"and at most {max(run.checking_s for run in runs):.1f} s. "
        f"They hold {size / 1e6:.2f} MB, and at most {max(run.size for run in runs) / 1e6:.2f} MB."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", type=int, default=3, help="classic instances for each number of colours")
    parser.add_argument("--vertices", type=int, default=10_000, help="of those, which are solved at ρ = 1")
    options = parser.parse_args()

    cells = [(shcopt.load_network(name), rho) for name in NETWORKS for rho in PAPER_RHOS]
    runs = [Certified.made(instance, exact(instance, rho, 120), 120) for instance, rho in cells]
    print(f"Six networks: {summary(runs)}")
    CELLS.measure(sum(run.optimal for run in runs))
    SECONDS.measure(sum(run.certified_s + run.checking_s for run in runs))
    for k, target in CLASSIC.items():
        graphs = [
            ClassicRecipe("random", options.vertices, k, seed=100 + seed).build() for seed in range(options.graphs)
        ]
        runs = [Certified.made(instance, exact(instance, 1, 60), 60) for instance in graphs]
        print(f"Classic, k = {k}: {summary(runs)}")
        target.measure(100 * sum(run.optimal for run in runs) / len(runs))


if __name__ == "__main__":
    TARGETS.run(main)
