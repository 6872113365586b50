"""A table that holds a graph: list every way to read it, weigh each against the whole file, and choose."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from shcopt.io.choice import CLEAR, LEAD_OF_OTHERS, OPEN, UNLIKELY, Candidate, choose
from shcopt.io.edge_data import COLUMN, EdgeData
from shcopt.io.graph import RawGraph, graph_size, same_graph
from shcopt.io.lines import is_whole, shown
from shcopt.io.plausibility import FEW_ROWS, flaw
from shcopt.io.problem_options import SIMPLE, Request
from shcopt.io.tables.adjacency_list import (
    adjacency_lists,
    edge_index,
    interactions,
    multiline_lists,
    named_interactions,
)
from shcopt.io.tables.edge_columns import weigh_pairs
from shcopt.io.tables.edge_ends import Ends
from shcopt.io.tables.edge_layout import OTHER_HEADINGS, Layout, find_layout, may_be_layered
from shcopt.io.tables.edge_table import EdgeList
from shcopt.io.tables.first_row import counted, counting_rows, is_header, other_first_rows
from shcopt.io.tables.matrix import matrices, refuse_near_matrix
from shcopt.io.tables.spelling import unified
from shcopt.io.tables.table import SAMPLE, Row, Table, counts_up, heading
from shcopt.problem.errors import InputError

Finder = Callable[[Table, list[Row], bool | None, str | None], Iterator[Candidate[RawGraph]]]
SHAPES: dict[str, tuple[tuple[Finder, ...], str]] = {  # but for lists of edges; each with what it must look like
    "adjlist": ((multiline_lists, adjacency_lists), "a vertex and its neighbours in each row"),
    "sif": (
        (named_interactions, interactions),
        "a vertex in each row, alone or with a kind of interaction and its neighbours",
    ),
    "edge-index": ((edge_index,), "two rows of the same length"),
    "matrix": ((matrices,), "a square of numbers, with or without distinct labels"),
    "two-mode": ((matrices,), "a rectangle of numbers, with or without distinct labels"),
}
Reading = RawGraph | EdgeList
MATRIX = ("--input-format matrix", "--input-format two-mode")
HEADER_NOTE = (
    "line {}: read as a header, since its words look like headings and occur nowhere else. If not, give --no-header"
)


def read_graph_table(
    table: Table,
    shape: str | None = None,
    header: bool | None = None,
    columns: Sequence[str | int] | None = None,
    request: Request = SIMPLE,
) -> RawGraph:
    found = chosen_reading(table, shape, header, columns, request)
    if isinstance(found, EdgeList):
        graph = found.finished()
        if not graph.data.names and not flaw(graph):  # no line will be looked up, so the text needn't stay in memory
            graph.data = EdgeData(kind=COLUMN)
        return graph
    unified(found.vertices, table.place)  # for its warning of names that are alike
    return found


def chosen_reading(
    table: Table, shape: str | None, header: bool | None, columns: Sequence[str | int] | None, request: Request
) -> Reading:
    sample = list(itertools.islice(table.rows(), SAMPLE))
    if not sample:
        raise InputError(f"{table.place}: there are no edges, only comments or empty rows")
    candidates: list[Candidate] = []
    if shape in SHAPES:
        finders, form = SHAPES[shape]
        candidates = [each for find in finders for each in find(table, sample, header, shape)]
        if not candidates:
            raise InputError(f"{table.place}: to be read as {shape}, it needs {form}")
        best = max(candidates, key=lambda each: each.score)
        candidates = [replace(best, score=OPEN, plain=True)]
    elif shape is None and columns is None and _names_columns(request, sample):
        candidates = list(named_interactions(table, sample, header, None))
    elif shape is None and columns is None:
        finders = tuple(dict.fromkeys(find for finders, _ in SHAPES.values() for find in finders))
        candidates = [each for find in finders for each in find(table, sample, header, None)]
        candidates = [each for each in candidates if each.score > UNLIKELY / 2]
        if request.weight == "weight" and all(len(cells) == 3 for _, cells in sample):  # two ends and a weight
            candidates = [each for each in candidates if each.read().data.names]
    if shape not in SHAPES and all(each.score < CLEAR / 2 for each in candidates):
        try:
            lists = _edge_lists(table, sample, shape, header, columns, request)
        except InputError:
            if not candidates:
                raise
        else:
            candidates = [replace(each, score=max(each.score, OPEN)) for each in candidates] + lists
    plain = next((each.read() for each in candidates if each.plain), None)
    doubt = plain.stray_words if isinstance(plain, EdgeList) else ""
    found: Reading
    try:
        found, how = choose(table.place, candidates, _size, _same, doubt, _flaw)
    except InputError:
        if shape is None and not any(each.flags.startswith(MATRIX) for each in candidates):
            refuse_near_matrix(table.place, sample, None)
        raise
    found.how = how or found.how
    if shape is None and isinstance(found, EdgeList):
        if not found.layout.ends_known:
            refuse_near_matrix(table.place, sample, (found.layout.source, found.layout.target))
        if request.simple:
            _refuse_implausible(found)
    return found


def _flaw(reading: Reading) -> str:
    return flaw(replace(reading.graph, data=reading.data) if isinstance(reading, EdgeList) else reading)


def _refuse_implausible(edges: EdgeList) -> None:
    """Where the ends were a guess among several columns, a result that makes no sense gets a question."""
    layout, graph = edges.layout, edges.graph
    others = edges.data.names if not layout.ends_known else ()
    if not others or len(graph.edges) < FEW_ROWS:
        return
    why = _flaw(edges)
    if not why and layout.headings and len(others) > 1 and not len((ends := Ends(graph)).shared):
        line = edges.first_rows[0][0]
        if ends.sizes[0] == ends.sizes[1] == ends.rows - ends.repeats and 0 < ends.repeats < ends.rows - 2:
            why = f"each name in one always has the same name in the other, as in line {line}"
        elif ends.values.min() >= 0 and (np.diff(ends.values[ends.tails]) == 1).all() and len(others) > 2:
            why = f"column {layout.source + 1} counts the rows from line {line} on"
    if why:
        raise InputError(
            f"{edges.table.place}: can't tell how to read this: no reading is plausible. As {_described(layout)}, "
            f"{why}. Give --columns FROM TO; the other columns are {', '.join(map(shown, others[:12]))}"
        )


def _names_columns(request: Request, sample: list[Row]) -> bool:
    """Whether --weight or --layer gives a position or a heading, as only a list of edges has."""
    given = [name for name in (request.weight, request.layer) if name is not None]
    sif = request.weight is None and request.layer == "2"
    return not sif and any(is_whole(name) or name in sample[0][1] for name in given)


def _size(reading: Reading) -> str:
    return graph_size(_raw(reading))


def _same(one: Reading, other: Reading) -> bool:
    return same_graph(_raw(one), _raw(other))


def _raw(reading: Reading) -> RawGraph:
    return reading.promised() if isinstance(reading, EdgeList) else reading


def _edge_lists(
    table: Table,
    sample: list[Row],
    shape: str | None,
    header: bool | None,
    columns: Sequence[str | int] | None,
    request: Request,
    note: str = "",
) -> list[Candidate]:
    """The readings as a list of edges, the best of them with the score 0 unless its first row is no edge."""
    layout = find_layout(table, sample, header, columns, request)
    layout.notes += filter(None, [note])
    rows = sample[layout.start :]
    if not rows:
        raise InputError(f"{table.place}, line {sample[-1][0]}: there are no edges below the header")
    if shape == "counted":
        if not counting_rows(rows) or len(rows) <= len(counting_rows(rows)):
            raise InputError(
                f"{table.place}, line {rows[0][0]}: expected the numbers of vertices and edges, then edges"
            )
        return [Candidate("", "", OPEN, partial(counted, table, layout, rows), plain=True)]
    lists: dict[tuple[int, int], EdgeList] = {}

    def read(layout: Layout) -> EdgeList:
        if (ends := (layout.source, layout.target)) not in lists:
            lists[ends] = EdgeList(table, layout)
        return lists[ends]

    pairs = weigh_pairs(layout, rows, lambda layout: read(layout).graph)
    if read(pairs[0].layout).stray_words:  # any words of a line might pass for a pair, so ask for real evidence
        even = len({len(cells) for _, cells in rows} - {1}) == 1
        pairs = pairs[:1] + [pair for pair in pairs[1:] if even and (pair.score >= 2.5 or pairs[0].score < -4)]
        if even and len(rows) > 3 and pairs[0].score >= 8:
            read(pairs[0].layout).stray_words = ""
    first, top = pairs[0], max(pair.score for pair in pairs)
    candidates = []
    for pair in pairs:
        if pair is not first:
            read(pair.layout).stray_words = ""
        flags = f"--columns {pair.layout.source + 1} {pair.layout.target + 1}"
        why = "" if pair is first else first.objection or "they have names in common"
        score = pair.score - top
        candidates.append(
            Candidate(_described(pair.layout), flags, score, partial(read, pair.layout), why, pair is first)
        )

    plain = read(first.layout)
    if header is None and is_header(plain):
        return _edge_lists(table, sample, shape, True, columns, request, note=HEADER_NOTE.format(rows[0][0]))
    if (
        columns is None
        and _may_have_layers_first(plain, rows)
        and all(each.flags != "--columns 2 3" for each in candidates)
    ):
        other = partial(read, replace(layout, source=1, target=2))
        if 10 * Ends(plain.graph).repeats > len(plain.graph.edges) and Ends(other().graph).overlap > 0.5:
            why = "it may list layer, vertex, vertex and weight, for which --layer 1 keeps the layers"
            candidates.append(Candidate(_described(other().layout), "--columns 2 3", OPEN, other, why))
    if first.score > top - LEAD_OF_OTHERS:
        if columns is None and _worth_a_word(first.layout):
            plain.how = f"read as {_described(first.layout)} (--columns picks others)"
        if header is None and (others := list(other_first_rows(plain, rows))):
            candidates[0].flags = f"{candidates[0].flags} --no-header" if len(pairs) > 1 else "--no-header"
            candidates[0].what = f"edges from line {rows[0][0]} on"
            candidates += others
    return candidates


def _may_have_layers_first(plain: EdgeList, rows: list[Row]) -> bool:
    """Whether the first column numbers runs of rows, 1, 1, 2, 2, 2, 3, …, in a table that fits layers."""
    layout = plain.layout
    if layout.headings or layout.taken or (layout.source, layout.target) != (0, 1) or plain.promise.kind:
        return False
    return may_be_layered(rows) and counts_up([key for key, _ in itertools.groupby(cells[0] for _, cells in rows)])


def _described(layout: Layout) -> str:
    ends, headings = (layout.source, layout.target), () if layout.one_short else layout.headings
    names = [shown(headings[c]) if headings[c:] and headings[c].strip("0123456789") else str(c + 1) for c in ends]
    return f"edges between the columns {' and '.join(names)}"


def _worth_a_word(layout: Layout) -> bool:
    """Whether unfamiliar headings left a choice of columns."""
    if layout.ends_known or not layout.headings:
        return False
    return sum(word not in OTHER_HEADINGS for word in map(heading, layout.headings)) != 2 or layout.source > 0
