"""Whether a model's time depends on who wrote it, and how examples/m4.py compares with M1 to M3. All on one thread.

For the first, each of our models is run as ours, as a user's copy of its file, and as a user's call of `build_model`.
The three take turns, on each of the 30 cells that HiGHS solves within a second. A cell's time is the median over the
repeats, and a figure is the geometric mean over the cells of its ratio to ours, as a distance from 1.
"""

import argparse
import importlib
import sys
import tempfile
from pathlib import Path
from statistics import fmean, geometric_mean, median

from common import ROOT, Targets, heading, row

import shcopt
from shcopt.io.networks import NETWORKS, PAPER_RHOS
from shcopt.reporting.statistics import shifted_geometric_mean

TARGETS = Targets()
COPIED = TARGETS.add("A user's copy of our model: difference in time", "at most", 10, "%", 1)
WRAPPED = TARGETS.add("A user's call of `build_model`: difference in time", "at most", 10, "%", 1)
CELLS = [(name, rho) for name in NETWORKS for rho in PAPER_RHOS]
QUICK_S, SHIFT_S, SHIFT_NODES = 1, 1, 10


@shcopt.formulation
def wrapped(task, base):
    return shcopt.build_model(task.instance, task.rho, base)


def same_time(repeats: int, folder: Path) -> None:
    sys.path.append(str(folder))
    heading("Model", "Cells", "Ours, s in all", "A copy: ratio", "`build_model`: ratio")
    ratios: list[list[float]] = []
    for name in ("m2", "m3"):
        (folder / f"copy_of_{name}.py").write_text((ROOT / f"shcopt/models/{name}.py").read_text())
        importlib.invalidate_caches()
        ways = [(name, {}), (f"copy_of_{name}:{name}", {}), (wrapped, {"base": name})]
        times = []
        for cell in CELLS:
            if shcopt.solve(*cell, name, threads=1, time_limit=QUICK_S).status == "optimal":
                runs = [[shcopt.solve(*cell, way, threads=1, **more) for way, more in ways] for _ in range(repeats)]
                if len({(run.happy, run.bound, run.nodes, run.nonzeros) for turn in runs for run in turn}) > 1:
                    raise SystemExit(f"the same model was solved in different ways on {cell}")
                times.append([median(run.wall_s for run in own) for own in zip(*runs, strict=True)])
        own = [[theirs / ours for theirs in others] for ours, *others in times]
        means = (f"{geometric_mean(column):.3f}" for column in zip(*own, strict=True))
        row(name.upper(), len(times), f"{sum(ours for ours, *_ in times):.2f}", *means)
        ratios += own
    for target, column in zip((COPIED, WRAPPED), zip(*ratios, strict=True), strict=True):
        target.measure(100 * abs(geometric_mean(column) - 1))


def on_the_30_cells(seconds: float, solver: str) -> None:
    how = {"solver": solver, "time_limit": seconds, "threads": 1, "lp_bound": True}
    frame = shcopt.compare(NETWORKS, PAPER_RHOS, ["exact", "m1", "m2", "m3", f"{ROOT / 'examples/m4.py'}:m4"], **how)
    exact = frame[frame.method == "exact"]
    if set(exact.status) != {"optimal"} or (frame.status == "error").any():
        raise SystemExit("a run failed, or exact left a cell open")
    print(f"\nThe 30 cells on {solver}, {seconds:g} s each. Gaps are to the optimum, as its share.\n")
    heading("Model", "Rows", "Columns", "Nonzeros", "LP gap", "Root gap", "Solved", "Time, s", "Nodes", "Quickest on")
    models = frame[frame.method != "exact"].copy()
    solved = models.happy_at_limit.eq(models.bound_at_limit).fillna(False)
    models["time"] = models.wall_s.where(solved, seconds)
    least = models.groupby(["instance", "rho"]).time.transform("min")
    for name, runs in models.groupby("method"):
        optimum = exact.happy.to_numpy(float)
        # A run that was stopped before it had a root bound is credited with its LP bound.
        bounds = (runs.lp_bound.astype(float), runs.root_bound.astype(float).fillna(runs.lp_bound))
        row(
            name.upper()[-2:],
            *(f"{runs[field].mean():,.0f}" for field in ("rows", "columns", "nonzeros")),
            *(f"{fmean(bound.to_numpy() / optimum - 1):.1%}" for bound in bounds),
            solved[runs.index].sum(),
            f"{shifted_geometric_mean(runs.time, SHIFT_S):.2f}",
            f"{shifted_geometric_mean(runs.nodes.fillna(0), SHIFT_NODES):.1f}",
            (solved & (models.time == least))[runs.index].sum(),
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=10, help="for each of the 30 cells; 0 leaves that part out")
    parser.add_argument("--solver", default="highs", help="for that part")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        same_time(options.repeats, Path(folder))
    if options.seconds:
        on_the_30_cells(options.seconds, options.solver)


if __name__ == "__main__":
    TARGETS.run(main)
