"""The share of vertices that get their true class, with 5% of each class precoloured, against NetworkX's classifiers.

The folder holds pairs of files: a graph NAME.txt.gz, and its true classes NAME.csv. The seeds are drawn here.
Target, on each network at ρ = 0.1: `exact` with `--ties seeds` has a mean accuracy at least that of the better
classifier, and is never less happy than with `--ties any`. The other rows have no target.
"""

import argparse
import math
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
from networkx.algorithms.node_classification import harmonic_function, local_and_global_consistency

from shcopt.io.read import read_instance
from shcopt.io.sizes import sized
from shcopt.methods import find_method
from shcopt.problem.instance import FREE, Instance
from shcopt.problem.result import Result
from shcopt.problem.task import Budget
from shcopt.runner.job import make_job
from shcopt.runner.session import Session
from shcopt.runner.single import run_single

SEEDS, SLACK, RHOS = 0.05, 0.25, ("0.1", "0.3", "0.5")


def drawn(network: Instance, draw: int) -> Instance:
    """With a share of each class precoloured, and one vertex at least."""
    rng, precolour = np.random.default_rng(draw), np.full(network.n, FREE, np.int32)
    for c in range(network.k):
        members = np.flatnonzero(network.communities == c)
        precolour[rng.permutation(members)[: max(1, round(SEEDS * len(members)))]] = c
    return replace(network, precolour=precolour)


def near_truth(instance: Instance) -> Instance:
    true = dict(zip(instance.colours, np.bincount(instance.communities, minlength=instance.k).tolist(), strict=True))
    least = {colour: math.ceil((1 - SLACK) * size) for colour, size in true.items()}
    return sized(instance, least, {colour: math.floor((1 + SLACK) * size) for colour, size in true.items()})


def classified(instance: Instance) -> list[float]:
    """The accuracy of each classifier. The seeds count as right, as they do for a colouring."""
    graph = nx.empty_graph(instance.n)
    graph.add_edges_from(zip(*(ends.tolist() for ends in instance.edges()), strict=True))
    nx.set_node_attributes(graph, {v: c for v, c in enumerate(instance.precolour.tolist()) if c != FREE}, "label")
    answers = (classify(graph) for classify in (harmonic_function, local_and_global_consistency))
    return [np.mean((answer == instance.communities) | (instance.precolour != FREE)) for answer in answers]


def run(session: Session, instance: Instance, rho: str, ties: str, seconds: float) -> Result:
    result = run_single(session, make_job(instance, rho, find_method("exact").with_ties(ties), Budget(seconds)))
    if result.happy is None or result.stop_reason == "interrupted":
        raise SystemExit(f"exact failed on {instance.name}: {result.stop_reason}")
    return result


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def report(session: Session, network: Instance, draws: int, seconds: float) -> None:
    plain = [drawn(network, draw) for draw in range(draws)]
    harmonic, consistency = np.mean([classified(instance) for instance in plain], axis=0)
    print(f"{network.name}: n = {network.n:,}, k = {network.k}.", end=" ")
    print(f"Harmonic function {harmonic:.3f}, local and global consistency {consistency:.3f}.\n")
    row("ρ", "Sizes", "Ties", "Accuracy", "Happy", "Largest class", "Proved")
    row("---:", "---", "---", *["---:"] * 4)

    def measured(rho: str, sizes: bool, ties: str) -> list[Result]:
        runs = [run(session, near_truth(instance) if sizes else instance, rho, ties, seconds) for instance in plain]
        accuracy, happy, largest = np.mean([(each.acd, each.happy, each.largest_class) for each in runs], axis=0)
        proved = sum(each.status == "optimal" for each in runs)
        row(
            rho, f"±{SLACK:.0%}" if sizes else "free", ties, f"{accuracy:.3f}", f"{happy:.1f}", f"{largest:.0%}", proved
        )
        return runs

    before = measured(RHOS[0], False, "any")
    after, *_ = [measured(rho, sizes, "seeds") for rho in RHOS for sizes in (False, True)]
    accuracy, rival = np.mean([each.acd for each in after]), max(harmonic, consistency)
    lost = sum(tied.happy < other.happy for tied, other in zip(after, before, strict=True))
    print(
        f"\nAt ρ = {RHOS[0]}: {accuracy:.3f} against {rival:.3f}, and less happy in {lost} of {draws} draws.", end=" "
    )
    print(f"Target: {'met' if accuracy >= rival and not lost else 'missed'}.\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--draws", type=int, default=10)
    parser.add_argument("--seconds", type=float, default=1.5, help="the time limit of a run, on one thread")
    options = parser.parse_args()
    paths = sorted(options.folder.glob("*.txt.gz"))
    if not paths:
        parser.error(f"{options.folder} holds no file NAME.txt.gz")
    with Session() as session:
        for path in paths:
            network = read_instance(path, communities=path.with_name(path.name.removesuffix(".txt.gz") + ".csv"))
            report(session, network, options.draws, options.seconds)


if __name__ == "__main__":
    main()
