"""The wall time of the whole command `shcopt check`, on each back end, for a user's formulation with five variants.

The formulation is M2. One copy is right. The other is wrong only where all five come together, which are the
last cases to be tried, so the check runs nearly all the cases and then shrinks one.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import Targets, heading, lacking, row

from shcopt.solvers import SOLVERS, is_installed

FORMULATION = """
import shcopt

@shcopt.formulation(takes=["weights", "directions", "layers", "edges", "sizes"])
def mine(task, wrong):
    model = shcopt.build_model(task.instance, task.rho, "m2")
    if wrong and len(task.instance.variants) == 5:
        model.happy.expr -= 1
    return model
"""
TARGETS = Targets()
TIMES = {
    solver: (
        TARGETS.add(f"{label}: a right model", "under", 30, " s", 1),
        TARGETS.add(f"{label}: a wrong model", "under", 30, " s", 1),
    )
    for solver, label in SOLVERS.items()
}


def measure(solver: str, wrong: bool) -> tuple[float, dict]:
    command = [sys.executable, "-m", "shcopt", "check", "mine:mine", "--solver", solver, "--format", "json"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "mine.py").write_text(FORMULATION)
        began = time.perf_counter()
        run = subprocess.run([*command, "--parameter", f"wrong={wrong}"], cwd=folder, capture_output=True, text=True)
        seconds = time.perf_counter() - began
    if not run.stdout or (found := json.loads(run.stdout))["verdict"] != ("failed" if wrong else "passed"):
        raise SystemExit(f"a wrong verdict on {solver}: {run.stdout}{run.stderr}")
    return seconds, found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solver", nargs="+", choices=SOLVERS, default=list(SOLVERS))
    solvers = parser.parse_args().solver
    heading("Back end", "Verdict", "Cases passed", "Seconds")
    for solver in solvers:
        if not is_installed(solver):
            lacking(SOLVERS[solver])
            continue
        for wrong, target in zip((False, True), TIMES[solver], strict=True):
            seconds, found = measure(solver, wrong)
            row(SOLVERS[solver], found["verdict"], found["checked"], f"{seconds:.1f}")
            target.measure(seconds)


if __name__ == "__main__":
    TARGETS.run(main)
