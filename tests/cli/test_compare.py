import csv
import io
import subprocess
import sys

import pytest

from shcopt.methods import METHODS, find_method
from shcopt.planning.comparison import Settings
from shcopt.problem.cpus import cores

KARATE = ("--network", "karate", "--rho", 0.7)


def test_the_main_job(tmp_path):
    command = [sys.executable, "-m", "shcopt.compare", *map(str, KARATE)]
    out = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert all(title in out for title in ("M1 (HiGHS)", "M2 (HiGHS)", "CE+LS"))
    [row] = [line.split() for line in out.splitlines() if line.startswith("Karate Club")]
    assert (row[5], row[6::3]) == ("31", ["31", "31", "31"])  # the best known, and each method's value


def test_records(cli):
    m1, m2, heuristic = cli("compare", *KARATE, "--format", "json").json
    assert (m1["solver"], m1["threads"], m1["status"], m2["bound"]) == ("highs", min(32, cores()), "optimal", 31)
    assert (heuristic["stop_reason"], heuristic["threads"], heuristic["solver"]) == ("reached_proved_optimum", 1, None)
    assert heuristic["samples"] > 0
    assert heuristic["colouring"]["33"] == "Officer"
    assert 0 < m1["build_s"] < m1["time_to_best_s"] <= m1["wall_s"]


def test_paper_protocol(cli):
    paper = Settings(protocol="paper")
    assert [paper.budget(find_method(name)).time_limit for name in ("m1", "ce+ls")] == [3600, 60]
    outcome = cli("compare", *KARATE, "--protocol", "paper", "--heuristic-time-limit", 0.3, "--format", "json")
    m1, _, heuristic = outcome.json
    assert (m1["threads"], m1["cores"]) == (32, cores())
    assert (heuristic["stop_reason"], heuristic["target"], heuristic["status"]) == ("time_limit", None, "feasible")
    assert ("32 threads asked for" in outcome.err) == (cores() < 32)


def test_a_skipped_cell_leaves_the_rest(cli, monkeypatch):
    monkeypatch.setenv("SHCOPT_MAX_MODEL_VARIABLES", "200")
    outcome = cli("compare", *KARATE, "--method", "m1", "m2", "--solver", "cbc", "--solver", "cplex", "--format", "csv")
    assert outcome.code == 0
    rows = [(row["solver"], row["status"]) for row in csv.DictReader(io.StringIO(outcome.out))]
    assert rows == [("cbc", "optimal"), ("cplex", "optimal"), ("cbc", "skipped"), ("cplex", "skipped")]
    refused = cli("solve", *KARATE, "--method", "m2")
    assert refused.code == 2
    assert "SHCOPT_MAX_MODEL_VARIABLES" in refused.err


def test_a_missing_solver_names_the_install_command(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "docplex", None)
    outcome = cli("compare", *KARATE, "--solver", "cplex")
    assert outcome.code == 2
    assert "pip install cplex docplex" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--network", "karate", "--rho", 1.5), "from 0 to 1"),
        (("--network", "karate", "--rho", -0.5), "from 0 to 1"),
        (("--network", "karat", "--rho", 0.5), "Did you mean 'karate'?"),
        (("missing.txt", "--rho", 0.5), "missing.txt"),
        (("--rho", 0.5), "--network"),
        (("--network", "karate"), "--rho"),
        ((*KARATE, "--method", "cels"), "Did you mean"),
        ((*KARATE, "--method", "no.such:thing"), "No module named"),
        ((*KARATE, "--time-limit", 0), "time limit"),
        ((*KARATE, "--time-limit", "nan"), "time limit"),
        ((*KARATE, "--threads", 0), "threads"),
        ((*KARATE, "--seed", -1), "seed"),
        ((*KARATE, "--beta", 2), "beta"),
        ((*KARATE, "--mutation", 0.1), "mutation"),
        ((*KARATE, "--solver", "glpk"), "glpk"),
        ((*KARATE, "--label", "tab:x"), "--format latex"),
        ((*KARATE, "--format", "latex", "--label", "a%b"), "a label takes"),
        ((*KARATE, "--ties", "best"), "seeds"),
        ((*KARATE, "--out", __file__), "folder"),
    ],
)
def test_bad_input_is_one_line(cli, arguments, message):
    outcome = cli("compare", *arguments)
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert message in outcome.err


def test_solve_saves_what_verify_recounts(cli, tmp_path):
    saved, plot = tmp_path / "best.csv", tmp_path / "best.png"
    outcome = cli("solve", *KARATE, "--save", saved, "--plot", plot)
    assert "optimal (proved)" in outcome.out
    assert cli("verify", *KARATE, saved, "--format", "json").json["happy"] == 31
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_label_and_caption(cli):
    out = cli("compare", *KARATE, "--method", "greedy", "--format", "latex", "--label", "t:a_1", "--caption", "5%").out
    assert r"\caption{5\%}\label{t:a_1}" in out and "limit 60~s" in out


def test_methods_lists_every_method(cli):
    listed = {entry["name"]: entry for entry in cli("methods", "--format", "json").json}
    assert list(listed) == list(METHODS)
    assert listed["ce+ls"]["parameters"]["beta"] == 0.1
    assert "--population" in cli("methods").out


@pytest.mark.parametrize("command", ["compare", "solve", "info", "verify", "generate", "export", "study", "report"])
def test_help_loads_nothing_heavy(command):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "shcopt", command, "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    loaded = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "argparse" in loaded
    assert not loaded & {"numba", "pandas", "pyomo", "networkx", "matplotlib", "scipy", "ortools"}
