"""Whole jobs with a method that answers late, and with one that is edited."""

import sqlite3
import sys

import pytest

from shcopt.problem.credit import OLD_KILLED
from shcopt.storage.store import FILE_NAME
from tests.reports import rows

KARATE = ("--network", "karate", "--rho", 0.7)
EDITED = "def f(task):\n    assert {}\n    return task.instance.precolour.clip(0)\n"
BROKEN, MENDED = EDITED.format("task.seed"), EDITED.format("task.seed >= 0")


def altered(folder, sql):
    database = sqlite3.connect(folder / FILE_NAME)
    database.executescript(sql)
    database.close()


@pytest.fixture
def edit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)

    def write(text):
        (tmp_path / "edited.py").write_text(text)
        sys.modules.pop("edited", None)

    yield write
    sys.modules.pop("edited", None)


def test_a_late_answer_is_kept_and_marked(cli, tmp_path):
    flags = (*KARATE, "--method", "tests.own_methods:sleeps", "--time-limit", 0.05, "--out", tmp_path)
    [run] = cli("compare", *flags, "--format", "json").json
    assert (run["status"], run["late"], run["happy_at_limit"], len(run["colouring"])) == ("feasible", True, None, 34)
    assert "it had no colouring" in cli("solve", *flags).out
    assert cli("report", tmp_path).code == 0
    [row], [kept] = (rows(tmp_path / "report", f"comparison-{name}") for name in ("summary", "records"))
    assert (row["Runs Best"], row["Runs Late"], row["Gap (%) Primal"]) == ("0", "1", "100.00")
    assert (kept["happy"], kept["late"], kept["happy_at_limit"]) == (str(run["happy"]), "True", "")


def test_late_pilots_set_no_target(cli, tmp_path):
    flags = ("--method", "tests.own_methods:sleeps", "--max-n", 70, "--time-limit", 0.05, "--runs", 1)
    assert "no pilot run found a colouring within its limit" in cli("study", "ttt", *flags, "--out", tmp_path).err


@pytest.mark.parametrize(
    "command", [("compare", *KARATE), ("study", "ablation", "--graphs", 1, "--max-n", 30)], ids=lambda words: words[0]
)
def test_an_old_stores_run_that_was_killed_with_no_colouring_is_no_failure(cli, tmp_path, command):
    flags = ("--method", "tests.own_methods:raises", "--out", tmp_path)
    assert cli(*command, *flags).code == 1
    altered(tmp_path, f"UPDATE runs SET stop_reason = '{OLD_KILLED}'")
    outcome = cli(*command, *flags)
    assert (outcome.code, "failed" in outcome.err) == (0, False)


def test_the_report_is_of_the_version_last_run_or_resumed(cli, tmp_path, edit):
    def reported(text, seeds):
        edit(text)
        (tmp_path / "s.toml").write_text(f'networks = "karate"\nrho = 0.7\nmethods = "edited:f"\nseeds = {seeds}')
        outcome = cli("study", "s.toml", "--out", "out")
        statuses = [row["status"] for row in rows(tmp_path / "out" / "report", "comparison-records")]
        assert statuses == [run["status"] for run in cli("report", "out", "--format", "json").json]
        assert f"{len(statuses)} runs on" in " ".join(outcome.out.split())
        return statuses, outcome.err

    assert reported(BROKEN, 3)[0] == ["error", "feasible", "feasible"]
    statuses, err = reported(MENDED, 2)
    assert (statuses, "failed" in err) == (["feasible", "feasible"], False)
    statuses, err = reported(BROKEN, 1)
    assert statuses == ["error", "feasible", "feasible"]
    assert "0 runs made" in err and "1 of the 3 reported runs failed" in err
    assert len(cli("report", "out", "--format", "json", "--all").json) == 5
    assert cli("report", "out", "--all").code == 2


def test_a_published_study_forgets_older_versions_too(cli, tmp_path, edit):
    for text, graphs in ((BROKEN, 2), (MENDED, 1)):
        edit(text)
        outcome = cli("study", "ablation", "--method", "edited:f", "--graphs", graphs, "--max-n", 30, "--out", "out")
    assert (outcome.code, "warning" in outcome.err) == (0, False)
    assert [row["Runs"] for row in rows(tmp_path / "out" / "report", "ablation-runs")] == ["1"]


def test_in_a_store_that_noted_no_versions_the_later_run_stands_until_a_resume(cli, tmp_path, edit):
    command = ("compare", *KARATE, "--method", "edited:f", "--out", "out")
    for text in (BROKEN, MENDED):
        edit(text)
        cli(*command)
    altered(tmp_path / "out", "DELETE FROM notes WHERE name LIKE '%version of %'")
    assert [run["status"] for run in cli("report", "out", "--format", "json").json] == ["feasible"]
    edit(BROKEN)
    assert "1 of 1 runs came from the store" in cli(*command).err
    assert [run["status"] for run in cli("report", "out", "--format", "json").json] == ["error"]
