"""How often the vertices that are not seeds get their true class, against other classifiers.

Each folder holds graphs NAME.txt.gz with true classes NAME.csv, or, for `weights`, edge tables NAME.edges.csv with
classes NAME.labels.csv. The seeds are drawn here. Poisson learning is left out unless `graphlearning` is installed.

The targets are on the table `predictions`, which has 5% seeds and ρ = 0.1. A lead is over the better of NetworkX's two
classifiers. Drift is how far a draw ends below the table of support.
"""

import argparse
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import networkx as nx
import numpy as np
from common import Targets, heading, lacking, row
from networkx.algorithms.node_classification import harmonic_function, local_and_global_consistency
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components
from solving import exact

import shcopt
from shcopt.labelling.support import seed_support
from shcopt.problem.instance import FREE, Instance
from shcopt.problem.sizes import Sizes

TUNED = ("cora", "eu-core", "eurosis", "school", "email-eu-core", "primary-school")  # with draws from 1000 up
NETWORKS = ("citeseer", "polblogs", "pubmed", "wiki", "cora", "eu-core", "eurosis", "school")
SEEDS, SLACK = 0.05, 0.25
TARGETS = Targets()
LEADS = {name: TARGETS.add(f"{name}: lead over NetworkX", "at least", 0, digits=1) for name in NETWORKS}
MEAN_LEAD = TARGETS.add("Mean lead on the networks not tuned on", "at least", 1, digits=1)
DRIFT = TARGETS.add("Worst drift of any draw", "at most", 2, digits=1)
LOST = TARGETS.add("Most happy vertices lost to ties in any draw", "at most", 0)
WORST = ("Worst drift", "Lost to ties")  # the columns that are maxima, where the others are means
Figures = dict[str, float]
ENDINGS: list[tuple[bool, bool]] = []  # of each run: whether it was proved, and whether the limit cut its ties short


def drawn(network: Instance, draw: int, share: float) -> Instance:
    """With a share of each class precoloured, and one vertex at least."""
    rng, precolour = np.random.default_rng(draw), np.full(network.n, FREE, np.int32)
    for c in range(network.k):
        members = np.flatnonzero(network.communities == c)
        precolour[rng.permutation(members)[: max(1, round(share * len(members)))]] = c
    return replace(network, precolour=precolour)


def near_truth(instance: Instance) -> Instance:
    true = np.bincount(instance.communities, minlength=instance.k).tolist()
    least, most = (math.ceil((1 - SLACK) * size) for size in true), (math.floor((1 + SLACK) * size) for size in true)
    return replace(instance, sizes=Sizes(tuple(least), tuple(most)))


def right(instance: Instance, colours: np.ndarray, among: np.ndarray | None = None) -> float:
    """The percentage of the free vertices, or of those given, that have their true class."""
    among = instance.free if among is None else among
    return 100 * float(np.mean(np.asarray(colours)[among] == instance.communities[among]))


def run(instance: Instance, rho: str, seconds: float, ties: str) -> shcopt.Result:
    result = exact(instance, rho, seconds, ties=ties)
    ENDINGS.append((result.status == "optimal", ties == "seeds" and result.wall_s >= seconds))
    return result


def colours_of(instance: Instance, result: shcopt.Result) -> np.ndarray:
    return np.array([instance.colours.index(colour) for colour in result.colouring.values()])


def solved(instance: Instance, rho: str, seconds: float, ties: str = "seeds") -> np.ndarray:
    return colours_of(instance, run(instance, rho, seconds, ties))


def poisson_learning(instance: Instance) -> np.ndarray:
    """It needs a connected graph, so it gets the largest component, and the rest get the commonest colour."""
    from graphlearning.ssl import poisson

    matrix = csr_matrix((np.ones(len(instance.indices)), instance.indices, instance.indptr), (instance.n,) * 2)
    component = connected_components(matrix)[1]
    kept = np.flatnonzero(component == np.bincount(component).argmax())
    seeds = np.flatnonzero(instance.precolour[kept] != FREE)
    present, given = np.unique(instance.precolour[kept][seeds], return_inverse=True)
    colours = np.full(instance.n, present[np.bincount(given).argmax()])
    colours[kept] = present[poisson(matrix[kept][:, kept]).fit_predict(seeds, given)]
    return colours


def rivals(instance: Instance) -> Figures:
    graph, seeds = nx.empty_graph(instance.n), np.flatnonzero(instance.precolour != FREE)
    graph.add_edges_from(zip(*(ends.tolist() for ends in instance.edges()), strict=True))
    nx.set_node_attributes(graph, {v: int(instance.precolour[v]) for v in seeds.tolist()}, "label")
    answers = {"Harmonic": harmonic_function(graph), "LGC": local_and_global_consistency(graph)}
    if find_spec("graphlearning"):
        answers["Poisson"] = poisson_learning(instance)
    return {name: right(instance, colours) for name, colours in answers.items()}


