"""What a study costs beyond its runs. The overhead includes building the graphs."""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

import numpy as np
from common import Targets

from shcopt.generators.sbm import PAPER_GRAPHS, SbmRecipe
from shcopt.problem.instance import numbered
from shcopt.problem.result import Result
from shcopt.runner import machine
from shcopt.runner.job import Job
from shcopt.runner.session import Session
from shcopt.storage.store import Store
from shcopt.studies.paper import STUDIES
from shcopt.studies.plan import Choice, Options

METHODS = ("ga-rnd", "ce", "ma-rnd", "ma-lmc", "ma+rls", "ce+ls")  # the paper's six
WORKLOADS = ((1000, 200), (2999, 20))  # largest n and generations: fixed work, which a time limit wouldn't give
TARGETS = Targets()
OVERHEAD = {n: TARGETS.add(f"n ≤ {n:,}: overhead a run", "under", 50, " ms", 1) for n, _ in WORKLOADS}
THROUGHPUT = {
    n: TARGETS.add(f"n ≤ {n:,}: throughput of 2 jobs over 1", "at least", 1.7, digits=2) for n, _ in WORKLOADS
}
STORE = {
    step: (
        TARGETS.add(f"{step} the store: time", "under", 30, " s", 1),
        TARGETS.add(f"{step} the store: memory", "under", 1000, " MB"),
    )
    for step in ("Planning", "Resuming", "Reporting")
}
# VmHWM belongs to the new program alone, where ru_maxrss would start from the size of this process.
CHILD = """
import sys
from shcopt.cli.main import main
code = main(sys.argv[1:])
print(next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1], file=sys.stderr)
sys.exit(code)
"""


def planned(**size: int) -> list[Job]:
    protocol = "default" if "max_n" in size else "paper"
    return STUDIES["sbm"].plan(Options([Choice(name, {}) for name in METHODS], **size), protocol).jobs


def timed(folder: Path, jobs: int, graphs: int, max_n: int, generations: int) -> tuple[int, float, float]:
    """The number of runs, their wall seconds in all, and those of the whole, once each worker has loaded its code."""
    runs = planned(graphs=graphs, max_n=max_n, iterations=generations)
    with Session(folder, jobs=jobs) as session:
        session.run(planned(graphs=10, max_n=1000, iterations=2, seed=1))
        start = time.perf_counter()
        session.run(runs)
        seconds = time.perf_counter() - start
        results = [session.store.get(job.key) for job in runs]
    if any(result is None or result.happy is None for result in results):
        raise SystemExit("a run failed")
    return len(runs), sum(result.wall_s for result in results if result), seconds


def synthetic(jobs: list[Job]) -> Iterator[tuple[str, Result]]:
    """Records with made-up values, each with a colouring and a trace of ten points."""
    rng = np.random.default_rng(0)
    names, colours = numbered(100), rng.integers(2, size=100, dtype=np.int32)
    for job in jobs:
        graph, rho = job.problem.source, job.problem.rho
        assert isinstance(graph, SbmRecipe)
        happy = int(rng.integers(10, graph.n))
        result = Result(
            instance=graph.name, n=graph.n, m=graph.n * 50, k=graph.k, instance_meta=asdict(graph),
            instance_hash=graph.content_hash, rho=float(rho), rho_exact=str(rho), method=job.method.name,
            parameters=dict(job.parameters), time_limit=job.budget.time_limit, status="feasible",
            stop_reason="time_limit", happy=happy, wall_s=600 + rng.random(), cpu_s=599 + rng.random(),
            acd=rng.random(), largest_class=rng.random(), trace=[(t, happy - 9 + t, None) for t in range(10)],
            versions=machine.versions(), cpu_model=machine.cpu_model(),
            _colours=colours, _vertex_names=names, _colour_names=numbered(2),
        )  # fmt: skip
        yield job.key, result


def command(*arguments: str | Path, expected: str) -> tuple[float, float]:
    """Wall seconds and peak megabytes of the whole command, in a fresh process."""
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", CHILD, *arguments], capture_output=True, text=True, check=True)
    seconds = time.perf_counter() - start
    if expected not in done.stdout + done.stderr:
        raise SystemExit(f"shcopt {arguments[0]} didn't print {expected!r}")
    return seconds, int(done.stderr.split()[-1]) * 1024 / 1e6


def measure_runs(folder: Path, graphs: int) -> None:
    for max_n, generations in WORKLOADS:
        (count, inside, alone), (_, _, together) = (
            timed(folder / f"{max_n}-{jobs}", jobs, graphs, max_n, generations) for jobs in (1, 2)
        )
        print(f"{count} runs, n ≤ {max_n:,}, {generations} generations: {1000 * inside / count:.0f} ms each.")
        OVERHEAD[max_n].measure(1000 * (alone - inside) / count)
        THROUGHPUT[max_n].measure(alone / together)


def measure_store(folder: Path, graphs: int) -> None:
    jobs = planned(graphs=graphs)
    with Store(folder, write=True) as store:
        store.add_many(synthetic(jobs))
    study = ("study", "sbm", "--protocol", "paper", "--graphs", str(graphs), "--method", *METHODS, "--out", folder)
    steps = (
        ("Planning", (*study, "--dry-run"), f"{len(jobs):,} runs"),
        ("Resuming", study, f"0 runs made, {len(jobs):,} from the store"),
        ("Reporting", ("report", folder), "CE+LS"),
    )
    for name, arguments, expected in steps:
        print(f"{name} {len(jobs):,} records.")
        for target, figure in zip(STORE[name], command(*arguments, expected=expected), strict=True):
            target.measure(figure)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", type=int, default=40, help="graphs to run on; 0 skips the runs")
    parser.add_argument("--stored-graphs", type=int, default=PAPER_GRAPHS, help="six records each; 0 skips the store")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if args.graphs:
            measure_runs(Path(folder), args.graphs)
        if args.stored_graphs:
            measure_store(Path(folder) / "store", args.stored_graphs)


if __name__ == "__main__":
    TARGETS.run(main)
