"""The bundled networks: the paper's six with the figures that it published, and the library's generated graphs."""

import csv
import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, Unpack

import numpy as np

from shcopt.io.problem_options import ProblemOptions, with_problem
from shcopt.problem.errors import RunError, unknown
from shcopt.problem.instance import FREE, Instance, adjacency

NETWORKS = ("florentine", "karate", "dolphins", "lesmis", "polbooks", "football")
PAPER_RHOS = ("0.1", "0.3", "0.5", "0.7", "0.9")


class Published(NamedTuple):
    happy: int
    seconds: float  # CPU seconds over 32 threads for M1 and M2; one thread for CE+LS
    at_limit: bool


def data_folder() -> Path:
    """`instances/`: inside the package when installed from a wheel, and beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "_instances" if (package / "_instances").is_dir() else package.parent / "instances"


def network_names(given: Iterable[str]) -> list[str]:
    """The names, with "all" spelled out."""
    return [name for word in given for name in (NETWORKS if word.lower() == "all" else [word])]


def load_network(name: str, **options: Unpack[ProblemOptions]) -> Instance:
    """One of florentine, karate, dolphins, lesmis, polbooks and football, with a hub of each community precoloured.

    Or a generated graph that `shcopt library` lists, which comes with any weights, directions or layers that it has.
    `objective` is as in `read_instance`.
    """
    for key in options.keys() - ProblemOptions.__annotations__.keys():
        raise unknown("keyword", key, ProblemOptions.__annotations__)
    return with_problem(_network(name), options)


@cache
def _network(name: str) -> Instance:
    if name.lower() not in NETWORKS:
        return _generated(name)
    data = json.loads((data_folder() / f"{name.lower()}.json").read_text(encoding="utf-8"))
    vertices, colours = data["vertices"], tuple(data["colours"])
    edges = np.array([(v, u) for v, vertex in enumerate(vertices) for u in vertex["later_neighbours"]])
    return Instance(
        name.lower(),
        *adjacency(len(vertices), edges[:, 0], edges[:, 1]),
        precolour=np.array([colours.index(v["precolour"]) if "precolour" in v else FREE for v in vertices]),
        vertices=tuple(v["name"] for v in vertices),
        colours=colours,
        communities=np.array([colours.index(v["community"]) for v in vertices]),
        meta={"network": name.lower(), "title": data["title"]},
    )


@cache
def generated_index() -> dict[str, dict[str, Any]]:
    """By name, each generated graph's `hash`, and the keywords for `reading` its file."""
    return json.loads((data_folder() / "generated" / "index.json").read_bytes())


def _generated(name: str) -> Instance:
    from shcopt.io.read import read_instance

    if (entry := generated_index().get(name.lower())) is None:
        listing = f"Choose from: {', '.join(NETWORKS)}, or those that `shcopt library` lists"
        raise unknown("network", name, [*NETWORKS, *generated_index()], listing)
    file = data_folder() / "generated" / f"{name.lower()}.txt.xz"
    instance = read_instance(file, **entry["reading"])
    if instance.content_hash != entry["hash"]:
        raise RunError(f"{file}: the graph doesn't match its hash. Install shcopt again")
    return instance


def published_figures() -> dict[tuple[str, float, str], Published]:
    """The paper's real-world table by (network, ρ, method). For reports only: no method reads it."""
    with (data_folder() / "published.csv").open(encoding="utf-8") as file:
        return {
            (row["network"], float(row["rho"]), row["method"]): Published(
                int(row["happy"]), float(row["seconds"]), row["at_limit"] == "1"
            )
            for row in csv.DictReader(file)
        }
