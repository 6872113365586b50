"""Forming groups and keeping them stable, through the verbs, the commands and study files."""

import os
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import shcopt
from shcopt.arguments import instance_of
from shcopt.problem.problem import pose
from shcopt.reporting.progress import describe
from shcopt.studies.custom import plan_file
from shcopt.studies.plan import Options

# Two triangles that an edge joins. In the start, c and d have changed places.
EDGES = "from,to\n=a,b\nb,c\n=a,c\nc,d\nd,e\ne,f\nd,f\n"
START = "vertex,class\n=a,x\nb,x\nc,y\nd,x\ne,y\nf,y\n"
GRAPH = nx.relabel_nodes(nx.barbell_graph(3, 0), lambda v: (v, "p"))
NODES = list(GRAPH)
OLD = dict(zip(NODES, [7, 7, 8, 7, 8, 8], strict=True))


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"g.csv": EDGES, "old.csv": START, "values.csv": "vertex,value\nb,2.5\n"}.items():
        Path(name).write_text(text)


def lines(outcome):
    return {" ".join(line.split()) for line in outcome.out.splitlines()}


def test_groups_are_formed_saved_and_verified(cli, files):
    problem = ("--at-least", 2, "--min-size", 3)
    solved = cli("solve", "--colours", "oak", "elm", "g.csv", *problem, "--method", "m2", "--save", "new.csv")
    assert lines(solved) >= {"happy 6 of 6 vertices", "Colour Size Of the graph Happy Bounds"}
    assert set(pd.read_csv("new.csv").colour) == {"oak", "elm"}
    for colours in ((), ("--colours", 2), ("--colours", "elm,oak")):
        assert cli("verify", "g.csv", "new.csv", *problem, *colours, "--format", "json").json["happy"] == 6
    assert "no room" in cli("verify", "g.csv", "new.csv", *problem, "--colours", 1).err
    exported = cli("export", "g.csv", "--colours", 2, "--at-least", 2)
    assert exported.code == 0 and "one colour for all is optimal" in exported.err


def test_solving_again_and_explaining(cli, files):
    problem = ("--at-least", 2, "--min-size", 3, "--start", "old.csv", "--values", "values.csv", "--move-cost")
    moved = cli("solve", "g.csv", *problem, 0.1, "--method", "m2", "--save", "new.csv")
    assert lines(moved) >= {"happy 6 of 6 vertices", "moves 2", "score 7.3", "bound 7.3", "x 3 50.0% 100% 3 to 6"}
    verdict = cli("verify", "g.csv", "new.csv", *problem, 0.1, "--format", "json").json
    assert (verdict["happy"], verdict["score"], verdict["moves"]) == (6, 7.3, 2)

    kept = cli("solve", "g.csv", *problem, 4, "--method", "m2", "--explain", "why.csv")
    checked = cli("verify", "g.csv", "old.csv", *problem, 4, "--explain", "again.csv")
    assert lines(kept) & lines(checked) >= {"unhappy =a, b, c, d, e, f", "moves 0", "score 0"}
    assert Path("why.csv").read_text() == Path("again.csv").read_text()
    assert Path("why.csv").read_text().splitlines()[:2] == [
        "vertex,colour,happy,share,need,shortfall,rival,with_own,with_rival,total,at_least,value,old_colour",
        "'=a,x,0,0.5,2,1,y,1,1,2,2,1,x",
    ]
    assert cli("verify", "g.csv", "new.csv", *problem, 4, "--explain", "new.csv").code == 2


def test_files_are_written_though_nobody_reads_the_output(files):
    Path("xy.csv").write_text("y,x,id\n" + "".join(f"{i % 2},{i},{v}\n" for i, v in enumerate(["=a", *"bcdef"])))
    Path("names.csv").write_text("b,Barbara\n")
    command = "solve g.csv --start old.csv --rho 1 --min-size 3 --method m2 --save new.csv --plot a.svg"
    reader, writer = os.pipe()
    os.close(reader)
    words = [sys.executable, "-um", "shcopt", *command.split(), "--positions", "xy.csv", "--names", "names.csv"]
    subprocess.run(words, stdout=writer, check=True)
    os.close(writer)
    assert len(pd.read_csv("new.csv")) == 6 and "Barbara" in Path("a.svg").read_text()


