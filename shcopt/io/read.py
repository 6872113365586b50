"""Reading a graph file of any format into an instance."""

from collections.abc import Sequence
from typing import Unpack

from shcopt.io.assemble import PrecolouringOptions, assemble
from shcopt.io.files import PathLike, decode, plain_name, read_bytes
from shcopt.io.formats.registry import READERS, TABLES, detect_format
from shcopt.io.tables.edge_table import read_edge_table
from shcopt.io.tables.table import TextTable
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
    **options: Unpack[PrecolouringOptions],
) -> Instance:
    """Read a graph file, compressed or not, as a simple undirected graph with its precolouring.

    What is left as None is worked out from the content.

    Args:
        format: dimacs, gml, graphml, gexf, pajek, mtx, edgelist, csv, tsv or xlsx.
        encoding: of this file and of any table, such as "cp1251".
        delimiter, header, sheet: how an edge table is laid out.
        columns: an edge table's two columns of vertices, by name or by position from 1.
        name: the instance's name; by default the file's.
        precolouring: a vertex attribute's name, a two-column file, or a mapping from vertex to colour.
        communities: the same, or a list of sets of vertices, or "detect". Where there is no other precolouring, each
            community's top hub is precoloured.
        hubs: precolour this many vertices of highest degree in each community.
        random: precolour this many vertices of each community, drawn at random.
        precolouring_seed: for `random` and "detect".
    """
    if format is not None and (format := format.lower()) not in READERS | TABLES:
        raise unknown("format", format, READERS | TABLES)
    place, data = str(path), read_bytes(path)
    if format == "xlsx" or is_workbook(data):
        graph = read_edge_table(Sheet(data, place, sheet, usual=("edges", "links", "edge list")), header, columns)
    else:
        text = decode(data, place, encoding)
        del data
        format = format or detect_format(text, place)
        if format in READERS:
            graph = READERS[format](text, place)
        else:
            graph = read_edge_table(TextTable(text, place, delimiter or TABLES[format]), header, columns)
        del text
    file = plain_name(path)
    konect = file.stem == "out" and format == "edgelist" and "_" in file.suffix  # its files are called out.NAME
    stem = file.suffix[1:] if konect else file.stem
    return assemble(graph, name or stem, place, encoding, **options)
