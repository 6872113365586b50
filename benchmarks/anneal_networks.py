"""How soon `anneal` reaches the optimum of each of the 30 cells, on one thread and with no target given.

The method sees only the time limit. Another thread watches the task, and ends the run once the optimum is there.
"""

import argparse
import math
import statistics
from concurrent.futures import ThreadPoolExecutor, wait

from common import Targets, heading, row

from shcopt.heuristics.anneal import anneal, warm_up
from shcopt.io.networks import NETWORKS, PAPER_RHOS, load_network
from shcopt.library.cells import cells
from shcopt.problem.scoring import checked
from shcopt.problem.task import Budget, Task

SECONDS, SHARE = 10, 0.9
LONGER = {("football", "0.5"): 60}
TARGETS = Targets()
REACHED = TARGETS.add(f"Cells whose optimum it finds in time in {SHARE:.0%} of the seeds", "at least", 30)


def optimum(network: str, rho: str) -> int:
    cell = cells()[f"{network}-{rho}"]
    if not cell.solved:
        raise SystemExit(f"the stored colouring of {network} at {rho} is not proved optimal")
    return cell.best_known


def seconds_to_reach(task: Task, goal: int) -> float:
    """Wall seconds until the task held a colouring this good; infinite if it never did."""
    warm_up(task)
    with ThreadPoolExecutor(1) as pool, task:
        run = pool.submit(anneal, task)
        while not wait([run], 0.01).done:
            if task.happy is not None and task.happy >= goal:
                task.stop("interrupted")
        run.result()
    if task.goals.score(checked(task.instance, task.best)) != task.happy or task.happy > goal:
        raise SystemExit(f"{task.instance.name}: {task.happy} happy vertices contradict the recount or the optimum")
    return next((seconds for seconds, happy, _ in task.trace if happy == goal), math.inf)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--network", nargs="+", choices=NETWORKS, default=NETWORKS)
    args = parser.parse_args()

    heading("Network", "ρ", "Optimum", "Limit (s)", "Seeds in time", "Median (s)", "Slowest (s)")
    verdicts = []
    for network in args.network:
        for rho in PAPER_RHOS:
            goal, limit = optimum(network, rho), LONGER.get((network, rho), SECONDS)
            tasks = (Task(load_network(network), rho, Budget(limit), seed) for seed in range(args.seeds))
            times = [seconds_to_reach(task, goal) for task in tasks]
            reached = sum(seconds <= limit for seconds in times)
            verdicts.append(reached >= SHARE * args.seeds)
            spread = f"{statistics.median(times):.4f}", f"{max(times):.4f}"
            row(network, rho, goal, limit, f"{reached} of {args.seeds}", *spread)
    if sorted(args.network) == sorted(NETWORKS):
        REACHED.measure(sum(verdicts))


if __name__ == "__main__":
    TARGETS.run(main)
