"""The formats by name, and the signs that tell them apart."""

import re
from collections.abc import Callable

from shcopt.io.files import plain_name
from shcopt.io.formats.dimacs import read_dimacs
from shcopt.io.formats.gexf import read_gexf
from shcopt.io.formats.gml import read_gml
from shcopt.io.formats.graphml import read_graphml
from shcopt.io.formats.matrix_market import read_matrix_market
from shcopt.io.formats.pajek import read_pajek
from shcopt.io.graph import RawGraph
from shcopt.problem.errors import InputError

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
