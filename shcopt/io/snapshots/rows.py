"""One graph with the times of its edges, from a table, a data frame or any format whose edges have attributes."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from shcopt.io.convert import by_name, edge_rows
from shcopt.io.frames import as_table, texts
from shcopt.io.graph import RawGraph
from shcopt.io.lines import is_whole
from shcopt.io.problem_options import Request
from shcopt.io.snapshots.columns import END, START, TIME, Roles, Sample, Timing, ends_in, roles_in
from shcopt.io.snapshots.dates import DATE
from shcopt.io.tables.cells import value_text
from shcopt.io.tables.edge_layout import END_HEADINGS, Layout, find_layout, named_ends
from shcopt.io.tables.edge_table import EdgeList
from shcopt.io.tables.other_columns import in_columns
from shcopt.io.tables.table import SAMPLE, Row, Table, heading, is_number
from shcopt.problem.errors import InputError

SURE_ENDS = END_HEADINGS[:4]  # those that can't head times, as start and end can


class Timed(NamedTuple):
    """The names are those of `graph.data`."""

    graph: RawGraph
    time: tuple[str, ...]
    until: tuple[str, ...]
    changes: str | None
    nodes: Sequence[Any] | None = None  # the caller's objects for the vertices
    declared: bool = False  # its vertices are listed, and so exist without edges


def from_table(table: Table, header: bool | None, columns: Any, timing: Timing, request: Request) -> Timed:
    rows = list(itertools.islice(table.rows(), SAMPLE))
    if not rows:
        raise InputError(f"{table.place}: there are no edges, only comments or empty rows")
    layout = _layout(table, rows, header, columns, timing, request)
    if not (body := [row for row in rows[layout.start :] if row[1] != layout.headings]):
        raise InputError(f"{table.place}, line {rows[-1][0]}: there are no edges below the header")
    sample = Sample(table.place, layout.headings, next(in_columns(body)))
    known = (layout.source, layout.target) if layout.chosen else named_ends(layout.headings, SURE_ENDS)
    roles = roles_in(sample, timing, known or ())
    if header is None and layout.headings and not any(layout.headings[roles.time[0] :][:1]) and not known:
        line = rows[max(layout.start - 1, 0)][0]
        if any(cell in column for cell, column in zip(layout.headings, sample.columns, strict=False) if cell):
            raise InputError(f"{table.place}, line {line}: the time is missing. If this is a header, give --header")
    (source, target), offers = (known, []) if known else ends_in(sample, roles, request)
    layout = replace(layout, source=source, target=target, chosen=True, ends_known=True, one_short=False)
    edges = EdgeList(table, layout)
    _check_ends(edges.graph, offers, table.place)
    graph = edges.finished()
    return _timed(graph, roles, [graph.data.find(str(c + 1)) for c in range(len(sample.columns))], table.place)


def _layout(table: Table, rows: list[Row], header: bool | None, columns: Any, timing: Timing, ask: Request) -> Layout:
    """A heading of times shows which row is the header, as does a word above dates."""
    named = [str(name) for name in (timing.time, timing.until) if name is not None and not is_whole(str(name))]
    first, *rest = [cells for _, cells in rows if sum(map(bool, cells)) > 2] or [[]]
    above = [cell for c, cell in enumerate(first) if not any(row[c : c + 1] == [cell] for row in rest)]
    named += [cell for cell in above if any(one.fullmatch(heading(cell)) for one in (TIME, START, END))]
    named += [
        cell
        for c, cell in enumerate(first)
        if cell and rest and not re.search("[0-9]", cell) and all(DATE.match("".join(row[c : c + 1])) for row in rest)
    ]
    named = [] if any(map(is_number, first)) else sorted(named, key=lambda name: name not in first)
    weight = ask.weight if ask.weight and not is_whole(ask.weight) else None
    return find_layout(table, rows, header, columns, Request(weight, layer=next(iter(named), None)))


def _check_ends(graph: RawGraph, offers: list[str], place: str) -> None:
    """Where there was a choice, two columns are taken as the ends only if some name is in both."""
    if offers and not len(np.intersect1d(*graph.edges.T)):
        raise InputError(f"{place}: which two columns hold the vertices? Give {', or '.join(offers)}")


def from_frame(frame: Any, place: str, columns: Any, timing: Timing, request: Request) -> Timed:
    """Columns are named by their labels, or else by their positions from 1."""
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    if frame.empty:
        raise InputError(f"{place}: the data frame has no rows")
    labels = list(frame.columns)

    def position(name: Any) -> Any:
        return str(labels.index(name) + 1) if name in labels else name

    (_, headings), *body = as_table(frame.head(SAMPLE), place, False).rows()
    sample = Sample(place, headings, next(in_columns(body)))
    timing = timing._replace(**{key: position(getattr(timing, key)) for key in ("time", "until", "changes")})
    if columns is not None and (isinstance(columns, str) or len(columns) != 2):
        raise InputError(f"columns takes two labels, not {columns!r}")
    known: Any = columns and tuple(sample.position(position(name), "columns") for name in columns)
    known = known or named_ends(headings, SURE_ENDS)
    roles = roles_in(sample, timing, known or ())
    values = {key: str(headings.index(name) + 1) for key, name in request._asdict().items() if name in headings}
    ends, offers = (known, []) if known else ends_in(sample, roles, request._replace(**values))
    graph, objects = edge_rows(frame, ends, [], place)
    _check_ends(graph, offers, place)
    nodes = {name.strip(): node for name, node in reversed(by_name(objects).items())}
    timed = _timed(graph, roles, [str(label).strip() for label in labels], place)
    return timed._replace(nodes=[nodes.get(name, name) for name in graph.vertices])


def from_attributes(graph: RawGraph, place: str, timing: Timing) -> Timed:
    names = list(graph.data.names)
    cells = [texts(graph.data.values(name)[:SAMPLE]) for name in names]
    # The two ends count as columns, though no position can name them.
    sample = Sample(place, [*names, "", ""], [*cells, (), ()])
    if timing.time is None and not any(sample.headed(pattern) for pattern in (TIME, START)):
        known = f"Give --time with one of {', '.join(names)}, or" if names else "Give"
        raise InputError(f"{place}: no attribute of the edges is named as times. {known} a file for each snapshot")
    roles = roles_in(sample, timing, (len(names), len(names) + 1))
    return _timed(graph, roles, names, place)._replace(declared=True)


def _timed(graph: RawGraph, roles: Roles, names: Sequence[str | None], place: str) -> Timed:
    def name(c: int) -> str:
        if c >= len(names) or (found := names[c]) is None:
            raise InputError(f"{place}: column {c + 1} is empty")
        return value_text(found)

    changes = None if roles.changes is None else name(roles.changes)
    return Timed(graph, tuple(map(name, roles.time)), tuple(map(name, roles.until)), changes)
