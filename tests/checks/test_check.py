"""`shcopt check` as a user runs it."""

import itertools
import json
import math
import shlex
import sys
from contextlib import closing

import pytest

from shcopt.checks import checking, generation, shrinking
from shcopt.checks.trials import LONG_S, Trials
from shcopt.problem.features import Features
from shcopt.problem.instance import short_path
from shcopt.problem.problem import pose
from shcopt.problem.task import Budget
from shcopt.runner.job import make_job
from shcopt.runner.supervisor import Supervisor
from tests.processes import ROOT

MUTANTS = "tests.checks.mutants"
RIVAL = """
import shcopt
AWK = '$1 == "p" {{n = $3}} $1 == "n" {{c[$2] = $3}} END {{for (v = 1; v <= n; v++) printf "%d ", COLOUR; print ""}}'
right, wrong = (shcopt.program(["awk", AWK.replace("COLOUR", one), "{graph}"]) for one in ("(v in c) ? c[v] : 1", "1"))
"""


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(shrinking, "SHRINKING_S", math.inf)  # so that no result depends on the machine's speed


@pytest.fixture
def few_cases(monkeypatch):
    monkeypatch.setattr(checking, "cases", lambda *how: list(generation.cases(*how))[1::7])


@pytest.fixture
def check(cli):
    def run(name, mistake, *flags):
        outcome = cli("check", f"{MUTANTS}:{name}", "--parameter", f"mistake={mistake}", "--format", "json", *flags)
        assert outcome.code == (outcome.json["verdict"] != "passed")
        return outcome.json

    return run


@pytest.mark.parametrize(("method", "proves"), [("m3", True), ("exact", True), ("greedy", False)])
def test_our_methods_pass_on_all_that_they_take(cli, tmp_path, method, proves):
    outcome = cli("check", method, "--format", "json")
    found = outcome.json
    assert (outcome.code, found["verdict"], found["not_checked"]) == (0, "passed", {})
    assert len(found["by_variant"]) == (12 if proves else 5) and min(found["by_variant"].values()) >= 8
    assert (found["optimal"] == found["proved"] == found["cases"]) == proves
    assert list(tmp_path.iterdir()) == []


def test_a_formulation_in_a_file_passes_with_a_solvers_options(cli, few_cases):
    outcome = cli(
        "check", f"{ROOT}/examples/m4.py:m4", "--solver", "cbc", "--solver-option", "cuts=off", "--warm-start"
    )
    assert outcome.code == 0
    assert "m4:m4 on CBC" in outcome.out and "8 of 8 cases: plain 8\n" in outcome.out


@pytest.mark.parametrize(
    ("name", "mistake", "flags", "fault", "n"),
    [
        ("big_m", "floor", ("--solver-option", "presolve=off", "--seed", 5), "overstated score", 4),
        ("big_m", "ignores least", ("--takes", "sizes"), "invalid colouring", 4),
        ("search", "writes off precoloured neighbours", (), "false bound", 3),
        ("search", "divides by the degree", (), "crash", 3),
    ],
)
def test_a_failing_case_is_shrunk_and_its_command_reproduces_it(cli, check, name, mistake, flags, fault, n):
    failure = check(name, mistake, "--out", "new folder/cases", *flags)["failure"]
    assert failure["fault"] == fault and failure["record"]["n"] <= n
    assert failure["files"][0] == "new folder/cases/failing-case.txt"
    words = shlex.split(failure["command"])[1:]
    again = cli(*words, "--format", "json").json
    same = ("instance_hash", "rho_exact", "status", "stop_reason", "happy", "bound", "seed", "parameters", "solver")
    assert [again[field] for field in same] == [failure["record"][field] for field in same]

    with open("best.json", "w") as file:
        json.dump(failure["optimal_colouring"], file)
    problem = words[1 : words.index("--method")]
    assert cli("verify", problem[0], "best.json", *problem[1:], "--format", "json").json["happy"] == failure["optimum"]
    assert cli("solve", *problem, "--method", "m2", "--format", "json").json["bound"] == failure["optimum"]


def test_variants_that_the_fault_doesnt_need_are_dropped(cli, monkeypatch):
    monkeypatch.setattr(checking, "cases", lambda *how: list(generation.cases(*how))[::-1])
    outcome = cli("check", f"{MUTANTS}:big_m", "--parameter", "mistake=ignores the unit")
    lines = {line[:11].strip(): line[13:] for line in outcome.out.splitlines()}
    assert (outcome.code, lines["verdict"]) == (1, "failed")
    assert lines["fault"].startswith("optimum cut off")
    assert lines["case"] == "2 vertices, 1 edge and 1 colour, happy edges, weighted"
    assert lines["edges"] == f"1–2 weight {lines['optimum'].split()[0]}"
    assert lines["reproduce"].startswith("shcopt solve failing-case.txt --weight weight --objective edges --method")


