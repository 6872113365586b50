"""A store's report: tables, figures, a page to browse them and an article that holds them, from the records alone."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from shcopt.problem.errors import InputError, warn
from shcopt.reporting.article import WIDE_ENDING, article, included
from shcopt.reporting.contents import Contents, Section
from shcopt.reporting.counting import is_exact
from shcopt.reporting.figures import journal_style
from shcopt.reporting.latex import WIDE, to_latex
from shcopt.reporting.page import page
from shcopt.reporting.provenance import facts, keep_study_files, other_systems
from shcopt.reporting.records import write_records
from shcopt.reporting.runs import LIMITS, MIXED, Runs
from shcopt.reporting.sections.ablation import ablation_section
from shcopt.reporting.sections.calibration import calibration_section
from shcopt.reporting.sections.comparison import comparison_section
from shcopt.reporting.sections.convergence import convergence_section
from shcopt.reporting.sections.extensions import cases_section, random_section
from shcopt.reporting.sections.mhv import mhv_section
from shcopt.reporting.sections.published import published_tables
from shcopt.reporting.sections.sbm import sbm_section
from shcopt.reporting.sections.ttt import ttt_section
from shcopt.reporting.tables import Table, to_csv
from shcopt.storage.history import history, outdated
from shcopt.storage.joining import doubts
from shcopt.storage.store import Store
from shcopt.studies.plan import claimed

Builder = Callable[[Runs], Section]
# The studies, or their parts, that claim their runs. Whatever else a store holds is reported as a comparison.
SECTIONS: dict[str, tuple[str, Builder]] = {
    "mhv": ("Maximum Happy Vertices", mhv_section),
    "sbm": ("Graphs from the stochastic block model", sbm_section),
    "ablation": ("Ablation", ablation_section),
    "calibration": ("Calibration", calibration_section),
    "ttt": ("Time to target", ttt_section),
    "convergence": ("Convergence", convergence_section),
    "extensions-random": ("The paper's proposals on its random graphs", random_section),
    "extensions-networks": ("The proposals on its networks", partial(cases_section, about="the bundled networks")),
    "extensions-folders": ("The proposals on other graphs", partial(cases_section, about="the graphs from folders")),
    "extensions-variants": ("Happy edges and layers", partial(cases_section, about="happy edges and layers")),
}
BOUNDED = ("mhv", "sbm", "extensions")  # the studies that measure heuristics against proved bounds


def write_report(store: Store, folder: Path, published: bool = False) -> list[Table]:
    """Write every table, every figure, index.html and report.tex to the folder, and return the main tables.

    `published` puts the paper's figures beside ours.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: can't be used as a folder for the report: {error.strerror}") from None
    stored, older, entries = store.frame(), outdated(store), history(store)
    keys = {study: claimed(store, study) - older for study in {*SECTIONS, *(entry["study"] for entry in entries)}}
    current = stored[~stored.key.isin(older)]
    parts = list(_parts(store, current, keys, published))
    shown = pd.concat([runs.all for _, _, runs, _ in parts]).drop_duplicates("key") if parts else current
    cautions = [*_unfinished(current, keys, entries), *doubts(store), *other_systems(shown)]
    if failed := (shown.status == "error").sum():
        which = "stored" if len(shown) == len(stored) else "reported"
        cautions.append(f"{failed:,} of the {len(shown):,} {which} runs failed.")
    contents = Contents(cautions, facts(store, shown, stored[stored.key.isin(older)]), keep_study_files(store, folder))

    wide: set[str] = set()
    with journal_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script is still in the caption
        warnings.filterwarnings("ignore", "This table mixes")  # said once for the whole report, below
        for study, title, runs, build in parts:
            section = build(runs)
            if published and section.measured:
                section.headline += published_tables(runs, study, section.measured)
            (section.tables if section.headline or runs.any_colouring else section.headline).append(runs.status_table())
            wide |= _save(section, folder)
            section.records = write_records(runs, section.derived, folder)
            contents.sections.append((title, section))
            if runs.mixed and MIXED not in contents.cautions:
                contents.cautions.append(MIXED)
    _replace_article(article(contents, wide), folder / "report.tex")
    (folder / "index.html").write_text(page(contents, folder), encoding="utf-8", errors="replace")
    for caution in contents.cautions:
        warn(caution)
    return [table for _, section in contents.sections for table in section.headline]


