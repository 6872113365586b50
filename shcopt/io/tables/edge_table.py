"""Lists of edges: CSV, TSV, a spreadsheet, and the SNAP and KONECT forms with their comments."""

import itertools
import re
from array import array
from collections.abc import Sequence

import numpy as np

from shcopt.io.graph import RawGraph, counted
from shcopt.io.lines import is_whole, shown
from shcopt.io.tables.cells import from_text
from shcopt.io.tables.edge_bulk import PLAIN_INTEGER, ranked, read_in_bulk
from shcopt.io.tables.edge_layout import WEIGHT_HEADINGS, Layout, find_layout, resembles
from shcopt.io.tables.spelling import unified
from shcopt.io.tables.table import SAMPLE, SPACE, Row, Table, TextTable, heading, is_number
from shcopt.problem.errors import InputError, warn
from shcopt.problem.instance import numbered
from shcopt.problem.limits import check_limit, limit

TOTAL = re.compile(r"(?:grand )?totals?:?", re.IGNORECASE)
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
    graph = read_in_bulk(table, layout, data[0]) or _read_rows(table, layout, columns is not None)
    if len(graph.edges) == 0:
        raise InputError(f"{table.place}, line {data[0][0]}: no row has a vertex in both columns. Try --columns")
    graph = _respelt(graph, table.place)
    if layout.doubtful:
        _check_first_row(table, layout, graph, data[0])
    elif header is None and not layout.headings:
        _check_for_sizes(table, graph, data[0])
    graph = in_numeric_order(graph)
    graph.weighted, graph.directed = _extras(layout, data)
    promise.apply(graph)
    return graph


def _read_rows(table: Table, layout: Layout, chosen: bool) -> RawGraph:
    source, target, last = layout.source, layout.target, max(layout.source, layout.target)
    spaced = isinstance(table, TextTable) and table.delimiter == SPACE and not chosen
    width = max(2, len(layout.headings))
    numbers: dict[str, int] = {}
    number, ends, lone = numbers.setdefault, array("i"), []
    most, line, short = 2 * limit("edges"), 0, False
    for line, cells in itertools.islice(table.rows(), layout.start, None):
        if short := len(cells) <= last:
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
        elif TOTAL.fullmatch(u or v) and (u or v) not in numbers:
            warn(f"{table.place}, line {line}: ignored this row of totals")
        elif u or v:
            number(u or v, len(numbers))
            lone.append(line)
    if short and lone == [line] and isinstance(table, TextTable) and not table.text.rstrip(" \t").endswith("\n"):
        raise InputError(f"{table.place}, line {line}: the file is truncated: its last line has one vertex and no end")
    if lone:
        warn(f"{table.place}: {counted(len(lone), 'row')} with one name, from line {lone[0]}, read as a vertex alone")
    return RawGraph(tuple(numbers), np.frombuffer(ends, np.int32).reshape(-1, 2))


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


def _check_for_sizes(table: Table, graph: RawGraph, row: Row) -> None:
    """Some lists begin with the numbers of vertices and edges, which look just like an edge."""
    line, cells = row
    if is_whole(cells[0]) and cells[-1] == str(len(graph.edges) - 1) and int(cells[0]) >= len(graph.vertices) - 2 > 2:
        warn(f"{table.place}, line {line}: read as an edge. If it counts the vertices and edges, give --header")


def _respelt(graph: RawGraph, place: str) -> RawGraph:
    """Without the apostrophes that kept names as text in a spreadsheet, and with one spelling for each name."""
    names = graph.vertices
    numbers = sum(map(str.isdigit, names))
    if numbers == len(names):
        return graph
    if numbers >= 5 and numbers > 4 * (len(names) - numbers):
        odd = next(name for name in names if not name.isdigit())
        warn(f"{place}: {shown(odd)} is read as a vertex, though nearly all the others are whole numbers")
    if "'" in "".join(names) and len(set(map(from_text, names))) == len(names):
        names = tuple(map(from_text, names))
    spellings = tuple(unified(names, place))
    if spellings == names:
        return RawGraph(names, graph.edges)
    number: dict[str, int] = {}
    renumbered = np.array([number.setdefault(name, len(number)) for name in spellings], np.int32)
    return RawGraph(tuple(number), renumbered[graph.edges])


def in_numeric_order(graph: RawGraph) -> RawGraph:
    """Vertices come in order of first appearance, unless all are plain integers."""
    if not all(map(re.compile(PLAIN_INTEGER).fullmatch, graph.vertices)):
        return graph
    values = np.array(graph.vertices, np.int64)
    if (values[1:] > values[:-1]).all():
        return graph
    values, ranks = ranked(values)
    return RawGraph(tuple(map(str, values.tolist())), ranks[graph.edges])


def _extras(layout: Layout, rows: list[Row]) -> tuple[bool, bool]:
    """Whether the other columns hold weights, and directions."""
    ends = layout.source, layout.target
    others = [cell for _, cells in rows for c, cell in enumerate(cells) if c not in ends]
    if layout.headings:
        weighted = any(heading(cell) in WEIGHT_HEADINGS for c, cell in enumerate(layout.headings) if c not in ends)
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
