"""How long the report of 100,000 runs takes, and its memory, with many cells and with many seeds."""

import argparse
import hashlib
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
from common import Targets
from studies import command

from shcopt.problem.instance import numbered
from shcopt.problem.result import Result
from shcopt.runner import machine
from shcopt.storage.store import Store

RHOS = ("1/10", "3/10", "1/2", "7/10", "9/10")
SETTINGS = [("m2", "highs", {"warm_start": False}), ("anneal", None, {}), ("mine:search", None, {})]
SETTINGS += [("ce+ls", None, {"beta": beta, "population": 20}) for beta in (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8)]
SHAPES = {"2,000 cells, 5 seeds": (400, 5), "20 cells, 500 seeds": (4, 500)}  # graphs and seeds
N, LIMIT_S, MEAN_POINTS = 1000, 10.0, 50
TARGETS = Targets()
COSTS = {
    shape: (TARGETS.add(f"{shape}: time", "under", 60, " s", 1), TARGETS.add(f"{shape}: memory", "under", 1000, " MB"))
    for shape in SHAPES
}


def synthetic(graphs: int, seeds: int) -> Iterator[tuple[str, Result]]:
    """Records with made-up values, each with a colouring and a trace. The formulation has bounds too."""
    rng = np.random.default_rng(0)
    names, colours = numbered(N), rng.integers(2, size=N, dtype=np.int32)
    versions, cpu_model = machine.versions(), machine.cpu_model()
    for graph, rho, place, seed in product(range(graphs), RHOS, range(len(SETTINGS)), range(seeds)):
        method, solver, parameters = SETTINGS[place]
        optimum, points = 700 + graph % 200, int(rng.integers(1, 2 * MEAN_POINTS))
        happy = optimum - int(rng.integers(0, 3 + 2 * place))
        bound = optimum + int(rng.integers(0, 3)) if solver else None
        times = np.sort(LIMIT_S * 10 ** rng.uniform(-4, 0, points)).tolist()
        model = {"rows": 9 * N, "columns": 5 * N, "nonzeros": 30 * N, "nodes": points, "build_s": rng.random()}
        result = Result(
            instance=f"graph-{graph}", n=N, m=20 * N, k=2, instance_hash=_digest(graph), rho=int(rho[0]) / int(rho[2:]),
            rho_exact=rho, method=method, solver=solver, parameters=parameters, seed=seed, time_limit=LIMIT_S,
            status="optimal" if happy == bound else "feasible", stop_reason="time_limit", happy=happy, bound=bound,
            wall_s=LIMIT_S + rng.random() / 100, cpu_s=LIMIT_S - rng.random() / 100, time_to_best_s=times[-1],
            acd=rng.random(), largest_class=rng.random(), peak_memory_mb=100 + rng.random(),
            trace=[(time, happy - points + i, bound) for i, time in enumerate(times, 1)],
            versions=versions, cpu_model=cpu_model, _colours=colours, _vertex_names=names, _colour_names=numbered(2),
            **(model | {"lp_bound": optimum + 50.5, "root_bound": optimum + 9.5} if solver else {}),
        )  # fmt: skip
        yield _digest(graph, rho, place, seed)[:32], result


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    for shape, size in SHAPES.items():
        with tempfile.TemporaryDirectory() as folder:
            with Store(Path(folder), write=True) as store:
                store.add_many(synthetic(*size))
            print(f"Reporting {shape}.")
            for target, figure in zip(COSTS[shape], command("report", folder, expected="100,000 runs"), strict=True):
                target.measure(figure)


if __name__ == "__main__":
    TARGETS.run(main)
