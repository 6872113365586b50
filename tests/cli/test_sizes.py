"""Bounds on class sizes through each command. The methods' own tests check the optima at length."""

import csv
import json
import re

import pytest

from shcopt.io.formats.dimacs import write_dimacs
from shcopt.reporting.comparison import comparison_table
from shcopt.reporting.tables import to_csv
from shcopt.storage.history import history
from shcopt.storage.store import Store
from tests.oracles import all_colourings, random_instance, score

KARATE = ("--network", "karate", "--rho", 0.7)


def test_one_store_keeps_runs_with_and_without_sizes_apart(cli, tmp_path):
    instance = random_instance(4, n=9, density=0.5, precoloured=3)
    write_dimacs(instance, tmp_path / "g.txt")
    scores = {tuple(c): score(instance, 0.5, c) for c in all_colourings(instance)}
    plain, even = max(scores.values()), max(s for c, s in scores.items() if max(map(c.count, range(3))) == 3)
    assert even < plain

    methods = ("--method", "m3", "anneal", "greedy")
    command = ("compare", tmp_path / "g.txt", "--rho", 0.5, *methods, "--out", tmp_path, "--format", "json")
    without = cli(*command).json
    outcome = cli(*command, "--max-size", "34%")
    m3, anneal, greedy = outcome.json
    assert (outcome.code, without[0]["bound"], without[1]["target"]) == (0, plain, plain)
    assert (m3["happy"], m3["bound"], anneal["target"], anneal["happy"]) == (even,) * 4
    assert m3["instance_meta"]["sizes"] == {"1": [0, 3], "2": [0, 3], "3": [0, 3]}
    assert greedy["status"] == "skipped" and "class sizes" in greedy["stop_reason"]
    assert cli(*command).json == without
    assert cli("report", tmp_path, "--format", "json").json == [*without, m3, anneal, greedy]

    with Store(tmp_path) as store:
        rows, commands = csv.DictReader(to_csv(comparison_table(store.results())).splitlines()), history(store)
    assert {row["Network"]: int(row["M3 (HiGHS) Happy"]) for row in rows} == {"g": plain, "g, sizes ≤3": even}
    typed = "shcopt compare g.txt --rho 0.5 --method m3 anneal greedy --out DIR --format json"
    assert [(one["command"], one["finished"]) for one in commands] == [(f"{typed} --max-size 34%", True), (typed, True)]


def test_verify_checks_the_sizes(cli, tmp_path):
    colouring = {str(v): "Officer" if v > 23 else "Mr. Hi" for v in range(34)}
    (tmp_path / "c.json").write_text(json.dumps(colouring))
    command = ("verify", *KARATE, tmp_path / "c.json")
    assert cli(*command, "--min-size", 10, "--max-size", 24).code == 0
    outcome = cli(*command, "--min-size", 11, "--format", "json")
    assert (outcome.code, outcome.json["valid"]) == (1, False)
    assert outcome.json["size_violations"] == [{"colour": "Officer", "size": 10, "least": 11, "most": 34}]
    assert "colour 'Mr. Hi' has 24 vertices, but its most is 23" in cli(*command, "--max-size", 23).out


def test_export_writes_the_size_rows(cli):
    plain, bounded = (cli("export", *KARATE, *flags).out for flags in ((), ("--max-size", 19)))
    assert [len(re.findall(r"<= 19\b", text)) for text in (plain, bounded)] == [0, 2]


@pytest.mark.parametrize("command", ["solve", "compare", "export"])
def test_sizes_that_cannot_be_met_are_refused_at_once(cli, command):
    outcome = cli(command, *KARATE, "--min-size", 18)
    assert (outcome.code, outcome.out) == (2, "")
    assert "2 × 18 = 36 vertices, but the graph has 34" in outcome.err


def test_the_table_of_sizes_is_never_overwritten(cli, tmp_path):
    (tmp_path / "s.csv").write_text("Officer,5,20\n")
    outcome = cli("solve", *KARATE, "--sizes", tmp_path / "s.csv", "--save", tmp_path / "s.csv")
    assert (outcome.code, (tmp_path / "s.csv").read_text()) == (2, "Officer,5,20\n")
