"""Tables of a network that was followed over time: a row for each snapshot, vertex by time, and who moved when."""

import csv
import json
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shcopt.io.tables.cells import as_text
from shcopt.problem.description import Description, at_rho
from shcopt.problem.features import Features
from shcopt.problem.instance import FREE, Ints
from shcopt.problem.result import Result
from shcopt.problem.weights import weight_text
from shcopt.reporting.formats import CSV_FIELDS, csv_cell
from shcopt.reporting.tables import Cell, Table
from shcopt.reporting.wording import counted, either, seconds

Text = Any  # a stream that is open for writing text
MOVE_COLUMNS = ("vertex", "time", "from", "to")
MOST_NOTES = 5
OF_EACH = Features.START | Features.MOVES | Features.COLOURS | Features.SIZES  # these differ between snapshots


class Step(NamedTuple):
    """One snapshot's outcome."""

    time: Any
    result: Result
    start: Ints | None = None  # each vertex's colour before it
    note: str = ""


def record(step: Step) -> dict[str, Any]:
    return {"time": step.time} | step.result.to_dict() | {"note": step.note}


def memberships(steps: Sequence[Step]) -> tuple[list[str], NDArray[np.int32]]:
    """The vertices as they first appear, and for each snapshot a row of their colours, with -1 for the absent."""
    number: dict[str, int] = {}
    columns = [np.array([number.setdefault(v, len(number)) for v in step.result._vertex_names], int) for step in steps]
    colours = np.full((len(steps), len(number)), FREE, np.int32)
    for row, step, some in zip(colours, steps, columns, strict=True):
        if step.result._colours is not None:
            row[some] = step.result._colours
    return list(number), colours


def moves(steps: Sequence[Step]) -> Iterator[tuple[str, Any, int, int]]:
    """The vertex, the time, and the numbers of its old and new colours."""
    for time, result, start, _ in steps:
        if start is not None and (colours := result._colours) is not None:
            for v in np.flatnonzero((start != FREE) & (start != colours)).tolist():
                yield result._vertex_names[v], time, int(start[v]), int(colours[v])


def write_json(steps: Sequence[Step], out: Text) -> None:
    out.write("[")
    for i, step in enumerate(steps):
        out.write((",\n" if i else "\n") + json.dumps(record(step)))
    out.write("\n]\n")


def write_csv(steps: Sequence[Step], out: Text) -> None:
    rows = ([step.time, *(getattr(step.result, name) for name in CSV_FIELDS), step.note] for step in steps)
    _write(["time", *CSV_FIELDS, "note"], (map(csv_cell, row) for row in rows), out)


def write_memberships(steps: Sequence[Step], colours: Sequence[str], out: Text) -> None:
    """A cell is empty while its vertex is absent."""
    (names, numbers), cells = memberships(steps), np.array([*map(as_text, colours), ""], object)
    rows = ([as_text(name), *cells[own]] for name, own in zip(names, numbers.T, strict=True))
    _write(["vertex", *(str(step.time) for step in steps)], rows, out)


def write_moves(steps: Sequence[Step], colours: Sequence[str], out: Text) -> None:
    rows = ((name, str(time), colours[old], colours[new]) for name, time, old, new in moves(steps))
    _write(MOVE_COLUMNS, (map(as_text, row) for row in rows), out)


def _write(headings: Sequence[str], rows: Iterable[Iterable[Any]], out: Text) -> None:
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(as_text, headings))
    writer.writerows(rows)


def snapshot_table(steps: Sequence[Step], move_cost: Fraction | None) -> Table:
    results = [step.result for step in steps]
    solved = [result for result in results if result.score is not None]
    accuracy = any(result.acd is not None for result in results)
    header = ["Time", "n", "m", "Happy", "Score", "Bound", "Moves", *["Accuracy"] * accuracy, "Seconds"]
    rows: list[list[Cell | str]] = []
    for time, one, _, note in steps:
        figures = [*map(_number, (one.n, one.m, one.happy, one.score, one.bound, one.moves))]
        figures += ["–" if one.acd is None else f"{one.acd:.3f}"] * accuracy
        took = Cell(seconds(one.wall_s) if one.n else "–", mark="‡" * one.late)
        rows.append([Cell(str(time), mark="†" * bool(note or one.score is None)), *figures, took])
    totals = [sum(getattr(one, name) or 0 for one in results) for name in ("happy", "score", "moves", "wall_s")]
    rows.append(
        ["All", "", "", *map(_number, totals[:2]), "", _number(totals[2]), *[""] * accuracy, seconds(totals[3])]
    )

    remarks = [
        (step.time, step.note or step.result.stop_reason) for step in steps if step.note or step.result.score is None
    ]
    notes = [f"† {time}: {remark}." for time, remark in remarks[:MOST_NOTES]]
    notes += [f"† And {len(remarks) - MOST_NOTES:,} more."] * (len(remarks) > MOST_NOTES)
    notes += ["‡ Its figures came after the time limit."] * any(one.late for one in results)
    return Table("snapshots", _caption(solved, len(steps), move_cost), [header], rows, notes, frozenset({len(steps)}))


def _number(value: float | None) -> str:
    return "–" if value is None else f"{value:z.12g}"


def _caption(solved: list[Result], count: int, move_cost: Fraction | None) -> str:
    if not solved:
        return "No snapshot was solved."
    first, about = solved[0], Description.of(solved[-1])
    title = ", ".join(filter(None, (about.without(OF_EACH).title, "with sizes" * bool(about.sizes))))
    limits = [one.time_limit for one in solved if one.time_limit is not None]
    how = " on ".join(filter(None, (first.label or first.method, first.solver)))
    how += f", with {counted((one.threads for one in solved), 'thread')}"
    how += f" and up to {either(limits)} s for each" if limits else ""
    proved = sum(one.status == "optimal" for one in solved)
    return (
        f"Happy {about.counted}{at_rho(first.rho)}{f' ({title})' if title else ''} in {first.k} classes, by {how}. "
        f"Each move takes {weight_text(move_cost or Fraction(0))} from the score, and the bound is on the score. "
        f"{proved:,} of the {count:,} snapshots are proved optimal, each given the colours before it; "
        "that is no claim about the whole sequence."
    )
