"""The three methods that the paper proposes, at equal time, from the records of `shcopt study extensions`.

Mean α is on the paper's random graphs, and the best of the three is the one with the highest.
"""

import argparse
from pathlib import Path

import pandas as pd
from common import ROOT, Targets
from records import CELL, values

PROPOSED = ["ce+tabu", "ce+vns", "adaptive-ce+ls"]
TARGETS = Targets()
OVER_CE_LS = {
    name: TARGETS.add(f"Lead in mean α of `{name}` over `ce+ls`", "at least", 0, digits=4) for name in PROPOSED
}
BEST_OVER = {
    name: TARGETS.add(f"Lead in mean α of the best over `{name}`", "above", 0, digits=4)
    for name in ("ma+rls", "greedy")
}
OPTIMA = TARGETS.add("Optima of the 30 cells that the best finds", "at least", 27)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("report", nargs="?", type=Path, default=ROOT / "reports" / "extensions")
    folder, methods = parser.parse_args().report, [*PROPOSED, "ce+ls", *BEST_OVER]
    random, networks = (pd.read_csv(folder / f"extensions-{part}-records.csv") for part in ("random", "networks"))
    (graphs, alpha), (cells, _) = values(random, methods), values(networks, methods)
    best = alpha[PROPOSED].idxmax()
    print(f"Mean α on {len(graphs)} graphs:", ", ".join(f"{name} {mean:.4f}" for name, mean in alpha.items()))
    print(f"The best of the three is {best}.")
    for name, target in OVER_CE_LS.items():
        target.measure(alpha[name] - alpha["ce+ls"])
    for name, target in BEST_OVER.items():
        target.measure(alpha[best] - alpha[name])
    # A cell counts only where a proved bound is met, so one that was left open counts against the method.
    OPTIMA.measure(cells[best].eq(networks.groupby(CELL).bound.min()).sum())


if __name__ == "__main__":
    TARGETS.run(main)