def test_in_python_all_is_in_the_callers_own_terms(tmp_path):
    graph = GRAPH.copy()
    graph.nodes[NODES[0]]["worth"] = 2.5
    first = shcopt.solve(graph, method="m2", colours=2, at_least=2, min_size=3)
    assert set(first.labels().values()) == {1, 2} and set(NODES[:3]) in first.classes()
    again = shcopt.solve(graph, 1, "m2", start=first, move_cost=9)
    assert (again.labels(), again.moves, again.happy) == (first.labels(), 0, 4)

    given = {"start": OLD, "move_cost": 0.1, "values": "worth", "thresholds": {NODES[2]: "2/3"}, "min_size": 3}
    result = shcopt.solve(graph, 1, "m2", **given)
    assert "happy=5, score=6.3, bound=6.3, moves=2" in repr(result) and "(3, &#x27;p&#x27;)" in result._repr_html_()
    assert shcopt.count_happy(graph, 1, result.labels(), **given) == 5 == result.happy_at_limit
    assert shcopt.count_happy(graph, result.labels(), at_least=2) == 6 == shcopt.count_happy(graph, OLD, at_least=0)
    unhappy = shcopt.explain(graph, result).query("not happy")
    assert unhappy[["vertex", "colour", "rival", "shortfall"]].to_numpy().tolist() == [[NODES[3], 8, 7, 1]]
    shcopt.save_colouring(shcopt.from_networkx(graph), result, tmp_path / "a.csv")
    assert list(pd.read_csv(tmp_path / "a.csv").happy) == [1, 1, 1, 0, 1, 1]

    places = nx.circular_layout(graph)
    axes = shcopt.draw(graph, result, Figure().add_subplot(), names={NODES[1]: "Bea"}, positions=places)
    assert "5 of 6 vertices happy" in axes.get_title() and [text.get_text() for text in axes.texts] == ["Bea"]
    assert np.allclose(axes.collections[1].get_offsets(), list(places.values()))
    with pytest.raises(shcopt.InputError, match="has no position"):
        shcopt.draw(graph, result, Figure().add_subplot(), positions={NODES[0]: (0, 0)})
    with pytest.raises(shcopt.InputError, match="not for this graph"):
        shcopt.explain(nx.path_graph(NODES), result)


def test_happy_edges_with_fractional_weights_are_counted(tmp_path):
    graph = nx.Graph([(0, 1, {"w": 0.1}), (1, 2, {"w": 0.05}), (2, 3, {"w": 0.2})])
    given = {"weight": "w", "objective": "edges", "colours": 2, "min_size": 2}
    result = shcopt.solve(graph, method="m2", **given)
    assert (result.happy, result.score, shcopt.count_happy(graph, result.labels(), **given)) == (2, 0.3, 2)
    assert list(shcopt.explain(graph, result).shortfall) == [0, 0.05, 0.05, 0]
    shcopt.save_colouring(shcopt.from_networkx(graph, weight="w", objective="edges"), result, tmp_path / "a.csv")
    assert pd.read_csv(tmp_path / "a.csv")[["happy", "out_of"]].to_numpy().tolist() == [[1, 1], [1, 2], [1, 2], [1, 1]]


def test_progress_shows_scores_and_not_points():
    problem = pose(instance_of(GRAPH, {"start": OLD, "move_cost": 0.1}), 1)
    job = SimpleNamespace(problem=problem, method=SimpleNamespace(name="m"), budget=SimpleNamespace(time_limit=None))
    report = SimpleNamespace(state="running", solver_says=None, happy=44, bound=problem.goals.top, wall_s=0)
    assert "best 3.8, bound 6," in describe(SimpleNamespace(running=[(job, report)]))[0]


@pytest.mark.filterwarnings("ignore:open_ended failed")
def test_the_six_keywords_still_reach_a_method_that_can_take_them():
    def named(task, colours, at_least, thresholds, values, start, move_cost):
        task.details["given"] = [colours, at_least, thresholds, values, start, move_cost]
        return task.instance.precolour.clip(0)

    def open_ended(task, **given):
        return named(task, **given)

    given = {"colours": "a", "at_least": -1, "thresholds": [1], "values": 2, "start": None, "move_cost": "b"}
    for method in (named, open_ended):
        result = shcopt.solve("karate", 0.5, method, **given)
        assert (result.details["given"], "problem" in result.instance_meta) == (list(given.values()), False)
    frame = shcopt.compare("karate", 0.5, [open_ended, "m3"], at_least=2)  # here they always describe the problem
    assert [meta["problem"]["at_least"] for meta in frame.instance_meta] == [2, 2]


def test_a_comparison_needs_no_rho_with_a_least_number():
    frame = shcopt.compare(GRAPH, methods=["m2", "greedy"], colours=2, at_least=2, min_size=3)
    assert (list(frame.status), frame.happy[0]) == (["optimal", "skipped"], 6)
    assert shcopt.compare(GRAPH, None, "m2", start=OLD, move_cost=0.1, at_least=2, min_size=3).bound[0] == 5.8


def test_a_study_files_keys_combine_across_its_levels(files):
    Path("study.toml").write_text(
        'colours = 2\nat_least = 2\nstart = "old.csv"\nvalues = {b = 0.28}\nmax_size = 4\nmethods = "m2"\n'
        'instances = ["g.csv", {path = "g.csv", colours = ["x", "y", "z"], move_cost = "1/3", max_size = 5, '
        'values = "values.csv", thresholds = {c = "50%"}}]\n'
    )
    first, second = (job.problem for job in plan_file(Path("study.toml"), Options(), extras={"at_least": "1"}).jobs)
    assert (first.rho, first.instance.colours, first.instance.values.amounts) == (0, ("x", "y"), (Fraction(7, 25),))
    own = second.instance
    assert (own.sizes.most, own.move_cost, own.at_least, own.values.amounts) == ((4, 4, 4), Fraction(1, 3), 1, (2.5,))


def test_a_signed_network_is_told_so(cli, files):
    Path("signed.csv").write_text("from,to,sign\na,b,1\nb,c,-1\n")
    assert (
        "line 3: the weight -1 is negative, and negative weights aren't supported"
        in cli("info", "signed.csv", "--weight", "sign").err
    )
    assert "negative weights aren't supported" in cli("info", "signed.csv").err
