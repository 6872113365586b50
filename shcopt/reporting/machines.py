"""Marks on the times in a table whose runs were made on several machines."""

from collections.abc import Iterable
from string import ascii_lowercase

import pandas as pd

from shcopt.reporting.tables import Cell, Row
from shcopt.reporting.wording import counted

MACHINE = ["cpu_model", "cores"]
SEVERAL = "‡"


def machine_marks(runs: pd.DataFrame) -> pd.Series:
    """A letter for each run's machine, or nothing if there is only one."""
    machines = runs.groupby(MACHINE, dropna=False)
    marks = [ascii_lowercase[i % 26] + str(i // 26 or "") for i in range(machines.ngroups)]
    return machines.ngroup().map(dict(enumerate(marks if len(marks) > 1 else [""])))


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
    named = [f"{one.machine}, {counted([one.cores], 'core')} of {one.cpu_model}" for one in machines]
    named += [f"{SEVERAL}, more than one of them"] * (SEVERAL in marks)
    return [f"Each time is marked with its machine: {'; '.join(named)}."]
