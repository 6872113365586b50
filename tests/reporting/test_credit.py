"""Tables tell what happened: late answers, several seeds, failed and skipped runs, and users' proofs."""

import io
import re
from dataclasses import replace

import pandas as pd
import pytest

import shcopt
from shcopt.problem.credit import OLD_KILLED, credited
from shcopt.problem.summary import facts
from shcopt.reporting.comparison import comparison_table
from shcopt.reporting.formats import write_csv
from shcopt.reporting.frames import frame_of
from shcopt.reporting.latex import to_latex
from shcopt.reporting.sections.ablation import ablation_section
from shcopt.reporting.sections.extensions import cases_section
from shcopt.reporting.sections.mhv import mhv_section
from shcopt.reporting.sections.sbm import sbm_section
from shcopt.reporting.sections.ttt import ttt_section
from tests.reports import lines, parts, record


def traced(method, *trace, **fields):
    """A run under a limit of 4 s, so with a deadline of 4.28 s, that ends with the last point of its trace."""
    seconds, happy, bound = trace[-1]
    status = "no_solution" if happy is None else "optimal" if happy == bound else "feasible"
    found_at = next((t for t, best, _ in trace if best == happy), None)
    usual = {"status": status, "bound": bound, "trace": list(trace), "wall_s": seconds, "time_to_best_s": found_at}
    return record(method, happy, **usual | {"stop_reason": "proved" if happy == bound else "finished"} | fields)


def failed(method, status="error", **fields):
    return record(method, None, **{"status": status, "stop_reason": "why", "wall_s": 0.0} | fields)


def picked(row, prefix, *names):
    return [row[f"{prefix} {name}"] for name in names]


@pytest.mark.parametrize(
    ("trace", "expected"),
    [
        ([(4.27, 80, 80)], (False, "optimal", 80, 80, 4.27)),
        ([(4.29, 80, 80)], (True, "no_solution", None, None, None)),
        ([(0.1, None, 99), (6, 80, 90)], (True, "no_solution", None, 99, None)),
        ([(1, 70, None), (2, 70, 90), (6, 80, 80)], (True, "feasible", 70, 90, 1)),
        ([(1, 80, 90), (6, 80, 80)], (True, "feasible", 80, 90, 1)),
        ([(1, 100, None), (6, 100, 100)], (False, "optimal", 100, 100, 1)),
    ],
)
def test_a_run_is_credited_with_what_it_had_at_its_deadline(trace, expected):
    run = traced("mine", *trace)
    then = credited(run)
    assert (run.late, then.status, then.happy, then.bound, then.time_to_best_s) == expected
    assert (run.happy_at_limit, run.bound_at_limit, then.wall_s) == (then.happy, then.bound, run.wall_s)
    assert ("late" in facts(run), then.acd is None) == (run.late, then.happy != run.happy)
    assert not replace(run, time_limit=None).late


def test_a_late_answer_wins_nothing():
    tables = parts([traced("m1", (6, 80, 80)), traced("mine", (1, 50, None), (7, 80, None)), record("greedy", 60)])
    [row] = lines(tables["comparison"])
    assert picked(row, "M1", "Happy", "Late", "Wall") == ["late", "1", "6.00*"]
    assert picked(row, "mine", "Happy", "Late") == ["50", "1"]
    assert r"\textbf" not in to_latex(tables["comparison"])
    assert "M1 late on g at ρ = 0.5: 80 happy, bound 80 after 6.00 s." in tables["comparison"].notes
    names = "Runs Best", "Runs Proved", "Runs Late", "Gap (%) Primal"
    assert [[row[name] for name in names] for row in lines(tables["summary"])] == [
        ["0", "0", "1", "100.00"],
        ["1", "–", "0", "0.00"],
        ["0", "–", "1", "16.67"],
    ]
    assert [line.get_ydata()[-1] for line in tables["figure-profile-to-best"].figure.axes[0].lines] == [0, 1, 0]
    assert [line.get_ydata()[-1] for line in tables["figure-progress-1"].figure.axes[0].lines] == [0, 60, 50]
    assert all("grace of 0.2 s + 2%" in part.caption for part in tables.values())


def test_a_late_answer_wins_nothing_in_a_study():
    records = [traced("ce+ls", (6, 90, None), target=90), traced("msls", (1, 50, None), target=90)]
    assert [row["Reached"] for row in lines(parts(records, ttt_section)["times"])] == ["0", "0"]
    tables = parts(records, ablation_section)
    assert picked(lines(tables["wins"])[0], "Graphs", "Won", "Lost") == ["0", "1"]
    assert [row["Mean α All"] for row in lines(tables["alpha"])] == ["0.500", "0.000"]
    [row] = lines(parts(records, lambda runs: cases_section(runs, "these"))["values"])
    assert (row["Optimum"], row["CE+LS"]) == ("50–100", "late")


def test_a_late_answer_is_late_in_a_frame_and_by_way_of_csv():
    runs = [traced("m1", (1, 70, 90), (6, 80, 80)), traced("mine", (6, 80, None))]
    text = io.StringIO()
    write_csv(runs, text)
    frame, read = frame_of(runs), pd.read_csv(io.StringIO(text.getvalue()))
    assert (list(frame.happy), list(frame.late), frame.happy_at_limit[0]) == ([80, 80], [True, True], 70)
    assert shcopt.to_latex(frame) == shcopt.to_latex(read) == to_latex(comparison_table(runs))
    assert "& late &" in shcopt.to_latex(read.drop(columns=["late", "happy_at_limit", "bound_at_limit"]))


