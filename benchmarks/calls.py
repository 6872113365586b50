"""What a call of `shcopt.solve` adds to its run, and what many calls do to the worker's memory.

A call adds its wall time less the run's own `wall_s`. Every call after the first is counted. The worker's growth is in
its resident size, from a tenth of the way through to the end. Each kind of call is made in a fresh process.
"""

import argparse
import json
import subprocess
import sys
import time

import numpy as np
import psutil
from common import Targets, heading, row

import shcopt

RHO = 0.7


def own_method(task: shcopt.Task) -> np.ndarray:
    return task.instance.precolour.clip(0)


KINDS = {  # the method, whether each call has a new graph, and the milliseconds that a call may add
    "`exact` on karate": ("exact", False, 20),
    "`exact` on a new graph each time": ("exact", True, 20),
    "`m3` on karate": ("m3", False, 20),
    "A user's method on karate": (own_method, False, 25),
}
TARGETS = Targets()
COSTS = {
    name: (
        TARGETS.add(f"{name}: median added", "at most", most_ms, " ms", 1),
        TARGETS.add(f"{name}: 95th percentile", "at most", most_ms, " ms", 1),
        TARGETS.add(f"{name}: growth of the worker", "at most", 5, " MB", 1),
    )
    for name, (_, _, most_ms) in KINDS.items()
}
WORKERS = TARGETS.add("Most workers used by one kind of call", "at most", 1)


def measure(kind: str, calls: int) -> tuple[list[float], list[float], int]:
    """The milliseconds that each call added, the worker's megabytes after it, and how many workers there were."""
    (method, new_graphs, _), karate = KINDS[kind], shcopt.load_network("karate")
    added, sizes, workers = [], [], set()
    for call in range(calls):
        graph = shcopt.generate_sbm(30, 2, 0.4, 0.05, seed=call) if new_graphs else karate
        start = time.perf_counter()
        result = shcopt.solve(graph, RHO, method)
        added.append(1000 * (time.perf_counter() - start - result.wall_s))
        unproved = method is not own_method and result.status != "optimal"
        if unproved or shcopt.count_happy(graph, RHO, result.colouring) != result.happy:
            raise SystemExit(f"a wrong answer: {result}")
        [worker] = psutil.Process().children()
        sizes.append(worker.memory_info().rss / 1e6)
        workers.add(worker.pid)
    return added, sizes, len(workers)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--calls", type=int, default=1000)
    parser.add_argument("--kind", choices=KINDS, help=argparse.SUPPRESS)  # makes this the fresh process
    options = parser.parse_args()
    if options.kind:
        print(json.dumps(measure(options.kind, options.calls)))
        sys.exit(0)
    heading(f"{options.calls:,} calls", "Median ms", "95% ms", "Most ms", "Workers", "MB at 10%", "MB at end")
    counts = []
    for kind, targets in COSTS.items():
        command = [sys.executable, __file__, "--calls", str(options.calls), "--kind", kind]
        added, sizes, workers = json.loads(subprocess.check_output(command))
        median, high, most = np.percentile(added[1:], [50, 95, 100])
        early, late = sizes[options.calls // 10], sizes[-1]
        row(kind, f"{median:.1f}", f"{high:.1f}", f"{most:.1f}", workers, f"{early:.1f}", f"{late:.1f}")
        for target, figure in zip(targets, (median, high, late - early), strict=True):
            target.measure(figure)
        counts.append(workers)
    WORKERS.measure(max(counts))


if __name__ == "__main__":
    TARGETS.run(main)
