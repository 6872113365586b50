"""Whole jobs, and when a store runs a program again."""

import os
import shutil
import sys
from pathlib import Path

import pytest

import shcopt
from shcopt.programs.program import Program
from shcopt.storage.history import outdated
from shcopt.storage.store import Store
from shcopt.user_code.digest import definition
from tests.runner.test_cluster import cluster  # noqa: F401

COMMAND = "./rival {graph} {rho} {seed} 500"


@pytest.fixture
def folder(binary, tmp_path, monkeypatch):
    (path := tmp_path / "my work").mkdir()
    shutil.copy(binary, path)
    monkeypatch.chdir(path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    return path


def stored(*programs):
    """How many runs the store has after this comparison."""
    assert set(shcopt.compare("karate", 0.9, programs, out="runs").status) == {"feasible"}
    with Store("runs") as store:
        return len(list(store.results()))


def test_a_recompiled_program_is_run_again_but_not_one_that_was_touched_or_moved(folder, compile_rival, monkeypatch):
    rival = shcopt.program(COMMAND)
    assert stored(rival) == 1
    os.utime("rival")
    assert stored(rival) == 1
    compile_rival("rival", '-DBANNER="rival 2.0"')
    assert stored(rival) == 2
    monkeypatch.chdir(folder.rename(folder.with_name("elsewhere")))
    assert stored(shcopt.program(COMMAND)) == 2
    with pytest.raises(shcopt.InputError, match="my work/rival: a file of the program can't be read"):
        stored(rival)


def test_what_the_version_covers(folder):
    for name in ("search.py", "a.cfg", "lib/deep/b.so", "lib/.hidden", "lib/__pycache__/c.pyc", "other.txt"):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text("1")
    Path("lib/loop").symlink_to(".")

    def version(*more, at=folder, **how):
        command = [at / "rival", "search.py", f"--config={at}/a.cfg", "/dev/stdout", *more]
        return definition(Program.from_folder(at, command, depends="lib", **how).version())

    first = version()
    for name in ("lib/.hidden", "lib/__pycache__/c.pyc", "other.txt"):
        Path(name).write_text("2")
    assert first == version() == version(label="New")
    assert first == version(at=Path(shutil.copytree(folder, folder.with_name("copy"), symlinks=True)))
    versions = [first, version("-x"), version(takes="weights"), version(write=lambda task, path: None)]
    versions += [version(read=lambda line: None), version(read=lambda line: line)]
    for name in ("search.py", "a.cfg", "lib/deep/b.so", "lib/new.so"):
        Path(name).write_text("2")
        versions.append(version())
    assert len(set(versions)) == len(versions)


@pytest.mark.parametrize("tried_by_hand", [False, True])
def test_a_file_that_the_program_writes_does_not_run_it_for_ever(folder, script, tried_by_hand):
    if tried_by_hand:
        Path("times.txt").write_text("earlier")
    rival = script("print(ONES); print(time.time(), file=open(sys.argv[1], 'a'))", "times.txt")
    assert [stored(rival) for _ in range(3)] == ([1, 2, 2] if tried_by_hand else [1, 1, 1])


def test_a_script_that_is_edited_during_a_run_still_counts(folder, script):
    Path("search.py").touch()
    rival = script("print(ONES); print('# edited', file=open(sys.argv[1], 'a'))", "search.py")
    assert [stored(rival) for _ in range(3)] == [1, 2, 3]


def test_two_programs_of_one_name_are_not_versions_of_each_other(folder, compile_rival):
    Path("new").mkdir()
    compile_rival("new/rival", '-DBANNER="rival 2.0"')
    both = [shcopt.program([path, *COMMAND.split()[1:]]) for path in (folder / "rival", folder / "new/rival")]
    assert both[0].name == both[1].name and stored(*both) == stored(*both) == 2
    with Store("runs") as store:
        assert outdated(store) == set()


def test_the_command_line(folder, cli):
    source = f"import shcopt\nmine = shcopt.program({COMMAND.replace('500', '{steps}')!r}, label='R&D')"
    Path("compiled_rivals.py").write_text(source)
    compare = ["compare", "--network", "karate", "--rho", 0.9, "--method", "compiled_rivals:mine"]
    assert "no value was given" in cli(*compare).err
    outcome = cli(*compare, "--parameter", "steps=500", "--format", "json")
    [record] = outcome.json
    assert (outcome.code, record["label"], record["details"]["stderr"]) == (0, "R&D", f"best {record['happy']}")


def study(folder, *entries):
    (path := folder / "study.toml").write_text(
        f"networks = 'karate'\nrho = 0.9\nseeds = 2\nmethods = [{', '.join(entries)}]"
    )
    return path


@pytest.mark.parametrize("where", ["jobs", "cluster"])
def test_a_study_with_a_grid_from_another_folder(folder, cli, where, request, monkeypatch):
    monkeypatch.chdir(folder.parent)
    entry = f"{{command = '{COMMAND.replace('500', '{steps}')}', label = 'Rival', grid = {{steps = [0, 2000]}}}}"
    how = ["--jobs", 2] if where == "jobs" else ["--scheduler", request.getfixturevalue("cluster")[0]]
    assert cli("study", study(folder, entry), "--out", "runs", *how).code == 0
    with Store("runs") as store:
        found = {(run.parameters["steps"], run.seed): run for run in store.results()}
    assert len(found) == 4 and all(run.details["stderr"] == f"best {run.happy}" for run in found.values())
    assert all(found[0, seed].happy < found[2000, seed].happy for seed in (0, 1))


def test_a_study_refuses_two_commands_of_one_name(folder, cli):
    entries = [f"{{command = '{COMMAND}{more}', label = 'Rival'}}" for more in ("", "0")]
    outcome = cli("study", study(folder, *entries), "--out", "runs")
    assert outcome.code == 2 and "two different methods are called 'Rival'" in outcome.err
