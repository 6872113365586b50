"""`anneal` against CE+LS and Greedy on the paper's random graphs, from the records of `shcopt study sbm`."""

import argparse
from pathlib import Path

import pandas as pd
from common import ROOT, Targets
from records import values

RIVALS = {"ce+ls": "CE+LS", "greedy": "Greedy"}
TARGETS = Targets()
LEADS = {name: TARGETS.add(f"Lead in mean α over {label}", "above", 0, digits=4) for name, label in RIVALS.items()}
LOST = TARGETS.add("Graphs on which it loses to the better of the two", "at most", 2, "%", 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("report", nargs="?", type=Path, default=ROOT / "reports" / "studies")
    graphs, alpha = values(pd.read_csv(parser.parse_args().report / "sbm-records.csv"), ["anneal", *RIVALS])
    print(f"Mean α on {len(graphs)} graphs:", ", ".join(f"{name} {mean:.4f}" for name, mean in alpha.items()))
    for name, target in LEADS.items():
        target.measure(alpha["anneal"] - alpha[name])
    LOST.measure(100 * graphs["anneal"].lt(graphs[list(RIVALS)].max(axis=1)).mean())


if __name__ == "__main__":
    TARGETS.run(main)
