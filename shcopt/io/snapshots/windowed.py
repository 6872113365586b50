"""The snapshots of one graph whose edges have times: each has the edges that exist at some moment of its window."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shcopt.io.account import Survey as ColumnSurvey
from shcopt.io.account import account, column_name, surveyed
from shcopt.io.edge_data import Values, held
from shcopt.io.formats.gexf import SPELLS
from shcopt.io.graph import RawGraph, counted
from shcopt.io.lines import shown
from shcopt.io.plausibility import flaw
from shcopt.io.problem_options import REPEATS, Request, heed_directions, links_of, used_names, weights_in
from shcopt.io.snapshots.columns import NO_CHANGES, Timing
from shcopt.io.snapshots.rows import Timed
from shcopt.io.snapshots.snapshot import Series, Snapshot, Survey, Tables
from shcopt.io.snapshots.spells import NEVER, Place, Spells, Written, is_time_set, read_spells, time_sets, until_removed
from shcopt.io.snapshots.windows import EACH, Each, Months, labels, windows_of
from shcopt.io.tables.cells import is_missing, value_text
from shcopt.io.tables.table import heading
from shcopt.problem.caller_objects import CallerObjects
from shcopt.problem.errors import InputError, warn
from shcopt.problem.instance import FREE, Instance, adjacency, with_links

MOST_SNAPSHOTS = 100_000
# With no window, more times than this are events and not waves; so are FEW or more that have under two rows each.
MOST_WAVES, FEW_WAVES = 2000, 20
MOST_LISTED = 8


class Windowed(Series):
    def __init__(
        self, timed: Timed, name: str, place: str, timing: Timing, request: Request, wanted: Mapping[str, str]
    ) -> None:
        """`wanted` has, by keyword, each name that may be a vertex attribute's."""
        self.name, self._place, self._timed, self._request = name, place, timed, request
        graph = self._graph = timed.graph
        if not len(graph.edges):
            raise InputError(f"{place}: there are no edges")
        directions = heed_directions(graph)
        weight, layer = used_names(graph, request, place)
        self._tables, classes = _vertex_tables(graph, wanted)
        used = (*timed.time, *timed.until, timed.changes, weight, layer, *classes)
        used += (directions,) * (request.neighbours != "both")
        unused = surveyed(graph.data, (name for name in graph.data.names if name not in used))
        if timing.changes is None:
            self._ask_about_signs(unused | surveyed(graph.data, filter(None, [weight])))

        written = self._written(weight)
        parts: list[tuple[Written, Place]] = [(written, self._row)]
        if SPELLS in graph.attributes:
            cells = map(graph.attributes[SPELLS].get, range(len(graph.vertices)))
            parts.append((time_sets(cells, self._vertex), self._vertex))
        (spells, *of_vertices), self._times, self._scale = read_spells(parts, timed.time[0], timing.date_order)
        if timed.changes is not None:
            directed = graph.directed or request.neighbours != "both"
            spells = until_removed(spells, graph.data.values(timed.changes), self._arcs(layer), directed, self._row)
        self._rows = spells.rows
        self._values = self._values_of(weight, layer, written)
        self._cut(spells, of_vertices, timing)
        self.reading = list(filter(None, (self._first_row(spells), self._in_words())))

        account(graph, request, unused, int(np.count_nonzero(graph.edges[:, 0] == graph.edges[:, 1])), 0, place)
        if doubt := flaw(graph):
            warn(f"{place}: check the reading: {doubt}")

    def _row(self, i: int) -> str:
        return f"{self._place}, {self._graph.data.row(int(i))}"

    def _vertex(self, v: int) -> str:
        return f"{self._place}, vertex {shown(self._graph.vertices[v])}"

    def _ask_about_signs(self, columns: Mapping[str, ColumnSurvey]) -> None:
        for name, survey in columns.items():
            if {cell.removesuffix(".0").lstrip("+") for cell in survey.distinct} == {"1", "-1"}:
                raise InputError(
                    f"{self._place}: {column_name(name)} holds 1 and -1. If -1 removes an edge, give --changes {name}. "
                    f"If they are signs, negative weights aren't supported, and --changes {NO_CHANGES} takes every "
                    "row as an edge"
                )

    def _written(self, weight: str | None) -> Written:
        data, timed = self._graph.data, self._timed
        starts, rows = self._cells(timed.time), range(len(self._graph.edges))
        if len(starts) != len(rows):
            raise InputError(f"{self._place}: a quotation mark is never closed, so the times don't match their edges")
        if weight is not None and is_time_set(next(iter(data.blocks()))[weight][0]):
            return time_sets(data.values(weight), self._row, valued=True)
        if is_time_set(next(filter(value_text, starts), "")):
            if (word := heading(timed.time[0])) == "weight":
                raise InputError(f"{self._place}: these weights change over time. Give --weight {timed.time[0]}")
            return time_sets(starts, self._row, moments=word.startswith("timestamp"))
        if weight in (*timed.time, *timed.until):
            raise InputError(f"{self._place}: {column_name(str(weight))} can't hold both the times and the weights")
        if not timed.until:
            return Written(rows, starts)
        # R's networkDynamic ends a spell just before its terminus.
        return Written(rows, starts, self._cells(timed.until), [], list(rows) * (heading(timed.until[0]) == "terminus"))

    def _cells(self, names: tuple[str, ...]) -> list[Any]:
        """Equal cells share one object, since a long file has few times."""
        cells, shared = list[Any](), dict[Any, Any]()
        for block in self._graph.data.blocks():
            some, *clocks = (block[name] for name in names)
            if clocks:
                some = [f"{value_text(day)} {value_text(clock)}" for day, clock in zip(some, *clocks, strict=True)]
            elif isinstance(some, np.ndarray) and some.dtype.kind != "O":
                some = some.astype(str).tolist()
            cells += map(shared.setdefault, some, some)
        return cells

    def _arcs(self, layer: str | None) -> list[tuple[Any, ...]]:
        graph = self._graph
        ends = np.sort(graph.edges) if graph.undirected else graph.edges
        return list(zip(*ends.T.tolist(), *([] if layer is None else [graph.data.values(layer)]), strict=True))

    def _values_of(self, weight: str | None, layer: str | None, written: Written) -> dict[str, NDArray[Any]]:
        """The weight and the layer of each spell, under the names that the user gave."""
        data, request, values = self._graph.data, self._request, {}
        if written.values is not None:
            values[str(request.weight)] = _array(written.values)
        elif weight is not None:
            values[str(request.weight)] = _array(weights_in(data, weight, self._place))[self._rows]
        if layer is not None:
            values[str(request.layer)] = _array(data.values(layer))[self._rows]
        return values

    def _cut(self, spells: Spells, of_vertices: list[Spells], timing: Timing) -> None:
        """Find the first and last window of each spell, and the windows that have any."""
        times, count, rows = self._times, len(self._times), len(self._graph.edges)
        windows = self._windows = windows_of(times, self._scale, timing.window, timing.origin, timing.date_order)
        if timing.window is None and (count > MOST_WAVES or (count >= FEW_WAVES and rows < 2 * count)):
            begins, ends = labels(times[[0, -1]].tolist(), self._scale)
            raise InputError(
                f"{self._place}: its {rows:,} rows have {count:,} different times, from {begins} to {ends}. Give "
                f"--window, such as 1h, 1d or a plain number; or --window {EACH}, for a snapshot at each"
            )
        low, high = windows.number(times[[0, -1]]).tolist()
        if low == high and count > 1 and "seconds" in windows.words and not (self._scale.unit or self._scale.calendar):
            raise InputError(
                f"{self._place}: taken as seconds, all the times lie in one window. If they count something else, "
                "give --window as a plain number"
            )

        def spans(some: Spells) -> list[NDArray[np.int64]]:
            first, last = (windows.number(one.clip(times[0], times[-1])) for one in (some.starts, some.ends))
            if isinstance(windows, Each):  # a snapshot is then of one moment
                first += times[first] < some.starts
            return [first, last]

        self._first, self._last = spans(spells)
        self._present = [(some.rows, *spans(some)) for some in of_vertices]
        self._lasting = self._timed.declared or bool((spells.starts != spells.ends).any())
        self._span = high - low + 1
        if not self._lasting:
            self._order = np.argsort(self._first, kind="stable")
            numbers, begins_at = np.unique(self._first[self._order], return_index=True)
            self._slices = [*begins_at.tolist(), len(self._order)]
        if (found := self._span if self._lasting else len(numbers)) > MOST_SNAPSHOTS:
            raise InputError(f"{self._place}: that makes {found:,} snapshots. Give a longer --window")
        if self._lasting:
            numbers = np.arange(low, high + 1)
            begun, ended = np.sort(self._first), np.sort(self._last)
            alive = np.searchsorted(begun, numbers, "right") - np.searchsorted(ended, numbers, "left")
            numbers = numbers if self._timed.declared else numbers[alive > 0]
        self._numbers = numbers.tolist()
        monthly = isinstance(windows, Months) or self._scale.unit == "mo"
        self._labels = labels(list(map(windows.beginning, self._numbers)), self._scale, monthly)
        if not self._request.simple:  # a bad weight is refused now, and not in the middle of the work
            links_of(self._part(np.arange(len(self._rows))), self._request, self._place)

    def _part(self, spells: NDArray[np.intp]) -> RawGraph:
        """The edges of these spells, between the vertices of the whole graph."""
        graph, rows = self._graph, self._rows[spells]
        values = {name: column[spells] for name, column in self._values.items()}
        data = replace(held(values, lambda i: graph.data.row(int(rows[i]))), flaw=graph.data.flaw)
        both_ways = graph.both_ways if isinstance(graph.both_ways, bool) else graph.both_ways[rows]
        return replace(graph, edges=graph.edges[rows], data=data, both_ways=both_ways)

    def _snapshot(self, i: int) -> Snapshot:
        number, time, whole = self._numbers[i], self._labels[i], self._graph
        if self._lasting:
            part = self._part(np.flatnonzero((self._first <= number) & (number <= self._last)))
        else:
            part = self._part(self._order[self._slices[i] : self._slices[i + 1]])
        present = np.full(len(whole.vertices), self._timed.declared and not self._present)
        for vertices, first, last in self._present:
            present[vertices[(first <= number) & (number <= last)]] = True
        if self._present:  # an edge exists only while both its ends do
            part.keep(np.flatnonzero(present[part.edges].all(axis=1)))
        present[part.edges] = True
        if not (kept := np.flatnonzero(present).tolist()):
            return Snapshot(time, None)
        part.vertices, part.edges = tuple(whole.vertices[v] for v in kept), (np.cumsum(present) - 1)[part.edges]
        n, name, nodes = len(kept), f"{self.name} at {time}", self._timed.nodes
        instance = Instance(name, *adjacency(n, *part.edges.T), np.full(n, FREE, np.int32), part.vertices, ())
        if not self._request.simple:
            instance = with_links(instance, links_of(part, self._request, self._place))
        objects = None if nodes is None else CallerObjects([nodes[v] for v in kept], {})
        return Snapshot(time, replace(instance, objective=self._request.objective, _objects=objects))

    def __iter__(self) -> Iterator[Snapshot]:
        return map(self._snapshot, range(len(self._numbers)))

    def survey(self) -> Survey:
        if (first := next(filter(None, (snapshot.instance for snapshot in self)), None)) is None:
            raise InputError(f"{self._place}: no edge exists at any time")
        graph = self._graph
        ids = dict(zip(graph.vertices, graph.ids, strict=False))
        return Survey(first, graph.vertices, self._tables, len(self._numbers), ids)

    def _first_row(self, spells: Spells) -> str:
        if not len(spells.rows):
            return ""
        graph, (start, end) = self._graph, (int(times[0]) for times in (spells.starts, spells.ends))
        u, v = (graph.vertices[end] for end in graph.edges[spells.rows[0]])
        parts = [f"{u} {'–' if self._request.neighbours == 'both' else '→'} {v}"]
        for word in ("weight", "layer"):
            if (name := getattr(self._request, word)) in self._values:
                parts.append(f"{word} {value_text(self._values[name][0]).strip()}")
        # A tick was taken from an end that the spell excludes.
        excluded = end not in self._times and end + 1 in self._times
        ticks = np.clip([start - (start not in self._times), end + excluded], *self._times[[0, -1]])
        begins, ends = (label + " UTC" * (":" in label) for label in labels(ticks.tolist(), self._scale))
        if start == end:
            parts.append(f"at {begins}")
        else:
            until = "on" if end == NEVER else f"{'until' if excluded else 'to'} {ends}"
            parts.append(f"from {'the start' if start == -NEVER else begins} {until}")
        return f"{self._row(spells.rows[0])}: {', '.join(parts)}"

    def _in_words(self) -> str:
        names, graph = self._labels, self._graph
        if not names:
            return ""
        when = f"the first beginning at {names[0]}" + " UTC" * self._scale.calendar
        if isinstance(self._windows, Each):
            listed = names if len(names) <= MOST_LISTED else [*names[: MOST_LISTED - 2], "…", names[-1]]
            when = f"in the order {', '.join(listed)}" if self._scale.names else f"from {names[0]} to {names[-1]}"
        parts = [f"{counted(len(names), 'snapshot')}, {self._windows.words}, {when}"]
        if empty := self._span - len(names):
            parts.append(f"Left out: {counted(empty, 'window')} with no edge")
        if not self._timed.declared and (lone := len(graph.vertices) - len(np.unique(graph.edges))):
            parts.append(f"Always absent: {lone:,} of the vertices, which have no edge")
        if self._request.weight is None and not self._lasting and not isinstance(self._windows, Each):
            parts.append(f"An edge counts once in a window (--weight {REPEATS} counts its rows)")
        return ". ".join(parts)


