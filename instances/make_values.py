"""Find, improve and check the library's values. A stored colouring or bound gives way only to a better one.

bound    run `exact` on each cell that is new or open
search   run `anneal` on each open cell, with several seeds
repeat   run the stored commands again, and compare their results with the stored values
certify  have `exact` write a certificate for each solved cell, and check it
"""

import argparse
import json
import subprocess
import sys
import tempfile
from dataclasses import asdict, replace
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

import shcopt
from shcopt.heuristics.anneal.search import Annealer
from shcopt.io.files import writing
from shcopt.io.networks import NETWORKS, PAPER_RHOS
from shcopt.library.cells import Cell, as_flags, bare_hash, cells, colourings, folder, posed
from shcopt.planning.single import plan_single
from shcopt.problem.instance import Ints
from shcopt.problem.task import Budget, Task
from shcopt.problem.variants import VARIANTS
from shcopt.runner.supervisor import Supervisor

# For each network, its cells: a ρ; a ρ with the least and most size of every class; or "edges", for happy edges.
# A cell that has been released is never changed or removed. Those with a * make up the quick subset. None of them has
# sizes, since a method that knows nothing of sizes would fail there.
CELLS = {
    **dict.fromkeys(NETWORKS, " ".join(PAPER_RHOS)),
    "karate": "0.1 0.3 0.5 0.7 0.9 0.7:17:17",
    "dolphins": "0.1 0.3 0.5 0.7 0.9* 0.7:31:31",
    "lesmis": "0.1 0.3 0.5 0.7* 0.9 0.5:15:16 0.7:15:16",
    "polbooks": "0.1 0.3 0.5 0.7* 0.9 0.7:35:35",
    "football": "0.1 0.3 0.5* 0.7* 0.9 0.5:9:10 0.7:9:10",
    "sparse-n100-k4": "0.4 0.5* 0.8:25:25",
    "sparse-n200-k5": "0.5*",
    "sparse-n300-k5": "0.7* 0.85 1",
    "sparse-n500-k8": "0.4 0.5",
    "sparse-n800-k4": "0.5 0.7* 1 edges",
    "sparse-n1000-k10": "0.5",
    "sparse-n2000-k6": "0.5",
    "sparse-n3000-k8": "0.7 0.85 1",
    "sparse-n5000-k20": "0.5",
    "dense-n120-k4": "0.5*",
    "dense-n200-k4": "0.7 0.85",
    "dense-n300-k6": "0.3 0.4* 0.5:45:55",
    "dense-n600-k12": "0.4",
    "dense-n1000-k20": "0.3 0.4",
    "random-n100-k3": "0.4 0.5",
    "random-n250-k5": "0.5*",
    "random-n400-k4": "0.7* 0.85 1",
    "random-n500-k10": "0.5 0.6:40:60",
    "random-n1000-k10": "0.4",
    "random-n2000-k20": "0.5",
    "random-n10000-k10": "0.5 1",
    "scale-free-n200-k4": "0.4 0.5*",
    "scale-free-n500-k8": "0.4*",
    "scale-free-n1000-k10": "0.4",
    "scale-free-n2000-k5": "0.7 0.85 1",
    "scale-free-n3000-k15": "0.5 0.7 1",
    "regular-n100-k4": "0.5",
    "regular-n300-k6": "0.5* 0.5:50:50",
    "regular-n600-k4": "0.7 1*",
    "regular-n1000-k10": "0.5",
    "geometric-n200-k5": "0.5 0.65* 0.8 1 0.8:30:50",
    "geometric-n500-k8": "0.5* 0.8 1* edges",
    "geometric-n1000-k6": "0.7 0.85 1",
    "geometric-n2000-k12": "0.5 1",
    "sparse-n150-k4-weights": "0.5* 0.7:30:45",
    "random-n500-k8-weights": "0.5 0.8 edges",
    "scale-free-n1000-k10-weights": "0.5 0.8",
    "sparse-n150-k4-arcs": "0.4 0.5*",
    "random-n500-k8-arcs": "0.4",
    "geometric-n800-k8-arcs": "0.5 0.8 1*",
    "regular-n400-k6-arcs-weights": "0.4",
    "sparse-n100-k4-layers": "0.4 0.5",
    "sparse-n400-k8-layers": "0.5 0.7*",
}


class Library:
    """The cells of CELLS, with their stored values. A new cell is saved once it has a colouring and a bound."""

    def __init__(self) -> None:
        self.cells: dict[str, Cell] = {}
        self.colourings = dict(colourings())
        for network, words in CELLS.items():
            for word in words.split():
                cell = _described(network, word)
                if stored := cells().get(cell.name):
                    stored.problem()  # checks its hash
                    cell = replace(stored, quick=cell.quick)
                self.cells[cell.name] = cell
        if dropped := cells().keys() - self.cells.keys():
            raise SystemExit(f"CELLS lacks the stored cell {min(dropped)}")

    def offer(self, name: str, colours: Ints, flags: str, on_a_tie: bool) -> None:
        happy, cell = self.cells[name].problem().score(colours), self.cells[name]
        if happy > cell.best_known or (happy == cell.best_known and on_a_tie):
            self.colourings[name] = " ".join(map(str, (colours + 1).tolist()))
            self._update(replace(cell, best_known=happy, found_by=flags))

    def prove(self, name: str, bound: int, flags: str, on_a_tie: bool) -> None:
        cell = self.cells[name]
        if bound < cell.bound or (bound == cell.bound and (on_a_tie or not cell.proved_by)):
            self._update(replace(cell, bound=bound, proved_by=flags))

    def _update(self, cell: Cell) -> None:
        if cell.best_known > cell.bound:
            raise SystemExit(f"{cell.name}: a colouring with {cell.best_known} contradicts the bound {cell.bound}")
        self.cells[cell.name] = cell

    def save(self) -> None:
        kept = [cell for cell in self.cells.values() if cell.found_by and cell.proved_by]
        with writing(folder() / "colourings.json") as first, writing(folder() / "cells.json") as second:
            first.write("{\n" + ",\n".join(f'"{cell.name}": "{self.colourings[cell.name]}"' for cell in kept) + "\n}\n")
            second.write("[\n" + ",\n".join(json.dumps(asdict(cell)) for cell in kept) + "\n]\n")


