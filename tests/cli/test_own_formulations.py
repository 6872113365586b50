"""A user's formulation from outside: in comparisons, stores and logs."""

import csv
import io
import json
import sys

import pytest

import shcopt
from examples.m4 import m4
from shcopt.solvers import SOLVERS
from tests import own_formulations as own

KARATE = ["--network", "karate", "--rho", 0.9, "--threads", 1]
FILE = """
import shcopt

@shcopt.formulation(label={label!r})
def mine(task):
    return shcopt.build_model(task.instance, task.rho, {base!r})
"""


def test_it_is_an_exact_method_on_each_solver(cli):
    outcome = cli("compare", *KARATE, "--method", "examples/m4.py:m4", "m2", "--solver", "highs", "--solver", "cbc")
    assert outcome.code == 0
    assert all(title in outcome.out for title in ("M4 (HiGHS)", "M4 (CBC)", "M2 (CBC)"))
    assert "Heuristics" not in outcome.out


def test_a_store_reruns_an_edit_but_not_a_new_label(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))

    def run(label, base):
        (tmp_path / "edited_model.py").write_text(FILE.format(label=label, base=base))
        monkeypatch.delitem(sys.modules, "edited_model", raising=False)
        monkeypatch.setattr(sys, "dont_write_bytecode", True)
        method = f"{tmp_path / 'edited_model.py'}:mine"
        outcome = cli("compare", *KARATE, "--method", method, "--out", tmp_path / "runs", "--format", "json")
        [record] = outcome.json
        return record["method"], record["label"], record["rows"], "from the store" in outcome.err

    rows = {name: shcopt.build_model("karate", 0.9, name).nconstraints() for name in ("m1", "m3")}
    assert run("A", "m3") == ("edited_model:mine", "A", rows["m3"], False)
    assert run("B", "m3") == ("edited_model:mine", "B", rows["m3"], True)
    assert run("B", "m1") == ("edited_model:mine", "B", rows["m1"], False)


def test_an_lp_bound_is_added_to_stored_runs_without_making_them_again(cli, tmp_path):
    how = ["compare", *KARATE, "--method", "m3", "greedy", "--runs", 2, "--out", tmp_path, "--format", "csv"]
    before, after = (list(csv.DictReader(io.StringIO(cli(*how, *more).out))) for more in ([], ["--lp-bound"]))
    assert [row["lp_bound"] != "" for row in before + after] == [False] * 4 + [True] * 2 + [False] * 2
    assert [row | {"lp_bound": ""} for row in after] == before


@pytest.mark.filterwarnings("ignore:.*CONTRADICTION")
def test_its_false_bound_stops_no_heuristic_and_is_refuted():
    frame = shcopt.compare("karate", 0.9, [own.altered, "anneal"], how="cuts off", iterations=3)
    assert frame.target.isna().all()
    assert list(frame.status) == ["error", "feasible"]
    assert "CONTRADICTION" in frame.stop_reason[0]


def test_a_failure_names_the_users_line():
    with pytest.raises(shcopt.RunError, match=r"altered failed: KeyError.*\(own_formulations.py, line \d+\)$"):
        shcopt.solve("karate", 0.9, own.altered, how="raises")
    with pytest.raises(shcopt.InputError, match="unknown altered parameter 'hw'"):
        shcopt.solve("karate", 0.9, own.altered, hw="raises")


def test_one_defined_on_the_spot_leaves_nothing_in_a_shared_worker():
    @shcopt.formulation
    def meddling(task):
        import shcopt.mip.milp

        task.details["seen"] = hasattr(shcopt.mip.milp, "meddled")
        shcopt.mip.milp.meddled = True
        return shcopt.build_model(task.instance, task.rho, "m3")

    assert list(shcopt.compare("florentine", 0.7, [meddling], runs=2).details) == [{"seen": False}] * 2


def test_a_label_that_is_taken_is_told_apart():
    frame = shcopt.compare("florentine", 0.7, ["m3", shcopt.formulation(m4.build, label="M3")])
    assert frame.label.isna()[0]
    assert frame.label[1] == "M3 (m4)"


