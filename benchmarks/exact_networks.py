"""CPU seconds that `exact` takes to prove the 30 cells of the six networks, and its speed-up over M2 on HiGHS."""

import argparse

from common import Targets
from solving import exact, require_consistent, rival

from shcopt import Result, load_network
from shcopt.io.networks import NETWORKS, PAPER_RHOS

LIMIT = 100
TARGETS = Targets()
PROVED = {
    1: TARGETS.add("Cells proved on one thread", "at least", 30),
    2: TARGETS.add("Cells proved on two threads", "at least", 30),
}
CPU = {
    1: [
        TARGETS.add("CPU time on one thread", "at most", 4, " s", 1),
        TARGETS.add("CPU time on one thread: the aim", "at most", 3, " s", 1),
    ],
    2: [TARGETS.add("CPU time on two threads", "at most", 8, " s", 1)],
}
OVER_M2 = TARGETS.add("CPU time of M2 on HiGHS over that of `exact`, outside football", "at least", 20)


def cell(result: Result) -> str:
    score = f"{result.happy}" if result.status == "optimal" else f"{result.happy} ≤ {result.bound}"
    return f"{score} ({result.cpu_s:.2f} s)"


def show(title: str, results: list[Result]) -> None:
    print(f"{title}: happy vertices, with the bound where that is not proved best, and CPU time.\n")
    print("| Network | " + " | ".join(f"ρ = {rho}" for rho in PAPER_RHOS) + " |")
    print("| --- |" + " ---: |" * len(PAPER_RHOS))
    for name in dict.fromkeys(result.instance for result in results):
        print(f"| {name} | " + " | ".join(cell(result) for result in results if result.instance == name) + " |")
    print()


def proved(results: list[Result]) -> int:
    return sum(result.status == "optimal" for result in results)


def cpu(results: list[Result]) -> float:
    return sum(result.cpu_s for result in results)


def against_m2(ours: list[Result], seconds: float, seed: int) -> float:
    """The ratio of CPU times on these cells."""
    m2 = [rival("M2, HiGHS", load_network(one.instance), one.rho_exact, seconds, seed) for one in ours]
    for pair in zip(ours, m2, strict=True):
        require_consistent(*pair)
    show(f"M2 on HiGHS, at most {seconds:g} s a cell", m2)
    print(f"On these {len(m2)} cells M2 took {cpu(m2):.1f} CPU s, and `exact` {cpu(ours):.2f}.")
    if unproved := len(m2) - proved(m2):
        print(f"M2 reached its time limit on {unproved} of them, so the ratio is a lower bound.")
    return cpu(m2) / cpu(ours)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--network", nargs="+", choices=NETWORKS, default=list(NETWORKS))
    parser.add_argument("--threads", nargs="+", type=int, default=[1, 2])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--m2", type=float, default=20, metavar="SECONDS", help="M2's limit on a cell; 0 leaves it out")
    options = parser.parse_args()
    names = list(dict.fromkeys(options.network))
    cells, whole = [(load_network(name), rho) for name in names for rho in PAPER_RHOS], set(names) == set(NETWORKS)

    runs = {}
    for threads in dict.fromkeys(options.threads):
        results = runs[threads] = [exact(*cell, LIMIT, threads, seed=options.seed) for cell in cells]
        show(f"`exact`, threads = {threads}", results)
        print(f"Proved {proved(results)} of {len(results)} in {cpu(results):.1f} CPU s.\n")
        if whole and threads in PROVED:
            PROVED[threads].measure(proved(results))
            for target in CPU[threads]:
                target.measure(cpu(results))
    if options.m2 and (smaller := [result for result in runs.get(1, []) if result.instance != "football"]):
        ratio = against_m2(smaller, options.m2, options.seed)
        if whole:
            OVER_M2.measure(ratio)


if __name__ == "__main__":
    TARGETS.run(main)
