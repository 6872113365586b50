"""Saving a colouring, and reading anyone's."""

import colorsys
import itertools
import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shcopt.io.files import PathLike, check_output, decode, plain_name, read_bytes, writing
from shcopt.io.formats.dimacs import write_dimacs
from shcopt.io.formats.graphml import graphml_lines
from shcopt.io.formats.registry import READERS, detect_format, reader
from shcopt.io.lines import shown
from shcopt.io.tables.cells import as_text, value_text
from shcopt.io.tables.class_columns import VALUE_HEADINGS
from shcopt.io.tables.memberships import Picks
from shcopt.io.tables.table import Table, TextTable, heading
from shcopt.io.tables.vertex_table import read_memberships
from shcopt.io.tables.xlsx import Sheet, is_workbook
from shcopt.io.vertex_lookup import VertexFinder
from shcopt.problem.errors import InputError
from shcopt.problem.goals import Goals
from shcopt.problem.instance import FREE, Instance, Ints, numbered
from shcopt.problem.problem import has_rho, pose
from shcopt.problem.scoring import Colouring, as_numbers
from shcopt.problem.thresholds import Rho

ENDINGS = {".csv": "csv", ".graphml": "graphml", ".txt": "dimacs", ".col": "dimacs", ".dimacs": "dimacs"}
BARE_DIMACS = re.compile(r"(?:\s*+(?:[cs]\b[^\n]*+|[nvl][ \t]++[0-9]++[ \t]++[0-9]++[ \t]*+)(?:\n|\Z))++\s*+")
# Okabe and Ito's colours, which stay distinct to colour-blind readers.
FIRST_COLOURS = ("0072b2", "e69f00", "009e73", "cc79a7", "56b4e9", "d55e00", "f0e442", "555555")


def palette(k: int) -> list[tuple[int, ...]]:
    """Red, green and blue from 0 to 255 for each of k colours."""
    colours = [tuple(bytes.fromhex(code)) for code in FIRST_COLOURS]
    for c in range(len(colours), k):  # steps of the golden angle keep hues apart, however many there are
        shade = colorsys.hls_to_rgb((0.75 + c * 0.382) % 1, (0.32, 0.76, 0.55)[c % 3], 0.7)
        colours.append(tuple(round(255 * part) for part in shade))
    return colours[:k]


def check_colouring_path(path: PathLike) -> None:
    """Refuse now what `save_colouring` would refuse after a long run."""
    _format(path)
    check_output(path)


def _format(path: PathLike) -> str:
    ending = plain_name(path).suffix.lower()
    if ending not in ENDINGS or str(path).lower().endswith((".bz2", ".xz")):
        raise InputError(f"{path}: name the colouring's file .csv, .graphml, or for DIMACS .txt, .col or .dimacs")
    return ENDINGS[ending]


def save_colouring(instance: Instance, colouring: Colouring, path: PathLike, rho: Rho | None = None) -> None:
    """Write a colouring as CSV (.csv), GraphML (.graphml) or DIMACS (.txt, .col, .dimacs).

    Given `rho`, CSV and GraphML also say which vertices are happy; with layers, in how many, and out of how many.
    Where edges are counted there is no `rho`, and they say how many of each vertex's edges are happy.
    """
    format, colours = _format(path), as_numbers(instance, colouring)
    if format == "dimacs":
        write_dimacs(instance, path, colours)
        return
    columns: dict[str, list[Any]] = {
        "colour": [instance.colours[c] for c in colours.tolist()],
        "precolour": ["" if c == FREE else instance.colours[c] for c in instance.precolour.tolist()],
    }
    happy_edges = None
    if rho is not None or not has_rho(instance.variants):
        goals = pose(instance, rho).goals
        met = goals.met(colours)
        happy_edges = met.tolist() if goals.counts_edges else None
        if goals.counts_edges or goals.layer is not None:
            columns |= {"happy": _by_vertex(goals, goals.values * met), "out_of": _by_vertex(goals, goals.values)}
        else:
            columns["happy"] = met.tolist()
    with writing(path) as stream:
        if format == "csv":
            stream.writelines(_csv_lines({"vertex": list(instance.vertices)} | columns))
        else:
            shades = palette(instance.k)  # Gephi paints a node by its r, g and b as it opens the file
            channels = {part: [shades[c][i] for c in colours.tolist()] for i, part in enumerate("rgb")}
            stream.writelines(graphml_lines(instance, {"label": instance.vertices, **columns, **channels}, happy_edges))


def _by_vertex(goals: Goals, values: NDArray[Any]) -> list[int]:
    """An edge counts at both of its ends."""
    sums = np.zeros(goals.n, np.int64)
    for ends in (goals.owner, goals.head) if goals.counts_edges else (goals.owner,):
        np.add.at(sums, ends, values)
    return sums.tolist()


