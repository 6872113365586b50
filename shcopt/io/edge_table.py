"""Lists of edges: CSV, TSV, a spreadsheet, and the SNAP and KONECT forms with their comments."""

import io
import itertools
import re
from array import array
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from shcopt.io.cells import from_text
from shcopt.io.edge_layout import WEIGHT_HEADINGS, Layout, find_layout, resembles
from shcopt.io.graph import RawGraph, counted
from shcopt.io.lines import shown
from shcopt.io.table import SAMPLE, SPACE, Row, Table, TextTable, heading, is_number
from shcopt.problem.errors import InputError, warn
from shcopt.problem.instance import numbered
from shcopt.problem.limits import check_limit, limit

PLAIN_INTEGER = r"(?:0|[1-9][0-9]{0,17}+)"  # one that prints as it was written, so never 007
KONECT_KIND = re.compile(r"\s*%\s*(sym|asym|bip)\b", re.IGNORECASE)
KONECT_SIZE = re.compile(r"\s*%\s*([0-9]{1,18})\s+([0-9]{1,18})\s+([0-9]{1,18})\s*$")
SNAP_SIZE = re.compile(r"\bNodes:\s*([0-9]{1,18})\s+Edges:\s*([0-9]{1,18})", re.IGNORECASE)


def read_edge_table(table: Table, header: bool | None = None, columns: Sequence[str | int] | None = None) -> RawGraph:
    sample = list(itertools.islice(table.rows(), SAMPLE))
    if not sample:
        raise InputError(f"{table.place}: there are no edges, only comments or empty rows")
    promise = _Promise(table)
    layout = find_layout(table, sample, header, columns)
    data = sample[layout.start :]
    if not data:
        raise InputError(f"{table.place}, line {sample[-1][0]}: there are no edges below the header")
    graph = _read_integers(table, layout, data[0][0]) or _read_names(table, layout, columns is not None)
    if layout.doubtful:
        _check_first_row(table, layout, graph, data[0])
    graph = in_numeric_order(graph)
    graph.weighted, graph.directed = _extras(layout, data)
    promise.apply(graph)
    return graph


def _read_integers(table: Table, layout: Layout, first_line: int) -> RawGraph | None:
    """The usual large file, a pair of plain integers on each line, read without a Python loop; None for any other."""
    if not isinstance(table, TextTable) or (layout.source, layout.target) != (0, 1) or table.delimiter not in " \t,;|":
        return None
    text, delimiter = table.text, None if table.delimiter == SPACE else table.delimiter
    gap = r"[ \t]++" if delimiter is None else re.escape(delimiter) + " *+"
    row = rf' *+{PLAIN_INTEGER}{gap}{PLAIN_INTEGER}(?:{gap}[^\n"]*+)?+ *+(?:\n++|\Z)'
    stretch = re.compile(rf"(?:{row}){{1,100000}}+|(?P<skip>(?:[#%] [^\n]*+|\s)++)")
    position = 0
    for _ in range(first_line - 1):
        position = text.index("\n", position) + 1
    parts, count = [], 0
    while position < len(text):
        if not (found := stretch.match(text, position)):
            return None
        if not found["skip"]:
            lines = io.StringIO(found[0])
            parts.append(np.loadtxt(lines, np.int64, comments=None, delimiter=delimiter, usecols=(0, 1), ndmin=2))
            check_limit("edges", count := count + len(parts[-1]), table.place)
        position = found.end()
    ends = np.concatenate(parts)
    del parts
    values, edges = _ranked(ends)
    check_limit("vertices", len(values), table.place)
    return RawGraph(tuple(map(str, values.tolist())), edges)


