"""The whole `shcopt solve` command on a large planted graph, each run in a fresh process. Needs Linux.

Each method runs with its kernels compiled beforehand. Ours also run with an empty cache, as on first use. The rivals
are Greedy, RLS and CE+LS. They take no bounds on sizes, so under those the rival is the planted communities.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from common import Targets, heading, row
from families import large, near_equal, weighted

import shcopt
from shcopt.io.formats.dimacs import write_dimacs

RHO, GRAPHS = "0.5", ("plain", "sizes", "weights")
OURS, RIVALS = ("anneal", "exact"), ("greedy", "rls", "ce+ls")
TARGETS = Targets()
LIMITS = {
    (graph, method): (
        TARGETS.add(f"{graph.capitalize()}, `{method}`: wall time", "at most", 20, " s", 1),
        TARGETS.add(f"{graph.capitalize()}, `{method}`: wall time on first use", "at most", 20, " s", 1),
        TARGETS.add(f"{graph.capitalize()}, `{method}`: memory", "under", 1000, " MB"),
        TARGETS.add(f"{graph.capitalize()}, `{method}`: lead over the best rival", "at least", 0),
    )
    for graph in GRAPHS
    for method in OURS
}


class Run(NamedTuple):
    happy: int
    bound: int | None
    seconds: float  # from the start of the process to its end
    mb: float  # the peaks of all its processes, added up


def solve(cache: Path, method: str, *arguments: str) -> Run:
    command = [sys.executable, "-m", "shcopt", "solve", *arguments, "--rho", RHO, "--method", method]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    peaks: dict[int, int] = {}
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = psutil.Popen([*command, "--format", "json"], stdout=output, env=environment)
        while process.poll() is None:
            with suppress(psutil.Error, OSError, IndexError):  # a process may end while it is being read
                for member in (process, *process.children(recursive=True)):
                    peaks[member.pid] = int(
                        Path(f"/proc/{member.pid}/status").read_text().split("VmHWM:")[1].split()[0]
                    )
            time.sleep(0.05)
        seconds = time.perf_counter() - start
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        output.seek(0)
        record = json.load(output)
    return Run(record["happy"], record["bound"], seconds, sum(peaks.values()) * 1024 / 1e6)


def show(method: str, cache: str, run: Run) -> Run:
    bound = "" if run.bound is None else f"{run.bound:,}"
    row(method, cache, f"{run.happy:,}", bound, f"{run.seconds:.1f}", f"{run.mb:.0f}")
    return run


def measure(graph: str, args: argparse.Namespace) -> None:
    instance, rivals, bounds, reading, to_beat = large(n=args.vertices), RIVALS, [], [], 0
    print(f"\n{graph.capitalize()}: n = {instance.n:,}, m = {instance.m:,}, `--time-limit {args.time_limit}`.")
    if graph == "weights":
        instance, reading = weighted(instance), ["--weight", "weight"]
    if graph == "sizes":
        least, most = (ends[0] for ends in near_equal(instance, args.sizes, args.sizes).sizes)
        rivals, bounds = (), ["--min-size", str(least), "--max-size", str(most)]
        planted = {v: instance.colours[c] for v, c in zip(instance.vertices, instance.communities, strict=True)}
        to_beat = shcopt.count_happy(instance, RHO, planted)
        print(f"Each class has {least:,} to {most:,} vertices. The planted communities have {to_beat:,} happy.")
    print()
    heading("Method", "Cache", "Happy", "Bound", "Wall (s)", "Memory (MB)")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_dimacs(instance, folder / "graph.txt")
        arguments = str(folder / "graph.txt"), "--time-limit", args.time_limit, *bounds, *reading
        for method in rivals:
            solve(folder / "rivals", method, str(folder / "graph.txt"), "--time-limit", "0.1", *reading)
            to_beat = max(to_beat, show(method, "warm", solve(folder / "rivals", method, *arguments)).happy)
        for method in OURS:
            first, later = (
                show(method, cache, solve(folder / method, method, *arguments)) for cache in ("empty", "warm")
            )
            figures = later.seconds, first.seconds, max(first.mb, later.mb), min(first.happy, later.happy) - to_beat
            for target, figure in zip(LIMITS[graph, method], figures, strict=True):
                target.measure(figure)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=GRAPHS, default=GRAPHS)
    parser.add_argument("--vertices", type=int, default=200_000)
    parser.add_argument("--time-limit", default="10")
    parser.add_argument("--sizes", type=float, default=0.05, metavar="SHARE", help="a class is this near to n / k")
    args = parser.parse_args()
    for graph in dict.fromkeys(args.only):
        measure(graph, args)


if __name__ == "__main__":
    TARGETS.run(main)
