"""A file of colours or communities, in any form: a table, a Pajek partition or JSON."""

import re
from typing import Any

from shcopt.io.files import PathLike, decode, read_bytes
from shcopt.io.formats.foreign import refuse_binary
from shcopt.io.formats.node_link import json_table, json_text, load_json
from shcopt.io.formats.registry import JSON_START
from shcopt.io.tables.memberships import Memberships, Picks, in_vertex_order
from shcopt.io.tables.table import Cells, TextTable
from shcopt.io.tables.vertex_table import read_memberships
from shcopt.io.tables.xlsx import Sheet, is_workbook
from shcopt.io.vertex_lookup import VertexFinder
from shcopt.problem.errors import InputError

JSON = re.compile(JSON_START + r"|\s*\[[^\]]*\]\s*\Z")  # or one list of plain values
PARTITION = re.compile(r"(?im)\A(?:\s*+(?:[%#]|\*partition).*+)*+\s*+\*vertices\b[ \t]*([0-9]{0,18}).*")


def read_class_file(
    path: PathLike, finder: VertexFinder, what: str, encoding: str | None, picks: Picks
) -> tuple[dict[int, str], dict[str, Any]]:
    """Vertex number → class, and how the file was read. `what` is a key of `VALUE_HEADINGS`."""
    return classes_in(read_bytes(path), str(path), finder, what, encoding, picks)


def classes_in(
    data: bytes, place: str, finder: VertexFinder, what: str, encoding: str | None, picks: Picks
) -> tuple[dict[int, str], dict[str, Any]]:
    refuse_binary(data, place)
    if is_workbook(data):
        found = read_memberships(Sheet(data, place, usual=(what, "vertices", "nodes")), finder, what, picks)
    elif JSON.match(text := decode(data, place, encoding)):
        found = _from_json(load_json(text, place), place, finder, what, picks)
        found.reading["format"] = f"JSON, {found.reading['format']}"
    elif header := PARTITION.match(text):
        found = _from_partition(text[header.end() :], header[1], place, finder)
    else:
        found = read_memberships(TextTable(text, place), finder, what, picks)
    return found.assigned(finder, what, place), found.reading


def _from_partition(text: str, count: str, place: str, finder: VertexFinder) -> Memberships:
    """Pajek's .clu: `*Vertices n`, and then a class on each line."""
    values = [line.strip() for line in text.split("\n") if line.strip() and line.strip()[0] not in "%#"]
    if any(len(value.split()) > 1 or value.startswith("*") for value in values):
        raise InputError(f"{place}: a Pajek partition has one value on each line below *Vertices, and nothing else")
    if count and int(count) != len(values):
        raise InputError(f"{place}: there are {len(values):,} values, but *Vertices counts {int(count):,}")
    found = in_vertex_order(place, values, finder)
    found.reading = {"format": "Pajek partition"}
    return found


def _from_json(data: Any, place: str, finder: VertexFinder, what: str, picks: Picks) -> Memberships:
    if isinstance(data, dict) and not any(key in finder for key in data):
        wrappers = [key for key in (what, "communities", "colouring", "partition", "nodes") if key in data]
        data = next((data[key] for key in wrappers if isinstance(data[key], dict | list)), data)
    if isinstance(data, dict) and data and not any(isinstance(value, dict) for value in data.values()):
        if not any(isinstance(value, list) for value in data.values()):
            rows = [(place, vertex, json_text(value)) for vertex, value in data.items()]
            return Memberships(rows, {"format": "a mapping from vertex to class"})
        if "data" not in data and (found := _from_lists(data, place, finder)):
            return found
    if isinstance(data, dict) and data and all(isinstance(row, dict) and key in finder for key, row in data.items()):
        columns = len(data) < 3 and all(inner in finder for row in data.values() for inner in row)
        data = data if columns else [{"vertex": key} | row for key, row in data.items()]
    if isinstance(data, list) and data and not any(isinstance(value, dict | list) for value in data):
        return in_vertex_order(place, list(map(json_text, data)), finder)
    if isinstance(data, list) and data and all(isinstance(row, list) for row in data):
        cells = [list(map(json_text, row)) for row in data]
        lengths = set(map(len, cells))
        if picks == Picks() and lengths != {2} and (len(lengths) > 1 or lengths == {1}):
            picks = Picks(layout="lines")
        return read_memberships(Cells(place, cells), finder, what, picks)
    if (table := json_table(data, place)) is None:
        raise InputError(f"{place}: JSON for the {what} must map vertices to classes, or list each class's vertices")
    return read_memberships(table, finder, what, picks)


def _from_lists(data: dict[str, Any], place: str, finder: VertexFinder) -> Memberships | None:
    """A mapping from each class to its vertices, or from each vertex to its classes. None if it holds columns."""
    lists = {key: list(map(json_text, value if isinstance(value, list) else [value])) for key, value in data.items()}
    listed = {name for names in lists.values() for name in names}
    keys, members = (sum(name in finder for name in names) for names in (lists, listed))
    if keys > members:
        rows = [(place, vertex, value) for vertex, values in lists.items() for value in values]
        return Memberships(rows, {"format": "a mapping from vertex to classes"})
    if len(set(map(len, lists.values()))) == 1 and any(len(set(names)) < len(names) for names in lists.values()):
        return None
    rows = [(place, vertex, value) for value, vertices in lists.items() for vertex in vertices]
    return Memberships(rows, {"format": "a mapping from class to vertices"})
