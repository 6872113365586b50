"""Our figures for an experiment, beside those that the paper published."""

import tomllib
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any

from shcopt.reporting.contents import Measured
from shcopt.reporting.runs import Runs
from shcopt.reporting.tables import Cell, Row, Table


@cache
def published(study: str) -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("published.toml").read_text(encoding="utf-8"))[study]


def published_tables(runs: Runs, study: str, ours: Sequence[Measured]) -> list[Table]:
    """One table, or none if the paper has no figures for anything that was run."""
    paper = published(study)
    rows: list[Row] = []
    for key, title, values in ours:
        if key in paper["figures"]:
            pairs = zip(values, paper["figures"][key], strict=True)
            rows.append([title, *(text or "–" for pair in pairs for text in pair)])
    if not rows:
        return []
    groups = [Cell(measure, columns=2) for measure in paper["measures"]]
    table = runs.table(
        "paper",
        f"{paper['about']}: ours beside the paper's.",
        [["", *groups], ["Method", *["Ours", "Paper's"] * len(groups)]],
        rows,
        "Paper's columns: as published by Shekarriz, Nazari and Thiruvady, from other code, graphs and machines "
        f"({paper['conditions']}). {paper['note']}",
    )
    return [table]
