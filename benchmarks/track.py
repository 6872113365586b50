"""`shcopt.track`: how many needless moves it saves, and what it adds to the time of its runs. All on one thread.

Moves. A network has 240 vertices in 4 groups, with 3 seeds in each, and 10 snapshots. Between snapshots each vertex but
the seeds changes its group with probability 0.02. Each snapshot's edges are drawn afresh, so that a vertex expects 8
neighbours in its group and 3 outside. A needless move is a change of colour, from one snapshot to the next, by a vertex
whose group didn't change then. `track` at its default cost is set against `solve` on each snapshot alone, both by
`exact` with its default ties and 0.5 s a snapshot. Moves are summed over 3 networks at each of 3 values of ρ. The
target is on that total, and the aim on the worst ρ. Accuracy is the share of vertices that have their group's colour. A
change of group counts as followed if the vertex has its new group's colour in that snapshot or the next.

The default cost was chosen on 3 other networks, which --tune runs. It is the least of COSTS whose ratio in total is at
most a fifth. Only the greatest meets the aim there, and it follows hardly any change of group; so it is shown too.

Overhead. 1,000 such snapshots of 1,000 vertices are tracked at ρ = 0.3 by the command, from one CSV file into a store,
with up to 0.05 s for each; and then in Python, from a generator of NetworkX graphs. The overhead is the whole wall
time, less the runs' own `wall_s`, and for the generator less the time that it takes to make its graphs. The command's
start, reading and output are included. Compiling is not, since it happens once on a machine.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import networkx as nx
import numpy as np
from common import Targets, heading, row

import shcopt
from shcopt.problem.variants.start import TRACKING_COST

GROUPS, SEEDS, DRIFT, INSIDE, OUTSIDE = 4, 3, 0.02, 8, 3
RHOS, COSTS = (0.3, 0.5, 0.7), (0.25, 0.5, 0.75, 1, 2)
TUNING, REPORTED = (1, 2, 3), (101, 102, 103)
PRECOLOURING = {v: v % GROUPS for v in range(GROUPS * SEEDS)}

TARGETS = Targets()
NEEDLESS = TARGETS.add("Needless moves over those of solving alone", "at most", 0.25, digits=2)
AT_WORST = TARGETS.add("Aim: the same, at the worst ρ", "at most", 0.25, digits=2)
FROM_FILE = TARGETS.add("Overhead a snapshot: a CSV file, with a store", "at most", 30, " ms", 1)
FROM_GRAPHS = TARGETS.add("Overhead a snapshot: NetworkX graphs", "at most", 30, " ms", 1)


def drifting(n: int, count: int, seed: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each snapshot's groups and edges."""
    rng, groups = np.random.default_rng(seed), np.arange(n) % GROUPS
    u, v = np.triu_indices(n, 1)
    p, q = INSIDE / (n / GROUPS), OUTSIDE / (n - n / GROUPS)
    for _ in range(count):
        pairs = rng.choice(len(u), rng.binomial(len(u), p), replace=False)
        pairs = pairs[(groups[u[pairs]] == groups[v[pairs]]) | (rng.random(len(pairs)) < q / p)]
        yield groups, np.column_stack((u[pairs], v[pairs]))
        moving = (rng.random(n) < DRIFT) & (np.arange(n) >= len(PRECOLOURING))
        groups = np.where(moving, (groups + rng.integers(1, GROUPS, n)) % GROUPS, groups)


def as_graph(n: int, edges: np.ndarray) -> nx.Graph:
    graph = nx.empty_graph(n)
    graph.add_edges_from(edges.tolist())
    return graph


def outcome(rho: float, cost: float | None, seeds: tuple[int, ...]) -> dict[str, float]:
    """With no cost, each snapshot is solved alone."""
    needless, right, happy, followed = 0, [], [], []
    for seed in seeds:
        groups, edges = zip(*drifting(240, 10, seed), strict=True)
        graphs, truth = [as_graph(240, some) for some in edges], np.array(groups)
        how = {"precolouring": PRECOLOURING, "time_limit": 0.5, "threads": 1}
        if cost is None:
            results = [shcopt.solve(graph, rho, **how) for graph in graphs]
        else:
            results = list(shcopt.track(graphs, rho, move_cost=cost, **how))
        colours = np.array([list(result.labels().values()) for result in results])
        changed = truth[1:] != truth[:-1]
        needless += int(((colours[1:] != colours[:-1]) & ~changed).sum())
        right.append((colours == truth).mean())
        happy.append(np.mean([result.happy / result.n for result in results]))
        followed += list(((colours[1:-1] == truth[1:-1]) | (colours[2:] == truth[1:-1]))[changed[:-1]])
    return {"needless": needless, "accuracy": np.mean(right), "happy": np.mean(happy), "followed": np.mean(followed)}


