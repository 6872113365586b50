"""The names and positions that a user gives for a picture: as mappings from nodes, or as tables."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shcopt.io.files import decode, read_bytes
from shcopt.io.lines import shown
from shcopt.io.tables.cells import from_text, value_text
from shcopt.io.tables.table import TextTable, heading
from shcopt.io.tables.xlsx import Sheet, is_workbook
from shcopt.io.vertex_lookup import VertexFinder
from shcopt.io.vertex_rows import is_path
from shcopt.problem.errors import InputError
from shcopt.problem.instance import Instance


class Layout(NamedTuple):
    """What is None is left to the picture."""

    names: dict[int, str] | None = None  # by vertex number
    points: NDArray[np.float64] | None = None


OURS = Layout()


def layout_of(instance: Instance, names: Any, positions: Any, encoding: str | None = None) -> Layout:
    """Entries for nodes that the graph lacks are passed over, so that one layout can serve a network that changes."""
    if isinstance(names, bool):
        names = dict(enumerate(instance.vertices)) if names else {}
    elif names is not None:
        rows = _rows(instance, names, "names", ("name",), encoding)
        names = {v: text for v, _, name in rows if (text := from_text(name[0]) if is_path(names) else value_text(name))}
    if positions is None:
        return Layout(names)
    points = np.full((instance.n, 2), math.nan)
    for v, place, point in _rows(instance, positions, "positions", ("x", "y"), encoding):
        try:
            x, y = (float(part.replace(",", ".") if isinstance(part, str) else part) for part in point)
        except (TypeError, ValueError):
            raise InputError(f"{place}: a position is two numbers, x and y, not {point!r:.60}") from None
        points[v] = x, y
    for v in np.flatnonzero(~np.isfinite(points).all(axis=1))[:1]:
        raise InputError(
            f"{positions if is_path(positions) else 'positions'}: vertex {shown(instance.vertices[v])} has no position"
        )
    return Layout(names, points)


def _rows(
    instance: Instance, source: Any, what: str, columns: tuple[str, ...], encoding: str | None
) -> Iterator[tuple[int, str, Any]]:
    """Each vertex's number, place and entry. A table has these headings, or else the vertex and then these columns."""
    finder = VertexFinder(instance.vertices)
    if is_path(source):
        data, place = read_bytes(source), str(source)
        lines = list(
            (Sheet(data, place) if is_workbook(data) else TextTable(decode(data, place, encoding), place)).rows()
        )
        top = list(map(heading, lines[0][1])) if lines else []
        headed = set(columns) <= set(top) and len(top) > len(columns)
        picked = [len(top) - 1 - top[::-1].index(name) if headed else c for c, name in enumerate(columns, 1)]
        others = [c for c in range(len(top)) if c not in picked] or [0]
        key = max(others, key=lambda c: sum(cells[c] in finder for _, cells in lines if cells[c:]))
        rows = [
            (
                "".join(cells[key : key + 1]),
                f"{place}, line {number}",
                [cells[c] if c < len(cells) else "" for c in picked],
            )
            for number, cells in lines[headed:]
        ]
    elif hasattr(source, "items"):
        rows = [(value_text(node), f"{what}, vertex {node!r:.60}", entry) for node, entry in source.items()]
    else:
        raise InputError(f"{what} takes a mapping from the graph's nodes, not {type(source).__name__}")
    found = [(v, place, entry) for name, place, entry in rows if (v := finder.find(name)) is not None]
    if rows and not found:
        raise InputError(f"{rows[-1][1]}: the graph has no vertex {shown(rows[-1][0])}, nor any other of the {what}")
    return iter(found)
