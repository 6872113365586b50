"""Records as JSON and CSV, written one at a time so that a large store needn't fit in memory."""

import csv
import json
from collections.abc import Iterable
from typing import IO

from shcopt.io.tables.cells import as_text
from shcopt.problem.record import FIELDS
from shcopt.problem.result import DERIVED, Result

CSV_FIELDS = tuple(name for name in (*FIELDS, *DERIVED) if name not in ("trace", "details"))


def write_json(results: Iterable[Result], out: IO[str]) -> None:
    """A list, with one record on each line."""
    out.write("[")
    for i, result in enumerate(results):
        out.write((",\n" if i else "\n") + json.dumps(result.to_dict()))
    out.write("\n]\n")


def write_csv(results: Iterable[Result], out: IO[str]) -> None:
    """A row for each run, without its colouring, trace and details."""
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(CSV_FIELDS)
    for result in results:
        writer.writerow(csv_cell(getattr(result, name)) for name in CSV_FIELDS)


def csv_cell(value: object) -> object:
    if isinstance(value, dict):
        return json.dumps(value, sort_keys=True)
    return as_text(value) if isinstance(value, str) else value
