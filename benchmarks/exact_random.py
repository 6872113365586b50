"""`exact` on graphs from the paper's full ranges, each at its own ρ, for 5 s on one thread.

Targets: at least 64% proved and a mean gap of at most 8 vertices, aiming for 80% and 2. With --certify, at least 90% of
the graphs that are proved are proved again with a certificate, in the same time, and the certificate checks.
"""

import argparse
from collections import Counter

from certificates import Certified, summary
from common import exact, gap, heading, row, source, verdict

from shcopt.generators.sbm import paper_graph


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1, help="of the graphs; exact was tuned on those of 7")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--certify", action="store_true")
    options = parser.parse_args()

    heading("Graph left open", "ρ", "Unhappy", "Gap", "Bound from")
    results, certified = [], []
    for index in range(options.graphs):
        recipe, rho = paper_graph(options.seed, index)
        results.append(result := exact(instance := recipe.build(), rho, options.seconds))
        if gap(result):
            row(recipe.name, float(rho), recipe.n - result.happy, gap(result), source(result))
        elif options.certify:
            certified.append(Certified.made(instance, result, options.seconds))

    closed = Counter(source(result) for result in results if not gap(result))
    share, mean = closed.total() / len(results), sum(map(gap, results)) / len(results)
    print(f"\nProved {share:.0%}, by {dict(closed)}. The mean gap is {mean:.2f}.")
    print(f"Longest run: {max(result.wall_s for result in results):.2f} s.")
    print(f"Target of 64% and 8: {verdict(share >= 0.64 and mean <= 8)}.")
    print(f"Aim of 80% and 2: {verdict(share >= 0.8 and mean <= 2)}.")
    if certified:
        met = sum(one.optimal for one in certified) >= 0.9 * len(certified)
        print(f"{summary(certified)} Target of 90%: {verdict(met)}.")


if __name__ == "__main__":
    main()
