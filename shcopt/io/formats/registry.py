"""The formats by name, and the signs that tell them apart."""

import re
from collections.abc import Callable

from shcopt.io.formats.dimacs import read_dimacs
from shcopt.io.formats.foreign import refuse_text
from shcopt.io.formats.gexf import read_gexf
from shcopt.io.formats.gml import read_gml
from shcopt.io.formats.graphml import read_graphml
from shcopt.io.formats.matrix_market import read_matrix_market
from shcopt.io.formats.metis import is_metis, read_metis
from shcopt.io.formats.node_link import JSON_SIGN, read_json
from shcopt.io.formats.pajek import read_pajek
from shcopt.io.formats.ucinet import read_ucinet
from shcopt.io.graph import RawGraph
from shcopt.io.tables.shapes import EDGE_LISTS, SHAPES

READERS: dict[str, Callable[[str, str], RawGraph]] = {
    "dimacs": read_dimacs,
    "gml": read_gml,
    "graphml": read_graphml,
    "gexf": read_gexf,
    "pajek": read_pajek,
    "mtx": read_matrix_market,
    "metis": read_metis,
    "dl": read_ucinet,
    "json": read_json,
}
TABLES = {"csv": None, "tsv": "\t", "xlsx": None}  # of any shape, with the delimiter that each implies
FORMATS = (*READERS, *TABLES, *EDGE_LISTS, *SHAPES)
SUFFIXES = {".mtx": "mtx", ".sif": "sif"}  # heeded when the content has no sign

# Searched for in order, in the head of the file.
SIGNS = {
    "graphml": r"\A\s*<(?s:.*?)(?<=[<:])graphml[\s>]",
    "gexf": r"\A\s*<(?s:.*?)(?<=[<:])gexf[\s>]",
    "mtx": r"^[ \t]*%+[ \t]*MatrixMarket",
    "pajek": r"^[ \t]*\*vertices(?:[ \t]+[0-9]|[ \t]*$)",
    "dl": r"\A\s*dl\b[\s,]*(?:(?:n|nr|nc|nm)\b[\s=]*[0-9]|format\b)(?=(?s:.*)\b(?:data|labels)\s*:)",
    "gml": r"(?:^[ \t]*|\"[ \t]+)graph\s*\[(?!\s*\w+\s*=)",
    "dimacs": r"^[ \t]*(?:p[ \t]+(?:edges?|col|sp)[ \t]+[-0-9]|p[ \t]+\w+[ \t]+[0-9]+[ \t]+[0-9]|c shcopt )"
    r"|\A(?:\s*+c\b.*\n)*+(?:\s*+(?:p\b.*|[en][ \t]+[0-9]+[ \t]+[0-9]+[ \t]*)\n){2}",
    "json": JSON_SIGN,
}


def detect_format(text: str, place: str, suffix: str = "", edges: bool = False) -> str:
    """A format by its sign or its suffix, or else "csv", for a table whose shape is yet to be found.

    `edges` says that the user has named the columns of an edge list, which outranks all but a sign.
    """
    comments = re.match(r"(?:c\b.*\n|\n)*+", text)  # Lewis lists every degree above the header
    start = comments.end() if comments else 0
    head = text[:20_000] + "\n" + (text[start : start + 1000] if start > 19_000 else "")
    for format, sign in SIGNS.items():
        if re.search(sign, head, re.IGNORECASE | re.MULTILINE):
            return format
    if edges and suffix != ".mtx":
        return "csv"
    refuse_text(text, place, suffix)
    return "metis" if is_metis(text, suffix) else SUFFIXES.get(suffix, "csv")
