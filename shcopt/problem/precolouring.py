"""Rules that turn communities into a precolouring, and the check that an instance has one."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shcopt.problem.errors import InputError, warn
from shcopt.problem.instance import FREE, Instance, Ints, numbered


class Classes(NamedTuple):
    """Named classes of vertices, be they colours or communities. A vertex in none has the number -1."""

    numbers: Ints
    names: tuple[str, ...]


def classes(n: int, labels: Mapping[int, str]) -> Classes:
    """From vertex number → class name. Classes are ordered by name, and numbers by value."""
    names = sorted(set(labels.values()), key=lambda name: (0, len(name), name) if name.isdigit() else (1, 0, name))
    number = {name: c for c, name in enumerate(names)}
    numbers = np.full(n, FREE, np.int32)
    numbers[list(labels)] = [number[name] for name in labels.values()]
    return Classes(numbers, tuple(names))


def known_communities(instance: Instance) -> Classes | None:
    """The instance's own communities, named after their colours."""
    if instance.communities is None:
        return None
    extra = np.unique(instance.communities[instance.communities >= instance.k])
    spare = [name for name in numbered(instance.k + len(extra)) if name not in instance.colours]
    numbers = np.minimum(instance.communities, instance.k) + np.searchsorted(extra, instance.communities)
    return Classes(numbers.astype(np.int32), instance.colours + tuple(spare[: len(extra)]))


def detect_communities(instance: Instance, seed: int) -> Classes:
    """Louvain communities, by any weights, the largest first. An isolated vertex is always happy, so it joins none."""
    import networkx as nx

    graph = nx.Graph()
    graph.add_edges_from(zip(*(ends.tolist() for ends in instance.edges()), strict=True))
    if (links := instance.links) is not None and links.weights is not None:
        for u, v, weight in zip(links.tails.tolist(), links.heads.tolist(), links.weights.tolist(), strict=True):
            graph[u][v]["weight"] = graph[u][v].get("weight", 0) + weight
    found = sorted(nx.community.louvain_communities(graph, seed=seed), key=lambda group: (-len(group), min(group)))
    return classes(instance.n, {v: str(c) for c, group in enumerate(found, 1) for v in group})


def precolour_hubs(instance: Instance, communities: Classes, count: int) -> Instance:
    """Give each community a colour, on its `count` vertices of highest degree. The earlier vertex wins a tie."""
    return _precolour_first(instance, communities, count, -instance.degrees)


def precolour_at_random(instance: Instance, communities: Classes, count: int, seed: int) -> Instance:
    """Give each community a colour, on `count` of its vertices drawn uniformly."""
    return _precolour_first(instance, communities, count, np.random.default_rng(seed).permutation(instance.n))


def _precolour_first(instance: Instance, communities: Classes, count: int, priority: NDArray[Any]) -> Instance:
    order = np.lexsort((priority, communities.numbers))
    grouped = communities.numbers[order]
    chosen = order[np.arange(instance.n) - np.searchsorted(grouped, grouped) < count]
    precolour = np.full(instance.n, FREE, np.int32)
    precolour[chosen] = communities.numbers[chosen]
    return replace(instance, precolour=precolour, colours=communities.names, communities=communities.numbers)


def with_precolouring(instance: Instance, precolouring: Classes, communities: Classes | None) -> Instance:
    """The instance with this precolouring, and each community matched to the colour that stands for it.

    That is the colour most precoloured inside it, or else the colour of the same name; no colour serves twice.
    """
    matched = None
    if communities is not None:
        both = (precolouring.numbers != FREE) & (communities.numbers != FREE)
        votes = Counter(zip(communities.numbers[both].tolist(), precolouring.numbers[both].tolist(), strict=True))
        by_name = {name: c for c, name in enumerate(precolouring.names)}
        namesakes = [(group, by_name[name]) for group, name in enumerate(communities.names) if name in by_name]
        k = len(precolouring.names)
        colour_of = np.append(np.arange(len(communities.names)) + k, FREE)  # the last entry serves the number -1
        taken = set()
        for group, colour in [pair for pair, _ in votes.most_common()] + namesakes:
            if colour_of[group] >= k and colour not in taken:
                colour_of[group] = colour
                taken.add(colour)
        matched = colour_of[communities.numbers].astype(np.int32)
    return replace(instance, precolour=precolouring.numbers, colours=precolouring.names, communities=matched)


def require_precolouring(instance: Instance) -> None:
    """Refuse an instance with no precolouring, and warn about one that a single colour solves."""
    if instance.unseeded or (instance.start is not None and instance.k):
        if (
            instance.sizes is None
            and not instance.move_cost
            and len(np.unique(instance.precolour[instance.precolour != FREE])) < 2
        ):
            warn(f"{instance.name}: one colour for all is optimal here. To form groups, bound the class sizes")
        return
    if instance.precoloured == 0:
        attributes = instance.meta.get("attributes")
        raise InputError(
            f"{instance.name}: no vertex is precoloured. Give a precolouring in one of these ways:\n"
            "  'n VERTEX COLOUR' lines in a DIMACS file, or a vertex attribute called 'precolour'\n"
            "  --precolouring ATTRIBUTE|TABLE        a vertex attribute, or a file of vertex, colour rows\n"
            "  --communities ATTRIBUTE|TABLE|detect  a colour for each community, on its top hub;\n"
            "                                        add --hubs T for the top T, or --random T for any T\n"
            "Or form groups with no seeds: --colours K, with --min-size or --max-size.\n"
            "In Python these are keywords of the same names."
            + (f" The graph's vertex attributes are {attributes}." if attributes else "")
        )
    if len(np.unique(instance.precolour[instance.precolour != FREE])) < 2:
        warn(f"{instance.name}: only one colour is precoloured, so giving it to every vertex makes them all happy")
