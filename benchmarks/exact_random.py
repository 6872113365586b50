"""`exact` on graphs from the paper's full ranges, each at its own ρ, for 5 s on one thread.

Each graph that is proved is solved again with a certificate, in the same time, and the certificate is checked.
"""

import argparse
from collections import Counter

from certificates import Certified, summary
from common import Targets, heading, row
from solving import exact, gap, source

from shcopt.generators.sbm import paper_graph

TARGETS = Targets()
PROVED = [
    TARGETS.add("Graphs proved", "at least", 64, "%"),
    TARGETS.add("Graphs proved: the aim", "at least", 80, "%"),
]
MEAN_GAP = [
    TARGETS.add("Mean gap", "at most", 8, digits=1),
    TARGETS.add("Mean gap: the aim", "at most", 2, digits=1),
]
CERTIFIED = TARGETS.add("Proved graphs that are also certified optimal", "at least", 90, "%")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1, help="of the graphs; exact was tuned on those of 7")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--certify", action=argparse.BooleanOptionalAction, default=True)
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
    for target in PROVED:
        target.measure(100 * closed.total() / len(results))
    for target in MEAN_GAP:
        target.measure(mean)
    if certified:
        print(summary(certified))
        CERTIFIED.measure(100 * sum(one.optimal for one in certified) / len(certified))


if __name__ == "__main__":
    TARGETS.run(main)