def _ranked(ends: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """The distinct values, and each value's rank among them."""
    if ends.max() > 4 * ends.size:
        values, ranks = np.unique(ends, return_inverse=True)
        return values, ranks.reshape(ends.shape).astype(np.int32)
    present = np.zeros(ends.max() + 1, bool)  # a table takes linear time, and sorting doesn't
    present[ends] = True
    return np.flatnonzero(present), (np.cumsum(present, dtype=np.int32) - 1)[ends]


def _read_names(table: Table, layout: Layout, chosen: bool) -> RawGraph:
    source, target, last = layout.source, layout.target, max(layout.source, layout.target)
    spaced = isinstance(table, TextTable) and table.delimiter == SPACE and not chosen
    width = max(2, len(layout.headings))
    numbers: dict[str, int] = {}
    number, ends, lone = numbers.setdefault, array("i"), []
    most, line = 2 * limit("edges"), 0
    for line, cells in itertools.islice(table.rows(), layout.start, None):
        if len(cells) <= last:
            cells = cells + [""] * (last + 1 - len(cells))
        u, v = cells[source], cells[target]
        if spaced and len(cells) > width and cells[width][:1] not in "{#%" and not is_number(cells[width]):
            _check_words(table, line, cells)
        if u and v:
            if cells != layout.headings:  # files joined end to end repeat their header
                ends.append(number(u, len(numbers)))
                ends.append(number(v, len(numbers)))
            if len(ends) > most:
                check_limit("edges", len(ends) // 2, f"{table.place}, line {line}")
        elif u or v:
            number(u or v, len(numbers))
            lone.append(line)
    if lone == [line] and isinstance(table, TextTable) and table.text.rstrip(" \t")[-1] not in "\n,;":
        raise InputError(f"{table.place}, line {line}: the file is truncated: its last line has one vertex and no end")
    if lone:
        warn(f"{table.place}: {counted(len(lone), 'row')} with one name, from line {lone[0]}, read as a vertex alone")
    names = tuple(plain if (plain := from_text(name)) == name or plain not in numbers else name for name in numbers)
    return RawGraph(names, np.frombuffer(ends, np.int32).reshape(-1, 2))


def _check_words(table: Table, line: int, cells: list[str]) -> None:
    if not (is_number(cells[0]) and is_number(cells[1])):
        raise InputError(
            f"{table.place}, line {line}: can't tell which words of {shown(' '.join(cells))} are the two vertices. "
            "Quote names that hold spaces, or give --columns, --delimiter or --input-format"
        )


def _check_first_row(table: Table, layout: Layout, graph: RawGraph, row: Row) -> None:
    """A first row whose names appear nowhere else is either a header or an edge apart from all the rest."""
    if len(graph.edges) < 2 or graph.edges[0].tolist() != [0, 1] or graph.edges[1:].min() < 2:
        return
    if all(resembles(name, graph.vertices[2:1000]) for name in graph.vertices[:2]):
        return
    doubt = f"{table.place}, line {row[0]}: {' and '.join(map(shown, graph.vertices[:2]))} appear in no other row"
    if isinstance(table, TextTable) and table.delimiter == SPACE:
        warn(f"{doubt}, but are read as an edge. If they are a header, give --header")
    else:
        raise InputError(f"{doubt}, so they may be a header or an edge. Give --header or --no-header")


def in_numeric_order(graph: RawGraph) -> RawGraph:
    """Vertices come in order of first appearance, unless all are plain integers."""
    if not all(map(re.compile(PLAIN_INTEGER).fullmatch, graph.vertices)):
        return graph
    values = np.array(graph.vertices, np.int64)
    if (values[1:] > values[:-1]).all():
        return graph
    values, ranks = _ranked(values)
    return RawGraph(tuple(map(str, values.tolist())), ranks[graph.edges])


def _extras(layout: Layout, rows: list[Row]) -> tuple[bool, bool]:
    """Whether the other columns hold weights, and directions."""
    others = [cell for _, cells in rows for c, cell in enumerate(cells) if c not in (layout.source, layout.target)]
    if layout.headings:
        weighted = any(heading(cell) in WEIGHT_HEADINGS for cell in layout.headings[2:] or ())
    else:
        weighted = any(is_number(cell) or "'weight'" in cell for cell in others)
    return weighted, any(cell.lower() == "directed" for cell in others)


class _Promise:
    """What the comments of a SNAP or KONECT file say about its graph."""

    def __init__(self, table: Table) -> None:
        self.table, self.place = table, table.place
        kind = next(filter(None, map(KONECT_KIND.match, table.comments)), None)
        self.kind = kind[1].lower() if kind else ""
        self.directed = self.kind == "asym" or any(re.match(r"#\s*Directed graph", line) for line in table.comments)
        self.m, self.sides = 0, [0, 0]
        if kind and (size := next(filter(None, map(KONECT_SIZE.match, table.comments)), None)):
            self.m, *self.sides = map(int, size.groups())
        elif size := next(filter(None, map(SNAP_SIZE.search, table.comments)), None):
            self.sides[0], self.m = map(int, size.groups())
        check_limit("vertices", sum(self.sides) if self.kind == "bip" else self.sides[0], self.place)
        check_limit("edges", self.m, self.place)

    def apply(self, graph: RawGraph) -> None:
        graph.directed |= self.directed
        if len(graph.edges) < self.m:
            last = max(line for line, _ in self.table.rows())
            raise InputError(
                f"{self.place}, line {last}: the file is truncated: it ends after {len(graph.edges):,} of the "
                f"{self.m:,} edges in its comment. If that is meant, delete the comment"
            )
        n = self.sides[0]
        if self.kind != "bip" and n <= len(graph.vertices) and not (self.kind and n):
            return
        if not all(map(re.compile(PLAIN_INTEGER).fullmatch, graph.vertices)):
            return
        values = np.array(graph.vertices, np.int64)
        if self.kind == "bip":  # each column numbers its own side from 1
            ends = values[graph.edges]
            left, right = (max(size, int(ends[:, c].max(initial=0))) for c, size in enumerate(self.sides))
            check_limit("vertices", left + right, self.place)
            if ends.min(initial=1) < 1:
                raise InputError(f"{self.place}: a bipartite KONECT file numbers its vertices from 1, not 0")
            graph.vertices = (*(f"L{v}" for v in numbered(left)), *(f"R{v}" for v in numbered(right)))
            graph.edges = ends + np.array([-1, left - 1])
            return
        base = min(1, int(values[0]))
        if values[-1] < n + base:  # the numbers that no edge uses are the isolated vertices
            graph.vertices, graph.edges = numbered(n, base), (values - base).astype(np.int32)[graph.edges]
        elif n != len(values):
            warn(f"{self.place}: its comment counts {n:,} vertices, but the edges name {len(values):,}")