def test_shrinking_ends_when_its_time_is_up(cli, monkeypatch):
    monkeypatch.setattr(shrinking, "SHRINKING_S", -1)
    outcome = cli("check", f"{MUTANTS}:search", "--parameter", "mistake=exits")
    assert outcome.code == 1 and "crash: the worker crashed (exit code 3)" in outcome.out
    assert "until the time for that ran out" in outcome.out


def test_a_plain_function_is_checked_on_the_variants_that_are_named(cli, check, few_cases):
    outcome = cli("check", f"{MUTANTS}:search")
    assert outcome.code == 0 and "a plain function declares none" in outcome.out
    assert list(check("search", None, "--takes", "edges")["by_variant"]) == ["plain", "edges"]
    assert check("search", None, "--takes", "sizes")["failure"]["fault"] == "invalid colouring"


def test_a_heuristic_that_uses_all_its_time_passes_and_one_slow_run_is_no_overrun(check, few_cases, tmp_path):
    found = check("sampling", "slow once")
    assert (found["verdict"], found["limit_reached"]["n"]) == ("passed", checking.ENOUGH)
    assert (tmp_path / "slept").exists()


@pytest.mark.parametrize(
    ("mistake", "fault"), [("slow to start", "overrun limit"), ("unfinished when stopped", "invalid colouring")]
)
def test_a_fault_that_only_a_larger_case_shows(check, few_cases, mistake, fault):
    failure = check("sampling", mistake, "--time-limit", 0.2)["failure"]
    assert (failure["fault"], failure["record"]["n"], failure["optimum"]) == (fault, 200, None)


def test_a_formulation_answers_for_its_building_but_not_for_a_late_solver(cli, few_cases):
    assert "overrun limit" in cli("check", f"{MUTANTS}:stuck", "--time-limit", 0.1).out
    assert cli("check", "m2", "--takes", "--solver", "cbc").code == 0


def test_a_heuristic_with_a_cheap_bound_gets_the_long_limit_only_until_it_has_used_it():
    job = make_job(pose(short_path(), 1), f"{MUTANTS}:sampling", Budget(LONG_S), parameters={"mistake": "a bound"})
    with closing(Supervisor()) as supervisor:
        trials = Trials(supervisor, job, fixed=False)
        runs = [trials.small(case) for case in itertools.islice(generation.cases(Features.NONE, 0), 8)]
    assert {run.fault for run in runs} == {None}
    assert runs[0].result.time_limit == LONG_S > runs[-1].result.time_limit


def test_a_solvers_own_gap_is_no_overstated_score(cli, few_cases):
    assert cli("check", "m2", "--takes", "--solver-option", "mip_rel_gap=0.5").code == 0


def test_a_program(cli, tmp_path, few_cases):
    (tmp_path / "checked_rival.py").write_text(RIVAL)
    assert cli("check", "checked_rival.py:right").code == 0
    outcome = cli("check", "checked_rival.py:wrong")
    assert outcome.code == 1 and "invalid colouring: " in outcome.out and "2 vertices, 1 edge" in outcome.out


def test_what_was_not_checked_is_no_pass(check, few_cases):
    some, none = check("search", "skips some"), check("search", "skips")
    assert some["verdict"] == "passed"
    assert 0 < some["not_checked"]["skipped: not for me"] == some["cases"] - some["checked"]
    assert (none["verdict"], none["checked"]) == ("inconclusive", 0)
    assert check("search", "skips sizes", "--takes", "sizes")["verdict"] == "inconclusive"


def test_it_gives_up_on_a_method_that_never_answers(check, monkeypatch):
    monkeypatch.setattr(checking, "LONG_S", 0.02)
    found = check("sampling", "silent", "--time-limit", 0.02)
    assert found["verdict"] == "inconclusive"
    assert found["not_checked"][checking.GAVE_UP] == found["cases"] - checking.PATIENCE


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["m9"], "unknown method"),
        (["nowhere:f"], "can't load"),
        (["m2", "--takes", "wieghts"], "Did you mean 'weights'"),
        (["greedy", "--takes", "sizes"], "greedy doesn't take bounds on class sizes"),
        (["m2", "--parameter", "x=1"], "unknown m2 parameter"),
        (["m2", "--solver-option", "nothing=1"], "nothing"),
        (["m2", "--time-limit", 0], "the time limit"),
        (["m2", "--seed", -1], "the seed"),
        (["m2", "--out", f"{ROOT}/README.md/cases"], "--out takes a folder"),
    ],
)
def test_bad_input(cli, arguments, message):
    outcome = cli("check", *arguments)
    assert (outcome.code, outcome.out) == (2, "") and message in outcome.err