def test_several_seeds_show_the_runs_solved_and_the_mean_gap():
    records = [traced("m1", (2, *ends), seed=seed) for seed, ends in enumerate([(60, 60), (59, 61), (57, 61)])]
    records += [record("ce+ls", happy, seed=seed) for seed, happy in enumerate((60, 60, 54))]
    [row] = lines(parts(records)["comparison"])
    assert picked(row, "M1", "Best", "Solved", "Gap") == ["60†", "1/3", "2.0"]
    assert picked(row, "CE+LS", "Best", "Solved", "Gap") == ["60", "2/3", "2.0"]
    [row] = lines(parts(records, lambda runs: cases_section(runs, "these"))["values"])
    assert row["CE+LS"] == "58.0 (2/3)"


def test_a_seed_with_no_colouring_is_a_run_made_and_not_solved():
    [row] = lines(comparison_table([traced("m1", (2, 60, 60)), traced("m1", (4, None, 99), seed=1)]))
    assert picked(row, "M1", "Best", "Mean", "Solved", "Gap") == ["60†", "60.0 (1 of 2)", "1/2", "0.0 (1 of 2)"]


def test_failed_and_skipped_runs_are_counted_apart_and_enter_no_mean():
    good = [traced("m1", (3, 60, 60), target=60), record("greedy", 50, target=60)]
    bad = [
        failed("m1", seed=1, target=60),
        failed("m1", "skipped", seed=2, target=60),
        failed("m2", "skipped", target=60),
    ]
    alone, tables = parts(good), parts(good + bad)
    [row] = lines(tables["comparison"])
    assert picked(row, "M1", "Mean", "Solved", "Failed", "Skipped", "Wall") == ["60.0", "1/1", "1", "1", "3.00"]
    m1, m2, _ = lines(tables["summary"])
    assert m1 == lines(alone["summary"])[0] | {"Runs All": "3", "Runs Failed": "1", "Runs Skipped": "1"}
    assert (m2["Runs Skipped"], m2["Gap (%) Primal"], m2["Time (s) Wall"]) == ("1", "–", "–")
    assert [line.get_ydata()[-1] for line in tables["figure-profile-to-best"].figure.axes[0].lines] == [1, 0]
    assert [lines(parts(good + bad, ttt_section)["times"])[0][name] for name in ("Runs", "Never")] == ["1", "0"]


@pytest.mark.parametrize(
    ("reason", "wall_s", "shown"),
    [
        (OLD_KILLED, 7.0, "none"),
        ("cbc called the model infeasible, though it has a solution", 3.9, "none"),
        ("cbc called the model infeasible, though it has a solution", 0.1, "error"),
    ],
)
def test_an_old_stores_run_that_ran_out_of_time_is_no_error(reason, wall_s, shown):
    tables = parts([failed("m2", stop_reason=reason, wall_s=wall_s)])
    assert lines(tables["comparison"])[0]["M2 Happy"] == shown
    assert lines(tables["runs"])[0]["Failed"] == str(int(shown == "error"))


def test_a_users_proof_counts_for_its_own_method_alone():
    records = [traced("mine", (1, 80, 80)), traced("m1", (4, 70, 90)), record("ce+ls", 80)]
    tables = parts(records)
    assert [row["Runs Proved"] for row in lines(tables["summary"])] == ["0", "1", "–"]
    assert r"\textbf" not in to_latex(tables["comparison"])
    assert len(tables["figure-profile-to-proof"].figure.axes[0].lines) == 2
    assert [row["Gap to the bound All"] for row in lines(parts(records, sbm_section)["optimality"])] == [
        "20.0",
        "0.0",
        "10.0",
    ]
    assert lines(parts(records, mhv_section)["optima-2"])[0]["mine Proved"] == "1/1"


def test_reaching_another_methods_optimum_is_no_proof():
    stopped = record("mine", 80, bound=80, status="optimal", stop_reason="reached_proved_optimum")
    assert [row["Runs Proved"] for row in lines(parts([traced("m1", (1, 80, 80)), stopped])["summary"])] == ["1", "–"]


def test_a_caption_counts_the_runs_of_its_table():
    def counts(tables):
        return {
            name: int(re.search(r"(\d+) runs? on", part.caption)[1])
            for name, part in tables.items()
            if name != "comparison"
        }

    records = [record("ce+ls", 50), record("ce+ls", 60, target=60), traced("exact", (1, 60, 60))]
    records += [traced("exact", (4, None, 99), graph="h"), failed("ce+ls", graph="h")]
    tables = parts(records)
    assert sum(int(row["Runs All"]) for row in lines(tables["summary"])) == 4
    figures = {"figure-profile-to-best": 2, "figure-progress-1": 2, "figure-solved": 2}
    assert counts(tables) == {"summary": 4, "wins": 4, "runs": 4, **figures}
    assert counts(parts(records, mhv_section)) == {"optima": 2, "figure-optima": 2, "heuristics": 2, "runs": 4}