def test_solver_options_reach_the_solver_and_enter_the_key(cli, tmp_path):
    how = ["solve", *KARATE, "--method", "m3", "--out", tmp_path, "--logs", tmp_path / "logs", "--format", "json"]
    plain = cli(*how).json
    off, again = (cli(*how, "--solver-option", option).json for option in ("presolve=off", "highs.presolve=off"))
    assert plain["parameters"] == {"warm_start": False}
    assert off["parameters"]["solver_options"] == {"presolve": "off"}
    assert again == off
    logs = [(tmp_path / "logs" / record["details"]["log"]).read_text() for record in (plain, off)]
    assert ["Presolve is switched off" in log for log in logs] == [False, True]


def test_an_option_that_is_a_limit_is_recorded_as_that_limit():
    result = shcopt.solve("florentine", 0.7, "m3", threads=1, solver_options={"threads": 2, "time_limit": 5})
    assert (result.threads, result.time_limit, result.parameters) == (2, 5, {"warm_start": False})
    with pytest.warns(shcopt.ShcoptWarning, match="limit of 2 s holds"):
        assert shcopt.solve("florentine", 0.7, "m3", time_limit=2, solver_options={"time_limit": 5}).time_limit == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["m3", "--solver-option", "presolv=off"], "Did you mean 'presolve'"),
        (["m3", "--solver-option", "presolve"], "takes NAME=VALUE"),
        (["m3", "--solver-option", "cbc.presolve=off"], "isn't among the solvers"),
        (["greedy", "--solver-option", "presolve=off"], "needs a formulation"),
        (["greedy", "--lp-bound"], "needs a formulation"),
        (["greedy", "--parameter", "kick=1"], "has the parameter 'kick'"),
    ],
)
def test_mistakes_come_before_any_run(cli, tmp_path, arguments, message):
    outcome = cli("compare", *KARATE, "--out", tmp_path / "runs", "--method", *arguments)
    assert outcome.code == 2
    assert message in outcome.err
    assert not (tmp_path / "runs").exists()


def test_every_run_has_a_log_of_its_own(cli, tmp_path):
    solvers = [word for solver in SOLVERS for word in ("--solver", solver)]
    outcome = cli(
        "compare", *KARATE, "--method", "m3", "cpsat", "greedy", *solvers, "--logs", tmp_path, "--format", "json"
    )
    assert "warning" not in outcome.err
    assert len(list(tmp_path.iterdir())) == len(outcome.json) == 7
    for record in outcome.json:
        printed, _, summary = (tmp_path / record["details"]["log"]).read_text().rpartition("seconds        happy")
        assert f"happy: {record['happy']}\n" in summary
        assert (len(printed) > 300) == (record["method"] != "greedy"), record["solver"]


def test_what_a_users_function_prints_is_its_log(tmp_path, capfd):
    def talks(task):
        print("thinking")

    result = shcopt.solve("karate", 0.9, talks, logs=tmp_path)
    assert (tmp_path / result.details["log"]).read_text().startswith("thinking\n")
    assert "thinking" not in "".join(capfd.readouterr())


def test_a_function_still_gets_keywords_of_these_names():
    def named(task, logs=None, lp_bound=None, solver_options=None):
        task.details["got"] = [logs, lp_bound, solver_options]

    def open_ended(task, **more):
        named(task, **more)

    for method in (named, open_ended):
        result = shcopt.solve("karate", 0.9, method, logs="a", lp_bound=3, solver_options={"b": 1})
        assert result.details["got"] == ["a", 3, {"b": 1}]


def test_compare_gives_a_users_method_its_parameters(cli):
    def named(task, kick=0.1, beta=0):
        pass

    def open_ended(task, **more):
        pass

    frame = shcopt.compare("karate", 0.9, [named, open_ended, "ce"], kick=0.3, beta=0.2, other="A", iterations=1)
    assert list(frame.parameters[:2]) == [{"kick": 0.3, "beta": 0.2}, {"other": "A"}]
    assert frame.parameters[2]["beta"] == 0.2
    outcome = cli(
        "compare", *KARATE, "--method", "tests.own_formulations:added", "--parameter", "slack=2", "--format", "json"
    )
    assert json.dumps(outcome.json[0]["parameters"], sort_keys=True) == '{"slack": 2, "warm_start": false}'