def _unfinished(frame: pd.DataFrame, keys: dict[str, set[str]], entries: list[dict[str, Any]]) -> list[str]:
    cautions = ["The store has no runs yet."] if frame.empty else []
    stored = set(frame.key)
    for study, finished in {entry["study"]: entry["finished"] for entry in entries}.items():
        planned = keys.get(study, set())
        if missing := len(planned - stored):
            cautions.append(f"The study {study} is unfinished: it lacks {missing:,} of its {len(planned):,} runs.")
        elif not finished:
            cautions.append(f"The study {study} is unfinished.")
    return cautions


def _parts(
    store: Store, frame: pd.DataFrame, keys: dict[str, set[str]], published: bool
) -> Iterator[tuple[str, str, Runs, Builder]]:
    """Each section's study, title, runs and builder. A study has one for each set of limits, so no mean mixes them."""
    rest = frame[~frame.key.isin(set().union(*keys.values()))]
    if not rest.empty:
        runs = Runs(store, rest, "comparison")
        yield runs.name, "Comparison", runs, partial(comparison_section, published=published)
    for study, (title, build) in SECTIONS.items():
        own = frame[frame.key.isin(keys[study])]
        parts, apart = {study: (title, own)}, LIMITS
        if study == "ttt":
            pilots, apart = own.target.isna(), [*LIMITS, "target", "instance_hash"]
            parts = {study: (title, own[~pilots]), "ttt-pilots": (f"{title}: pilot runs", own[pilots])}
        for name, (heading, part) in parts.items():
            for number, rows in enumerate(_by_limits(part, apart, study.startswith(BOUNDED)), 1):
                runs = Runs(store, rows, name if number == 1 else f"{name}-{number}")
                numbered = heading if number == 1 else f"{heading} ({number})"
                yield study, numbered, runs, build if runs.any_colouring else _nothing


def _by_limits(frame: pd.DataFrame, apart: list[str], bounded: bool) -> list[pd.DataFrame]:
    """A bound holds whatever limit it was proved in, so where bounds are used, exact runs go into every part."""
    exact = is_exact(frame)
    shared = exact & (bounded and not exact.all())
    return [pd.concat((frame[shared], rows)) for _, rows in frame[~shared].groupby(apart, dropna=False, sort=False)]


def _nothing(runs: Runs) -> Section:
    return Section()


def _save(section: Section, folder: Path) -> set[str]:
    """Return the names of the tables that get a second LaTeX file, since a wide page splits them less."""
    wide = set()
    for table in (*section.headline, *section.tables):
        (folder / f"{table.name}.tex").write_text(narrow := to_latex(table), encoding="utf-8")
        if _pieces(narrow) > (1, 1) and _pieces(text := to_latex(table, WIDE)) < _pieces(narrow):
            (folder / f"{table.name}{WIDE_ENDING}.tex").write_text(text, encoding="utf-8")
            wide.add(table.name)
        (folder / f"{table.name}.csv").write_text(to_csv(table), encoding="utf-8", errors="replace")
    for plot in section.plots:
        plot.save(folder)
    return wide


def _pieces(latex: str) -> tuple[int, int]:
    """Its floats and its panels."""
    return latex.count(r"\begin{table}"), latex.count(r"\begin{tabular}")


def _replace_article(text: str, file: Path) -> None:
    """What only the last report had goes with it, so that no outdated table is left to be pasted into a paper."""
    if file.is_file():
        for name in included(file.read_text(encoding="utf-8", errors="replace")) - included(text):
            file.with_name(name).unlink(missing_ok=True)
    file.write_text(text, encoding="utf-8")
