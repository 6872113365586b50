"""Tables that give vertices their colours or communities: list the ways to read one, and choose."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

from shcopt.io.choice import CLEAR, OPEN, Candidate, choose
from shcopt.io.lines import is_whole
from shcopt.io.tables.cells import from_text, is_missing
from shcopt.io.tables.class_columns import AMOUNTS, VERTEX_HEADINGS, ClassTable, class_rank
from shcopt.io.tables.class_lines import class_lines
from shcopt.io.tables.headings import commented_header
from shcopt.io.tables.memberships import COLUMN_FLAGS, Memberships, Picks, in_vertex_order
from shcopt.io.tables.punctuation import items
from shcopt.io.tables.table import SPACE, Row, Table, TextTable, heading, is_number, own_columns
from shcopt.io.vertex_lookup import VertexFinder
from shcopt.problem.errors import InputError


def read_memberships(table: Table, finder: VertexFinder, what: str, picks: Picks) -> Memberships:
    """`what` is a key of `VALUE_HEADINGS`."""
    rows = list(table.rows())
    if not rows:
        raise InputError(f"{table.place}: there are only comments or empty rows")
    layout = picks.layout or ("table" if picks.class_column is not None or picks.vertex_column is not None else None)
    layout = layout or ("table" if picks.header else None)
    spaced = isinstance(table, TextTable) and table.delimiter == SPACE
    nameless = spaced and not any(cells[0] in finder for _, cells in rows[1:])  # classes with spaces
    nameless = nameless and len(rows) - len(finder.names) in (0, 1)
    lines = [(line, [" ".join(cells)]) for line, cells in rows] if nameless else rows
    if layout in (None, "table") and (column := _single_column(table.place, lines, finder, what, picks)):
        return replace(column, notes=[]) if picks.output else column
    if (top := _commented(table, rows, finder, what, picks)) is not None:
        rows, picks, layout = [top, *rows], picks._replace(header=True), layout or "table"
    columns = ClassTable(table.place, rows, finder, what, picks)
    if what in AMOUNTS and isinstance(table, TextTable) and table.delimiter == ",":
        _check_commas(columns)
    layout = layout or ("table" if columns.familiar else None)
    candidates = [] if layout == "table" else list(class_lines(table.place, rows, finder, what, layout))
    if layout in (None, "table") and all(candidate.score < CLEAR for candidate in candidates):
        candidates += _columns(table, columns)
    if not candidates:
        raise InputError(f"{table.place}: expected two columns, a vertex and its value in the {what}")
    found, how = choose(table.place, candidates, Memberships.size, Memberships.same)
    if what in AMOUNTS and isinstance(table, TextTable):
        found.reading["delimiter"] = table.delimiter
    return replace(found, how=how)


def _check_commas(found: ClassTable) -> None:
    """Refuse a row that is too long because a comma has split its number in two."""
    width, key = len(found.rows[found.start - 1][1]) if found.headings else 2, found.keys()[0]
    for number, cells in found.data:
        for whole, part in itertools.pairwise(cells[key + 1 :]) if any(cells[width:]) else ():
            if is_whole(whole) and is_whole(part.rstrip("% ")):
                raise InputError(
                    f"{found.place}, line {number}: is {whole},{part} one number or two? "
                    f"Write decimals with a point, and head their column {found.what[:-1]!r}"
                )


def _commented(table: Table, rows: list[Row], finder: VertexFinder, what: str, picks: Picks) -> Row | None:
    """A header in a comment, if it has known or wanted headings, and the rows below are all data."""
    top = commented_header(table, rows[0])
    if top is None or picks.layout not in (None, "table") or not any(map(finder.__contains__, rows[0][1])):
        return None
    wanted = {heading(str(c)) for c in (picks.class_column, picks.vertex_column) if c is not None}
    known = sum(heading(cell) in VERTEX_HEADINGS or class_rank(cell, what) is not None for cell in top[1])
    familiar = known > 1 or not wanted.isdisjoint(map(heading, top[1]))
    return top if familiar and all(len(cells) == len(top[1]) for _, cells in rows) else None


def _single_column(place: str, rows: list[Row], finder: VertexFinder, what: str, picks: Picks) -> Memberships | None:
    """Or a single row, as NumPy's `tofile` and MATLAB write one."""
    n = len(finder.names)
    if len(rows) == 1 and len(values := rows[0][1]) == n > 2 and len(set(values)) < n:
        return in_vertex_order(place, values, finder)
    if any(any(cells[1:]) for _, cells in rows):
        return None
    values = [cells[0] for _, cells in rows]
    if all(name in finder for name in values) and len(set(values)) == len(values):
        return None
    if len(set(values)) > 0.7 * len(values) and any(" " in value for value in values):
        return None
    first, rest = values[0], values[1:]
    if len(values) < n and rows[-1][0] - rows[0][0] in (n - 1, n):  # pandas writes "" for a missing value
        by_line = {line: cells[0] for line, cells in rows}
        values = [by_line.get(line, "") for line in range(rows[0][0], rows[-1][0] + 1)]
    named = class_rank(first, what) is not None or str(picks.class_column).casefold() == first.casefold()
    word = not is_number(first) and not is_missing(first) and all(is_number(v) or is_missing(v) for v in rest)
    header = (named and (first not in rest or len(values) > n)) or (word and len(rest) > 1)
    if len(values) == n + 1 and not header:
        header = first not in rest or not all(map(is_whole, finder.names))
        if not header and not finder.adding:
            flag = f"{COLUMN_FLAGS[what]} 0" if first == "0" and what in COLUMN_FLAGS else "it a word as its heading"
            raise InputError(
                f"{place}: there are {n + 1:,} values for {n:,} vertices. If line {rows[0][0]} is a header, "
                f"give {flag}. If the graph lacks an isolated vertex, give --add-vertices"
            )
    return in_vertex_order(place, list(map(from_text, values[header:])), finder, header, not picks.output)


