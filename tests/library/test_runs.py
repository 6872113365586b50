"""Runs on the library's cells: what they get, what is announced, and what a method can't see."""

import re
import shlex
import shutil
import sqlite3
import warnings
from contextlib import closing
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest

import shcopt
from shcopt.library.cells import cell_of, cells
from shcopt.problem.problem import pose
from shcopt.storage.store import FILE_NAME, Store
from shcopt.studies.paper import STUDIES
from shcopt.studies.plan import Choice, Options
from tests.processes import ROOT

KARATE = ("--network", "karate", "--rho", 0.7)
LIAR = "tests.own_methods:false_proof"


def forget_best_known(folder):
    """As an earlier release leaves a store."""
    with closing(sqlite3.connect(folder / FILE_NAME)) as database:
        database.execute("ALTER TABLE runs DROP COLUMN best_known")


def test_every_way_of_running_gets_the_value(cli, tmp_path):
    assert shcopt.solve("football", 0.7, "greedy").best_known == 104
    frame = shcopt.compare(["karate", "sparse-n300-k5"], ["7/10", 0.6], "greedy")
    assert frame.best_known.fillna(-1).tolist() == [31, -1, 262, -1]
    assert "best known  104 (this run is" in cli("solve", "--network", "football", "--rho", 0.7, "--method", "ls").out
    assert "best known" not in cli("solve", "--network", "football", "--rho", 0.6, "--method", "ls").out
    (tmp_path / "mine.toml").write_text('networks = ["sparse-n300-k5"]\nrho = 0.7\nmethods = ["greedy"]')
    assert cli("study", tmp_path / "mine.toml", "--out", tmp_path).code == 0
    assert [record["best_known"] for record in cli("report", tmp_path, "--format", "json").json] == [262]


def test_names_and_communities_are_no_part_of_a_cell(cli, tmp_path):
    lines = cli("export", "--network", "lesmis", "--format", "dimacs").out.splitlines()
    (tmp_path / "bare.txt").write_text("\n".join(line for line in lines if line[0] != "c"))
    assert shcopt.solve(shcopt.read_instance(tmp_path / "bare.txt"), 0.7, "greedy").best_known == 68
    lesmis = shcopt.load_network("lesmis")
    renamed = replace(lesmis, vertices=tuple(f"v{v}" for v in range(lesmis.n)), communities=None)
    assert shcopt.compare(renamed, 0.7, "greedy", out=tmp_path).best_known.tolist() == [68]
    forget_best_known(tmp_path)
    assert shcopt.compare(renamed, 0.7, "greedy", out=tmp_path).best_known.tolist() == [68]


def test_another_problem_on_the_same_graph_is_no_cell():
    plain, sized = (cells()[name].problem().instance for name in ("karate-0.7", "karate-0.7-sizes"))
    assert [cell_of(pose(one, 0.7)).best_known for one in (plain, sized)] == [31, 29]
    weighted = shcopt.load_network("sparse-n150-k4-weights")
    others = [
        pose(plain, 0.71),
        pose(replace(plain, precolour=np.roll(plain.precolour, 1)), 0.7),
        pose(replace(sized, sizes=sized.sizes._replace(least=(16, 17))), 0.7),
        pose(replace(plain, objective="edges"), None),
        pose(replace(weighted, links=None), 0.5),
        pose(replace(weighted, links=replace(weighted.links, weights=weighted.links.weights[::-1])), 0.5),
    ]
    assert list(map(cell_of, others)) == [None] * len(others)


def test_an_old_store_gets_the_value_without_being_changed(cli, tmp_path):
    folder = shutil.copytree(ROOT / "tests/runner/stores/format-1", tmp_path / "store")
    before = (folder / FILE_NAME).read_bytes()
    assert {record["best_known"] for record in cli("report", folder, "--format", "json").json} == {31}
    with Store(folder) as store:
        assert set(store.frame().best_known) == {31}
    assert (folder / FILE_NAME).read_bytes() == before


def checked_as_announced(cli, message):
    outcome = cli(*shlex.split(message.partition("Check it with: shcopt")[2].splitlines()[0]), "--format", "json")
    assert outcome.code == 0
    return outcome.json["happy"]


