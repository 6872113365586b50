"""Reading a graph file of any format into an instance."""

import re
from collections.abc import Sequence
from typing import Any, Unpack

from shcopt.io.assemble import InstanceOptions, assembled
from shcopt.io.files import PathLike, decode, read_named
from shcopt.io.formats.foreign import refuse_binary
from shcopt.io.formats.registry import FORMATS, READERS, SHAPES, SIGNS, TABLES, detect_format, reader
from shcopt.io.graph import RawGraph
from shcopt.io.lines import shown
from shcopt.io.problem_options import Request, request_of
from shcopt.io.tables.table import Table, TextTable
from shcopt.io.tables.xlsx import Sheet, is_workbook
from shcopt.problem.errors import unknown
from shcopt.problem.instance import Instance


def read_instance(
    path: PathLike,
    *,
    format: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    columns: Sequence[str | int] | None = None,
    sheet: str | None = None,
    name: str | None = None,
    **options: Unpack[InstanceOptions],
) -> Instance:
    """Read a graph file, compressed or not, with its precolouring. By default it is made simple and undirected.

    What is left as None is worked out from the content.

    Args:
        format: dimacs, gml, graphml, gexf, pajek, mtx, metis, dl, json or mpx; csv, tsv or xlsx for a table of any
            shape; or a table's shape: edgelist, counted, adjlist, sif, edge-index, matrix or two-mode.
        encoding: of this file and of any table, such as "cp1251".
        delimiter, header, sheet: how a table is laid out. `sheet` also picks one of the matrices in a DL file.
        columns: an edge table's two columns of vertices, by name or by position from 1.
        name: the instance's name; by default the file's.
        weight: the column or edge attribute that holds the weights; "weight" for a format's only value, as in a
            matrix; or "repeats", to count each edge's rows.
        neighbours: whose colours count for a vertex: "out", "in", or by default "both".
        layer: the column or edge attribute that names each edge's layer.
        objective: what is counted: happy "vertices", by default, or happy "edges".
        precolouring: a vertex attribute's name, a file, a data frame, or a mapping from vertex to colour.
        communities: the same, or a list of sets of vertices, or "detect". Where there is no other precolouring, each
            community's top hub is precoloured.
        hubs: precolour this many vertices of highest degree in each community.
        random: precolour this many vertices of each community, drawn at random.
        precolouring_seed: for `random` and "detect".
        colour_column, community_column, vertex_column: the columns of those files, by name or by position from 1.
        class_layout: "table" for a row for each vertex, or "lines" or "named-lines" for a line for each class.
        add_vertices: keep the vertices that those files name and the graph lacks, as isolated vertices.
        skip_unknown: skip their rows instead.
    """
    graph, stem = read_graph(path, format, encoding, delimiter, header, columns, sheet, request_of(options))
    return assembled(graph, name or stem, str(path), encoding, options)[0]


def read_graph(
    path: PathLike,
    format: str | None,
    encoding: str | None,
    delimiter: str | None,
    header: bool | None,
    columns: Sequence[str | int] | None,
    sheet: str | None,
    request: Request,
) -> tuple[RawGraph, str]:
    """The graph as the file has it, and the name that the file gives it."""
    if format is not None and (format := format.lower()) not in FORMATS:
        raise unknown("format", format, FORMATS)
    place, (data, file) = str(path), read_named(path)
    refuse_binary(data, place)
    shape = format if format in SHAPES else None
    if format == "xlsx" or is_workbook(data):
        book = Sheet(data, place, sheet, usual=("edges", "links", "edge list"))
        graph = _read_table(book, shape, header, columns, request)
        graph.reading["sheet"] = book.name
        if book.others:
            graph.offers[place] = f"the other sheets, {', '.join(map(shown, book.others))} (--sheet picks one)"
        return graph, file.stem
    text = decode(data, place, encoding)
    del data
    found = format or detect_format(text, place, file.suffix.lower(), edges=columns is not None)
    if shape and re.match(SIGNS["json"], text) and file.suffix.lower() == ".json":
        found = "json"
    if found == "two-mode" and re.search(SIGNS["mtx"], text[:1000], re.IGNORECASE | re.MULTILINE):
        graph, found = reader("mtx")(text, place, two_mode=True), "mtx"
    elif found == "json":
        graph = reader(found)(text, place, shape=shape, header=header, columns=columns, request=request)
        graph.reading["format"] = ", ".join(filter(None, (found, graph.reading.get("format"))))
    elif found == "dl":
        graph = reader(found)(text, place, sheet, request)
    elif found in READERS:
        graph = reader(found)(text, place)
    else:
        table = TextTable(text, place, delimiter or TABLES.get(found))
        graph = _read_table(table, None if found in TABLES else found, header, columns, request)
        graph.reading["delimiter"] = table.delimiter
    graph.reading.setdefault("format", found)
    graph.size = len(text)
    if found == "metis" and format is None:
        graph.how = "read as METIS, since its first line counts the lines and neighbours below"
    konect = file.stem == "out" and graph.reading["format"] == "edgelist" and "_" in file.suffix  # it is out.NAME
    return graph, file.suffix[1:] if konect else file.stem


def _read_table(table: Table, *how: Any) -> RawGraph:
    from shcopt.io.tables.shapes import read_graph_table  # a file with a format of its own needn't wait for this

    return read_graph_table(table, *how)