def _csv_lines(columns: dict[str, list[Any]]) -> Iterator[str]:
    def cell(value: str | bool) -> str:
        text = as_text(value) if isinstance(value, str) else str(int(value))
        # Wider than the csv module's quoting: some spreadsheets split at ; and some readers skip lines at #.
        return '"' + text.replace('"', '""') + '"' if re.search(r'[",;|\t\r\n]|^\s*[#%/]', text) else text

    yield ",".join(columns) + "\n"
    for row in zip(*columns.values(), strict=True):
        yield ",".join(map(cell, row)) + "\n"


def read_colouring(instance: Instance, path: PathLike, encoding: str | None = None) -> Ints:
    """A complete colouring, as colour numbers. It may break the precolouring; `scoring.violations` tells.

    The file is one that `save_colouring` wrote, a table of vertex and colour, or the JSON that `solve` prints.
    """
    names, finder = read_colour_names(instance, path, encoding), VertexFinder(instance.colours)
    numbers = [finder.find(name) for name in names]
    if None in numbers:
        v = numbers.index(None)
        known = ", ".join(map(shown, instance.colours[:12])) + ", …" * (instance.k > 12)
        raise InputError(
            f"{path}: vertex {shown(instance.vertices[v])} has colour {shown(names[v])}, "
            f"but the instance's colours are {known or 'none'}"
        )
    return as_numbers(instance, numbers)  # type: ignore[arg-type]


def read_colour_names(instance: Instance, path: PathLike, encoding: str | None = None) -> list[str]:
    """The name of each vertex's colour, in the instance's order."""
    data, place, finder = read_bytes(path), str(path), VertexFinder(instance.vertices)
    if is_workbook(data):
        given = _from_table(Sheet(data, place, usual=("colouring",)), finder)
    elif re.match(r'\s*(?:\{\s*["}]|\[\s*[\]{])', text := decode(data, place, encoding)):
        given = finder.assign((place, vertex, value_text(colour)) for vertex, colour in _from_json(text, place).items())
    elif BARE_DIMACS.fullmatch(text) and (pairs := re.findall(r"(?m)^\s*[nvl][ \t]+([0-9]+)[ \t]+([0-9]+)", text)):
        given = _from_numbers(instance, pairs, place)
    elif (format := detect_format(text, place)) in READERS.keys() - {"metis", "json"}:
        given = _from_graph(instance, text, format, place)
    else:
        given = _from_table(TextTable(text, place), finder)
    missing = [name for v, name in enumerate(instance.vertices) if v not in given]
    if missing:
        more = f" and {len(missing) - 1:,} more" if len(missing) > 1 else ""
        raise InputError(f"{place}: no colour is given for vertex {shown(missing[0])}{more}")
    return [given[v] for v in range(instance.n)]


def _from_table(table: Table, finder: VertexFinder) -> dict[int, str]:
    return read_memberships(table, finder, "colouring", Picks(output=True)).assigned(finder, "colouring", table.place)


def _from_json(text: str, place: str) -> dict[str, Any]:
    try:
        record = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{place}, line {getattr(error, 'lineno', 1)}: the JSON is truncated or damaged") from None
    if isinstance(record, list):
        if len(record) != 1:
            raise InputError(f"{place}: this holds {len(record)} records; give one")
        record = record[0]
    if not isinstance(record.get("colouring", ""), str | int):  # else it maps vertices to colours itself
        record = record["colouring"]
    if not isinstance(record, dict):
        raise InputError(f"{place}: the record has no colouring")
    return record


def _from_graph(instance: Instance, text: str, format: str, place: str) -> dict[int, str]:
    graph = reader(format)(text, place)
    if graph.precolour is not None:
        pairs = zip(graph.vertices, graph.precolour.tolist(), strict=True)
        return _from_numbers(instance, [(vertex, graph.colours[c]) for vertex, c in pairs if c != FREE], place)
    attributes = {heading(name): values for name, values in graph.attributes.items()}
    words = itertools.chain(*VALUE_HEADINGS["colouring"])
    found = next((attributes[word] for word in words if word in attributes), None)
    if found is None:
        raise InputError(f"{place}: the vertices have no attribute called 'colour'")
    names = graph.vertices if set(graph.vertices) <= set(instance.vertices) else graph.ids
    return VertexFinder(instance.vertices).assign((place, names[v], colour) for v, colour in found.items())


def _from_numbers(instance: Instance, pairs: list[tuple[str, str]], place: str) -> dict[int, str]:
    """Another solver knows vertices and colours only by the numbers, from 1, that `write_dimacs` gave them."""
    by_number = dict(zip(numbered(instance.k), instance.colours, strict=True))
    used = {colour for _, colour in pairs}
    renumbered = not {vertex for vertex, _ in pairs} <= set(instance.vertices)
    if used <= by_number.keys() and (renumbered or not used <= set(instance.colours)):
        pairs = [(vertex, by_number[colour]) for vertex, colour in pairs]
    return VertexFinder(instance.vertices, numbered(instance.n)).assign((place, *pair) for pair in pairs)
