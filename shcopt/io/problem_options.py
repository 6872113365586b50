"""The options that say which problem a graph poses: its weights, directions and layers, and what is counted."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypedDict

import numpy as np

from shcopt.io.edge_data import VALUE, EdgeData, Values
from shcopt.io.graph import RawGraph
from shcopt.io.lines import shown
from shcopt.io.tables.cells import value_text
from shcopt.io.tables.spelling import unified
from shcopt.problem.errors import InputError
from shcopt.problem.instance import Instance, Ints
from shcopt.problem.links import Links, make_links
from shcopt.problem.precolouring import classes
from shcopt.problem.variants import asked_for, keywords
from shcopt.problem.variants.shape import Stage

REPEATS = "repeats"
DIRECTIONS = {"directed": True, "undirected": False, "mutual": False}
THOUSANDS = re.compile(r"\s*[1-9][0-9]{0,2}[,.][0-9]{3}\s*")


class ProblemOptions(TypedDict, total=False):
    """For editors and type checkers: the keywords of the variants that readers take."""

    weight: str | int | None
    neighbours: str | None
    layer: str | int | None
    objective: str | None


class Request(NamedTuple):
    """What a reader is asked for: the keywords, checked, and with their defaults."""

    weight: str | None = None
    neighbours: str = "both"
    layer: str | None = None
    objective: str = "vertices"

    @property
    def simple(self) -> bool:
        """Whether the simple undirected graph is all that counts."""
        return not any(variant.stage is Stage.EDGES for variant in asked_for(self._asdict()))


SIMPLE = Request()


def request_of(options: Any) -> Request:
    return Request(**{name: keyword.as_name(options.get(name)) for name, keyword in keywords(Stage.READING).items()})


def with_problem(instance: Instance, options: ProblemOptions) -> Instance:
    """For an instance that is already built, such as a bundled network. Its edges can't be read anew."""
    request = request_of(options)
    if not request.simple:
        *flags, last = (keyword.flag for keyword in keywords(Stage.EDGES).values())
        raise InputError(
            f"{instance.name}: {', '.join(flags)} and {last} say how to read a graph, and this one is already "
            + ("read" if instance.links else "simple and undirected")
        )
    given = {name: getattr(request, name) for name in keywords(Stage.GRAPH) if options.get(name) is not None}
    return instance if all(getattr(instance, name) == given[name] for name in given) else replace(instance, **given)


def used_names(graph: RawGraph, request: Request, place: str) -> tuple[str | None, str | None]:
    """The source's own names for the weights and the layers. One that is called `repeats` outranks counting rows."""
    if len(graph.edges) == 0:
        return None, None
    data = graph.data
    counting = request.weight == REPEATS and data.find(REPEATS) is None
    weight = None if request.weight is None or counting else data.named(request.weight, "--weight", place)
    layer = None if request.layer is None else data.named(request.layer, "--layer", place)
    if weight is not None and weight == layer:
        raise InputError(f"{place}: {data.kind} {shown(weight)} can't hold both the weights and the layers")
    return weight, layer


def heed_directions(graph: RawGraph) -> str | None:
    """Take the word of a column that says which edges are directed, as Gephi's Type does. Returns its name."""
    data = graph.data
    first = next(iter(data.blocks()), {}) if data.kind != VALUE and data.names else {}
    for name, values in first.items():
        if len(values) and all(str(value).strip().lower() in DIRECTIONS for value in values[:100]):
            graph.declare(np.array([DIRECTIONS.get(str(each).strip().lower(), True) for each in data.values(name)]))
            return name
    return None


def links_of(graph: RawGraph, request: Request, place: str) -> Links:
    data, rows = graph.data, np.arange(len(graph.edges))
    weight, layer = used_names(graph, request, place)
    tails, heads = graph.edges.T
    if request.neighbours != "both":
        if graph.undirected:
            raise InputError(
                f"{place}: --neighbours {request.neighbours} needs directions, but this graph is declared undirected"
            )
        if np.any(graph.both_ways):  # each such row is followed by its reverse
            rows = np.repeat(rows, 1 + graph.both_ways)
            back, data = np.diff(rows, prepend=-1) == 0, data.of_rows(rows)
            tails, heads = np.where(back, heads[rows], tails[rows]), np.where(back, tails[rows], heads[rows])
    weights: Values | None = None if request.weight is None else np.ones(len(rows), int)
    layers, names = (None if request.layer is None else rows, ()) if layer is None else _layers(data, layer, place)
    weights = weights if weight is None else weights_in(data, weight, place)
    if any(values is not None and len(values) != len(rows) for values in (weights, layers)):
        raise InputError(f"{place}: a quotation mark is never closed, so the rows' values don't match their edges")
    links = make_links(
        tails,
        heads,
        neighbours=request.neighbours,
        weights=weights,
        layers=layers,
        layer_names=names,
        weight=request.weight,
        layer=request.layer,
        source=place,
        place=lambda i: f"{place}, {data.row(i)}",
    )
    if links.layers is None:
        return links
    kept, within = np.unique(links.layers, return_inverse=True)  # a layer of loops and zeros is none
    return replace(links, layers=within.astype(np.int32), layer_names=tuple(names[c] for c in kept))


def weights_in(data: EdgeData, name: str, place: str) -> Values:
    if data.flaw:
        raise InputError(f"{place}, {data.flaw}")
    values = data.values(name)
    if isinstance(values, np.ndarray) or set(map(type, values)) != {str}:
        return values
    return with_decimal_points(values, lambda i: f"{place}, {data.row(i)}", "weight", data.decimal_commas)


def with_decimal_points(values: Sequence[str], place: Callable[[int], str], noun: str, sure: bool) -> Sequence[str]:
    """In place of any decimal commas. If it isn't `sure` that the source has those, 1,250 is refused."""
    commas, points = (mark in "".join(values) for mark in ",.")
    if not commas and not (points and sure):
        return values
    mark, word = (",", "comma") if commas else (".", "point")
    marked = [i for i, value in enumerate(values) if mark in value]
    thousands = all(THOUSANDS.fullmatch(values[i]) for i in marked)
    if (points or (thousands and not sure)) if commas else (thousands and len(marked) < len(values)):
        raise InputError(
            f"{place(marked[0])}: the {word} in the {noun} {shown(values[marked[0]].strip())} may mark "
            f"thousands or a fraction. Write the {noun}s with decimal {'points' if commas else 'commas'}, and no marks "
            "for thousands"
        )
    return [re.sub(r"^(\s*-?[0-9]+),(?=[0-9eE+-]+\s*$)", r"\1.", value) for value in values]


def _layers(data: EdgeData, name: str, place: str) -> tuple[Ints, tuple[str, ...]]:
    values, seen = data.values(name), dict[str, int]()
    texts = values if set(map(type, values)) == {str} else map(value_text, values)
    codes = np.fromiter((seen.setdefault(text, len(seen)) for text in texts), np.intp, len(values))
    names = [text.strip() for text in seen]
    if "" in names:
        raise InputError(f"{place}, {data.row(int((codes == names.index('')).argmax()))}: the layer is missing")
    found = classes(len(names), dict(enumerate(unified(names, place))))
    return found.numbers[codes], found.names
