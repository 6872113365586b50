"""When each row's edge exists: at one time, from a start to an end, in Gephi's time sets, or until it is removed."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shcopt.io.edge_data import Values
from shcopt.io.graph import counted
from shcopt.io.lines import shown
from shcopt.io.snapshots.times import Scale, Ticks, read_times
from shcopt.io.tables.cells import is_missing, value_text
from shcopt.problem.errors import InputError, warn

NEVER = 2**62  # in ticks: the end of a spell that has none, and negated the start of one
OPEN_ENDS = ("", "nat", "inf", "infinity", "-inf", "-infinity", "+inf")
ADDS = {"+": True, "1": True, "+1": True, "add": True, "added": True}
ADDS |= dict.fromkeys(("-", "-1", "−", "−1", "remove", "removed", "delete", "deleted"), False)
BRACKETS = re.compile(r"([\[(])([^\[\]()]*)([\])])")
Place = Callable[[int], str]


@dataclass
class Written:
    """Spells as text, each with the row that it comes from."""

    rows: Sequence[int]
    starts: Sequence[Any]
    ends: Sequence[Any] | None = None  # None if each is a single moment
    without_start: list[int] = field(default_factory=list)  # the spells that exclude their start
    without_end: list[int] = field(default_factory=list)
    values: list[str] | None = None  # for a value that changes over time


@dataclass
class Spells:
    """Each includes its start and its end."""

    rows: NDArray[np.intp]
    starts: Ticks
    ends: Ticks


def is_time_set(cell: object) -> bool:
    return isinstance(cell, str) and cell.startswith(("<[", "<("))


def time_sets(cells: Iterable[Any], place: Place, valued: bool = False, moments: bool = False) -> Written:
    """Gephi's <[1, 3]; [5, 8)>, or its list of moments, <[1, 2, 5]>. A row without a time set always exists.

    If they are `valued`, the last item in each bracket is a weight.
    """
    sets = [BRACKETS.findall(text) if (text := value_text(cell).strip()) else [("[", ",", "]")] for cell in cells]
    moments = moments or (not valued and any(inner.count(",") != 1 for one in sets for _, inner, _ in one))
    rows, starts, ends, values = list[int](), list[str](), list[str](), list[str]()
    written = Written(rows, starts, ends, values=values if valued else None)
    for row, brackets in enumerate(sets):
        if not brackets:
            raise InputError(f"{place(row)}: expected a time set such as <[1, 3]; [5, 8]>")
        for left, inner, right in brackets:
            items = [item.strip() for item in inner.split(",")]
            if valued and not 1 < len(items) < 4:
                raise InputError(f"{place(row)}: expected a time and a weight, not {shown(left + inner + right)}")
            values += [items.pop()] if valued else []
            written.without_start += [len(rows)] * (left == "(")
            written.without_end += [len(rows)] * (right == ")")
            for start, end in [(item, item) for item in items] if moments and any(items) else [(items[0], items[-1])]:
                rows.append(row)
                starts.append(start)
                ends.append(end)
    return written


def read_spells(
    parts: Sequence[tuple[Written, Place]], name: str, order: str | None
) -> tuple[list[Spells], Ticks, Scale]:
    """All on one scale, and the distinct times that they name."""
    columns = [_columns(written) for written, _ in parts]
    seen = {cell: code for code, cell in enumerate(dict.fromkeys(chain.from_iterable(chain.from_iterable(columns))))}
    codes = [[np.fromiter(map(seen.__getitem__, cells), np.intp, len(cells)) for cells in own] for own in columns]

    def place_of(code: int) -> str:
        for (written, place), own in zip(parts, codes, strict=True):
            if len(found := np.flatnonzero(np.any([column == code for column in own], axis=0))):
                return place(written.rows[found[0]])
        raise AssertionError

    texts, first = [value_text(cell).strip() for cell in seen], dict[str, int]()
    for code, text in enumerate(texts):
        if text.lower() not in OPEN_ENDS and not is_missing(text):
            first.setdefault(text, code)
    if not first:
        raise InputError(f"{place_of(0)}: the time is missing, and so is every other")
    known, scale = read_times(list(first), name, order, lambda i: place_of(list(first.values())[i]))
    tick = dict(zip(first, known.tolist(), strict=True))
    ticks = np.array([tick.get(text, NEVER) for text in texts], np.int64)
    found = [_spells(*part, ticks[own[0]], ticks[own[-1]]) for part, own in zip(parts, codes, strict=True)]
    return found, np.unique(known), scale


def _columns(written: Written) -> list[Sequence[Any]]:
    return [written.starts] if written.ends is None else [written.starts, written.ends]


def _spells(written: Written, place: Place, starts: Ticks, ends: Ticks) -> Spells:
    if written.ends is None and (missing := starts == NEVER).any():
        raise InputError(f"{place(written.rows[missing.argmax()])}: the time is missing")
    starts[starts == NEVER] = -NEVER
    if written.ends is not None and (backwards := ends < starts).any():
        i = int(backwards.argmax())
        raise InputError(
            f"{place(written.rows[i])}: it ends at {written.ends[i]}, before its start, {written.starts[i]}"
        )
    lasting = starts < ends
    for times, left_out, step in ((starts, written.without_start, 1), (ends, written.without_end, -1)):
        times[left_out] += step * lasting[left_out]
    return Spells(np.asarray(written.rows, np.intp), starts, ends)


def until_removed(events: Spells, changes: Values, arcs: list[tuple[Any, ...]], directed: bool, place: Place) -> Spells:
    """An edge exists from the row that adds it until just before the next that removes it.

    `arcs` have each row's two ends, and its layer. Unless they are `directed`, a removal that matches no row as it is
    written may match one the other way round.
    """
    adds = [ADDS.get(value_text(change).strip().lower()) for change in changes]
    if None in adds:
        i = adds.index(None)
        raise InputError(f"{place(i)}: expected + or 1 to add an edge, or - or -1 to remove it, not {changes[i]!r:.40}")
    times, ends, stray = events.starts.tolist(), np.full(len(adds), NEVER), []
    present: dict[Any, list[int]] = {}
    for i in np.argsort(events.starts, kind="stable").tolist():
        u, v, *layer = arc = arcs[i]
        if adds[i]:
            present.setdefault(arc, []).append(i)
        elif removed := present.pop(arc if directed or arc in present else (v, u, *layer), None):
            ends[removed] = times[i] - 1
        else:
            stray.append(i)
    if stray:
        warn(f"{place(stray[0])}: this removes an edge that isn't there. Ignored {counted(len(stray), 'such row')}")
    kept = np.flatnonzero(np.array(adds) & (events.starts <= ends))
    return replace(events, rows=kept, starts=events.starts[kept], ends=ends[kept])
