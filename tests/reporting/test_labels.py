"""What the columns of a table are called, and which runs share one."""

import html
import io

import pandas as pd
import pytest

import shcopt
from shcopt.reporting.comparison import comparison_table
from shcopt.reporting.formats import write_csv
from shcopt.reporting.frames import frame_of
from shcopt.reporting.runs import Runs
from tests.reports import compile_article, lines, record, rows, stored

AWKWARD = ["=a_b 50% & c", r"\input{x} {<i>} $", "\"two\"\nlines, 'so'", "Отжиг 图"]


def titles(*records):
    with Runs.of(records) as runs:
        return list(runs.titles)


def with_beta(beta, label=None):
    return record("ce+ls", 50, label=label, parameters={"beta": beta, "population": 30})


def model(method, label=None, solver="highs", **options):
    parameters = {"warm_start": False} | ({"solver_options": options} if options else {})
    return record(method, 50, solver=solver, label=label, parameters=parameters)


@pytest.mark.parametrize(
    ("records", "expected"),
    [
        ([with_beta(0.05, "Slow"), with_beta(0.5)], ["Slow", "CE+LS (beta=0.5, population=30)"]),
        ([with_beta(0.05, "A"), with_beta(0.05, "B")], ["A", "B"]),
        ([with_beta(beta, "G") for beta in (10, 0.1, 2)], ["G (beta=0.1)", "G (beta=2)", "G (beta=10)"]),
        ([with_beta(0.1234567, "G"), with_beta(0.1234568, "G")], ["G (beta=0.1234567)", "G (beta=0.1234568)"]),
        ([record("f", 1, parameters={"rule": rule}) for rule in ("Up", "up")], ["f (rule=Up)", "f (rule=up)"]),
        ([record("f", 1, label="Greedy"), record("greedy", 1)], ["Greedy (greedy)", "Greedy (f)"]),
        ([model("m2"), record("f", 1, label="M2 (HiGHS)")], ["M2 (HiGHS)", "M2 (HiGHS) (#2)"]),
        ([model("m2", presolve="off"), model("m2")], ["M2 (HiGHS)", "M2 (HiGHS, presolve=off)"]),
        ([model("m2"), model("m2", "Bare", presolve="off")], ["M2 (HiGHS)", "Bare (HiGHS)"]),
        ([model("m2", cuts=0), model("f", "M4", cuts=0)], ["M2 (HiGHS, cuts=0)", "M4 (HiGHS, cuts=0)"]),
        ([model("m2", "M2 on CBC", "cbc")], ["M2 on CBC"]),
    ],
)
def test_titles(records, expected):
    assert titles(*records) == expected


def test_a_formulation_that_proved_nothing_stands_with_the_exact_methods():
    records = [record("ce+ls", 50, time_limit=1.0), record("f", 40, solver="cbc", label="M4", time_limit=9.0)]
    table = comparison_table(records)
    assert [name for name in lines(table)[0] if "Happy" in name] == ["M4 (CBC) Happy", "CE+LS Happy"]
    assert lines(table)[0]["M4 (CBC) Happy"] == "40†"
    assert "Exact methods: 1 thread, limit 9 s. Heuristics: 1 thread, limit 1 s." in table.caption


def test_a_users_formulation_gives_no_heuristic_a_gap():
    records = [record("f", 50, solver="cbc", bound=50, status="optimal")]
    table = comparison_table([*records, *(record("ce+ls", 50, seed=seed) for seed in (0, 1))])
    assert "CE+LS Gap" not in lines(table)[0] and not any(getattr(cell, "bold", 0) for cell in table.rows[0])


def test_labels_come_through_frames_and_csv():
    records = [record("ce", 50, label=label) for label in (*AWKWARD, "7")]
    text = io.StringIO()
    write_csv(records, text)
    latex = shcopt.to_latex(frame_of(records))
    assert r"=a\_b 50\% \& c" in latex and "CE" not in latex
    assert shcopt.to_latex(pd.read_csv(io.StringIO(text.getvalue()))) == latex


def test_labels_stay_text_in_a_report(cli, tmp_path):
    records = [
        record("m2", 50 + i, graph, label=label, solver="cbc") for i, label in enumerate(AWKWARD) for graph in "ab"
    ]
    folder = stored(tmp_path, [*records, record("ls", None, label="a_&", stop_reason="why")])
    outcome = cli("report", tmp_path)
    assert "a_& error: why" in outcome.out and "\"two\" lines, 'so' (CBC)" in outcome.out
    in_csv = ["'" * label.startswith("=") + f"{label} (CBC)" for label in AWKWARD]
    assert [row["Method"] for row in rows(folder, "comparison-summary")] == [*in_csv, "a_&"]
    assert all(f"{label} Happy" in rows(folder, "comparison")[0] for label in in_csv)
    page = (folder / "index.html").read_text(encoding="utf-8")
    assert all(html.escape(label) in page for label in AWKWARD) and "<i>" not in page
    compile_article(folder)
