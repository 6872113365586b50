import json
import shutil
import sqlite3
from pathlib import Path

import pytest

from shcopt.storage.history import recording
from shcopt.storage.joining import joined
from shcopt.storage.store import FILE_NAME, Store
from shcopt.studies.plan import claimed
from tests.processes import start
from tests.reports import record, rows

RELEASED = sorted((Path(__file__).parents[1] / "runner" / "stores").iterdir())


def store(folder, notes=(), **runs):
    with Store(folder, write=True) as made:
        made.add_many(runs.items())
        made.set_notes(dict(notes))
    return folder


def files(*folders):
    return {file: file.read_bytes() for folder in folders for file in folder.rglob("*")}


def test_equal_runs_count_once_and_a_made_one_stands(cli, tmp_path):
    a = store(tmp_path / "a", x=record("ls", 1), y=record("ls", None, seed=1), z=record("ls", None, seed=2))
    failed = record("ls", None, seed=2, stop_reason="later")
    b = store(tmp_path / "b", x=record("ls", 2), y=record("ls", 3, seed=1), z=failed, w=record("ls", 4, seed=3))
    records = sorted(cli("report", a, b, a, "--format", "json").json, key=lambda run: run["seed"])
    assert [run["happy"] for run in records] == [1, 3, None, 4]
    assert [run["trace"] for run in records] == [[[1, 1, None]], [[1, 3, None]], [], [[1, 4, None]]]
    assert records[2]["stop_reason"] == "time_limit"
    assert len(cli("report", b, a, "--format", "csv").out.splitlines()) == 5


