"""Time and peak memory of the whole `shcopt info` command on large files, each in a fresh process.

The files have 1 million edges, and then ten times as many. Two of the smaller are also read by the first release. Each
figure is the median of --repeats runs, and the runs of the two checkouts alternate.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from baselines import first_release
from common import ROOT, Targets, heading, row

from shcopt.io.formats.dimacs import write_dimacs
from shcopt.problem.instance import numbered_instance

FORMS = ("DIMACS", "Edge list", "CSV of names", "CSV, weighted by counts", "CSV, weighted by doubles")
TARGETS = Targets()
COSTS = {
    form: (TARGETS.add(f"{form}: time", "at most", 3, " s", 2), TARGETS.add(f"{form}: memory", "at most", 500, " MB"))
    for form in FORMS
}
GROWTH = {
    form: [TARGETS.add(f"{form}: growth in {cost} at tenfold", "at most", 12, digits=1) for cost in ("time", "memory")]
    for form in FORMS
}
SLOWDOWN = {form: TARGETS.add(f"{form}: time over the first release's", "at most", 1.1, digits=2) for form in FORMS[:2]}
# VmHWM belongs to the new program alone, where ru_maxrss would start from the size of this process.
CHILD = """
import sys
from shcopt.cli.main import main
code = main(["info", *sys.argv[1:], "--format", "json"])
print(next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1], file=sys.stderr)
sys.exit(code)
"""


def write_files(folder: Path, m: int) -> tuple[dict[str, Path], int]:
    """One random graph of average degree 20 in five forms, the lists shuffled; and its number of distinct edges."""
    rng = np.random.default_rng(m)
    n = m // 10
    edges = rng.integers(n, size=(m, 2), dtype=np.int32)
    instance = numbered_instance("random", n, edges, np.where(np.arange(n) < 100, np.arange(n) % 10, -1), 10)
    files = {"DIMACS": folder / "graph.txt", "Edge list": folder / "graph.edges", "CSV of names": folder / "graph.csv"}
    write_dimacs(instance, files["DIMACS"])
    for form, header, line in (("Edge list", "", "%d\t%d\n"), ("CSV of names", "source,target\n", "user%d,user%d\n")):
        with files[form].open("w") as file:
            file.write(header)
            for block in np.array_split(edges, m // 50_000):
                file.write((line * len(block)) % tuple(block.ravel().tolist()))
    for form, weights in (("counts", rng.integers(1, 100, m)), ("doubles", rng.random(m))):
        files[f"CSV, weighted by {form}"] = path = folder / f"weighted-{form}.csv"
        with path.open("w") as file:
            file.write("source,target,weight\n")
            for rows in np.array_split(np.arange(m), m // 50_000):
                file.writelines(map("{},{},{}\n".format, *edges[rows].T.tolist(), weights[rows].tolist()))
    return files, instance.m


def load(checkout: Path, path: Path, m: int) -> tuple[float, float]:
    """Wall seconds and peak megabytes, with an empty Numba cache."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(path.parent / "cache"), "PYTHONPATH": str(checkout)}
    flags = ["--weight", "weight"] if path.stem.startswith("weighted") else []
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-P", "-c", CHILD, path, *flags], env=environment, capture_output=True, check=True
    )
    seconds = time.perf_counter() - start
    if json.loads(done.stdout)["m"] != m:
        raise SystemExit(f"{path.name} was misread")
    return seconds, int(done.stderr.split()[-1]) * 1024 / 1e6


def medians(checkouts: list[Path], path: Path, m: int, repeats: int) -> list[list[float]]:
    """Seconds and megabytes for each checkout."""
    return np.median([[load(checkout, path, m) for checkout in checkouts] for _ in range(repeats)], axis=0).tolist()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--baseline", type=Path, metavar="FOLDER", help="a checkout of the first release; by default from git"
    )
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--edges", type=int, default=1_000_000, help="in the smaller files, for a quick trial")
    parser.add_argument("--no-tenfold", action="store_true", help="leave out the larger files, which take minutes")
    args = parser.parse_args()
    heading("File", "Edges", "s", "MB", "The first release: s")
    smaller: dict[str, list[float]] = {}
    with first_release(args.baseline) as baseline, tempfile.TemporaryDirectory() as folder:
        files, m = write_files(Path(folder), args.edges)
        for form, path in files.items():
            checkouts = [ROOT, baseline] if baseline and form in SLOWDOWN else [ROOT]
            smaller[form], *theirs = medians(checkouts, path, m, args.repeats)
            seconds, mb = smaller[form]
            row(form, f"{m:,}", f"{seconds:.2f}", f"{mb:.0f}", f"{theirs[0][0]:.2f}" if theirs else "")
            for target, figure in zip(COSTS[form], smaller[form], strict=True):
                target.measure(figure)
            if theirs:
                SLOWDOWN[form].measure(seconds / theirs[0][0])
    if args.no_tenfold:
        return
    with tempfile.TemporaryDirectory() as folder:
        files, m = write_files(Path(folder), 10 * args.edges)
        for form, path in files.items():
            [(seconds, mb)] = medians([ROOT], path, m, args.repeats)
            row(form, f"{m:,}", f"{seconds:.2f}", f"{mb:.0f}", "")
            for target, after, before in zip(GROWTH[form], (seconds, mb), smaller[form], strict=True):
                target.measure(after / before)


if __name__ == "__main__":
    TARGETS.run(main)
