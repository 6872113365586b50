"""The tables of formulations, on records whose answers can be worked out by hand, and from real runs."""

import shcopt
from shcopt.reporting.frames import frame_of
from tests.reports import lines, parts, record, rows


def model(happy, bound, graph="g", solver="highs", method="m2", **fields):
    facts = {"rows": 10, "columns": 20, "nonzeros": 30, "build_s": 0.5, "nodes": 0, "lp_bound": 100.0}
    status = "no_solution" if happy is None else "optimal" if happy == bound else "feasible"
    return record(method, happy, graph, bound=bound, status=status, solver=solver, **facts | fields)


def test_each_mean():
    records = [
        model(50, 50, wall_s=0.25, root_bound=60.0),
        model(60, 80, "h", wall_s=4.1, rows=30, nodes=300, lp_bound=88.0, root_bound=84.0),
        record("ce+ls", 80, "h"),
    ]
    tables = parts(records)
    assert " ".join(lines(tables["formulations"])[0].values()) == (
        "M2 (HiGHS) 2 20 20 30 0.50 55.00 12.50 65.0 1/2 1.50 100 25.00"
    )
    assert [" ".join(row.values()) for row in lines(tables["formulations-instances"])] == [
        "g 0.50 M2 (HiGHS) 10 20 30 0.50 50 100.00 60.00 0 0.25 1/1",
        "h 0.50 M2 (HiGHS) 30 20 30 0.50 80 88.00 84.00 300 4.10 0/1",
    ]


def test_means_over_fewer_cases_say_so():
    skipped = record("m2", None, "h", solver="cplex", status="skipped")
    records = [model(50, 50, root_bound=60.0), model(None, None, "h"), model(50, 50, solver="cplex"), skipped]
    table = parts(records)["formulations"]
    names = "Cases", "Gap (%) Root", "Search Solved", "Search Gap (%)"
    assert [[row[name] for name in names] for row in lines(table)] == [
        ["2", "20.00§", "1/2", "100.00"],
        ["1§", "–", "1/1", "–"],
    ]
    assert any(note.startswith("§ Not over the same cases") for note in table.notes)


def test_one_case_shows_its_bounds_and_a_tight_relaxation_leaves_nothing_to_close():
    [row] = lines(parts([model(50, 50, lp_bound=50.0000001, root_bound=50.0)])["formulations"])
    assert (row["Bound LP"], row["Gap (%) LP"], row["Gap (%) Closed"]) == ("50.00", "0.00", "–")


def test_latex_has_a_second_table_only_for_what_releases_could_not_run():
    def count(**fields):
        records = [model(50, 50, method="m1", lp_bound=None), model(50, 50, **{"lp_bound": None} | fields)]
        return shcopt.to_latex(frame_of(records)).count(r"\label")

    assert count() == 1
    assert count(lp_bound=60.0) == count(method="f") == count(parameters={"solver_options": {"cuts": 0}}) == 2


def test_compare_prints_it_and_the_report_keeps_it(cli, tmp_path):
    command = ("compare", "--network", "florentine", "--rho", 0.7, "--out", tmp_path, "--method", "m1")
    assert "Nonzeros" not in cli(*command).out
    assert "Nonzeros" in cli(*command, "m2").out
    m1, m2 = cli(*command, "m2", "--lp-bound", "--format", "json").json
    assert "Nonzeros" in cli("report", tmp_path).out
    assert [(row["Model Rows"], row["Bound LP"]) for row in rows(tmp_path / "report", "formulations")] == [
        (str(run["rows"]), f"{run['lp_bound']:.2f}") for run in (m1, m2)
    ]
    assert len(rows(tmp_path / "report", "formulations-instances")) == 2
