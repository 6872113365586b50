"""Saving a colouring, and reading anyone's."""

import colorsys
import itertools
import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shcopt.io.class_files import PARTITION, classes_in
from shcopt.io.class_names import listing, with_colours_of
from shcopt.io.files import PathLike, check_output, decode, plain_name, read_bytes, writing
from shcopt.io.formats.dimacs import write_dimacs
from shcopt.io.formats.graphml import graphml_lines
from shcopt.io.formats.registry import READERS, detect_format, reader
from shcopt.io.lines import shown
from shcopt.io.tables.cells import as_text, value_text
from shcopt.io.tables.class_columns import VALUE_HEADINGS
from shcopt.io.tables.memberships import Picks
from shcopt.io.tables.table import heading
from shcopt.io.tables.xlsx import is_workbook
from shcopt.io.vertex_lookup import VertexFinder
from shcopt.problem.breakdown import happy_by_goal
from shcopt.problem.errors import InputError
from shcopt.problem.goals import Goals
from shcopt.problem.instance import FREE, Instance, Ints, numbered
from shcopt.problem.problem import has_rho, pose
from shcopt.problem.result import Result, posed_as
from shcopt.problem.scoring import Colouring, as_numbers
from shcopt.problem.thresholds import Rho

ENDINGS = {".csv": "csv", ".graphml": "graphml", ".txt": "dimacs", ".col": "dimacs", ".dimacs": "dimacs"}
CERTIFICATE = b"shcopt certificate "  # how one begins
BARE_DIMACS = re.compile(r"(?:\s*+(?:[cs]\b[^\n]*+|[nvl][ \t]++[0-9]++[ \t]++[0-9]++[ \t]*+)(?:\n|\Z))++\s*+")
# Okabe and Ito's colours, which stay distinct to colour-blind readers.
FIRST_COLOURS = ("0072b2", "e69f00", "009e73", "cc79a7", "56b4e9", "d55e00", "f0e442", "555555")
# Each is as far as it can be from the others. No two of the twenty are nearer than 21 by CIEDE2000, as for the first.
MORE_COLOURS: tuple[str, ...] = ("770000", "9944ff", "777700", "99ddcc", "ee0044", "112299", "ffbbaa", "005522")
MORE_COLOURS += ("990066", "00ee33", "ccccff", "443300")


def palette(k: int) -> list[tuple[int, ...]]:
    """Red, green and blue from 0 to 255 for each of k colours."""
    colours = [tuple(bytes.fromhex(code)) for code in FIRST_COLOURS + MORE_COLOURS]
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


def save_colouring(instance: Instance, colouring: Colouring | Result, path: PathLike, rho: Rho | None = None) -> None:
    """Write a colouring as CSV (.csv), GraphML (.graphml) or DIMACS (.txt, .col, .dimacs).

    Given `rho`, CSV and GraphML also say which vertices are happy; with layers, in how many, and out of how many.
    Where edges are counted there is no `rho`, and they say how many of each vertex's edges are happy.
    A `Result` in place of the colouring brings its own colours and problem, and needs no `rho`.
    """
    if isinstance(colouring, Result):
        problem = posed_as(instance, colouring)
        instance, colouring, rho = problem.instance, np.asarray(colouring._colours), problem.rho
    elif instance.k == 0 and isinstance(colouring, Mapping):
        instance = with_colours_of(instance, colouring)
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
            columns |= {
                name: _by_vertex(goals, some)
                for name, some in zip(("happy", "out_of"), happy_by_goal(goals, colours), strict=True)
            }
        else:
            columns["happy"] = met.tolist()
    with writing(path) as stream:
        if format == "csv":
            stream.writelines(csv_lines({"vertex": list(instance.vertices)} | columns))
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


def csv_lines(columns: dict[str, list[Any]]) -> Iterator[str]:
    """Names stay text in a spreadsheet. Truth is 1 or 0, and None is an empty cell."""

    def cell(value: str | float | None) -> str:
        if not isinstance(value, str):
            return "" if value is None else str(int(value) if value % 1 == 0 else value)
        text = as_text(value)
        # Wider than the csv module's quoting: some spreadsheets split at ; and some readers skip lines at #.
        return '"' + text.replace('"', '""') + '"' if re.search(r'[",;|\t\r\n]|^\s*[#%/]', text) else text

    yield ",".join(columns) + "\n"
    for row in zip(*columns.values(), strict=True):
        yield ",".join(map(cell, row)) + "\n"


