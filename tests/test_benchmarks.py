"""A benchmark can fail, and its README shows every target. Nothing here is timed."""

import json
import operator
import os
import re
import shutil
import subprocess
import sys

import pytest

from tests.processes import ROOT

LIST_TARGETS = """
import importlib, json, run_all
print(json.dumps([
    target.outcome(f"{name}.py")[:3] for name in run_all.SCRIPTS for target in importlib.import_module(name).TARGETS
]))
"""
SCRIPT = """
from common import Targets
TARGETS = Targets()
SPEED, SIZE = TARGETS.add("Speed", "at least", 1.6, digits=2), TARGETS.add("Size", "under", 1000, " MB")
def main():
    {}
TARGETS.run(main)
"""
GOOD = {"ce+tabu": 5, "ce+vns": 9, "adaptive-ce+ls": 5, "ce+ls": 5, "ma+rls": 7, "greedy": 8, "exact": 9}
BAD = GOOD | {"ce+tabu": 4, "ce+vns": 8}


@pytest.fixture
def folder(tmp_path):
    """A copy of benchmarks/, in a checkout that has no reports."""
    return shutil.copytree(ROOT / "benchmarks", tmp_path / "benchmarks")


def python(folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "utf-8"}
    return subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, encoding="utf-8"
    )


def rows(text):
    """The script, measure, target, figure and verdict of each row that has them."""
    return re.findall(r"^\| `(\w+\.py)` \|" + r" *([^|]*?) *\|" * 4 + "$", text, re.MULTILINE)


def verdicts(text):
    return [row[-1] for row in rows(text)]


def summary(run):
    return run.stdout.split("## Summary")[1]


def write_records(folder, happy):
    """For extensions.py: 30 graphs, on each of which the methods have these counts and 9 is proved best."""
    report = folder.parent / "reports" / "extensions"
    report.mkdir(parents=True)
    lines = [
        f"g{graph},10,1/2,{method},1,{value},{9 if method == 'exact' else ''}"
        for graph in range(30)
        for method, value in happy.items()
    ]
    for part in ("random", "networks"):
        text = "\n".join(["instance,n,rho_exact,method,time_limit,happy,bound", *lines])
        (report / f"extensions-{part}-records.csv").write_text(text)


@pytest.mark.parametrize(
    ("body", "status", "shown"),
    [
        ("SPEED.measure(1.6); SIZE.measure(999)", 0, [("1.60", "met"), ("999 MB", "met")]),
        ("SPEED.measure(1.598); SIZE.measure(999.6)", 3, [("1.598", "**missed**"), ("999.6 MB", "met")]),
        ("SIZE.measure(1000)", 3, [("", "not measured"), ("1,000 MB", "**missed**")]),
        ("SPEED.measure(float('nan'))", 3, [("nan", "**missed**"), ("", "not measured")]),
        ("SPEED.measure(2)", 0, [("2.00", "met"), ("", "not measured")]),
        ("SPEED.measure(2); raise SystemExit('a wrong answer')", 1, [("2.00", "met"), ("", "not measured")]),
        ("SPEED.measure(1); SPEED.measure(2)", 1, [("1.00", "**missed**"), ("", "not measured")]),
    ],
)
def test_verdicts_and_exit_status(folder, body, status, shown):
    (folder / "trial.py").write_text(SCRIPT.format(body))
    run = python(folder, "trial.py")
    assert (run.returncode, [row[3:] for row in rows(run.stdout)]) == (status, shown)


def test_a_miss_fails_the_script_and_run_all(folder):
    write_records(folder, BAD)
    alone, together = python(folder, "extensions.py"), python(folder, "run_all.py", "extensions", "--logs", "logs")
    assert (alone.returncode, together.returncode) == (3, 1)
    assert verdicts(alone.stdout) == ["**missed**", "met", "met", "met", "**missed**", "**missed**"]
    assert rows(summary(together)) == rows(alone.stdout)
    assert (folder / "logs" / "extensions.md").read_text(encoding="utf-8") == alone.stdout


def test_run_all_writes_only_what_it_measured_into_the_readme(folder):
    write_records(folder, GOOD)
    before = (folder / "README.md").read_text(encoding="utf-8")
    run = python(folder, "run_all.py", "--data", ".", "exact_real", "extensions", "--update-readme")
    assert run.returncode == 0, run.stdout
    assert verdicts(summary(run)) == ["not measured"] * 2 + ["met"] * 6
    after = (folder / "README.md").read_text(encoding="utf-8")
    assert [row for row in rows(after) if row[0] == "extensions.py"] == rows(summary(run))[2:]
    others = [[line for line in text.splitlines() if "| `extensions.py` |" not in line] for text in (before, after)]
    assert others[0] == others[1]


def test_a_crash_fails_run_all_but_stops_no_other_script(folder):
    write_records(folder, GOOD)  # and none for anneal_random.py
    run = python(folder, "run_all.py", "anneal_random", "extensions")
    assert run.returncode == 1
    assert verdicts(summary(run)) == ["not measured"] * 3 + ["**failed**"] + ["met"] * 6


def test_the_readme_has_every_target_of_every_script_once():
    folder = ROOT / "benchmarks"
    run = python(folder, "-c", LIST_TARGETS)
    assert run.returncode == 0, run.stderr
    declared = sorted(map(tuple, json.loads(run.stdout)))
    assert sorted(row[:3] for row in rows((folder / "README.md").read_text(encoding="utf-8"))) == declared
    assert len({row[:2] for row in declared}) == len(declared)
    scripts = {path.name: path.read_text(encoding="utf-8") for path in folder.glob("*.py") if path.stem != "run_all"}
    scripts = {name: text for name, text in scripts.items() if "__main__" in text}
    assert scripts.keys() == {row[0] for row in declared}
    assert [name for name, text in scripts.items() if not text.endswith("TARGETS.run(main)\n")] == []


def test_the_readme_marks_every_miss():
    relations = {"at least": operator.ge, "at most": operator.le, "above": operator.gt, "under": operator.lt}

    def number(text):
        return float(re.search(r"-?[\d,.]+", text)[0].replace(",", ""))

    for _, measure, target, figure, verdict in rows((ROOT / "benchmarks/README.md").read_text(encoding="utf-8")):
        if re.search(r"\d", figure):
            met = relations[re.match(r"\D+(?= )", target)[0]](number(figure), number(target))
            assert verdict == ("met" if met else "**missed**"), measure
        else:
            assert verdict == "not measured", measure
