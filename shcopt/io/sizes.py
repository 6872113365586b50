"""Bounds on class sizes as users give them: for every class, in a mapping by colour, or in a table."""

import os
from collections.abc import Iterator
from typing import Any, NamedTuple

from shcopt.io.class_names import ClassNames, Mention, own_object
from shcopt.io.files import PathLike, decode, read_bytes
from shcopt.io.lines import shown
from shcopt.io.tables.cells import from_text, value_text
from shcopt.io.tables.spelling import loosely
from shcopt.io.tables.table import Row, Table, TextTable, heading, is_number
from shcopt.io.tables.xlsx import Sheet, is_workbook
from shcopt.io.vertex_lookup import VertexFinder
from shcopt.problem.errors import InputError
from shcopt.problem.instance import Instance
from shcopt.problem.size_requests import ClassBound, SizeBound, least_count, most_count, with_sizes

HEADINGS = {
    "colour": ("colour", "color", "class", "community", "label", "group", "cluster"),
    "least": ("least", "atleast", "min", "minimum", "minsize", "lower", "lowerbound"),
    "most": ("most", "atmost", "max", "maximum", "maxsize", "upper", "upperbound"),
}
NO_BOUND = ("", "-", "–", "na", "n/a", "nan", "none", "null")


class SizeRequest(NamedTuple):
    colour: Mention | None  # None is every class
    least: int | None
    most: int | None


def sized(
    instance: Instance,
    min_size: SizeBound | None = None,
    max_size: SizeBound | None = None,
    table: PathLike | None = None,
    encoding: str | None = None,
) -> Instance:
    """The instance under all the bounds given, with any class that only they name."""
    names, requests = ClassNames(instance, None), size_requests(instance.n, min_size, max_size, table, encoding)
    names.add_sized(request.colour for request in requests if request.colour is not None)
    return bounded(names.settled(), requests)


def size_requests(
    n: int, min_size: SizeBound | None, max_size: SizeBound | None, table: PathLike | None, encoding: str | None
) -> list[SizeRequest]:
    requests = [
        SizeRequest(colour, None if size is None else least_count(size, n, "--min-size"), None)
        for colour, size in _by_colour(min_size, "min_size")
    ]
    requests += [
        SizeRequest(colour, None, None if size is None else most_count(size, n, "--max-size"))
        for colour, size in _by_colour(max_size, "max_size")
    ]
    return requests if table is None else requests + _read_sizes(n, table, encoding)


def bounded(instance: Instance, requests: list[SizeRequest]) -> Instance:
    """The instance must have every class that they name. Bounds that no colouring can meet are refused."""
    if not requests:
        return instance
    if instance.k == 0:
        raise InputError(
            f"{instance.name}: sizes bound the colour classes, but there are none. Give a precolouring, or --colours"
        )
    finder, bounds = VertexFinder(instance.colours), []
    for colour, least, most in requests:
        numbers = range(instance.k) if colour is None else [finder.find(colour.name)]
        bounds += [ClassBound(c, least, most) for c in numbers if c is not None]
    return with_sizes(instance, bounds)


def _by_colour(bound: Any, place: str) -> Iterator[tuple[Mention | None, Any]]:
    if hasattr(bound, "items"):  # a mapping or a pandas Series
        for label, size in bound.items():
            yield _mention(value_text(label), place, own_object(label)), size if value_text(size) else None
    elif bound is not None:
        yield None, bound


def _mention(name: str, place: str, label: Any = None) -> Mention:
    if not name:
        raise InputError(f"{place}: a class has no name")
    return Mention(name, place, label)


def _read_sizes(n: int, path: PathLike, encoding: str | None) -> list[SizeRequest]:
    """A table of colour, least and most. An empty cell, or a colour that is left out, has no bound."""
    data, place = read_bytes(path), os.fspath(path)
    table: Table = (
        Sheet(data, place, usual=("sizes",)) if is_workbook(data) else TextTable(decode(data, place, encoding), place)
    )
    rows = list(table.rows())
    start, columns, width = _layout(rows, place)
    requests, lines = [], dict[str, int]()
    picked = [(number, _picked(cells, columns, width, f"{place}, line {number}")) for number, cells in rows[start:]]
    if not picked:
        raise InputError(f"{place}: expected rows of colour, least and most")
    # A spreadsheet keeps 15% as 0.15, and so 100% as 1.
    shares = any(cell.startswith(("0.", ".")) and cell.strip("0.") for _, cells in picked for cell in cells[1:])
    for number, (name, *ends) in picked:
        where = f"{place}, line {number}"
        colour = loosely(from_text(name))
        if lines.setdefault(colour, number) != number:
            raise InputError(f"{where}: colour {shown(name)} already has its sizes on line {lines[colour]}")
        least, most = (None if end.lower() in NO_BOUND else _size(end, shares, where) for end in ends)
        requests.append(
            SizeRequest(
                _mention(name, where),
                None if least is None else least_count(least, n, where),
                None if most is None else most_count(most, n, where),
            )
        )
    return requests


def _size(cell: str, shares: bool, place: str) -> str:
    if cell in ("1", "1.0"):
        if shares:
            raise InputError(f"{place}: among shares, is {cell} one vertex or all of them? Write the shares as 15%")
        return "1"
    return cell.replace(",", ".") if cell.endswith("%") else cell


def _layout(rows: list[Row], place: str) -> tuple[int, list[int | None], int]:
    """The first row of data, the columns of colour, least and most, and how many cells a row may have."""
    for i, (_, cells) in enumerate(rows):
        headings = [heading(cell) for cell in cells]
        colour, least, most = (
            next((headings.index(word) for word in words if word in headings), None) for words in HEADINGS.values()
        )
        if least is not None or most is not None:
            others = [c for c in range(len(cells)) if c not in (least, most)]
            if colour is None and len(others) != 1:
                raise InputError(f"{place}: which column holds the colours? Head it 'colour'")
            return i + 1, [others[0] if colour is None else colour, least, most], len(cells)
        if any(is_number(cell.rstrip("% ")) for cell in cells[1:]):
            break
    for number, cells in rows:
        if len(cells) < 3:
            raise InputError(
                f"{place}, line {number}: expected a colour, its least size and its most. "
                "For one bound alone, head its column 'least' or 'most'"
            )
    return 0, [0, 1, 2], 3


def _picked(cells: list[str], columns: list[int | None], width: int, place: str) -> list[str]:
    if any(cells[width:]):
        raise InputError(f"{place}: more than {width} cells. Quote a name that holds a space or a comma")
    if len(cells) <= max(c or 0 for c in columns):
        raise InputError(f"{place}: fewer cells than headings. Write - for no bound")
    return ["" if c is None else cells[c] for c in columns]
