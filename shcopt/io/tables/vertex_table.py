"""Two-column tables that give each vertex a colour or a community."""

import difflib
import itertools
from collections.abc import Iterable, Sequence

from shcopt.io.files import PathLike, decode, read_bytes
from shcopt.io.lines import shown
from shcopt.io.tables.cells import from_text
from shcopt.io.tables.spelling import loosely, unified
from shcopt.io.tables.table import SPACE, Row, Table, TextTable, heading, is_number
from shcopt.io.tables.xlsx import Sheet, is_workbook
from shcopt.problem.errors import InputError, warn

VERTEX_HEADINGS = ("vertex", "node", "id", "nodeid", "vertexid", "name", "vertexname", "nodename", "label", "v")
COLOURS = ("colour", "color", "colours", "colors")
GROUPS = ("community", "cluster", "modularityclass", "class", "group", "block", "partition", "membership", "label")
VALUE_HEADINGS = {
    "precolouring": ("precolour", "precolor", "precolouring", "precoloring", *COLOURS, *GROUPS),
    "communities": (*GROUPS[:-1], *COLOURS, "label"),
    "colouring": (*COLOURS, *GROUPS),
}
TITLE_ROWS = 20

Assignment = tuple[str, str, str]  # place, vertex, value


class VertexFinder:
    """Finds vertices by name or, for a table that uses them throughout, by the ids in the graph's file."""

    def __init__(self, names: Sequence[str], ids: Sequence[str] = ()) -> None:
        self.names = names
        self._by_name = {name: v for v, name in enumerate(names)}
        self._by_id = {key: v for v, key in enumerate(ids)}
        self._loose: dict[str, int | None] = {}

    def find(self, name: str) -> int | None:
        for spelling in (from_text(name), name):
            if spelling in self._by_name:
                return self._by_name[spelling]
        if not self._loose:
            for v, key in enumerate(map(loosely, self.names)):
                self._loose[key] = None if key in self._loose else v
        return self._loose.get(loosely(from_text(name)))

    def __contains__(self, name: str) -> bool:
        return name in self._by_id or self.find(name) is not None

    def assign(self, rows: Iterable[Assignment]) -> dict[int, str]:
        """Vertex number → value. A stranger, or a vertex with two values, is refused."""
        rows = list(rows)
        numbers = [self.find(name) for _, name, _ in rows]
        if None in numbers and all(name in self._by_id for _, name, _ in rows):
            numbers = [self._by_id[name] for _, name, _ in rows]
        values: dict[int, str] = {}
        for v, (place, name, value) in zip(numbers, rows, strict=True):
            if v is None:
                close = self.nearest(name)
                hint = f"Did you mean {shown(close)}?" if close else f"Its names are like {shown(self.names[0])}"
                raise InputError(f"{place}: the graph has no vertex {shown(name)}. {hint}")
            if value and values.setdefault(v, value) != value:
                raise InputError(f"{place}: vertex {shown(name)} is given both {shown(values[v])} and {shown(value)}")
        return values

    def nearest(self, name: str) -> str | None:
        lowered = {known.lower(): known for known in self.names[:20_000]}
        close = [] if is_number(name) else difflib.get_close_matches(name.lower()[:200], lowered, 1, 0.75)
        return lowered[close[0]] if close else None


def read_vertex_table(path: PathLike, finder: VertexFinder, what: str, encoding: str | None = None) -> dict[int, str]:
    """`what` is precolouring, communities or colouring: it picks the column where there are several."""
    data, place = read_bytes(path), str(path)
    if is_workbook(data):
        return vertex_values(Sheet(data, place, usual=(what, "vertices", "nodes")), finder, what)
    return vertex_values(TextTable(decode(data, place, encoding), place), finder, what)


def vertex_values(table: Table, finder: VertexFinder, what: str) -> dict[int, str]:
    rows = list(table.rows())
    if len(rows) == len(finder.names) and all(len(cells) == 1 for _, cells in rows):
        bare = [cells[0] for _, cells in rows]
        if not all(name in finder for name in bare) or len(set(bare)) < len(bare):  # a value a line, in vertex order
            return dict(enumerate(bare))
    start, key, value = _layout(table, rows, finder, what)
    spaced = isinstance(table, TextTable) and table.delimiter == SPACE
    width = max(len(rows[start - 1][1]) if start else 0, value + 1)
    assignments = []
    for number, cells in rows[start:]:
        place = f"{table.place}, line {number}"
        if spaced and len(cells) > width and not is_number(cells[width]) and cells[width][:1] not in "#%":
            raise InputError(f"{place}: too many words for a vertex and a value. Quote names that hold spaces")
        cells = cells + [""] * (max(key, value) + 1 - len(cells))
        if cells[key] or cells[value]:
            assignments.append((place, cells[key], from_text(cells[value])))
    if not any(given for _, _, given in assignments):
        raise InputError(f"{table.place}: expected two columns, a vertex and its value in the {what}")
    if what == "colouring":  # its colours are matched to the instance's, not to each other
        return finder.assign(assignments)
    values = list(dict.fromkeys(given for _, _, given in assignments if given))
    spelling = dict(zip(values, unified(values, table.place), strict=True))
    return finder.assign((place, vertex, spelling.get(given, "")) for place, vertex, given in assignments)


def _layout(table: Table, rows: list[Row], finder: VertexFinder, what: str) -> tuple[int, int, int]:
    """The first row of data, the column of vertices and the column of values."""
    for i, (_, cells) in enumerate(rows[:TITLE_ROWS]):
        headings = [heading(cell) for cell in cells]
        keys = [headings.index(word) for word in VERTEX_HEADINGS if word in headings]
        values = [headings.index(word) for word in VALUE_HEADINGS[what] if word in headings]
        # Gephi's tables have both Id and Label: take whichever holds the graph's names.
        below = [later for _, later in rows[i + 1 : i + 1 + TITLE_ROWS]]
        keys.sort(key=lambda c: -sum(len(later) > c and later[c] in finder for later in below))
        for key, value in itertools.product(keys, values):
            if key != value:
                return i + 1, key, value

    filled = sorted({c for _, cells in rows for c, cell in enumerate(cells) if cell})
    key, value = [*filled, 0, 1][:2] if len(filled) > 1 else (0, 1)
    start = next((i for i, (_, cells) in enumerate(rows[:TITLE_ROWS]) if "".join(cells[key : key + 1]) in finder), 0)
    if start and len(rows[start - 1][1]) > value and rows[start - 1][1][value]:
        number, cells = rows[start - 1]
        if (
            not cells[key] and len(filled) > 2 and len(cells) > filled[2]
        ):  # pandas writes its index under an empty heading
            key, value = filled[1:3]
        known = heading(cells[key]) in ("", *VERTEX_HEADINGS) or heading(cells[value]) in VALUE_HEADINGS[what]
        given = {later[value] for _, later in rows[start:] if len(later) > value}
        for i, (_, row) in enumerate(rows[: 0 if known else start]):
            if len(row) > value and row[key] and row[value]:
                numbers = is_number(row[key]) or (i == start - 1 and is_number(row[value]))
                if numbers or row[value] in given or finder.nearest(row[key]):
                    return i, key, value  # not a header but a row with a wrong name, to be refused as such
        if not known:
            warn(f"{table.place}, line {number}: taken as a header, since the graph has no vertex {shown(cells[key])}")
        if len(filled) > 2:
            warn(f"{table.place}: the {what} is read from the column {shown(cells[value])}")
    return start, key, value