def test_a_better_colouring_is_announced_and_saved(cli, older_library, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    older_library("football-0.7", best_known=1)
    football = ("solve", "--network", "football", "--rho", 0.7, "--format", "json", "--method")
    best = cli(*football, "anneal", "--iterations", 20)
    worse = cli(*football, "ls")
    assert best.json["happy"] > worse.json["happy"] > best.json["best_known"] == 1
    for outcome in (best, worse):
        assert f"NEW BEST: {outcome.json['method']} found {outcome.json['happy']} on football-0.7" in outcome.err
        assert checked_as_announced(cli, outcome.err) == outcome.json["happy"]
    cli(*football, "ls")
    assert len(list(tmp_path.iterdir())) == 2

    taken = tmp_path / f"football-0.7-score-{worse.json['happy']}.csv"
    taken.write_text("my notes")
    assert checked_as_announced(cli, cli(*football, "ls").err) == worse.json["happy"]
    assert taken.read_text() == "my notes"


def test_an_equal_colouring_is_not_announced(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = cli("solve", *KARATE)
    assert re.search(r"best known +31\n", outcome.out)
    assert ("warning" in outcome.err, list(tmp_path.iterdir())) == (False, [])


def test_a_stored_run_is_announced_on_resuming_under_the_librarys_names(cli, older_library, tmp_path):
    renamed = replace(shcopt.load_network("karate"), colours=("red", "blue"))
    shcopt.compare(renamed, 0.7, "m2", out=tmp_path / "my runs")
    older_library("karate-0.7", best_known=30)
    with pytest.warns(shcopt.ShcoptWarning, match="NEW BEST.*so it is optimal") as caught:
        shcopt.compare(renamed, 0.7, "m2", out=tmp_path / "my runs")
    assert checked_as_announced(cli, str(caught[0].message)) == 31
    assert (tmp_path / "my runs" / "karate-0.7-score-31.csv").exists()


def test_a_colouring_above_the_bound_is_a_contradiction(cli, older_library, tmp_path):
    older_library("karate-0.7", best_known=29, bound=30)
    outcome = cli("solve", *KARATE, "--out", tmp_path, "--format", "json")
    assert "CONTRADICTION: exact found 31 on karate-0.7, above the library's bound of 30" in outcome.err
    assert checked_as_announced(cli, outcome.err) == outcome.json["happy"] == 31


def test_a_bound_below_the_best_known_is_a_fault(cli):
    outcome = cli("compare", *KARATE, "--method", LIAR, "--format", "json")
    assert (outcome.code, outcome.json[0]["status"], outcome.json[0]["bound"]) == (1, "error", None)
    assert "but the library has a colouring with 31" in outcome.err
    assert cli("library", "karate-0.7", "--format", "json").json[0]["bound"] == 31


def test_so_is_one_in_an_older_store(cli, older_library, tmp_path):
    command = ("compare", *KARATE, "--method", LIAR, "--out", tmp_path, "--format", "json")
    older_library("karate-0.7", rho="0.01")
    assert cli(*command).json[0]["status"] == "optimal"
    older_library("karate-0.7", rho="0.7")
    assert "but the library has a colouring with 31" in cli("report", tmp_path).err
    resumed = cli(*command)
    assert (resumed.json[0]["status"], "1 of 1 runs came from the store" in resumed.err) == ("error", True)


def test_a_model_with_further_constraints_is_another_problem():
    model = shcopt.build_model("karate", 0.7)
    model.few = pyo.Constraint(expr=sum(model.x[v, 1] for v in range(1, 35)) == 8)
    with warnings.catch_warnings(action="error", category=shcopt.ShcoptWarning):
        result = shcopt.solve_model(model)
    assert (result.status, result.best_known, result.bound < 31) == ("optimal", None, True)


def test_no_method_can_read_the_values(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("shcopt.reporting.report.write_report", lambda *arguments: [])
    flags = ("--network", "sparse-n3000-k8", "--rho", 0.85, "--time-limit", 60, "--iterations", 1, "--out", tmp_path)
    assert cli("study", "library", "--method", "tests.library.curious:looking", *flags).code == 0
    exact, *others, own = cli("report", tmp_path, "--format", "json").json
    assert exact["bound"] == exact["happy"] == own["best_known"] == 1790
    assert [record["target"] for record in others] == [None] * 3
    given = own["details"].pop("given")
    assert "Budget(" in given and not {"1790", "best_known"} & set(re.findall(r"[\w.]+", given))
    assert own["details"] == {"imported": [], "target": None, "inner": None, "listed": 2}


def test_the_study_adds_methods_to_ours_and_has_two_sizes():
    def plan(protocol="default", **given):
        return STUDIES["library"].plan(Options(**given), protocol).jobs

    quick = plan(methods=[Choice("tests.own_methods:one_colour", {}), Choice("anneal", {})])
    names = ["exact", "anneal", "ce+ls", "greedy", "tests.own_methods:one_colour"]
    assert [job.method.name for job in quick] == names * sum(cell.quick for cell in cells().values())
    assert {cell_of(job.problem) for job in plan("paper")} == set(cells().values())
    assert {cell_of(job.problem).name for job in plan(networks=["karate"], rho=["0.7"])} == {
        "karate-0.7",
        "karate-0.7-sizes",
    }
    with pytest.raises(shcopt.InputError, match="no cell with that"):
        plan(networks=["karate"], rho=["0.6"])


def test_the_flags_for_its_size(cli):
    runs = [cli("study", "library", *flags, "--dry-run").out for flags in ([], ["--quick"], ["--full"])]
    assert runs[0] == runs[1] != runs[2] == cli("study", "library", "--protocol", "paper", "--dry-run").out
