"""Methods side by side, beside the columns that say what each row is about."""

from dataclasses import replace
from typing import NamedTuple

from shcopt.reporting.columns import Title
from shcopt.reporting.entries import Entry
from shcopt.reporting.tables import Cell, Table

DASH = Cell("–")


class Group(NamedTuple):
    """One method's columns, with its cells by heading in each row. Published figures have no entries."""

    title: Title
    headings: list[Cell]
    cells: list[dict[str, Cell]]
    entries: list[Entry]


def side_by_side(keys: Table, groups: list[Group], legend: list[str]) -> Table:
    top = [*[""] * keys.keys, *(Cell(str(group.title), columns=len(group.headings)) for group in groups)]
    heads = [*keys.header[0], *(heading for group in groups for heading in group.headings)]
    rows = [
        [*row, *(group.cells[i].get(heading.text, DASH) for group in groups for heading in group.headings)]
        for i, row in enumerate(keys.rows)
    ]
    return replace(keys, header=[top, heads], rows=rows, notes=[" ".join(legend)] * bool(legend) + list(keys.notes))
