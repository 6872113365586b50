"""Numbers that the user gives, taken as typed: thresholds and values by vertex, a least number, and a cost."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from shcopt.io.class_files import read_class_file
from shcopt.io.frames import column_values
from shcopt.io.given_classes import read_given
from shcopt.io.lines import is_whole
from shcopt.io.problem_options import with_decimal_points
from shcopt.io.tables.cells import is_missing, value_text
from shcopt.io.tables.memberships import Picks
from shcopt.io.vertex_rows import USUAL, Reading, RowFinder, is_path
from shcopt.problem.by_vertex import ByVertex
from shcopt.problem.errors import InputError, warn
from shcopt.problem.instance import Instance
from shcopt.problem.weights import as_ratio


def with_at_least(instance: Instance, least: Any, reading: Reading = USUAL) -> Instance:
    text = value_text(least).strip()
    return replace(instance, at_least=(int(text) or None) if is_whole(text) else least)  # which refuses the rest


def with_move_cost(instance: Instance, cost: Any, reading: Reading = USUAL) -> Instance:
    """The instance must have its start already."""
    [amount] = _numbers([value_text(cost)], lambda _: "--move-cost", "cost")
    return replace(instance, move_cost=amount or None)


def with_thresholds(instance: Instance, source: Any, reading: Reading = USUAL) -> Instance:
    shares = _by_vertex(instance, source, reading, "threshold")
    return replace(instance, thresholds=ByVertex.of(instance.n, shares) if shares else None)


def with_values(instance: Instance, source: Any, reading: Reading = USUAL) -> Instance:
    values = {v: value for v, value in _by_vertex(instance, source, reading, "value").items() if value != 1}
    return replace(instance, values=ByVertex.of(instance.n, values) if values else None)


def _by_vertex(instance: Instance, source: Any, reading: Reading, noun: str) -> dict[int, Fraction]:
    """A vertex that is left out, or whose cell is empty, has none."""
    what, picks, commas = f"{noun}s", Picks(layout="table"), False
    finder = RowFinder(instance, reading, what)
    if is_path(source):
        cells, how = read_class_file(source, finder, what, reading.encoding, picks)
        commas = how.get("delimiter") == ";"
    elif not hasattr(source, "__iter__"):
        raise InputError(f"{what} takes a mapping from vertices to numbers, or a file, not {source!r:.60}")
    else:
        if hasattr(source, "hasnans") and hasattr(source, "items"):  # a Series, whose Float32 would gain digits
            source = source.__class__(list(map(value_text, column_values(source))), source.index, object)
        cells, _ = read_given(source, what, finder, picks)
    place = finder.place_of
    if missing := [v for v, cell in cells.items() if is_missing(cell)]:
        warn(f"{place(missing[0])}: {cells[missing[0]]} is read as no {noun}, for {len(missing):,} of the vertices")
    vertices = [v for v, cell in cells.items() if cell and not is_missing(cell)]
    numbers = _numbers([cells[v] for v in vertices], lambda i: place(vertices[i]), noun, commas)
    return dict(zip(vertices, numbers, strict=True))


def _numbers(cells: list[str], place: Callable[[int], str], noun: str, decimal_commas: bool = False) -> list[Fraction]:
    """A threshold is at most 1, and may be a percentage."""
    share = noun == "threshold"
    bare = [cell.strip().removesuffix("%" * share).strip().replace("−", "-") for cell in cells]
    numbers = []
    for i, (cell, text) in enumerate(zip(cells, with_decimal_points(bare, place, noun, decimal_commas), strict=True)):
        ratio = as_ratio(text, noun)
        if isinstance(ratio, str) and not (share and text.startswith("-")):
            raise InputError(f"{place(i)}: {ratio}")
        number = Fraction(-1) if isinstance(ratio, str) else Fraction(*ratio) / (100 if "%" in cell else 1)
        if share and not 0 <= number <= 1:
            raise InputError(f"{place(i)}: a threshold is from 0 to 1, or from 0% to 100%, not {cell:.60}")
        numbers.append(number)
    return numbers