def read_colouring(instance: Instance, path: PathLike, encoding: str | None = None) -> Ints:
    """A complete colouring, as colour numbers. It may break the precolouring; `scoring.violations` tells.

    The file is one that `save_colouring` wrote, a table of vertex and colour, or the JSON that `solve` prints.
    """
    return colour_numbers(instance, read_colour_names(instance, path, encoding), path)


def colour_numbers(instance: Instance, names: list[str], path: PathLike) -> Ints:
    """From the name of each vertex's colour in this file."""
    finder = VertexFinder(instance.colours)
    numbers = [finder.find(name) for name in names]
    if None in numbers:
        v = numbers.index(None)
        raise InputError(
            f"{path}: vertex {shown(instance.vertices[v])} has colour {shown(names[v])}, "
            f"but the instance's colours are {listing(instance.colours)}"
        )
    return as_numbers(instance, numbers)  # type: ignore[arg-type]


def read_colour_names(instance: Instance, path: PathLike, encoding: str | None = None) -> list[str]:
    """The name of each vertex's colour, in the instance's order."""
    given = read_colours_by_vertex(instance, path, encoding, VertexFinder(instance.vertices), "colouring")
    missing = [name for v, name in enumerate(instance.vertices) if v not in given]
    if missing:
        more = f" and {len(missing) - 1:,} more" if len(missing) > 1 else ""
        raise InputError(f"{path}: no colour is given for vertex {shown(missing[0])}{more}")
    return [given[v] for v in range(instance.n)]


def read_colours_by_vertex(
    instance: Instance, path: PathLike, encoding: str | None, finder: VertexFinder, what: str
) -> dict[int, str]:
    """Vertex number → colour name, from what a solver writes or any file of classes. `what` is colouring or start."""
    data, place, whole = read_bytes(path), str(path), what == "colouring"
    if data.startswith(CERTIFICATE):
        raise InputError(f"{place}: a certificate names no vertices or colours. Give the file that --save writes")
    text = "" if is_workbook(data) else decode(data, place, encoding)
    if re.match(r'\s*(?:\{\s*["}]|\[\s*[\]{])', text) and (whole or re.search(r'"colouring":\s*(?:\{|null)', text)):
        return finder.assign((place, vertex, value_text(colour)) for vertex, colour in _from_json(text, place).items())
    if BARE_DIMACS.fullmatch(text) and (pairs := re.findall(r"(?m)^\s*[nvl][ \t]+([0-9]+)[ \t]+([0-9]+)", text)):
        return _from_numbers(instance, pairs, place, finder)
    partition = PARTITION.match(text) and not re.search(r"(?im)^\s*\*(?:edges|arcs)", text)
    if text and not partition and (format := detect_format(text, place)) in READERS.keys() - {"metis", "json"}:
        return _from_graph(instance, text, format, place, finder)
    return classes_in(data, place, finder, what, encoding, Picks(output=whole))[0]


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


def _from_graph(instance: Instance, text: str, format: str, place: str, finder: VertexFinder) -> dict[int, str]:
    graph = reader(format)(text, place)
    if graph.precolour is not None:
        pairs = zip(graph.vertices, graph.precolour.tolist(), strict=True)
        return _from_numbers(instance, [(vertex, graph.colours[c]) for vertex, c in pairs if c != FREE], place, finder)
    attributes = {heading(name): values for name, values in graph.attributes.items()}
    words = itertools.chain(*VALUE_HEADINGS["colouring"])
    found = next((attributes[word] for word in words if word in attributes), None)
    if found is None:
        raise InputError(f"{place}: the vertices have no attribute called 'colour'")
    names = max(graph.vertices, graph.ids, key=lambda names: len(set(names) & set(instance.vertices)))
    return finder.assign((place, names[v], colour) for v, colour in found.items())


def _from_numbers(instance: Instance, pairs: list[tuple[str, str]], place: str, finder: VertexFinder) -> dict[int, str]:
    """Another solver knows vertices and colours only by the numbers, from 1, that `write_dimacs` gave them."""
    by_number = dict(zip(numbered(instance.k), instance.colours, strict=True))
    used = {colour for _, colour in pairs}
    vertices = {vertex for vertex, _ in pairs}
    renumbered = not vertices <= set(instance.vertices) and vertices <= set(numbered(instance.n))
    if used <= by_number.keys() and (renumbered or not used <= set(instance.colours)):
        pairs = [(vertex, by_number[colour]) for vertex, colour in pairs]
    finder.ids = numbered(instance.n) if renumbered else ()
    return finder.assign((place, *pair) for pair in pairs)
