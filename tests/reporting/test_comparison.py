import csv
import io
import re
from dataclasses import replace

import pandas as pd
import pytest

import shcopt
from shcopt.problem.errors import ShcoptWarning
from shcopt.problem.result import Result
from shcopt.reporting.comparison import comparison_table
from shcopt.reporting.formats import write_csv
from shcopt.reporting.frames import frame_of
from shcopt.reporting.latex import escape, to_latex
from shcopt.reporting.tables import to_csv, to_html
from tests.reports import compile_article

AWKWARD = r"[a]_b & 50% #1 $x^2$ \input{z} ~<i>|é Łódź 中"


def result(method, happy, bound=None, **more):
    fields = {"instance": "karate", "n": 34, "m": 78, "k": 2, "rho": 0.7, "stop_reason": "time_limit", "wall_s": 2.0}
    fields |= {"status": "optimal" if happy == bound else "feasible", "instance_meta": {"network": "karate"}}
    fields["instance_hash"] = more.get("instance", "karate")
    return Result(method=method, happy=happy, bound=bound, **(fields | more))


def row_of(table):
    return next(csv.DictReader(io.StringIO(to_csv(table))))


def test_only_proved_heuristic_values_are_bold():
    unproved = [result("m1", 31, 33), result("ce+ls", 31)]
    assert r"\textbf" not in to_latex(comparison_table(unproved))
    table = comparison_table([*unproved, result("m2", 31, 31, stop_reason="proved"), result("ce", 30)])
    assert to_latex(table).count(r"\textbf{31}") == to_latex(table).count(r"\textbf") == 1
    row = row_of(table)
    assert [row[name] for name in ("M1 Happy", "M1 Wall", "M2 Happy", "M2 Wall")] == [
        "31† (≤33)",
        "2.00*",
        "31",
        "2.00",
    ]


def test_seeds_are_pooled_but_settings_are_not():
    runs = [result("msls", 28 + seed, seed=seed, time_limit=1) for seed in range(3)] + [
        result("msls", 31, time_limit=5)
    ]
    row = row_of(comparison_table(runs))
    assert [row[f"MSLS (limit=1) {name}"] for name in ("Best", "Mean", "SD")] == ["30", "29.0", "1.0"]
    assert row["MSLS (limit=5) Happy"] == "31"


def test_published_figures_are_labelled_and_only_for_the_bundled_network():
    assert row_of(comparison_table([result("m1", 31, 31)], published=True))["Paper's M1 CPU"] == "133.17"
    namesake = result("m1", 31, 31, instance_meta={})
    assert row_of(comparison_table([namesake], published=True))["Paper's M1 CPU"] == "–"


def test_caption_states_threads_and_cores_and_mixed_machines_warn():
    runs = [result("m1", 31, 31, threads=32, cores=2, cpu_model=model, seed=i) for i, model in enumerate("AB")]
    with pytest.warns(ShcoptWarning, match="mixes machines"):
        caption = comparison_table(runs).caption
    assert "32 threads" in caption and "2 cores of A and B" in caption


def test_names_stay_text():
    assert escape(r"a_b\c{}%--é") == r"a\_b\textbackslash{}c\{\}\%-{}-\'{e}"
    runs = [result("ce", 3, instance="=1+<i>", instance_meta={})]
    assert "=1+&lt;i&gt;" in to_html(comparison_table(runs))
    records = io.StringIO()
    write_csv(runs, records)
    assert all(text.splitlines()[1].startswith("'=1") for text in (records.getvalue(), to_csv(comparison_table(runs))))


def test_a_long_wide_table_of_awkward_names_compiles(tmp_path):
    runs = [
        result(method, 30, 32, instance=f"{AWKWARD} {i}", rho=rho, instance_meta={})
        for i in range(15)
        for rho in (0.1, 0.5, 0.9)
        for method in ("m1", "m2", "m3", "ce+ls", "my_own:method")
    ]
    latex = to_latex(comparison_table(runs, published=True))
    assert latex.count(r"\begin{table}") > 2 and latex.count(r"\label") == 1
    preamble = r"\documentclass{article}\usepackage{booktabs,multirow,graphicx}\begin{document}"
    (tmp_path / "report.tex").write_text(f"{preamble}\n{latex}\\end{{document}}")
    log = compile_article(tmp_path)
    assert "Overfull" not in log and "too large" not in log


def test_a_gap_has_a_column_only_where_one_is_left():
    row = row_of(comparison_table([result("m1", 29, 33), result("m2", 31, 31), result("ce", 30)]))
    assert {name: value for name, value in row.items() if "Gap" in name} == {"M1 Gap": "4"}


