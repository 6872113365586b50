"""A section's runs as compact CSV: what it takes to recompute its figures, without colourings or traces."""

import json
from pathlib import Path

import pandas as pd

from shcopt.io.tables.cells import as_text
from shcopt.reporting.runs import Runs

COLUMNS = (
    *("instance", "n", "m", "k", "rho_exact", "method", "solver", "parameters", "seed"),
    *("time_limit", "iterations", "threads", "target", "status", "stop_reason", "happy", "bound"),
    *("wall_s", "cpu_s", "time_to_best_s", "samples", "acd", "largest_class"),
)


def write_records(runs: Runs, derived: pd.DataFrame | None, folder: Path) -> str:
    """`derived` has the section's own columns, by the index of the runs. A column with no value is left out."""
    frame = runs.stored[list(COLUMNS)]
    settings = {text: _settings(text) for text in frame.parameters.unique()}
    frame = frame.assign(parameters=frame.parameters.map(settings))
    if not all(variant.plain for variant in runs.variants):
        frame = frame.assign(problem=[variant.title for variant in runs.all.variant], top=runs.all.top)
    for column in ("instance", "method", "parameters", "stop_reason"):
        frame[column] = frame[column].map({text: as_text(text) for text in frame[column].dropna().unique()})
    frame = (frame if derived is None else frame.join(derived)).dropna(axis="columns", how="all")
    frame = frame.assign(late=runs.all.late, happy_at_limit=runs.all.happy, bound_at_limit=runs.all.bound)
    name = f"{runs.name}-records.csv"
    frame.round(6).to_csv(folder / name, index=False, float_format="%.15g", lineterminator="\n", errors="replace")
    return name


def _settings(text: str) -> str | None:
    return " ".join(f"{name}={value}" for name, value in json.loads(text).items()) or None
