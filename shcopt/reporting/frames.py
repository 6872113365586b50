"""Records as the rows of a DataFrame, and back."""

import json
from collections.abc import Iterable
from typing import Any

import pandas as pd

from shcopt.io.tables.cells import from_text
from shcopt.problem.errors import InputError
from shcopt.problem.record import FIELDS
from shcopt.problem.result import DERIVED, Result

WHOLE_OR_MISSING = (
    *("happy", "bound", "samples", "nodes", "iterations", "target", "happy_at_limit", "bound_at_limit"),
    *("rows", "columns", "nonzeros", "best_known", "moves"),
)
OBJECTS = ("parameters", "instance_meta", "versions")
# What a table is made from. None may be missing: without its limits, say, a table would pool runs that differ in them.
TABLED = (
    *("instance", "instance_hash", "n", "m", "k", "rho", "rho_exact", "method", "solver", "seed", *OBJECTS),
    *("status", "stop_reason", "happy", "bound", "wall_s", "cpu_s"),
    *("time_limit", "iterations", "threads", "cores", "cpu_model"),
)
TIMING = ("trace", "time_to_best_s", *DERIVED)  # any of these can show that a run was late
NEWER = (
    "score",
    "moves",
    "label",
    "best_known",
    "rows",
    "columns",
    "nonzeros",
    "lp_bound",
    "root_bound",
    "nodes",
    "build_s",
)
TEXT = ("instance", "instance_hash", "rho_exact", "method", "label")  # read_csv takes "1" for a number


def frame_of(results: Iterable[Result]) -> pd.DataFrame:
    frame = pd.DataFrame([result.to_dict() for result in results], columns=[*FIELDS, "colouring", *DERIVED])
    columns = {name: frame[name].astype("Float64") for name in (*WHOLE_OR_MISSING, "score")}
    return frame.assign(**{name: one if (one % 1).any() else one.astype("Int64") for name, one in columns.items()})


def results_of(frame: Any) -> list[Result]:
    """The runs in a frame from `compare`, or in one read from `--format csv`, as far as a table needs them."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"expected the DataFrame that compare returns, not {type(frame).__name__}")
    if missing := [name for name in TABLED if name not in frame.columns]:
        raise InputError(f"the frame lacks the columns {', '.join(missing)}. Choose its rows, but keep all its columns")
    if frame.empty:
        raise InputError("the frame has no runs")
    results = []
    columns = [*TABLED, *(name for name in (*TIMING, *NEWER) if name in frame.columns)]
    for index, row in zip(frame.index, frame[columns].to_dict("records"), strict=True):
        try:
            values = {str(name): _value(str(name), value) for name, value in row.items()}
            if isinstance(row["parameters"], str):  # so it came by way of CSV
                values |= {name: from_text(values[name]) for name in TEXT if values.get(name)}
            results.append(_result(values))
        except (TypeError, ValueError) as error:
            raise InputError(f"row {index} of the frame is not a run's record: {error}") from None
    return results


def _result(row: dict[str, Any]) -> Result:
    late, happy, bound = (row.pop(name, None) for name in DERIVED)
    if late and not row.get("trace"):  # CSV has no trace, so it gets the two points that a table needs
        happy = happy if row.get("score", row["happy"]) == row["happy"] else None  # a count is no score
        row["trace"] = [(0.0, happy, bound), (row["wall_s"], row.get("score", row["happy"]), row["bound"])]
    return Result(**row)


def _value(name: str, value: Any) -> Any:
    if name == "trace":
        return value if isinstance(value, list) else []
    if name in OBJECTS:
        return dict(json.loads(value) if isinstance(value, str) else value)
    if pd.isna(value):
        return "" if name in ("stop_reason", "cpu_model", "rho_exact", "instance_hash") else None
    if name in TEXT:
        return str(value)
    return int(value) if name in (*WHOLE_OR_MISSING, "score") and value % 1 == 0 else value
