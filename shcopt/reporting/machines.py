"""Marks on the times in a table whose runs were made on several machines."""

from collections.abc import Iterable

import pandas as pd

from shcopt.reporting.provenance import MACHINE, machine_names, processor
from shcopt.reporting.tables import Cell, Row
from shcopt.storage.store import Store

SEVERAL = "‡"


def machine_marks(store: Store, runs: pd.DataFrame) -> list[str] | str:
    """The letter that each run's machine has throughout the report, or nothing if these runs have only one."""
    machines = list(zip(*(runs[name].tolist() for name in MACHINE), strict=True))
    return list(map(machine_names(store).__getitem__, machines)) if len(set(machines)) > 1 else ""


def timed(cell: Cell | str, marks: Iterable[str]) -> Cell:
    """A time, with the mark of the machine of the runs behind it."""
    cell, used = cell if isinstance(cell, Cell) else Cell(cell), set(marks)
    return Cell(cell.text, mark=cell.mark + (SEVERAL if len(used) > 1 else "".join(used)) * (cell.text != "–"))


def machine_notes(runs: pd.DataFrame, rows: Iterable[Row]) -> list[str]:
    """What the marks in these rows stand for."""
    marks = "".join({cell.mark for row in rows for cell in row if isinstance(cell, Cell)})
    if SEVERAL not in marks and not any(map(str.isalpha, marks)):
        return []
    machines = runs.drop_duplicates("machine").sort_values(MACHINE).itertuples()
    named = [f"{one.machine}, {processor(one.cpu_model, one.cores)}" for one in machines]
    named += [f"{SEVERAL}, more than one of them"] * (SEVERAL in marks)
    return [f"Each time is marked with its machine: {'; '.join(named)}."]