def predictions(instance: Instance, seconds: float) -> Figures:
    by_seeds, by_any = (run(instance, "0.1", seconds, ties) for ties in ("seeds", "any"))
    support, colours = seed_support(instance), colours_of(instance, by_seeds)
    favourite, free = support.argmax(axis=1), instance.free
    less_sure, surer = np.array_split(free[support[free, colours[free]].argsort(kind="stable")], 2)
    return rivals(instance) | {
        "Support": right(instance, favourite),
        "`solve`": right(instance, colours),
        "Worst drift": right(instance, favourite) - right(instance, colours),
        "Lost to ties": by_any.happy - by_seeds.happy,
        "Changed": 100 * float(np.mean(colours[free] != favourite[free])),
        "Surer half": right(instance, colours, surer),
        "Less sure half": right(instance, colours, less_sure),
    }


def thresholds(instance: Instance, seconds: float) -> Figures:
    figures = {"0.1, `--ties any`": right(instance, solved(instance, "0.1", seconds, "any"))}
    for rho in ("0.3", "0.5"):
        figures[rho] = right(instance, solved(instance, rho, seconds))
        figures[f"{rho}, sizes"] = right(instance, solved(near_truth(instance), rho, seconds))
    return figures


def weights(instance: Instance, seconds: float) -> Figures:
    both = {"": replace(instance, links=None), ", `--weight`": instance}
    figures = {f"Support{flag}": right(each, seed_support(each).argmax(axis=1)) for flag, each in both.items()}
    return figures | {f"`solve`{flag}": right(each, solved(each, "0.1", seconds)) for flag, each in both.items()}


def summed_up(rows: list[Figures]) -> Figures:
    return {name: (max if name in WORST else np.mean)([each[name] for each in rows]) for name in rows[0]}


def table(
    networks: dict[str, Instance], measure: Callable[[Instance], Figures], share: float, draws: int
) -> dict[str, Figures]:
    """Print a row for each network, and the mean of those that were tuned on and of the rest. Returns the rows."""
    rows: dict[str, Figures] = {}

    def show(name: str, figures: Figures) -> None:
        if not rows:
            heading("Network", *figures)
        rows[name] = figures
        row(name, *(f"{figure:.1f}" for figure in figures.values()))

    print(f"\n{f'{share:.0%} seeds' if share else 'One seed a class'}, {draws} draws\n")
    for group, tuned in (("Not tuned on", False), ("Tuned on", True)):
        if names := [name for name in networks if (name in TUNED) == tuned]:
            for name in names:
                show(name, summed_up([measure(drawn(networks[name], draw, share)) for draw in range(draws)]))
            show(group, summed_up([rows[name] for name in names]))
    proved, cut = np.sum(ENDINGS, axis=0)
    print(f"\nOf {len(ENDINGS)} runs, {proved} were proved, and in {cut} the limit cut the ties short.")
    ENDINGS.clear()
    return rows


def judge(rows: dict[str, Figures]) -> None:
    leads = {name: each["`solve`"] - max(each["Harmonic"], each["LGC"]) for name, each in rows.items()}
    for name in LEADS.keys() & rows.keys():
        LEADS[name].measure(leads[name])
    if missing := [name for name in NETWORKS if name not in rows]:
        lacking(f"the networks {', '.join(missing)}")
        return
    MEAN_LEAD.measure(np.mean([leads[name] for name in NETWORKS if name not in TUNED]))
    DRIFT.measure(max(each["Worst drift"] for each in rows.values()))
    LOST.measure(max(each["Lost to ties"] for each in rows.values()))


def main() -> None:
    measures = {"predictions": predictions, "one-seed": predictions, "thresholds": thresholds, "weights": weights}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--table", choices=measures, default="predictions")
    parser.add_argument("--draws", type=int, default=10)
    parser.add_argument("--seconds", type=float, default=1.5, help="the time limit of a run, on one thread")
    options = parser.parse_args()
    if not options.folder:
        judge({})
        return
    weighted = options.table == "weights"
    graphs, classes = (".edges.csv", ".labels.csv") if weighted else (".txt.gz", ".csv")
    networks = {}
    for path in sorted(options.folder.glob(f"*{graphs}")):
        name = path.name.removesuffix(graphs)
        truth = path.with_name(name + classes)
        keywords = {"weight": "weight", "hubs": 1} if weighted else {}  # hubs, to give each class a colour
        networks[name] = shcopt.read_instance(path, communities=truth, **keywords)
    if not networks:
        parser.error(f"{options.folder} holds no file NAME{graphs}")
    measure = partial(measures[options.table], seconds=options.seconds)
    rows = table(networks, measure, 0 if options.table == "one-seed" else SEEDS, options.draws)
    if options.table == "predictions":
        judge(rows)


if __name__ == "__main__":
    TARGETS.run(main)
