"""Reading a report's files, and making records to report on."""

import csv
import io
import shutil
import subprocess

import pytest

from shcopt.problem.result import Result
from shcopt.reporting.figures import journal_style
from shcopt.reporting.runs import Runs
from shcopt.reporting.sections.comparison import comparison_section
from shcopt.reporting.tables import to_csv
from shcopt.storage.store import Store


def rows(folder, table):
    with open(folder / f"{table}.csv", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def lines(table):
    return list(csv.DictReader(io.StringIO(to_csv(table))))


def parts(records, build=lambda runs: comparison_section(runs, False)):
    """A section's tables and figures, by name."""
    with Store(None, write=True) as store, journal_style():
        store.add_many((str(key), each) for key, each in enumerate(records))
        runs = Runs(store, store.frame(), "x")
        section = build(runs)
        every = [*section.parts, runs.status_table()]
    return {part.name.removeprefix("x-"): part for part in every}


def compile_article(folder):
    """The log of pdflatex on report.tex. The rest of a test is skipped where LaTeX isn't installed."""
    if not shutil.which("pdflatex") or subprocess.run(["kpsewhich", "multirow.sty"], capture_output=True).returncode:
        pytest.skip("needs pdflatex with the multirow package")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "report.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout


def record(method, happy, graph="g", **fields):
    """A run on 100 vertices, where μ = 0.2 and ξ̃ = 0.8."""
    rho = fields.pop("rho", "0.5")
    usual = {
        "instance": graph,
        "instance_hash": graph,
        "instance_meta": {"k": 2, "p": 0.4, "q": 0.1},
        "status": "error" if happy is None else "feasible",
        "stop_reason": "time_limit",
        "trace": [] if happy is None else [(1.0, happy, None)],
        "wall_s": 4.0,
        "time_limit": 4.0,
        "cpu_model": "Some CPU",
        "acd": 0.5,
        "largest_class": 0.5,
    }
    return Result(method=method, happy=happy, n=100, m=900, k=2, rho=float(rho), rho_exact=rho, **usual | fields)


def stored(folder, records, study=None, lacking=0):
    """A store of these records, as a study of this name would leave it with so many runs still to do."""
    with Store(folder, write=True) as store:
        store.add_many((str(key), each) for key, each in enumerate(records))
        if study:
            store.set_note(f"runs of {study}", [str(key) for key in range(len(records) + lacking)])
            store.set_note("studies", [{"study": study, "command": "", "finished": not lacking}])
    return folder / "report"
