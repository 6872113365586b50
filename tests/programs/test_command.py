"""Commands, placeholders and parameters."""

import gc
import json
import math
import pickle
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import shcopt
from shcopt.programs.command import rho_text
from tests.oracles import run_here

ECHO = "import json; print(ONES); print(json.dumps(sys.argv[1:]), file=sys.stderr)"


def test_placeholders_are_replaced_inside_arguments_and_no_shell_sees_them(script):
    words = ["{rho}", "-s{seed}/{threads}", "{time_limit}", "{iterations}", "--kick={kick}", "{text}", "{fast}"]
    plain = ["{print $1}", "{}", "a b", "*", "$HOME", "", "{{kick}}"]
    how = {"seed": 7, "time_limit": 30, "iterations": 5, "kick": 0.3, "text": "x {seed}; y", "fast": True}
    result = shcopt.solve("karate", "2/3", script(ECHO, *words, *plain), **how)
    given = ["0.666666666666", "-s7/1", "30", "5", "--kick=0.3", "x {seed}; y", "true"]
    assert json.loads(result.details["stderr"]) == [*given, *plain[:-1], "{kick}"]
    assert result.parameters == {"kick": 0.3, "text": "x {seed}; y", "fast": True}


def test_no_rho_and_no_time_limit(script):
    edges = shcopt.solve("karate", None, script(ECHO, "{rho}", takes="edges"), objective="edges")
    assert (edges.details["stderr"], edges.happy) == ('["none"]', 78 - 17)
    task = run_here(script(ECHO, "{time_limit}"), shcopt.load_network("karate"), 0.5)
    assert task.details["stderr"] == '["1000000000"]'


def test_rho_as_a_decimal_gives_the_right_needs_in_floating_point():
    assert [rho_text(Fraction(text)) for text in ("0", "1", "0.70", "1e-8")] == ["0", "1", "0.7", "0.00000001"]
    endless = [Fraction(p, q) for q in (3, 6, 7, 9, 11, 13, 97) for p in range(1, q) if 2 * p != q]
    for rho in endless:
        decimal = float(rho_text(rho))
        assert all(math.ceil(decimal * d) == math.ceil(rho * d) for d in [*range(300), *range(10**7, 10**7 + 100)])


def test_text_is_split_once_and_a_name_with_spaces_stays_whole(binary, tmp_path, monkeypatch):
    (temporary := tmp_path / "temporary files").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(temporary))
    rival = shcopt.program(f"'{binary}' {{graph}} {{rho}} 1 100")
    assert run_here(rival, shcopt.load_network("karate"), 0.5).happy > 0
    assert rival.name == "rival {graph} {rho} 1 100"
    gc.collect()
    assert list(temporary.iterdir()) == []


@pytest.mark.parametrize(
    ("words", "given", "message"),
    [
        (["{kick}"], {}, r"has \{kick\}, but no value .* write \{\{kick\}\}"),
        (["{time-limit}"], {}, r"Did you mean \{time_limit\}"),
        (["{kick}"], {"kick": 1, "kik": 2}, "no parameter 'kik'. Its parameters are: kick"),
    ],
)
def test_parameters_are_checked_before_any_run(script, words, given, message):
    with pytest.raises(shcopt.InputError, match=message):
        shcopt.solve("karate", 0.5, script(ECHO, *words), **given)


@pytest.mark.parametrize(
    ("command", "how", "message"),
    [
        ("./absent {graph}", {}, "'./absent' is missing: there is no .*absent"),
        ("no-such-rival", {}, "'no-such-rival' is missing: it is neither on PATH nor in"),
        ("./notes.txt", {}, "'./notes.txt' is not executable"),
        ([Path("sh")], {}, "is missing"),
        ("./", {}, "not a file"),
        ("", {}, "must begin with its executable"),
        ("sh 'open", {}, "can't be split: no closing quotation"),
        ("sh < {graph}", {}, "has '<', but no shell"),
        (["sh", None], {}, "a list of text and paths"),
        (["sh", "\0"], {}, "null character"),
        ("sh", {"depends": ["absent.so"]}, "depends on .*absent.so, which is missing"),
        ("sh", {"depends": 3}, "depends is a list"),
        ("sh", {"takes": ["weight"]}, "Did you mean 'weights'"),
        ("sh", {"takes": ["sizes"]}, "DIMACS has no place for bounds on class sizes"),
        ("sh", {"label": " "}, "a label is text"),
        ("sh", {"read": "csv"}, "read must be a function"),
        ("sh", {"read": lambda a, b: None}, r"as in read\(line\) or read\(line, task\), not \(a, b\)"),
        ("sh", {"read": lambda path: None}, r"needs \{out\}"),
        ("sh", {"write": lambda path: None}, r"as in write\(task, path\)"),
    ],
)
def test_bad_input_is_refused_at_once(command, how, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("notes.txt").touch()
    with pytest.raises(shcopt.InputError, match=message):
        shcopt.program(command, **how)


def test_names_are_short_differ_and_have_no_folders():
    names = [shcopt.program([sys.executable, f"--in={__file__}", "x" * 60, last]).name for last in "ab"]
    assert names[0] != names[1]
    assert all(len(name) <= 48 and "--in=test_command.py" in name and "/" not in name for name in names)
    assert shcopt.program(["sh", "-c", "/opt/a/rival 1/2 v1/x"]).name == "sh -c rival 1/2 v1/x"
    labelled = shcopt.program("sh", label="Tabu")
    assert labelled.name == "Tabu" and pickle.loads(pickle.dumps(labelled)) == labelled
