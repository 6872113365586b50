import re
import shutil
from collections import Counter
from pathlib import Path

import shcopt
from shcopt.io.networks import load_network
from shcopt.problem.result import Result
from shcopt.problem.summary import facts

KARATE = ("--network", "karate", "--rho", 0.7, "--threads", 1)
RELEASED = Path(__file__).parents[1] / "runner/stores/format-1/results.sqlite"


def test_the_summary_gives_each_class_and_says_when_one_has_swallowed_the_rest(cli, tmp_path):
    command = ("solve", "--network", "lesmis", "--rho", 0.7, "--method", "greedy", "--out", tmp_path)
    colouring, graph = cli(*command, "--format", "json").json["colouring"], load_network("lesmis")
    colours = [colouring[name] for name in graph.vertices]
    alike = [sum(colours[u] == colours[v] for u in graph.neighbours(v)) for v in range(graph.n)]
    happy = Counter(c for c, same, degree in zip(colours, alike, graph.degrees, strict=True) if 10 * same >= 7 * degree)
    out = cli(*command).out
    rows = re.findall(r"(?m)^(\S+) +(\d+) +[\d.]+% +1 +([\d.]+)%$", out)
    assert [int(size) for _, size, _ in rows] == [73, 1, 1, 1, 1]
    assert all(abs(float(share) - 100 * happy[name] / int(size)) < 0.051 for name, size, share in rows)
    assert "73 of the 77 vertices, and 4 others hold only their seeds" in out and "--min-size" in out


def test_the_summary_has_the_gap_or_else_the_bound_that_closed_the_run():
    run = {"instance": "g", "n": 60, "m": 1, "k": 2, "rho": 1, "method": "exact", "stop_reason": "", "bound": 50}
    left = facts(Result(**run, status="feasible", happy=47))
    closed = facts(Result(**run, status="optimal", happy=50, details={"closed_by": "spectral"}))
    assert (left["gap"], closed["closed by"]) == ("3 vertices (6% of the bound)", "spectral")
    assert "gap" not in closed


def test_exact_alone_breaks_ties_by_default_and_each_choice_is_its_own_run(cli, tmp_path):
    command = ("solve", *KARATE, "--out", tmp_path, "--format", "json")
    chosen, usual = cli(*command, "--ties", "any").json, cli(*command).json
    assert (chosen["happy"], "ties_s" in chosen["details"]) == (31, False)
    assert (usual["happy"], usual["parameters"], usual["details"]["ties_s"] >= 0) == (31, {"ties": "seeds"}, True)
    assert cli(*command, "--ties", "seeds").json == usual
    assert "Colour Mr. Hi holds" not in cli("solve", *KARATE, "--out", tmp_path).out
    alone = ("compare", *KARATE, "--method", "exact", "--out", tmp_path, "--format", "json")
    assert cli(*alone).json == [usual]
    assert cli(*alone, "--ties", "any").json == cli(*alone, "--method", "greedy").json[:1] == [chosen]


def test_a_sweep_over_rho_gives_the_labels_that_solve_does(cli):
    football, rhos = ("--network", "football", "--threads", 1, "--format", "json"), (0.1, 0.2)
    solved = [cli("solve", *football, "--rho", rho).json for rho in rhos]
    sweep = ("compare", *football, "--method", "exact", "--rho", *rhos)
    assert [run["colouring"] for run in cli(*sweep).json] == [run["colouring"] for run in solved]
    assert [run["colouring"] for run in cli(*sweep, "--ties", "any").json] != [run["colouring"] for run in solved]
    assert shcopt.compare("football", rhos, "exact", threads=1)["acd"].tolist() == [run["acd"] for run in solved]


def test_the_store_of_a_comparison_resumes_as_it_was_and_does_not_change_what_solve_returns(cli, tmp_path):
    football = ("--network", "football", "--rho", 0.1, "--threads", 1, "--format", "json")
    sweep = ("compare", *football, "--out", tmp_path, "--method", "exact")
    untied = cli(*sweep, "greedy").json[0]
    resumed = cli(*sweep, "--rho", 0.2)
    assert resumed.json[0] == untied and resumed.json[1]["parameters"] == {} and "--ties seeds" in resumed.err
    beside = cli("solve", *football, "--out", tmp_path)
    assert beside.json["colouring"] == cli("solve", *football).json["colouring"] != untied["colouring"]
    assert beside.err == ""


def test_a_run_of_exact_in_a_released_store_is_reused(cli, tmp_path):
    shutil.copy(RELEASED, tmp_path)
    before = cli("report", tmp_path, "--format", "json").json
    outcome = cli("solve", *KARATE, "--out", tmp_path, "--format", "json")
    assert outcome.json in before and "--ties seeds" in outcome.err
    assert cli("report", tmp_path, "--format", "json").json == before


def test_the_summary_has_the_accuracy_where_communities_are_known(cli, tmp_path):
    edges, seeds, truth = (tmp_path / name for name in ("edges.csv", "seeds.csv", "truth.csv"))
    edges.write_text("source,target\na,b\na,c\nb,c\nc,d\nd,e\nd,f\ne,f\n")  # two triangles and a bridge
    seeds.write_text("vertex,class\na,left\nf,right\n")
    truth.write_text("vertex,class\na,left\nb,left\nc,right\nd,right\ne,right\nf,right\n")
    command = ("solve", edges, "--precolouring", seeds, "--rho", 0.6, "--method", "m3")
    assert re.search(r"(?m)^accuracy +83.3% \(ACD: 5 of 6 ", cli(*command, "--communities", truth).out)
    assert "accuracy" not in cli(*command).out.replace(str(tmp_path), "")
