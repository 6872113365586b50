"""Many methods side by side, long tables, best known values, and times from several machines."""

import re

import pytest

from shcopt.cli.terminal import print_results
from shcopt.problem.errors import ShcoptWarning
from shcopt.reporting.comparison import comparison_table
from shcopt.reporting.latex import WIDE, to_latex
from shcopt.reporting.tables import Table, notes_of, to_html
from tests.reports import compile_article, lines, parts, record


def grid(settings, graphs="abcdef", seeds=5, **fields):
    """Setting i scores 50 + i + seed."""
    return [
        record("ce+ls", 50 + i + seed, graph, seed=seed, parameters=parameters, **fields)
        for graph in graphs
        for i, parameters in enumerate(settings)
        for seed in range(seeds)
    ]


def tabulars(latex):
    return re.findall(r"(?s)\\begin\{tabular\}.*?\\end\{tabular\}", latex)


def test_seven_settings_stand_side_by_side_in_one_float():
    table = comparison_table(grid([{"beta": i / 10} for i in range(1, 8)]))
    latex = to_latex(table)
    assert latex.count(r"\begin{table}") == 1
    for tabular in tabulars(latex):
        assert r"\multicolumn{7}{c}{CE+LS (beta)}" in tabular and "0.1 & 0.2 & 0.3 & 0.4 & 0.5 & 0.6 & 0.7" in tabular
        assert tabular.count(r"\midrule") == 1
    assert re.findall(r"\\textbf\{(.*?)\}", latex) == ["58.0"] * 6 and latex.count("1.6") == 7 * 6
    row = lines(table)[0]
    assert [row[f"CE+LS (beta=0.7) {name}"] for name in ("Best", "Mean", "SD", "CPU")] == [
        "60",
        "58.0",
        "1.6",
        "<0.001",
    ]


@pytest.mark.parametrize(("count", "panels"), [(12, 3), (24, 6)])
def test_settings_with_long_titles_are_numbered_and_split_only_past_the_page(count, panels, tmp_path):
    table = comparison_table(grid([{"beta": i / 1000, "population": 100 + i} for i in range(count)], "ab", 2, wall_s=4))
    latex = to_latex(table.titled("tab:mine", "My caption"))
    assert len(tabulars(latex)) <= panels and "(1) & (2) & (3)" in latex
    assert f"({count}) CE+LS (beta={(count - 1) / 1000}, population={99 + count})." in latex
    assert latex.count(r"\caption{My caption}\label{tab:mine}") == latex.count(r"\label") == 1
    assert "(1) CE+LS (beta=0, population=100);" in to_html(table.panels(lambda part: part.width <= 8)[0])
    preamble = r"\documentclass{article}\usepackage{booktabs,multirow,graphicx}\begin{document}"
    (tmp_path / "report.tex").write_text(f"{preamble}\n{latex}\\end{{document}}")
    assert not re.search("Overfull|too large", compile_article(tmp_path))


def test_a_continued_table_keeps_its_number_and_has_its_notes_once(tmp_path):
    long = Table("long", "Long", [["Row", "Value"]], [[str(i), "1"] for i in range(50)], ["A note."])
    latex, after = to_latex(long), to_latex(Table("next", "Next", [["Row"]], [["1"]]))
    assert (latex.count(r"\begin{table}"), latex.count("A note.")) == (2, 1)
    assert to_latex(long, WIDE).count(r"\begin{table}") == 1
    preamble = r"\documentclass{article}\usepackage{booktabs,multirow,graphicx}\begin{document}"
    (tmp_path / "report.tex").write_text(f"{preamble}\n{latex}{after}\\end{{document}}")
    compile_article(tmp_path)
    assert r"\newlabel{tab:next}{{2}" in (tmp_path / "report.aux").read_text()


