"""A table with a row for each vertex: where its data begin, and which columns hold the vertex and its class."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from shcopt.io.choice import CLEAR, OPEN, UNLIKELY
from shcopt.io.lines import is_whole, shown
from shcopt.io.tables.cells import is_missing
from shcopt.io.tables.memberships import Picks
from shcopt.io.tables.spelling import loosely
from shcopt.io.tables.table import SAMPLE, TITLE_ROWS, Row, counts_up, heading, is_number
from shcopt.io.vertex_lookup import VertexFinder
from shcopt.problem.errors import InputError, unknown
from shcopt.problem.instance import numbered

VERTEX_HEADINGS = ("vertex", "node", "id", "nodeid", "vertexid", "name", "vertexname", "nodename", "label", "v")
COLOURS = ("colour", "color", "colours", "colors")
GROUPS = ("cluster", "modularityclass", "class", "group", "block", "partition", "membership")
VALUE_HEADINGS = {  # by rank: two headings of one rank have an equal claim
    "precolouring": (("precolour", "precolor", "precolouring", "precoloring"), COLOURS, ("community",), GROUPS),
    "communities": (("community",), GROUPS, COLOURS),
    "colouring": (COLOURS, ("community",), GROUPS),
    "start": (("start",), COLOURS, ("community",), GROUPS),
    "thresholds": (("threshold", "thresholds", "rho", "ρ"),),
    "values": (("value", "values", "worth"),),
}
AMOUNTS = ("thresholds", "values")  # tables that hold a number where the others hold a class
MEASURES = ("degree", "weight", "size", "count", "score", "x", "y", "z", "index", "age", "rank", "happy")


def class_rank(cell: str, what: str) -> int | None:
    """How surely a heading names the classes, with 0 for the surest."""
    ranks = (*VALUE_HEADINGS[what], ("label",))
    return next((rank for rank, words in enumerate(ranks) if heading(cell) in words), None)


@dataclass
class ClassTable:
    place: str
    rows: list[Row]
    finder: VertexFinder
    what: str
    picks: Picks

    def __post_init__(self) -> None:
        self.class_column, self.vertex_column = self.picks.class_column, self.picks.vertex_column
        self.notes: list[str] = []
        self.refusal = ""  # if column 1 is taken for the vertices
        self.familiar = False  # whether its headings are known ones
        self.start, self.headings = (1, self.rows[0][1]) if self.picks.header else self._header()
        self.data = self.rows[self.start :]
        self.width = max((len(cells) for _, cells in self.data), default=0)
        self._cells: dict[int, list[str]] = {}
        if self.headings and all(len(cells) == len(self.headings) + 1 and cells[-1] for _, cells in self.data):
            named = [c for c, cell in enumerate(self.headings) if heading(cell) in VERTEX_HEADINGS]
            if self._distinct(0) and (not named or any(self._is_key(c + 1) for c in named) or not self._found(0)):
                self.headings = ["", *self.headings]  # R puts no heading above the names of the rows

    def cells(self, c: int) -> list[str]:
        if c not in self._cells:
            self._cells[c] = [cells[c] if c < len(cells) else "" for _, cells in self.data]
        return self._cells[c]

    def heading(self, c: int) -> str | None:
        return heading(self.headings[c]) if c < len(self.headings) else None

    def name(self, c: int) -> str:
        return shown(self.headings[c]) if self.heading(c) and not is_whole(self.headings[c]) else str(c + 1)

    def _distinct(self, c: int) -> bool:
        return len(set(self.cells(c))) == len(self.data)

    def _found(self, c: int) -> int:
        """How many vertices the column names."""
        return sum(name in self.finder for name in set(self.cells(c)))

    def _is_key(self, c: int) -> bool:
        return self._distinct(c) and self._found(c) >= 0.6 * len(self.data)

    def _header(self) -> tuple[int, list[str]]:
        rows, finder = self.rows, self.finder
        named = [str(c).lstrip("#").casefold() for c in (self.class_column, self.vertex_column) if c is not None]
        named = [name for name in named if name == "0" or not is_whole(name)]
        for i, (_, cells) in enumerate(rows[:TITLE_ROWS]):
            keys = [c for c, cell in enumerate(cells) if heading(cell) in VERTEX_HEADINGS]
            values = [c for c, cell in enumerate(cells) if class_rank(cell, self.what) is not None]
            if (
                set(named) <= {cell.lstrip("#").casefold() for cell in cells}
                if named
                else len({*keys, *values}) > 1 and keys and values
            ):
                self.familiar = True
                return i + 1, cells
        first, below = rows[0][1], [cells for _, cells in rows[1:]]
        if len(first) > 2 and not first[0] and all(first[1:]) and all(cells[0] for cells in below):
            return 1, first
        if len(first) > 1 and tuple(first) == numbered(len(first), 0) and below:  # pandas's headings, or vertex 0
            heads = {cells[0] for cells in below}
            again = "0" in heads and len(heads) == len(below)
            strange = "0" not in finder and "1" not in finder and not finder.adding
            if again or strange or not all(is_number(cell) for cells in below for cell in cells[:2] if cell):
                return 1, first
            if "0" not in finder and not finder.adding and len(heads) == len(below):
                self.refusal = (
                    f"{self.place}, line {rows[0][0]}: the graph has no vertex '0'. If this is the header that pandas "
                    "writes, give --vertex-column 0. If it is an isolated vertex, give --add-vertices"
                )

        sample = [cells for _, cells in rows[:SAMPLE]]
        columns = range(max(map(len, sample)))
        found = [sum(name in finder for name in {cells[c] for cells in sample if cells[c:]}) for c in columns]
        key = next(c for c in columns if 2 * found[c] >= max(found))
        start = next((i for i, cells in enumerate(sample[:TITLE_ROWS]) if "".join(cells[key : key + 1]) in finder), 0)
        if start == 0:
            if not max(found) and any(heading(cell) in ("", *VERTEX_HEADINGS) for cell in first):
                return 1, first
            return 0, []
        number, cells = rows[start - 1]
        wide = sum(map(bool, cells)) > 1
        if not wide or len(cells) <= key:
            short = len(cells) + 1 == len(rows[start][1]) or (len(cells) > 1 and not cells[0])
            return start, cells if short else []
        if not any(heading(cell) in VERTEX_HEADINGS or class_rank(cell, self.what) is not None for cell in cells):
            value = next(c for c in itertools.count(key + 1 if len(cells) > key + 1 else 0) if c != key)
            given = {later[value] for _, later in rows[start:] if len(later) > value}
            for i, (_, row) in enumerate(rows[:start]):
                if len(row) > max(key, value) and row[key] and row[value]:
                    numbers = is_number(row[key]) or (i == start - 1 and is_number(row[value]))
                    if numbers or row[value] in given or finder.nearest(row[key]):
                        return i, []  # not a header but a row for a vertex that the graph lacks
            self.notes.append(f"line {number}: taken as a header, since the graph has no vertex {shown(cells[key])}")
        return start, cells

    def _position(self, column: str | int) -> int:
        given, headings = str(column).lstrip("#").casefold(), [cell.lstrip("#").casefold() for cell in self.headings]
        if is_whole(given) and 1 <= int(given) <= self.width:
            return int(given) - 1
        if given in headings:
            return headings.index(given)
        if is_whole(given):
            raise InputError(f"{self.place}: there is no column {given}; they are numbered from 1 to {self.width}")
        raise InputError(
            f"{self.place}: {unknown('column', str(column), filter(None, self.headings or self.rows[0][1]))}"
        )

    @cached_property
    def filled(self) -> list[int]:
        return [c for c in range(self.width) if any(self.cells(c))]

    def keys(self) -> list[int]:
        """The columns that may hold the vertices: one, unless that is open."""
        if self.vertex_column is not None:
            return [self._position(self.vertex_column)]
        taken = None if self.class_column is None else self._position(self.class_column)
        columns = [c for c in self.filled if c != taken] or [0]
        # Gephi's tables have both Id and Label: take whichever holds the graph's names.
        named = [c for word in VERTEX_HEADINGS for c in columns if self.heading(c) == word]
        if named and self._found(best := max(named, key=self._found)):
            return [best]
        first, others = columns[0], [c for c in columns[1:] if class_rank(self.heading(c) or "", self.what) is None]
        full = [c for c in others if self._is_key(c)]
        if len(self.filled) > 2 and full:
            if self.heading(first) == "" or self._found(first) < self._found(full[0]) or not self._is_key(first):
                return full[:1]
            if counts_up(self.cells(first)):
                return [first, *(c for c in full[:1] if len(self.data) > 3 and self.cells(c) != self.cells(first))]
        swapped = full and (2 * len(set(self.cells(first))) <= len(self.data) or not self._found(first))
        fits = not self._distinct(first) or self.what in AMOUNTS  # unlike classes, numbers may all differ
        if swapped and (fits or class_rank(self.heading(first) or "", self.what) is not None):
            return full[:1]
        return [first] if self._found(first) else named[:1] or [first]

    def values(self, key: int) -> Iterator[tuple[int, float, str]]:
        """Each column that may hold the classes, with its score and the reason."""
        if self.class_column is not None:
            if (c := self._position(self.class_column)) == key:
                raise InputError(f"{self.place}: column {c + 1} can't hold both the vertices and their classes")
            yield c, CLEAR, ""
            return
        others = [c for c in self.filled if c != key]
        columns = [c for c in others if self.heading(c) != ""] or others
        ranks = {c: rank for c in columns if (rank := class_rank(self.heading(c) or "", self.what)) is not None}
        ranks = {c: rank for c, rank in ranks.items() if self.heading(c) != "label" or not self._faults(c, False)}
        if self.what in AMOUNTS:
            yield from ((c, CLEAR, "") for c in self._amounts([c for c in ranks if not ranks[c]] or columns))
            return
        # A Label is as likely to be a name, so it has no claim over another column that fits.
        sure = {c: rank for c, rank in ranks.items() if self.heading(c) != "label" or self._repeats(c)}
        if sure:
            yield from ((c, CLEAR, "") for c, rank in sure.items() if rank == min(sure.values()))
            return
        faults = {c: self._faults(c, len(columns) > 1) for c in columns}
        fitting = [c for c in columns if not faults[c]]
        features = [c for c in columns if set(map(loosely, set(self.cells(c)))) <= {"0", "1"}]
        if len(features) > 1 and len(set(fitting) - set(features)) == 1:
            faults |= dict.fromkeys(features, "features, 0 or 1")
        why = next((f"column {self.name(c)} holds {fault}" for c, fault in faults.items() if fault), "")
        for c, fault in faults.items():
            yield (
                c,
                UNLIKELY if fault else OPEN,
                why if len(fitting) < 2 or features[1:] else "several columns may hold the classes",
            )

    def _amounts(self, columns: list[int]) -> list[int]:
        """The one column that holds numbers, if there is any column."""
        numeric = [c for c in columns if any(is_number(cell.rstrip("% ").split("/")[0]) for cell in self.cells(c))]
        if len(found := numeric or columns) > 1:
            names = " or ".join(map(self.name, found[:4]))
            raise InputError(f"{self.place}: are the {self.what} in column {names}? Head it {self.what[:-1]!r}")
        return found

    def _repeats(self, c: int) -> bool:
        cells = list(filter(None, self.cells(c)))
        return len(set(cells)) < 0.6 * len(cells)

    def _faults(self, c: int, rivalled: bool) -> str:
        """What the column holds, if not classes. More is held against it where another may serve."""
        cells = [cell for cell in self.cells(c) if cell and not is_missing(cell)]
        values = set(cells)
        whole_graph = len(cells) > max(3 if rivalled else 5, len(self.finder.names) / 2)
        if whole_graph and len(values) > (0.7 if rivalled else 0.9) * len(cells) and not self.picks.output:
            return f"about as many values as there are vertices ({len(values):,} for {len(cells):,})"
        if not rivalled:
            return ""
        if len(values) < 2:
            return "one value"
        fractions = all(map(is_number, values)) and not all(is_whole(loosely(v.lstrip("-"))) for v in values)
        if fractions or self.heading(c) in MEASURES:
            return "measurements"
        if 2 * len(cells) < len(self.data) and c >= min(len(cells) for _, cells in self.data):
            return "nothing in most rows"
        return "names" if self.heading(c) in VERTEX_HEADINGS and self.heading(c) != "label" else ""
