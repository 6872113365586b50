"""How many times as long the first `shcopt solve` takes as a later one, on two cores.

Each round runs the command in fresh processes: once with no compiled kernels, and then three times with them. As in an
installed package, Python's bytecode is there beforehand.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from statistics import median

from common import Targets, heading, row

TARGETS = Targets()
RATIO = TARGETS.add("Median time of a first `solve` over that of a later one", "at most", 4.5, digits=1)
CORES, LATER = 2, 3
COMMAND = ["solve", "--network", "karate", "--rho", "0.7", "--format", "json"]


def solve(environment: dict[str, str]) -> tuple[float, float, float, float]:
    """The command's wall time, and the wall time, CPU time and memory in its record."""
    start = time.perf_counter()
    output = subprocess.check_output([sys.executable, "-m", "shcopt", *COMMAND], env=environment)
    seconds, record = time.perf_counter() - start, json.loads(output)
    if record["status"] != "optimal":
        raise SystemExit(f"not proved: {record}")
    return seconds, record["wall_s"], record["cpu_s"], record["peak_memory_mb"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:CORES])
    first, later = [], []
    with tempfile.TemporaryDirectory() as folder:
        common = os.environ | {"PYTHONPYCACHEPREFIX": f"{folder}/bytecode", "PYTHONDONTWRITEBYTECODE": ""}
        solve(common | {"NUMBA_CACHE_DIR": f"{folder}/unmeasured"})
        for number in range(rounds):
            environment = common | {"NUMBA_CACHE_DIR": f"{folder}/{number}"}
            first.append(solve(environment))
            later += [solve(environment) for _ in range(LATER)]
    heading("Use", "Runs", "Command (s)", "Recorded wall (s)", "Recorded CPU (s)", "Recorded memory (MB)")
    for name, runs in (("First", first), ("Later", later)):
        seconds, wall, cpu, memory = map(median, zip(*runs, strict=True))
        row(name, len(runs), f"{seconds:.2f}", f"{wall:.3f}", f"{cpu:.3f}", f"{memory:.0f}")
    RATIO.measure(median(run[0] for run in first) / median(run[0] for run in later))


if __name__ == "__main__":
    TARGETS.run(main)