def _array(values: Values) -> NDArray[Any]:
    return values if isinstance(values, np.ndarray) else np.fromiter(values, object, len(values))


def attribute_tables(graph: RawGraph, wanted: Mapping[str, str]) -> Tables:
    """Those of the wanted vertex attributes that a file has."""
    tables: Tables = {}
    spelling = {name.lower(): name for name in graph.attributes} | {name: name for name in graph.attributes}
    for keyword, name in wanted.items():
        if own := spelling.get(name) or spelling.get(name.lower()):
            tables[keyword] = {graph.vertices[v]: x for v, x in graph.attributes[own].items() if not is_missing(x)}
    return tables


def _vertex_tables(graph: RawGraph, wanted: Mapping[str, str]) -> tuple[Tables, list[str]]:
    """With the columns that they use. Two columns, as in "4,5", may hold a value for each end. The first row counts."""
    tables, used = attribute_tables(graph, wanted), []
    for keyword, name in wanted.items():
        columns = [own for part in name.split(",") if (own := graph.data.find(part.strip()))]
        if len(columns) == 2 == name.count(",") + 1 and not os.path.exists(name):
            cells = np.column_stack([_array(graph.data.values(column)) for column in columns]).ravel()
            vertices, first = np.unique(graph.edges.ravel(), return_index=True)
            pairs = zip(vertices.tolist(), cells[first].tolist(), strict=True)
            tables[keyword] = {graph.vertices[v]: x for v, x in pairs if not is_missing(value_text(x))}
            used += columns
    return tables, used
