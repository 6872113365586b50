"""Instances from the objects of a notebook: a NetworkX or igraph graph, a matrix, or a data frame."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

import numpy as np

from shcopt.io.assemble import InstanceOptions, assembled
from shcopt.io.edge_data import ATTRIBUTE, COLUMN, from_records, held, sole_value
from shcopt.io.frames import as_pandas, as_table, column_values, is_counting, is_frame, texts
from shcopt.io.graph import RawGraph, edge_between, matrix_graph
from shcopt.io.problem_options import request_of
from shcopt.io.tables.cells import value_text
from shcopt.io.tables.edge_layout import named_ends
from shcopt.io.tables.edge_table import EdgeList, in_numeric_order, respelt
from shcopt.problem.caller_objects import CallerObjects
from shcopt.problem.errors import InputError, unknown, warn
from shcopt.problem.instance import FREE, Instance, adjacency, numbered
from shcopt.problem.limits import check_limit

Attributes = Mapping[str, Mapping[int, Any]]  # attribute → vertex number → the caller's object
TELLING_ROWS = 20_000  # enough of a long frame to show which columns hold the ends


def is_networkx(graph: object) -> bool:
    """Or a graph of igraph's, which is taken wherever one of NetworkX's is."""
    return hasattr(graph, "is_directed") and (hasattr(graph, "nodes") or hasattr(graph, "get_edgelist"))


def bare_networkx(graph: Any, name: str) -> Instance:
    """Only the vertices and edges of a NetworkX graph, with no word about what is dropped."""
    raw = _graph(graph, name)[0]
    n = len(raw.vertices)
    return Instance(name, *adjacency(n, *raw.edges.T), np.full(n, FREE, np.int32), raw.vertices, ())


def node_attribute(graph: Any, key: str) -> dict[str, Any]:
    """Vertex name → value, for the nodes that have one."""
    if hasattr(graph, "nodes"):
        return {str(node): values[key] for node, values in graph.nodes(data=True) if key in values}
    raw, _, attributes = _graph(graph, "graph")
    return {raw.vertices[v]: value for v, value in attributes.get(key, {}).items()}


def from_networkx(graph: Any, *, name: str | None = None, **options: Unpack[InstanceOptions]) -> Instance:
    """An instance from any NetworkX graph. A node's name is `str(node)`.

    An igraph graph is taken too. Its nodes are its vertices' `name` attributes, or else their numbers.
    Other keywords, such as `weight` and `precolouring`, are as in `read_instance`:

        from_networkx(nx.karate_club_graph(), weight="weight", communities="club", hubs=2)
    """
    if not is_networkx(graph):
        raise InputError(f"expected a NetworkX graph, or one of igraph's, not {type(graph).__name__}")
    if hasattr(graph, "nodes"):
        name = name or str(graph.name or "graph")
    name = name or str(graph["name"] if "name" in graph.attributes() else "graph")
    raw, nodes, attributes = _graph(graph, name)
    raw.attributes = {key: {v: value_text(value) for v, value in values.items()} for key, values in attributes.items()}
    return _assembled(raw, name, nodes, options, attributes)


def _graph(graph: Any, name: str) -> tuple[RawGraph, Sequence[Any], Attributes]:
    attributes: dict[str, dict[int, Any]] = {}
    nodes: Sequence[Any]
    if hasattr(graph, "nodes"):
        nodes = tuple(graph)
        number = {node: v for v, node in enumerate(nodes)}
        ends = (number[end] for edge in graph.edges() for end in edge)
        raw = RawGraph(_names(nodes, name), np.fromiter(ends, np.int32).reshape(-1, 2))
        records = [values for _, _, values in graph.edges(data=True)]
        if graph.is_multigraph():  # a key that the caller chose may be a layer, and NetworkX's own count from 0
            keys = [key for _, _, key in graph.edges(keys=True)]
            if not all(isinstance(key, int) for key in keys):
                records = [{"key": key} | values for key, values in zip(keys, records, strict=True)]
        raw.data = from_records(records, partial(edge_between, raw.vertices, raw.edges))
        for v, (_, values) in enumerate(graph.nodes(data=True)):
            for key, value in values.items():
                attributes.setdefault(str(key), {})[v] = value
    else:
        attributes = {key: dict(enumerate(graph.vs[key])) for key in graph.vs.attributes()}
        nodes = next((graph.vs[key] for key in ("name", "_nx_name") if key in attributes), range(graph.vcount()))
        raw = RawGraph(_names(nodes, name), np.array(graph.get_edgelist(), np.int32).reshape(-1, 2))
        columns = {key: graph.es[key] for key in graph.es.attributes()}
        raw.data = held(columns, partial(edge_between, raw.vertices, raw.edges), ATTRIBUTE)
        raw.ids = numbered(len(nodes), 0)
    raw.directed, raw.undirected = graph.is_directed(), not graph.is_directed()
    return raw, nodes, attributes


def from_scipy(
    matrix: Any, *, vertices: Iterable[Any] | None = None, name: str = "matrix", **options: Unpack[InstanceOptions]
) -> Instance:
    """An instance from a square adjacency matrix, sparse, dense or a data frame: each entry but zero is an edge.

    Vertices are named by `vertices`, by a frame's labels, or else 0, 1, … as the rows are. With `weight="weight"` the
    entries are the weights, and an arc runs from its row to its column. Other keywords are as in `read_instance`.
    """
    from scipy import sparse

    matrix, labels = _labelled(as_pandas(matrix), name) if is_frame(matrix) else (matrix, None)
    try:
        entries = sparse.coo_array(_numbers(matrix), copy=True)
    except (TypeError, ValueError):
        raise InputError(f"expected a matrix of numbers, not this {type(matrix).__name__}") from None
    if len(entries.shape) != 2 or entries.shape[0] != entries.shape[1]:
        raise InputError(f"{name}: an adjacency matrix is square, but this one has shape {entries.shape}")
    n = entries.shape[0]
    check_limit("vertices", n, name)
    nodes = labels or range(n) if vertices is None else tuple(vertices)
    names = _names(nodes, name)
    if len(names) != n:
        raise InputError(f"{name}: {len(names)} vertex names for {n} rows")
    if entries.dtype.kind in "iu" and entries.dtype.itemsize < 8:  # repeated entries would overflow
        entries.data = entries.data.astype(np.int64)
    entries.sum_duplicates()
    entries.eliminate_zeros()
    data = sole_value(entries.data, lambda i: f"row {names[entries.row[i]]}, column {names[entries.col[i]]}")
    if len(odd := np.flatnonzero(np.isnan(entries.data) | (np.isinf(entries.data) & (entries.row != entries.col)))):
        held_there = "NaN" if np.isnan(entries.data[odd[0]]) else "an infinite entry (inf)"
        raise InputError(f"{name}, {data.row(odd[0])}: the matrix holds {held_there}; put 0 where there is no edge")
    graph = matrix_graph(names, np.column_stack((entries.row, entries.col)), data, entries.data)
    graph.ids = numbered(n, 0) if labels else ()
    return _assembled(graph, name, nodes, options)


def _numbers(matrix: Any) -> Any:
    """A masked entry is no edge, and pandas gives a frame of its nullable types as objects."""
    if np.ma.isMaskedArray(matrix):
        matrix = matrix.filled(0)
    return np.array(matrix.tolist()) if isinstance(matrix, np.ndarray) and matrix.dtype == object else matrix


def _labelled(frame: Any, name: str) -> tuple[Any, tuple[Any, ...]]:
    """The entries, with the columns in the order of the rows, and the labels that name the vertices."""
    side, top = texts(frame.index), texts(frame.columns)
    if set(side) == set(top) and len(set(side)) == len(side) == len(top):
        position = {label: c for c, label in enumerate(top)}
        return frame.iloc[:, [position[label] for label in side]].to_numpy(), tuple(frame.index)
    if len(side) == len(top) and not is_counting(frame.index) and not is_counting(frame.columns):
        warn(f"{name}: the rows and columns have different labels, so they are matched in order, and named by the rows")
    return frame.to_numpy(), tuple(frame.columns if is_counting(frame.index) else frame.index)


def from_pandas(
    edges: Any,
    *,
    columns: Sequence[Hashable] | None = None,
    vertices: Iterable[Any] = (),
    name: str = "edges",
    **options: Unpack[InstanceOptions],
) -> Instance:
    """An instance from a data frame of pandas or polars, read as the same table would be from a file.

    `columns` are the labels of the two columns of vertices, in a frame with a row for each edge. `vertices` adds those
    that have no edge. `weight` and `layer` take a column's label. Other keywords are as in `read_instance`.
    """
    import pandas as pd

    frame = as_pandas(edges)
    if columns is None or not all(column in getattr(frame, "columns", ()) for column in columns):
        frame = _with_index(frame)
    if not isinstance(frame, pd.DataFrame) or frame.shape[1] < 2:
        raise InputError("expected a DataFrame, of pandas or polars, with two columns of vertices")
    labels, vertices = list(frame.columns), list(vertices)
    if columns is None:
        found = named_ends(texts(labels)) or _by_content(frame, name, options)
    elif isinstance(columns, str) or len(columns) != 2:
        raise InputError(f"columns takes two labels, not {columns!r}")
    else:
        for column in columns:
            if column not in labels:
                raise unknown("column", str(column), map(str, labels))
        found = labels.index(columns[0]), labels.index(columns[1])
    if isinstance(found, RawGraph):
        graph, objects = found, [*frame.index, *labels, *pd.unique(frame.iloc[:, 0])]
        graph.vertices = tuple(dict.fromkeys([*graph.vertices, *texts(vertices)]))
    else:
        graph, objects = edge_rows(frame, found, vertices, name)
    graph.reading = {"chosen": True} if columns is not None else {}
    nodes = {name.strip(): node for name, node in reversed(by_name([*objects, *vertices]).items())}
    return _assembled(graph, name, tuple(nodes.get(vertex, vertex) for vertex in graph.vertices), options)


def _with_index(table: Any) -> Any:
    """The index among the columns, as in a file, if it holds ends that they lack. `groupby` leaves them there."""
    if not hasattr(table, "reset_index"):
        return table
    labels = texts(getattr(table, "columns", ()))
    holds_an_end = table.index.nlevels > 1 >= len(labels) or named_ends(texts([*table.index.names, *labels]))
    return table.reset_index(allow_duplicates=True) if holds_an_end and not named_ends(labels) else table


def _by_content(frame: Any, name: str, options: InstanceOptions) -> RawGraph | tuple[int, int]:
    """The two columns of vertices, or the graph if the frame has another shape."""
    from shcopt.io.tables.shapes import chosen_reading

    labels, request = texts(frame.columns), request_of(options)
    square = set(texts(frame.index[: len(labels) + 1])) == set(labels)
    index = frame.index.dtype.kind not in "iu" or (square and not is_counting(frame.index))
    taken = {key: labels.index(label) for key in ("weight", "layer") if (label := getattr(request, key)) in labels}
    request = request._replace(**{key: str(c + 1 + index) for key, c in taken.items()})
    first, second, *_ = *(c for c in range(len(labels)) if c not in taken.values()), 0, 1
    try:
        for rows in (frame.head(TELLING_ROWS), frame)[: 1 + (len(frame) > TELLING_ROWS)] if len(frame) else ():
            found = chosen_reading(as_table(rows, name, index), None, True, None, request)
            if isinstance(found, EdgeList):
                if found.layout.source >= index:
                    first, second = found.layout.source - index, found.layout.target - index
                break
            if len(rows) == len(frame):
                return found
    except InputError as doubt:
        if len(labels) - len(taken) > 2:
            warn(f"{doubt}. That is what a file would get")
    if len(labels) - len(taken) > 2:
        warn(f"{name}: the vertices are read from {labels[first]!r} and {labels[second]!r}; columns= picks others")
    return first, second


def edge_rows(frame: Any, ends: tuple[int, int], vertices: list[Any], name: str) -> tuple[RawGraph, list[Any]]:
    import pandas as pd

    # As objects, so that one column's floats can't round the other's large integers.
    codes, objects = pd.factorize(frame.iloc[:, list(ends)].astype(object).to_numpy().ravel())
    number: dict[str, int] = {}
    renumbered = [number.setdefault(text, len(number)) if text else -1 for text in texts(objects)]
    edges = np.array([*renumbered, -1], np.int32)[codes].reshape(-1, 2)
    whole = (edges >= 0).all(axis=1)
    if not whole.all():
        warn(
            f"{name}: dropped {np.count_nonzero(~whole):,} of the rows for a missing vertex, the first at index "
            f"{frame.index[whole.argmin()]}. If a vertex is called NA, read the table with keep_default_na=False"
        )
    graph = in_numeric_order(respelt(RawGraph(tuple(dict.fromkeys([*number, *texts(vertices)])), edges[whole]), name))
    others = {
        str(label).strip(): column_values(column)[whole]
        for c, (label, column) in enumerate(frame.items())
        if c not in ends
    }
    data = held(others, lambda i: f"the row at index {frame.index[whole][i]}", COLUMN)
    unnamed = len(others) == 1 and is_counting(frame.columns)  # as in a file without a header
    aliases = dict.fromkeys(("weight", "layer"), *others) if unnamed and max(ends) == 1 else {}
    graph.data = replace(data, leading=list(others)[: min(ends)], aliases=aliases)
    return graph, list(objects)


def _assembled(
    graph: RawGraph, name: str, nodes: Sequence[Any], options: InstanceOptions, attributes: Attributes | None = None
) -> Instance:
    """The instance, remembering the caller's objects for its vertices and colours."""
    instance, sources = assembled(graph, name, name, None, options)
    what = "precolouring" if "precolouring" in sources.read else "communities"
    if isinstance(source := sources.read.get(what), str):
        labels = by_name((attributes or {})[source].values())
    elif source is None:  # detected communities count from 1
        labels = by_name(range(1, instance.k + 1))
    else:
        labels = by_name(label for _, label in source)
    if added := instance.vertices[len(nodes) :]:
        named = by_name(node for pairs in sources.read.values() if not isinstance(pairs, str) for node, _ in pairs)
        nodes = (*nodes, *(named.get(vertex, vertex) for vertex in added))
    return replace(instance, _objects=CallerObjects(nodes, {c: labels[c] for c in instance.colours if c in labels}))


def by_name(objects: Iterable[Any]) -> dict[str, Any]:
    """The first object with each name, a NumPy number as the Python number that equals it."""
    found: dict[str, Any] = {}
    for one in objects:
        found.setdefault(value_text(one), one.item() if isinstance(one, np.number | np.bool_ | np.str_) else one)
    return found


def _names(nodes: Iterable[Any], place: str) -> tuple[str, ...]:
    names = tuple(map(str, nodes))
    if len(set(names)) < len(names):
        raise InputError(f"{place}: two vertices are both written {Counter(names).most_common(1)[0][0]!r}")
    return names
