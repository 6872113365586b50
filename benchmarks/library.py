"""How long the quick study of the library takes as a first use, and what looking up a cell costs.

The study runs in a fresh process on two cores, with no compiled kernels, and with one method of a user's that spends
its whole limit. The time includes the report.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from common import ROOT, Targets

TARGETS = Targets()
QUICK = TARGETS.add("The quick study of the library, as a first use", "under", 300, " s")
BEATEN = TARGETS.add("Its runs that beat a best known score", "at most", 0)
LOADING = TARGETS.add("Loading the library's values", "under", 5, " ms", 1)
LOOKUP = TARGETS.add("Looking up a run's cell", "under", 1000, " µs", 1)
CORES, PROCESSES = 2, 5
METHOD = """
def busy(task):
    while not task.done():
        task.offer(task.instance.precolour.clip(0))
"""
LOOKUPS = """
import time, timeit
from shcopt.io.networks import load_network
from shcopt.library.cells import cell_of
from shcopt.problem.problem import pose
problem = pose(load_network("football"), 0.7)
start = time.perf_counter()
assert cell_of(problem)
print(time.perf_counter() - start, timeit.timeit(lambda: cell_of(problem), number=1000) / 1000)
"""


def quick_study(folder: Path) -> None:
    (folder / "mine.py").write_text(METHOD, encoding="utf-8")
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernels"), "PYTHONPATH": str(ROOT)}

    def shcopt(*arguments: str) -> bytes:
        return subprocess.check_output([sys.executable, "-m", "shcopt", *arguments], cwd=folder, env=environment)

    start = time.perf_counter()
    shcopt("study", "library", "--method", "mine:busy", "--out", "runs")
    seconds, records = time.perf_counter() - start, json.loads(shcopt("report", "runs", "--format", "json"))
    own = [record for record in records if record["method"] == "mine:busy"]
    if not own or any(record["stop_reason"] not in ("time_limit", "all_happy") for record in own):
        raise SystemExit("the user's method didn't spend its limit on every cell")
    print(f"{len(records)} runs on {len(own)} cells took {sum(record['wall_s'] for record in records):.0f} s.")
    QUICK.measure(seconds)
    BEATEN.measure(sum((record["happy"] or 0) > record["best_known"] for record in records))


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:CORES])
    times = [map(float, subprocess.check_output([sys.executable, "-c", LOOKUPS]).split()) for _ in range(PROCESSES)]
    first, later = map(median, zip(*times, strict=True))
    LOADING.measure(1e3 * first)
    LOOKUP.measure(1e6 * later)
    with tempfile.TemporaryDirectory() as folder:
        quick_study(Path(folder))


if __name__ == "__main__":
    TARGETS.run(main)
