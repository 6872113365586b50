"""Methods side by side: with all their columns where there is room, and otherwise in a part for each measure."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from shcopt.reporting.columns import Title
from shcopt.reporting.entries import Entry
from shcopt.reporting.tables import Cell, Row, Table, cells, numbered

DASH = Cell("–")
VALUES = ("Happy", "Score", "Best", "Mean", "SD", "Primal gap")
PROOFS = ("Solved", "Gap", "Late", "Failed", "Skipped")
TIMES = ("Wall", "CPU", "Time")
HEADINGS = (*VALUES, *PROOFS, *TIMES)
SIZES = ("n", "k", "Out of")  # of the instance, for which a part with a column for each method has no room


class Group(NamedTuple):
    """One method's columns, with its cells by heading in each row. Published figures have no entries."""

    title: Title
    headings: list[Cell]
    cells: list[dict[str, Cell]]
    entries: list[Entry]


def layouts(frame: Table, groups: list[Group], legend: list[str], threaded: bool) -> list[list[Table]]:
    """From the widest to the narrowest. With one thread, CPU time is about wall time, and needs no part of its own."""
    halves = [(*VALUES, *PROOFS), TIMES], [VALUES, (*PROOFS, *TIMES)]
    wide = [[side_by_side(frame, groups, legend, half) for half in both] for both in ([HEADINGS], *halves)]
    return wide + _compact(frame, groups, threaded) if len(groups) > 1 else wide[:1]


def side_by_side(frame: Table, groups: list[Group], legend: list[str], wanted: Collection[str] = HEADINGS) -> Table:
    """`frame` has the key columns, for the rows that are to be shown."""
    shown = [(group, [heading for heading in group.headings if heading.text in wanted]) for group in groups]
    top: Row = [*[""] * frame.keys, *(Cell(str(group.title), columns=len(own)) for group, own in shown if own)]
    heads = [*frame.header[0], *(heading for _, own in shown for heading in own)]
    rows = [
        [*row, *(group.cells[i].get(heading.text, DASH) for group, own in shown for heading in own)]
        for i, row in enumerate(frame.rows)
    ]
    return replace(frame, header=[top, heads], rows=rows, notes=[" ".join(legend)] * bool(legend) + list(frame.notes))


def _compact(frame: Table, groups: list[Group], threaded: bool) -> list[list[Table]]:
    """Layouts with one column for each method, from the widest to the narrowest."""
    count = len(frame.rows)  # which may be only the first
    groups = [group._replace(cells=group.cells[:count], entries=group.entries[:count]) for group in groups]
    for i, group in enumerate(groups):
        if not group.entries:  # "Paper's" can stand over the method's name
            whose, _, method = group.title.name.partition(" ")
            groups[i] = group._replace(title=Title(whose, (("", method),)))
    key = numbered(str(group.title) for group in sorted(groups, key=lambda group: not group.entries))
    seeds = max(len(entry.runs) for group in groups for entry in group.entries)
    values = _values(groups)

    def measure(*headings: str, where: Callable[[Group], bool] = bool) -> dict[Title, list[Cell]]:
        return {
            group.title: [next((own[name] for name in headings if name in own), DASH) for own in group.cells]
            for group in groups
            if where(group) and any(name in own for own in group.cells for name in headings)
        }

    rest = {
        "Gap": measure("Gap", where=lambda group: any(entry.unproved for entry in group.entries)),
        "Wall time (s)": measure("Wall", "Time"),
        "CPU time (s)": measure("CPU") if threaded or not all(group.entries for group in groups) else {},
    }
    forms = [{"Value": values} | rest]
    if seeds > 1:
        spreads = measure("SD")
        both = {title: list(map(_plus_minus, own, spreads[title])) for title, own in values.items() if title in spreads}
        best = {title: [Cell(cell.text) for cell in own] for title, own in measure("Best").items()}
        together, apart = {"Mean ± SD": values | both, "Best": best}, {"Mean": values, "Standard deviation": spreads}
        forms = [together | rest, apart | rest]
    marks = "".join({cell.mark for part in forms[0].values() for own in part.values() for cell in own})
    legend = {
        f"Means over up to {seeds} seeds.": seeds > 1,
        f"{'The' if all(group.entries for group in groups) else 'Our'} highest value in each row is bold.": True,
        "* Stopped at the time limit.": "*" in marks,
        f"† Not proved optimal by this method{' in every run' * (seeds > 1)}.": "†" in marks,
        "Gap: the method's upper bound less its value.": rest["Gap"],
        "§ Only some of the runs had a colouring.": "§" in marks,
        "none: no colouring was found.": any(cell.text == "none" for own in values.values() for cell in own),
    }
    caption = frame.caption if rest["CPU time (s)"] else frame.caption.replace("wall and CPU time", "wall time", 1)
    frame = replace(frame, caption=caption, notes=[" ".join(filter(legend.get, legend)), *frame.notes])
    return [
        [_part(frame, name, part, numbers) for name, part in form.items() if part]
        for form in forms
        for numbers in ({}, key)
    ]


def _values(groups: list[Group]) -> dict[Title, list[Cell]]:
    """A value or a mean in each cell. Only those that are over all of their runs compete for bold."""
    columns = {}
    for group in groups:
        found = [own.get("Mean") or own.get("Happy") or own.get("Best", DASH) for own in group.cells]
        marks = ["†" * entry.unproved + "§" * (0 < len(entry.values) < len(entry.runs)) for entry in group.entries]
        columns[group.title] = [Cell(cell.text, mark=marks[i] if marks else "") for i, cell in enumerate(found)]
    for i in range(len(groups[0].cells)):
        rivals = {
            group.title: float(columns[group.title][i].text)
            for group in groups
            if group.entries and 0 < len(group.entries[i].values) == len(group.entries[i].runs)
        }
        for title, value in rivals.items():
            if value == max(rivals.values()):
                columns[title][i] = replace(columns[title][i], bold=True)
    return columns


def _plus_minus(mean: Cell, spread: Cell) -> Cell:
    return mean if spread == DASH else replace(mean, after=f" ± {spread.text}")


def _part(frame: Table, name: str, columns: dict[Title, list[Cell]], key: dict[str, str]) -> Table:
    """With a `key`, its numbers head the columns."""
    kept = [i for i, heading in enumerate(cells(frame.header[0])) if heading.text not in SIZES]
    kept = kept if name.startswith(("Mean", "Value", "Best")) else kept[:2]  # only values need the best known one
    numbers = {text: number for number, text in key.items()}
    *top, heads = [[numbers[str(title)] for title in columns]] if key else _headings(list(columns))
    header = [*([*[""] * len(kept), *row] for row in top), [*(frame.header[0][i] for i in kept), *heads]]
    rows = [[*(row[i] for i in kept), *own] for row, *own in zip(frame.rows, *columns.values(), strict=True)]
    return replace(frame, title=name, header=header, rows=rows, keys=len(kept), key=key)


def _headings(titles: Sequence[Title]) -> list[Row]:
    """Each name over its settings, as with "CE+LS (beta)" over 0.1 and 0.2."""
    top: list[Cell | str] = []
    heads: list[Cell | str] = []
    for (name, settings), group in groupby(titles, lambda title: (title.name, [name for name, _ in title.details])):
        family = list(group)
        named = ", ".join(filter(None, settings))
        top.append(Cell(f"{name} ({named})" if named else name, columns=len(family)) if settings else "")
        top += [""] * (0 if settings else len(family) - 1)
        heads += (", ".join(value for _, value in title.details) or name for title in family)
    return [top, heads] if any(top) else [heads]