def moves(costs: tuple[float, ...], seeds: tuple[int, ...]) -> dict[float | None, np.ndarray]:
    """The needless moves at each ρ, by cost."""
    heading("ρ", "Cost", "Needless moves", "Accuracy", "Happy", "Changes followed")
    needless = {cost: [] for cost in (None, *costs)}
    for rho in RHOS:
        for cost, counts in needless.items():
            one = outcome(rho, cost, seeds)
            counts.append(one.pop("needless"))
            row(rho, cost or "alone", f"{counts[-1]:,}", *(f"{share:.1%}" for share in one.values()))
    return {cost: np.array(counts) for cost, counts in needless.items()}


def from_file(count: int) -> tuple[float, list[float]]:
    """The wall time of it all, and of each run."""
    with tempfile.TemporaryDirectory() as folder:
        rows, seeds = Path(folder, "rows.csv"), Path(folder, "seeds.csv")
        seeds.write_text("vertex,colour\n" + "".join(f"{v},{c}\n" for v, c in PRECOLOURING.items()))
        with rows.open("w") as out:
            out.write("source,target,date\n")
            for day, (_, edges) in enumerate(drifting(1000, count, 0)):
                date = np.datetime64("2021-01-01") + day
                out.writelines(f"{u},{v},{date}\n" for u, v in edges.tolist())
        flags = ["--rho", "0.3", "--window", "1d", "--time-limit", "0.05", "--threads", "1", "--format", "json"]
        command = [sys.executable, "-m", "shcopt", "track", rows, "--precolouring", seeds, *flags]
        began = time.perf_counter()
        run = subprocess.run([*command, "--out", Path(folder, "store")], stdout=subprocess.PIPE, check=True)
        return time.perf_counter() - began, [one["wall_s"] for one in json.loads(run.stdout)]


def from_graphs(count: int) -> tuple[float, list[float]]:
    making = 0.0

    def graphs() -> Iterator[nx.Graph]:
        nonlocal making
        since = time.perf_counter()
        for _, edges in drifting(1000, count, 0):
            graph = as_graph(1000, edges)
            making += time.perf_counter() - since
            yield graph
            since = time.perf_counter()

    began = time.perf_counter()
    results = shcopt.track(graphs(), 0.3, precolouring=PRECOLOURING, time_limit=0.05, threads=1)
    return time.perf_counter() - began - making, [result.wall_s for result in results]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--tune", action="store_true", help="try each cost on the tuning networks, and stop")
    parser.add_argument("--snapshots", type=int, default=1000, help="for the overhead (default: 1000)")
    options = parser.parse_args()
    warnings.simplefilter("ignore", shcopt.ShcoptWarning)
    if options.tune:
        moves(COSTS, TUNING)
        return
    needless = moves((TRACKING_COST, max(COSTS)), REPORTED)
    NEEDLESS.measure(needless[TRACKING_COST].sum() / needless[None].sum())
    AT_WORST.measure(max(needless[TRACKING_COST] / needless[None]))
    print()
    heading("From", "Snapshots", "In all (s)", "Runs (s)", "Overhead (ms each)")
    for name, measure, target in (("A file", from_file, FROM_FILE), ("Graphs", from_graphs, FROM_GRAPHS)):
        whole, runs = measure(options.snapshots)
        if len(runs) != options.snapshots:
            raise SystemExit(f"{len(runs)} snapshots were solved")
        target.measure(overhead := 1000 * (whole - sum(runs)) / len(runs))
        row(name, len(runs), f"{whole:.1f}", f"{sum(runs):.1f}", f"{overhead:.1f}")


if __name__ == "__main__":
    TARGETS.run(main)
