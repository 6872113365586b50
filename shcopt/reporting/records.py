"""A section's runs as CSV: every field of their records but the colouring, and what the section derived from them."""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from shcopt.io.tables.cells import as_text
from shcopt.methods import SOLVER_OPTIONS
from shcopt.problem.record import FIELDS
from shcopt.reporting.runs import Runs
from shcopt.storage.store import BULKY

FIRST = [
    *("instance", "n", "m", "k", "rho_exact", "method", "solver", "parameters", "seed"),
    *("time_limit", "iterations", "threads", "target", "status", "stop_reason", "happy", "bound"),
    *("wall_s", "cpu_s", "time_to_best_s", "samples", "acd", "largest_class"),
]
MOST_BULK = 250_000  # characters of all traces, or of all details, so that a report stays small enough to share
MOST_IN_A_CELL = 32_767  # characters that a spreadsheet takes
ROWS_AT_ONCE = 10_000
NEEDS_QUOTES = re.compile(r'[,"\r\n]')


def write_records(runs: Runs, derived: pd.DataFrame | None, folder: Path) -> str:
    """`derived` has the section's own columns, by the index of the runs."""
    stored = runs.stored.assign(label=runs.stored.given_label)
    stored = stored.assign(score=stored.score.astype(float).fillna(stored.happy.astype(float)))
    settings = {text: _settings(text) for text in stored.parameters.unique()}
    frame = stored[FIRST].assign(parameters=stored.parameters.map(settings))
    if not all(variant.plain for variant in runs.variants):
        frame = frame.assign(problem=[variant.title for variant in runs.all.variant], top=runs.all.top)
    frame = frame if derived is None else frame.join(derived)
    frame = frame.assign(late=runs.all.late, happy_at_limit=runs.all.happy, bound_at_limit=runs.all.bound)
    frame = frame.join(stored[[name for name in FIELDS if name not in (*FIRST, *BULKY)]])
    frame = frame.assign(**{name: _if_small(runs.store.texts(name, stored.key.tolist())) for name in BULKY})
    name = f"{runs.name}-records.csv"
    with open(folder / name, "w", encoding="utf-8", errors="replace", newline="") as file:
        file.write(",".join(frame) + "\n")
        for start in range(0, len(frame), ROWS_AT_ONCE):
            columns = [_cells(values) for _, values in frame.iloc[start : start + ROWS_AT_ONCE].items()]
            file.writelines(",".join(row) + "\n" for row in zip(*columns, strict=True))
    return name


def _settings(text: str) -> str:
    settings = json.loads(text)
    options = settings.pop(SOLVER_OPTIONS) if isinstance(settings.get(SOLVER_OPTIONS), dict) else {}
    return " ".join(f"{name}={value}" for name, value in (*settings.items(), *options.items()))


def _if_small(texts: Iterable[tuple[str, str]]) -> list[str] | None:
    kept, total = [], 0
    for _, text in texts:
        kept.append(text)
        if (total := total + len(text)) > MOST_BULK or len(text) > MOST_IN_A_CELL:
            return None
    return kept


def _cells(values: pd.Series) -> list[str]:
    """Most values repeat, and each is formatted once. That takes a fraction of the time of `DataFrame.to_csv`."""
    numbers, distinct = pd.factorize(values)
    return np.array([*map(_cell, distinct.tolist()), ""], object)[numbers].tolist()  # a missing value is number -1


def _cell(value: Any) -> str:
    if not isinstance(value, str):
        return f"{round(value, 6):.15g}" if isinstance(value, float) else str(value)
    text = as_text(value)
    return '"' + text.replace('"', '""') + '"' if NEEDS_QUOTES.search(text) else text
