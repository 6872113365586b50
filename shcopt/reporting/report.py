"""A store's report: tables, figures and a page to browse them, from the records alone."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import pandas as pd

from shcopt.problem.errors import InputError, warn
from shcopt.reporting.figures import journal_style
from shcopt.reporting.latex import to_latex
from shcopt.reporting.page import page
from shcopt.reporting.runs import LIMITS, MIXED, Runs, Section
from shcopt.reporting.sections.ablation import ablation_section
from shcopt.reporting.sections.calibration import calibration_section
from shcopt.reporting.sections.comparison import comparison_section
from shcopt.reporting.sections.convergence import convergence_section
from shcopt.reporting.sections.sbm import sbm_section
from shcopt.reporting.sections.ttt import ttt_section
from shcopt.reporting.tables import Table, to_csv
from shcopt.runner.store import Store
from shcopt.studies.plan import claimed, history

Builder = Callable[[Runs], Section]
# The studies that claim their runs. Whatever else a store holds is reported as a comparison.
SECTIONS: dict[str, tuple[str, Builder]] = {
    "sbm": ("Graphs from the stochastic block model", sbm_section),
    "ablation": ("Ablation", ablation_section),
    "calibration": ("Calibration", calibration_section),
    "ttt": ("Time to target", ttt_section),
    "convergence": ("Convergence", convergence_section),
}


def write_report(store: Store, folder: Path, published: bool = False) -> list[Table]:
    """Write every table, every figure and index.html to the folder, and return the main tables.

    `published` puts the paper's figures beside ours, as is always done for the study of networks.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: can't be used as a folder for the report: {error.strerror}") from None
    frame, entries = store.frame(), history(store)
    keys = {study: claimed(store, study) for study in SECTIONS}
    cautions = _cautions(frame, keys)
    published = published or any(entry["study"] == "networks" for entry in entries)

    sections = []
    with journal_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script is still in the caption
        warnings.filterwarnings("ignore", "This table mixes")  # said once for the whole report, below
        for title, runs, build in _parts(store, frame, keys, published):
            section = build(runs)
            (section.tables if section.headline or len(runs.found) else section.headline).append(runs.status_table())
            _save(section, folder)
            sections.append((title, section))
            if runs.mixed and MIXED not in cautions:
                cautions.append(MIXED)
    text = page(sections, [entry["command"] for entry in entries if entry["command"]], cautions, folder)
    (folder / "index.html").write_text(text, encoding="utf-8", errors="replace")
    for caution in cautions:
        warn(caution)
    return [table for _, section in sections for table in section.headline]


def _cautions(frame: pd.DataFrame, keys: dict[str, set[str]]) -> list[str]:
    cautions = ["The store has no runs yet."] if frame.empty else []
    stored = set(frame.key)
    for study, planned in keys.items():
        if missing := len(planned - stored):
            cautions.append(
                f"The study {study} is unfinished: {missing:,} of its {len(planned):,} runs are still to do."
            )
    if failed := (frame.status == "error").sum():
        cautions.append(f"{failed:,} of the {len(frame):,} stored runs failed.")
    return cautions


def _parts(
    store: Store, frame: pd.DataFrame, keys: dict[str, set[str]], published: bool
) -> Iterator[tuple[str, Runs, Builder]]:
    """A study has a section for each set of limits that it was run with, so that no mean mixes them."""
    rest = frame[~frame.key.isin(set().union(*keys.values()))]
    if not rest.empty:
        yield "Comparison", Runs(store, rest, "comparison"), partial(comparison_section, published=published)
    for study, (title, build) in SECTIONS.items():
        own = frame[frame.key.isin(keys[study])]
        parts = {study: (title, own)}
        if study == "ttt":
            pilots = own.target.isna()
            parts = {study: (title, own[~pilots]), "ttt-pilots": (f"{title}: pilot runs", own[pilots])}
        apart = [*LIMITS, "target", *(["instance_hash"] if study == "ttt" else [])]
        for name, (heading, part) in parts.items():
            for number, (_, rows) in enumerate(part.groupby(apart, dropna=False, sort=False), 1):
                runs = Runs(store, rows, name if number == 1 else f"{name}-{number}")
                yield heading + (f" ({number})" if number > 1 else ""), runs, build if len(runs.found) else _nothing


def _nothing(runs: Runs) -> Section:
    return Section()


def _save(section: Section, folder: Path) -> None:
    for table in (*section.headline, *section.tables):
        (folder / f"{table.name}.tex").write_text(to_latex(table), encoding="utf-8")
        (folder / f"{table.name}.csv").write_text(to_csv(table), encoding="utf-8", errors="replace")
    for plot in section.plots:
        plot.save(folder)
