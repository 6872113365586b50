"""Reading a graph file of any format into an instance."""

import re
from collections.abc import Callable, Sequence
from typing import Unpack

from shcopt.io.assemble import PrecolouringOptions, assemble
from shcopt.io.dimacs import read_dimacs
from shcopt.io.edge_table import read_edge_table
from shcopt.io.files import PathLike, decode, plain_name, read_bytes
from shcopt.io.gexf import read_gexf
from shcopt.io.gml import read_gml
from shcopt.io.graph import RawGraph
from shcopt.io.graphml import read_graphml
from shcopt.io.matrix_market import read_matrix_market
from shcopt.io.pajek import read_pajek
from shcopt.io.table import TextTable
from shcopt.io.xlsx import Sheet, is_workbook
from shcopt.problem.errors import InputError, unknown
from shcopt.problem.instance import Instance

READERS: dict[str, Callable[[str, str], RawGraph]] = {
    "dimacs": read_dimacs,
    "gml": read_gml,
    "graphml": read_graphml,
    "gexf": read_gexf,
    "pajek": read_pajek,
    "mtx": read_matrix_market,
}
TABLES = {"edgelist": None, "csv": None, "tsv": "\t", "xlsx": None}  # with the delimiter that each implies

# Searched for in order, in the head of the file.
SIGNS = {
    "graphml": r"\A\s*<(?s:.*?)(?<=[<:])graphml[\s>]",
    "gexf": r"\A\s*<(?s:.*?)(?<=[<:])gexf[\s>]",
    "mtx": r"^[ \t]*%+[ \t]*MatrixMarket",
    "pajek": r"^[ \t]*\*vertices[ \t]+[0-9]",
    "gml": r"(?:^[ \t]*|\"[ \t]+)graph\s*\[(?!\s*\w+\s*=)",
    "dimacs": r"^[ \t]*(?:p[ \t]+(?:edges?|col|sp)[ \t]+[-0-9]|p[ \t]+\w+[ \t]+[0-9]+[ \t]+[0-9]|c shcopt )"
    r"|\A(?:\s*+c\b.*\n)*+(?:\s*+(?:p\b.*|[en][ \t]+[0-9]+[ \t]+[0-9]+[ \t]*)\n){2}",
}
FOREIGN = {
    "JSON": r"\s*(?:\{\s*[\"}]|\[\s*[\[{\"])",
    "XML or HTML": r"\s*<(?:[?!]|html)",
    "Graphviz DOT": r"\s*(?:strict\s+)?(?:di)?graph\b[^\n{]*\s?\{",
    "a Git LFS pointer": r"version https://git-lfs",
}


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


def detect_format(text: str, place: str) -> str:
    comments = re.match(r"(?:c\b.*\n|\n)*+", text)  # Lewis lists every degree above the header
    start = comments.end() if comments else 0
    head = text[:20_000] + "\n" + (text[start : start + 1000] if start > 19_000 else "")
    for format, sign in SIGNS.items():
        if re.search(sign, head, re.IGNORECASE | re.MULTILINE):
            return format
    for kind, sign in FOREIGN.items():
        if re.match(sign, head, re.IGNORECASE):
            raise InputError(f"{place}: this looks like {kind}, not one of {', '.join(READERS | TABLES)}")
    return "mtx" if plain_name(place).suffix.lower() == ".mtx" else "edgelist"