def test_the_report_of_a_join_changes_no_store_and_marks_the_machines(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    a = store(tmp_path / "50% of #1?", x=record("ls", 10))
    b = store(tmp_path / "b", x=record("ls", 10), y=record("greedy", 20, cpu_model="Other CPU"))
    before = files(a, b)
    outcome = cli("report", a, b, "--format", "latex")
    assert (outcome.code, files(a, b)) == (0, before)
    assert r"\toprule" in outcome.out
    assert "joined-report" in outcome.err
    assert len(rows(tmp_path / "joined-report", "comparison-records")) == 2
    page = (tmp_path / "joined-report" / "index.html").read_text(encoding="utf-8")
    for text in ("b: 2 runs", "left out: 1", "Machine (b)", "[a] 1 core of Other CPU; [b] 1 core of Some CPU"):
        assert text in page
    assert str(tmp_path) not in page


@pytest.mark.parametrize("released", RELEASED, ids=lambda path: path.name)
def test_a_released_store_joins_whole(cli, tmp_path, released):
    old, new = shutil.copytree(released, tmp_path / "old"), store(tmp_path / "new", x=record("ls", 1, label="Ours"))
    before, expected = files(old), json.loads((released / "records.json").read_text())
    *records, last = cli("report", old, new, "--format", "json").json
    assert [{name: run[name] for name in was} for was, run in zip(expected, records, strict=True)] == expected
    assert (last["label"], files(old)) == ("Ours", before)


def test_a_store_that_is_being_filled_or_whose_writer_was_killed(cli, tmp_path):
    live, killed = tmp_path / "live", tmp_path / "killed"
    with Store(live, write=True) as writer:
        writer.add("x", record("ls", 1))
        assert len(cli("report", live, live, "--format", "json").json) == 1
    database = sqlite3.connect(live / FILE_NAME)
    database.execute("PRAGMA cache_size = 1")  # so that the open transaction reaches the file
    database.execute("UPDATE runs SET happy = 2, stop_reason = zeroblob(1000000)")
    database.execute("INSERT INTO names VALUES ('x', zeroblob(1000000))")
    shutil.copytree(live, killed)
    database.close()
    before = files(killed)
    assert killed / f"{FILE_NAME}-journal" in before
    assert [run["happy"] for run in cli("report", killed, live, "--format", "json").json] == [1]
    assert files(killed) == before


@pytest.mark.parametrize("repeat", [False, True])
def test_another_stores_colouring_refutes_a_bound(cli, tmp_path, repeat):
    a = store(tmp_path / "a", x=record("m1", 50, bound=50, status="optimal"), y=record("ls", 40))
    b = store(tmp_path / "b", **{"y" if repeat else "z": record("ls", 60)})
    outcome = cli("report", a, b, "--format", "json")
    assert (outcome.json[0]["status"], outcome.json[0]["bound"]) == ("error", None)
    assert "m1 claimed a bound of 50, but ls found 60" in outcome.err
    assert cli("report", a, "--format", "json").json[0]["status"] == "optimal"


def test_claims_histories_and_labels_are_merged(tmp_path):
    a = store(tmp_path / "a", {"runs of sbm": ["x", "y"]}, x=record("ls", 1))
    b = store(tmp_path / "b", {"runs of sbm": ["y", "z"]}, y=record("ls", 1, seed=1, label="Ours"))
    with Store(a, write=True) as first, Store(b, write=True) as second:
        for own, study, command in ((first, "sbm", "large"), (first, "mhv", "same")):
            with pytest.raises(KeyboardInterrupt), recording(own, study, command):
                raise KeyboardInterrupt
        with recording(second, "sbm", "small"), recording(second, "mhv", "same"):
            pass
        with recording(second, "mhv", "same"):
            pass
    with joined([a, b]) as joint:
        assert claimed(joint, "sbm") == {"x", "y", "z"}
        calls = [(entry["command"], entry["finished"]) for entry in joint.note("studies")]
        assert calls == [("same", True), ("small", True), ("large", False)]
        assert [run.label for run in joint.results()] == ["Ours", "Ours"]


def test_versions_of_a_users_method(cli, tmp_path):
    def run(out, colour, seed):
        # The function's text is the same in each version, and so are the keys of its runs in different stores.
        text = f"COLOUR = {colour}\ndef paint(task):\n    return task.instance.precolour.clip(COLOUR * 0)\n"
        (tmp_path / "painter.py").write_text(text)
        flags = ("--network", "karate", "--rho", 0.5, "--seed", seed, "--out", tmp_path / out)
        process = start("compare", *flags, "--method", f"{tmp_path / 'painter.py'}:paint")
        assert process.wait() == 0, process.communicate()
        process.communicate()

    def methods(*names, flags=()):
        outcome = cli("report", *(tmp_path / name for name in names), "--format", "json", *flags)
        return [(run["method"].partition(":paint")[2], run["seed"]) for run in outcome.json], outcome.err

    run("a", 1, 0), run("b", 1, 1), run("c", 22, 0)
    assert methods("a", "b") == ([("", 0), ("", 1)], "")
    found, said = methods("a", "b", "c")
    assert found == [(" (version 1)", 0), (" (version 1)", 1), (" (version 2)", 0)]
    assert "version 1 is from a and b; version 2 is from c" in said
    run("b", 22, 2)
    found, said = methods("b", "c")
    assert (found, "older versions are left out" in said) == ([("", 2), ("", 0)], True)
    assert len(methods("b", "c", flags=["--all"])[0]) == 3


@pytest.mark.parametrize(("seed", "said"), [(0, "different versions of mine"), (1, "version is not recorded in a")])
def test_versions_that_no_store_records(cli, tmp_path, seed, said):
    a, b = store(tmp_path / "a", x=record("mine", 1)), store(tmp_path / "b", y=record("mine", 2, seed=seed))
    outcome = cli("report", a, b, "--format", "json")
    assert ([run["happy"] for run in outcome.json], said in outcome.err) == ([1, 2], True)


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda file: file.unlink(), "no results store here"),
        (lambda file: file.write_text("no database" * 50), "not a database"),
        (lambda file: file.write_text(""), "not a shcopt results store"),
        (lambda file: sqlite3.connect(file).execute("PRAGMA user_version = 99").connection.close(), "Upgrade shcopt"),
    ],
)
def test_a_bad_store_is_named(cli, tmp_path, damage, said):
    damage(store(tmp_path / "bad") / FILE_NAME)
    outcome = cli("report", store(tmp_path / "good"), tmp_path / "bad", "--out", tmp_path / "out")
    assert (outcome.code, said in outcome.err, str(tmp_path / "bad") in outcome.err) == (2, True, True)
