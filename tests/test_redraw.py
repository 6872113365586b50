"""reports/redraw.py, on the committed records."""

import runpy
import shutil
from pathlib import Path

import pytest

REPORTS = Path(__file__).parent.parent / "reports"
SHARED = {"cpu_model": "Some CPU", "cores": 2}


@pytest.fixture(scope="module")
def redraw():
    return runpy.run_path(str(REPORTS / "redraw.py"))["redraw"]


def test_the_records_give_the_committed_tables_and_no_fact_of_this_machine(redraw, tmp_path):
    source = REPORTS / "extensions"
    for part in ("folders", "variants"):
        shutil.copy(source / f"extensions-{part}-records.csv", tmp_path)
    (tmp_path / "outdated.tex").touch()
    redraw(tmp_path, {}, SHARED, False)
    files = sorted(tmp_path.glob("*.csv"))
    assert len(files) > 8 and [file.read_bytes() for file in files] == [(source / f.name).read_bytes() for f in files]
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert all(f"{fact}: not recorded" in page for fact in ("System", "Memory", "Software", "Date"))
    assert not (tmp_path / "outdated.tex").exists()

    # The article takes the table that a wide page needn't split.
    narrow, wide = (tmp_path / f"extensions-folders-values{ending}.tex" for ending in ("", "-wide"))
    assert [file.read_text().count(r"\begin{tabular}") for file in (narrow, wide)] == [2, 1]
    assert rf"\input{{{wide.stem}}}" in (tmp_path / "report.tex").read_text()


def test_a_section_that_needs_traces_is_refused_without_them(redraw, tmp_path):
    shutil.copy(REPORTS / "solvers-records.csv", tmp_path / "comparison-records.csv")
    with pytest.raises(SystemExit, match="has no column trace"):
        redraw(tmp_path, {}, SHARED, False)