def test_key_columns_of_words_are_flush_left_and_a_time_keeps_its_unit():
    table = Table("t", "2 seeds, 0.5 s.", [["Method", "ρ", "Against", "p"]], [["A", "0.5", "B", "1e-9"]], keys=3)
    assert r"\begin{tabular}{lrlr}" in to_latex(table) and "2 seeds, 0.5~s." in to_latex(table)
    assert re.findall(r'class="left">(\w+)', to_html(table)) == ["Against", "B"]


def test_every_layout_keeps_every_method_in_its_values_and_times():
    table = comparison_table([*grid([{"beta": 0.1}], "a"), record("m1", 60, "a", bound=70, solver="cbc", wall_s=7)])
    for layout in table.layouts:
        text = " ".join(str(cell) for part in layout for cell in part.rows[0])
        assert all(figure in text for figure in ("60†", "10", "7.00*", "52.0", "1.6", "4.00*"))


def test_a_mean_over_only_some_runs_is_marked_and_never_bold():
    records = [*grid([{"beta": 0.1}], "a", 2), record("ce", 90, "a"), record("ce", None, "a", seed=1)]
    part = comparison_table(records).layouts[-1][0]
    assert [(str(cell), cell.bold) for cell in part.rows[0][2:]] == [("90.0§", False), ("50.5", True)]


def test_a_report_leaves_a_long_table_to_its_csv_and_compare_does_not():
    records = [record(method, 50, f"g{i}", solver="cbc") for i in range(301) for method in ("m1", "m2")]
    tables = parts(records)
    for name, count in (("comparison", 301), ("formulations-instances", 602)):
        panels = tables[name].panels(lambda part: True)
        assert (len(lines(tables[name])), len(panels[0].rows)) == (count, 30)
        assert notes_of(panels).count(
            f"The first 30 of {count} rows. The report's CSV file of this table has them all."
        )
    assert "g300" in to_latex(comparison_table(records))


def test_gaps_are_from_the_best_known_value(capsys):
    alone = [record("ce+ls", 60, best_known=80)]
    print_results(alone, "table")
    assert re.search(r"Best known +Happy +Primal gap .*\n.*\n.* 80 +60 +20 ", capsys.readouterr().out)
    [row] = lines(parts(alone)["summary"])
    assert [row[name] for name in ("Runs Best", "Gap (%) Primal", "Integral")] == ["0", "25.00", "1.7500"]
    tables = parts([*alone, record("anneal", 100), record("ce+ls", 5, "h")])
    names = "Best known", "CE+LS Primal gap"
    assert [[row[name] for name in names] for row in lines(tables["comparison"])] == [["80", "40"], ["–", "0"]]
    assert "the best value known or found here" in tables["summary"].notes[0]


def test_a_bound_below_the_best_known_value_is_a_fault_and_no_proof():
    tables = parts([record("f", 60, solver="cbc", bound=60, status="optimal", best_known=80)])
    assert lines(tables["comparison"])[0]["f (CBC) Happy"] == "60†"
    assert lines(tables["formulations"])[0]["Search Solved"] == "0/1"
    for name in ("comparison", "summary", "formulations"):
        assert any(note.startswith("f (CBC) is at fault") for note in tables[name].notes)


def test_times_are_marked_with_their_machines():
    records = [record("m1", 50, solver="cbc"), record("m1", 50, "h", solver="cbc", cores=8), record("ce", 50, cores=8)]
    with pytest.warns(ShcoptWarning, match="mixes machines"):
        tables = parts(records)
    assert [row["M1 (CBC) Wall"] for row in lines(tables["comparison"])] == ["4.00*a", "4.00*b"]
    assert [row["Time (s) Wall"] for row in lines(tables["summary"])] == ["4.00‡", "4.00b"]
    for name in ("comparison", "summary", "formulations", "formulations-instances", "runs"):
        assert any("a, 1 core of Some CPU; b, 8 cores of Some CPU" in note for note in tables[name].notes)
    assert lines(parts(records[:1])["summary"])[0]["Time (s) Wall"] == "4.00"