def _columns(table: Table, found: ClassTable) -> Iterator[Candidate[Memberships]]:
    keys = found.keys()
    for key in keys:
        for value, score, why in found.values(key):
            what = f"classes in column {found.name(value)}"
            flag = COLUMN_FLAGS.get(found.what)
            flags = f"{flag} {value + 1}" if flag else f"column {value + 1} the heading 'colour'"
            if len(keys) > 1:
                what, flags = f"vertices in column {found.name(key)} and {what}", f"--vertex-column {key + 1} {flags}"
            plain = score == CLEAR or [key, value] == found.filled[:2]
            if key > value and not plain and len(keys) == 1:
                what, why = f"vertices in column {found.name(key)} and {what}", why * (len(found.filled) > 2)
            read = cache(partial(_from_columns, table, found, key, value))
            yield Candidate(what, flags, min(score, OPEN), read, why, plain)


def _from_columns(table: Table, found: ClassTable, key: int, value: int) -> Memberships:
    spaced = isinstance(table, TextTable) and table.delimiter == SPACE
    even = len({len(cells) for _, cells in found.data}) == 1
    last = max(len(found.headings), value + 1, key + 1)
    alone = set(found.cells(value))
    result = Memberships([], {"format": "table", "header": bool(found.headings), "columns": [key + 1, value + 1]})
    result.notes, result.refusal = found.notes, found.refusal * (key == 0)
    used = found.picks.used
    for c in found.filled if used is not None else ():  # cells beyond the headings may be more communities
        if c + 1 not in (key + 1, value + 1, *(used or ())) and (even or c < last) and c >= own_columns(table):
            result.unused[found.headings[c] if found.heading(c) else str(c + 1)] = found.cells(c)
    for (number, cells), vertex, given in zip(found.data, found.cells(key), found.cells(value), strict=True):
        place, extra = f"{table.place}, line {number}", list(filter(None, cells[last:]))
        values = _listed(given, alone)
        if extra and not even and value == last - 1 and found.what == "communities" and _are_classes(extra, alone):
            values += extra
        elif spaced and extra and not is_number(extra[0]) and extra[0][:1] not in "#%" and found.class_column is None:
            result.refusal = (
                result.refusal or f"{place}: too many words for a vertex and a value. Quote names with spaces"
            )
        if vertex or given:
            result.rows += [
                (place, vertex, from_text(each)) for each in (values if found.what == "communities" else [given])
            ]
    if found.what == "communities" and not found.headings and _are_edges(result, found.finder):
        result.refusal = f"{table.place}: both columns hold vertices, as in a list of edges, not of communities"
    return result


def _are_classes(cells: list[str], alone: set[str]) -> bool:
    return alone.issuperset(cells) or (all(map(is_whole, cells)) and all(map(is_whole, itertools.islice(alone, 9))))


def _are_edges(found: Memberships, finder: VertexFinder) -> bool:
    """Whether the classes overlap much, are many, and are all named after vertices."""
    pairs = {(vertex, value) for _, vertex, value in found.rows if value}
    vertices, classes = ({pair[i] for pair in pairs} for i in (0, 1))
    return len(pairs) > 1.25 * len(vertices) and 2 * len(classes) > len(vertices) and all(c in finder for c in classes)


def _listed(cell: str, alone: set[str]) -> list[str]:
    """The classes in a cell: several if it lists numbers, or classes that other rows have alone."""
    if cell.isalnum() or (cell[:1] not in "[{" and is_number(cell)):
        return [cell]
    parts = items(cell)
    if cell[:1] + cell[-1:] in ("[]", "{}") and all(
        each[:1] == cell[0] for each in itertools.islice(alone, 50) if each
    ):
        return parts or [""]
    marked = any(mark in cell for mark in ";|,") and alone.issuperset(parts)
    numbers = all(map(is_whole, parts)) and not alone.isdisjoint(parts)
    return parts if len(parts) > 1 and (marked or numbers) else [cell]