def test_runs_under_sizes_have_their_own_rows_and_no_published_figure():
    def under(name, **sizes):
        return {"instance_hash": name, "instance_meta": {"network": "karate", "sizes": sizes}}

    runs = [
        result("m1", 31, 31),
        result("ce", 28),
        result("m1", 28, 28, **under("even", a=[8, 24], b=[8, 24])),
        result("m1", 27, 27, **under("uneven", a=[8, 34], b=[9, 9])),
    ]
    table = comparison_table(runs, published=True)
    rows = [(r["Network"], r["M1 Happy"], r["Paper's M1 Happy"]) for r in csv.DictReader(io.StringIO(to_csv(table)))]
    assert rows == [("karate", "31", "31"), ("karate, sizes 8–24", "28", "–"), ("karate, sizes S1", "27", "–")]
    assert "S1, by colour. a: ≥8; b: 9." in table.notes and r"\textbf" not in to_latex(table)


def test_the_default_label_tells_comparisons_apart_and_survives_a_rerun():
    def label(*runs):
        return re.search(r"\\label\{(.*?)\}", to_latex(comparison_table(runs)))[1]

    others = [result("m2", 31), result("m1", 31, rho=0.5), result("m1", 31, time_limit=5), result("m1", 31, seed=1)]
    assert len({label(run) for run in [result("m1", 31), *others]}) == 5
    assert label(result("m1", 31), result("ce", 3)) == label(result("ce", 5), result("m1", 30, wall_s=9.0))


def test_the_default_label_is_the_one_that_5f33948_gave():
    sized = {"instance_hash": "even", "instance_meta": {"sizes": {"a": [8, 24], "b": [8, 24]}}}
    runs = [
        result("m1", 31, solver="cbc", time_limit=5.0, **sized),
        result("mine", 3, rho=None, iterations=4, parameters={"rule": "Best", "diagnostics": False, "ties": "any"}),
    ]
    assert comparison_table(runs).label == "tab:comparison-bcfb7a"


def test_a_frame_gives_the_same_table_as_its_records_even_by_way_of_csv():
    runs = [
        result("m1", 30, 33, solver="cbc", time_limit=5.0),
        result("ce", 29, iterations=3, parameters={"beta": 0.2}),
    ]
    runs = [replace(run, rho_exact="7/10", instance_hash="abc") for run in runs]
    text = io.StringIO()
    write_csv(runs, text)
    frame = frame_of(runs)
    assert shcopt.to_latex(frame) == shcopt.to_latex(pd.read_csv(io.StringIO(text.getvalue())))
    assert shcopt.to_latex(frame) == to_latex(comparison_table(runs))
    with pytest.raises(shcopt.InputError, match="lacks the columns time_limit"):
        shcopt.to_latex(frame.drop(columns="time_limit"))
    with pytest.raises(shcopt.InputError, match="a label takes"):
        shcopt.to_latex(frame, label=r"x}\input{y")


def test_no_panel_of_a_wide_table_is_shrunk_past_reading(tmp_path):
    methods = [(method, solver) for method in ("m1", "m2", "m3") for solver in ("highs", "cbc", "cplex")]
    runs = [result(m, 68, 71, solver=s, instance="Les Misérables", wall_s=20.0) for m, s in methods]
    latex = to_latex(comparison_table(runs))
    tabulars = re.findall(r"(?s)\\begin\{tabular\}.*?\\end\{tabular\}", latex)
    boxes = "".join(rf"\sbox0{{{tabular}}}\typeout{{WIDTH \the\wd0}}" for tabular in tabulars)
    preamble = r"\documentclass{article}\usepackage{booktabs,multirow}\begin{document}\small\tabcolsep=4pt"
    (tmp_path / "report.tex").write_text(f"{preamble}\n{boxes} x\\end{{document}}")
    widths = [float(width) for width in re.findall(r"WIDTH ([\d.]+)pt", compile_article(tmp_path))]
    assert 1 < len(widths) < len(methods) and max(widths) < 345 / 0.78
    assert latex.count(r"\begin{table}") == 1
    assert "".join(tabulars).count("68") == len(methods)


def test_versions_are_mixed_only_where_one_library_has_two():
    runs = [result("m1", 31, versions={"numpy": "2", "cbc": "1"}), result("m2", 31, versions={"numpy": "2"})]
    assert not any("mixes" in note for note in comparison_table(runs).notes)
    with pytest.warns(ShcoptWarning, match="mixes"):
        comparison_table([*runs, result("m3", 31, versions={"numpy": "3"})])