def _described(network: str, word: str) -> Cell:
    first, *sizes = word.removesuffix("*").split(":")
    rho, variants = (None, {"objective": first}) if first == "edges" else (first, {})
    variants |= dict(zip(("min_size", "max_size"), map(int, sizes), strict=False))
    problem = posed(network, rho, variants)
    graph = problem.instance
    return Cell(
        name=f"{network}-{first}" + "-sizes" * bool(sizes),
        network=network,
        rho=rho,
        variants=variants,
        n=graph.n,
        m=graph.m,
        k=graph.k,
        variant=" ".join(str(one.feature.name).lower() for one in VARIANTS if one.feature in graph.features) or "plain",
        quick=word.endswith("*"),
        best_known=-1,
        bound=problem.goals.top,
        found_by="",
        proved_by="",
        instance_hash=graph.content_hash,
        bare_hash=bare_hash(graph),
    )


def bound(library: Library, cell: Cell, options: argparse.Namespace) -> str:
    """Not through `solve`, which would announce a better colouring and save it as a file."""
    how: Any = {"time_limit": options.seconds, "threads": options.threads, "seed": options.seed, "ties": "any"}
    supervisor = Supervisor(warm=True)
    job = plan_single(cell.problem(), "exact", {}, iterations=None, solver="highs", **how)
    result = supervisor.run(job, lambda: False)
    supervisor.release()
    if result._colours is None or result.bound is None:
        raise SystemExit(f"{cell.name}: exact gave {result.status}: {result.stop_reason}")
    flags = as_flags({"method": "exact", **how, "time_limit": f"{options.seconds:g}"})
    repeatable = result.status == "optimal"  # it ended before its limit, so no clock had a say
    library.offer(cell.name, result._colours, flags, on_a_tie=repeatable)
    library.prove(cell.name, result.bound, flags, on_a_tie=repeatable or options.renew)
    return f"{result.happy} ≤ {result.bound}"


def search(library: Library, cell: Cell, options: argparse.Namespace) -> str:
    """As `anneal` on one thread with no time limit. The command that is kept ends at the round that gave the best."""
    scores = []
    for seed in range(options.seed, options.seed + options.runs):
        task = Task.on(cell.problem(), Budget(), seed)
        annealer, best, rounds = Annealer(task), -1, 0
        while annealer.work < options.seconds and best < cell.bound:
            annealer.step()
            if task.happy > best:
                best, rounds = task.happy, annealer.rounds
        now = library.cells[cell.name]
        timed = "--time-limit" in now.found_by and not now.solved
        flags = as_flags({"method": "anneal", "iterations": rounds, "threads": 1, "seed": seed})
        library.offer(cell.name, task.best, flags, on_a_tie=timed or options.renew)
        scores.append(best)
    return " ".join(map(str, scores))


def repeat(library: Library, cell: Cell, options: argparse.Namespace) -> str:
    records = {}
    for flags in {cell.found_by, cell.proved_by}:
        command = [sys.executable, "-m", "shcopt", "solve", *f"{cell.arguments} {flags} --format json".split()]
        records[flags] = json.loads(subprocess.check_output(command))
    happy, proved = records[cell.found_by]["happy"], records[cell.proved_by]["bound"]
    return f"{happy} ≤ {proved}" + ("" if (happy, proved) == (cell.best_known, cell.bound) else ": DIFFERENT")


def certify(library: Library, cell: Cell, options: argparse.Namespace) -> str:
    graph = cell.problem().instance
    with tempfile.TemporaryDirectory() as place:
        file = Path(place) / "proof.cert"
        shcopt.solve(graph, cell.rho, time_limit=options.seconds, threads=options.threads, ties="any", certificate=file)
        verdict = shcopt.verify_certificate(graph, cell.rho, file)
    return f"{verdict.happy} ≤ {verdict.bound}" + ("" if verdict.bound == cell.bound else ": NOT CERTIFIED")


def main() -> None:
    steps = {step.__name__: step for step in (bound, search, repeat, certify)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("step", choices=steps)
    parser.add_argument("names", nargs="*", default=["*"], metavar="CELL", help="names or patterns (default: all)")
    parser.add_argument("--seconds", type=float, default=60, help="exact's limit, or anneal's counted work a seed (60)")
    parser.add_argument("--seed", type=int, default=0, help="the first seed (0)")
    parser.add_argument("--runs", type=int, default=3, help="seeds of anneal (3)")
    parser.add_argument("--threads", type=int, default=1, help="of exact (1)")
    parser.add_argument("--renew", action="store_true", help="solved cells too, and keep the new command on a tie")
    options = parser.parse_intermixed_args()
    library = Library()
    for cell in list(library.cells.values()):
        due = {
            "bound": options.renew or not cell.solved,
            "search": cell.found_by and not cell.solved,
            "repeat": cell.found_by,
            "certify": cell.solved,
        }
        if due[options.step] and any(fnmatch(cell.name, pattern) for pattern in options.names):
            outcome, now = steps[options.step](library, cell, options), library.cells[cell.name]
            print(f"{cell.name}: {outcome}; stored {now.best_known} ≤ {now.bound}", flush=True)
            library.save()
    library.save()  # the quick subset may have changed


if __name__ == "__main__":
    main()
