"""Weights, directions, layers and happy edges through the verbs and the commands, against plain Python."""

import csv
import io
import re
from collections import Counter
from dataclasses import replace

import networkx as nx
import pandas as pd
import pytest
from matplotlib.figure import Figure

import shcopt
from shcopt.problem.sizes import Sizes
from shcopt.problem.variants import in_words
from shcopt.studies.custom import plan_file
from shcopt.studies.plan import Options
from tests.networks import KINDS, random_network

SEEDS = {0: "x", 3: "y"}


def square():
    """0 and 3 are seeds. By weight 1 sides with 3, but it has more neighbours on 0's side."""
    graph = nx.Graph(name="square")
    graph.add_nodes_from(range(4))
    graph.add_weighted_edges_from([(0, 1, 1), (1, 2, 1), (0, 2, 5), (1, 3, 9)], "calls")
    return graph


def keywords(network):
    words = network.kind
    given = {"weight": "w" if "weights" in words else None, "layer": "kind" if "layers" in words else None}
    given["neighbours"] = "out" if "out" in words else "in" if "in" in words else None
    return {name: value for name, value in given.items() if value} | {"objective": network.instance.objective}


def as_networkx(network):
    graph = nx.MultiDiGraph(name="g")
    graph.add_nodes_from(range(network.instance.n))
    graph.add_edges_from((u, v, {"w": weight, "kind": f"L{layer}"}) for u, v, weight, layer in network.rows)
    return graph, {v: c for v, c in enumerate(network.instance.precolour.tolist()) if c >= 0}


def three_coloured(kind):
    networks = (random_network(seed, kind, n=7, density=0.4, precoloured=3) for seed in range(99))
    return next(one for one in networks if len(set(one.instance.precolour.tolist())) == 4)


@pytest.mark.filterwarnings("ignore::shcopt.ShcoptWarning")
@pytest.mark.parametrize("kind", KINDS)
def test_each_variant_from_a_graph_to_a_record_a_summary_and_a_picture(kind):
    network = three_coloured(kind)
    graph, seeds = as_networkx(network)
    given = keywords(network) | {"precolouring": seeds}
    result = shcopt.solve(graph, network.rho, "m3", **given)
    colours, top = list(result.labels().values()), network.scorer()([0] * len(graph))
    assert (result.status, result.happy, result.top) == ("optimal", network.optimum(), top)
    assert network.score(colours) == result.happy == shcopt.count_happy(graph, network.rho, result.labels(), **given)
    assert keywords(network).items() <= result.to_dict()["instance_meta"]["problem"].items()
    assert f"{result.happy} of {top} " in result._repr_html_()
    assert f"{result.happy} of {top} " in shcopt.draw(graph, result, Figure().add_subplot()).get_title()

    layers = {}
    for layer in {row[3] for row in network.rows if "layers" in kind}:
        score = replace(network, rows=[row for row in network.rows if row[3] == layer]).scorer()
        if most := score([0] * len(graph)):
            layers[f"L{layer}"] = {"happy": score(colours), "top": most, "share": score(colours) / most}
    assert result.details.get("layers", {}) == layers


@pytest.mark.parametrize("kind", ["weights in", "weights out layers", "edges weights"])
def test_a_file_is_solved_under_sizes_saved_and_certified(cli, tmp_path, kind):
    network = three_coloured(kind)
    network = replace(network, instance=replace(network.instance, sizes=Sizes((2, 2, 2), (7, 7, 7))))
    graph, seeds = as_networkx(network)
    nx.to_pandas_edgelist(graph).to_csv(tmp_path / "g.csv", index=False)
    pd.Series(seeds, name="colour").to_csv(tmp_path / "s.csv", index_label="vertex")
    flags = [word for name, value in keywords(network).items() for word in (f"--{name}", value)]
    flags += [
        "--precolouring",
        tmp_path / "s.csv",
        "--format",
        "json",
        *(["--rho", network.rho] if network.rho else []),
    ]
    files = ("--save", tmp_path / "out.csv", "--certificate", tmp_path / "proof.cert")

    record = cli("solve", tmp_path / "g.csv", *flags, "--min-size", 2, *files).json
    colours = [record["colouring"][str(v)] for v in graph]
    assert network.score(colours) == record["happy"] == record["bound"] == network.optimum()
    for file in files[1::2]:
        verdict = cli("verify", tmp_path / "g.csv", file, *flags, "--min-size", 2).json
        assert (verdict["valid"], verdict["happy"]) == (True, record["happy"])


@pytest.mark.parametrize("verb", ["solve", "compare", "build_model", "count_happy", "verify_certificate"])
def test_rho_is_needed_for_vertices_and_refused_for_edges(verb):
    last = {"count_happy": {"colouring": [0] * 34}, "verify_certificate": {"certificate": "x.cert"}}.get(verb, {})
    with pytest.raises(shcopt.InputError, match="ρ is needed"):
        getattr(shcopt, verb)("karate", **last)
    with pytest.raises(shcopt.InputError, match="no ρ"):
        getattr(shcopt, verb)("karate", 0.5, objective="edges", **last)


@pytest.mark.parametrize("command", [["solve"], ["compare"], ["verify", "x.csv"], ["export"]])
def test_so_it_is_on_the_command_line(cli, command):
    for flags in ((), ("--objective", "edges", "--rho", 0.5)):
        outcome = cli(*command, "--network", "karate", *flags)
        assert outcome.code == 2 and "--rho" in outcome.err


def test_for_edges_the_colouring_may_stand_in_the_place_of_rho():
    instance = shcopt.from_networkx(square(), precolouring=SEEDS, weight="calls", objective="edges")
    colouring = {0: "x", 1: "y", 2: "x", 3: "y"}
    assert shcopt.count_happy(instance, colouring) == shcopt.count_happy(instance, colouring=colouring) == 14
    with pytest.raises(shcopt.InputError, match="then the colouring"):
        shcopt.count_happy("karate", 0.5)


def test_the_four_keywords_reach_a_method_that_can_take_them():
    def named(task, weight):
        task.details["given"] = [weight]
        return [0, 0, 0, 1]

    def open_ended(task, **given):
        task.details["given"] = given
        return [0, 0, 0, 1]

    graph = nx.Graph(square().edges)
    assert shcopt.solve(graph, 0.5, named, precolouring=SEEDS, weight=2).details["given"] == [2]
    given = {"weight": 2, "neighbours": 3, "layer": 4, "objective": 5}
    result = shcopt.solve(graph, 0.5, open_ended, precolouring=SEEDS, max_size=3, **given)
    assert (result.details["given"], result.happy, list(result.instance_meta)) == (given, 3, ["sizes"])
    assert shcopt.solve(square(), 0.5, lambda task: [0, 0, 0, 1], precolouring=SEEDS, weight="calls").happy == 2


@pytest.mark.filterwarnings("ignore::shcopt.ShcoptWarning")
def test_different_problems_share_no_row_key_or_bound(cli, tmp_path):
    problems = [{}, {"weight": "calls"}, {"objective": "edges"}, {"objective": "edges", "weight": "calls"}]
    instances = [shcopt.from_networkx(square(), precolouring=SEEDS, **problem) for problem in problems]
    frame = shcopt.compare(instances, 0.6, ["m3", "greedy", "ngc"], out=tmp_path)
    assert list(frame.happy[frame.method == "m3"]) == [3, 4, 3, 14]
    assert list(frame.target[frame.method == "greedy"]) == [3, 4, 3, 14]
    assert "error" not in set(frame.status)
    assert shcopt.compare(instances, 0.6, ["m3", "greedy", "ngc"], out=tmp_path).wall_s.equals(frame.wall_s)

    text = shcopt.to_latex(frame)
    rows = re.findall(r"(?m)^square(.*?) & 4 & 2 & (\d+) & (\S+) & (\d+) ", text)
    assert rows[:4] == [  # a wide table has a second panel
        ("", "4", "0.60", "3"),
        (", weighted by calls", "4", "0.60", "4"),
        (", happy edges", "4", "--", "3"),
        (", happy edges, weighted by calls", "16", "--", "14"),
    ]
    assert "NGC skipped: ngc doesn't take weights" in text
    stored = pd.read_csv(io.StringIO(cli("report", tmp_path, "--format", "csv").out))
    assert re.findall(r"(?m)^square.*", shcopt.to_latex(stored)) == re.findall(r"(?m)^square.*", text)

    assert cli("report", tmp_path).code == 0
    records = pd.read_csv(tmp_path / "report/comparison-records.csv")
    assert Counter(records.top) == {4: 9, 16: 3} and records.problem.nunique() == 3


@pytest.mark.filterwarnings("ignore::shcopt.ShcoptWarning")
def test_a_study_file_gives_defaults_that_an_instance_may_replace(tmp_path):
    (tmp_path / "g.csv").write_text("from,to,calls,kind\na,b,2,x\nb,c,3,y\n")
    (tmp_path / "s.csv").write_text("vertex,colour\na,1\nc,2\n")
    entry = '{path = "g.csv", precolouring = "s.csv", %s}'
    entries = ", ".join(entry % more for more in ('neighbours = "in", layer = "kind"', 'objective = "edges"'))
    study = tmp_path / "study.toml"
    study.write_text(f'instances = [{entries}]\nweight = "calls"\nrho = [0.5, 1]\nmethods = "m3"\n')
    jobs = plan_file(study, Options()).jobs
    assert [(job.problem.rho, in_words(job.problem.features)) for job in jobs] == [
        *((rho, "weights or directions or layers") for rho in (0.5, 1)),
        (None, "weights or happy edges"),
    ]
    study.write_text('networks = "karate"\nobjective = "edges"\nmethods = "m3"\n')
    assert [job.problem.rho for job in plan_file(study, Options()).jobs] == [None]
    study.write_text(study.read_text() + "rho = 0.5\n")
    with pytest.raises(shcopt.InputError, match="no ρ"):
        plan_file(study, Options())


def test_the_summary_has_each_layer_and_each_class(cli, tmp_path):
    (tmp_path / "g.csv").write_text("from,to,kind\na,b,<i>\nb,c,<i>\na,b,kin\nc,d,kin\n")
    (tmp_path / "s.csv").write_text("vertex,colour\na,1\nb,1\nc,2\nd,2\n")
    graph = (tmp_path / "g.csv", "--precolouring", tmp_path / "s.csv", "--layer", "kind")

    def lines(*command):
        return {" ".join(line.split()) for line in cli(*command).out.splitlines()}

    pairs = lines("solve", *graph, "--rho", 1, "--method", "m3")
    assert pairs >= {"happy 5 of 7 vertex–layer pairs", "<i> 1 3 33.3%", "kin 4 4 100%", "1 2 50.0% 2 75.0%"}
    edges = lines("solve", *graph, "--objective", "edges", "--method", "m3")
    assert edges >= {"happy 3 of 4 edges", "<i> 1 2 50.0%", "1 2 50.0% 2 66.7%", "2 2 50.0% 2 50.0%"}
    assert lines("verify", *graph, tmp_path / "s.csv", "--objective", "edges") >= {"happy 3", "top 4", "kin 2 2 100%"}


def test_supports_come_in_the_callers_own_terms():
    grid = nx.grid_2d_graph(2, 6)
    support = shcopt.seed_support(grid, precolouring={(0, 0): 10, (1, 5): 20})
    assert (list(support.index), list(support.columns)) == (list(grid), [10, 20])
    assert list(support.sum(axis=1)) == pytest.approx([1] * 12)
    assert support.idxmax(axis=1).to_dict() == {(row, column): 10 if column < 3 else 20 for row, column in grid}
    with pytest.raises(shcopt.InputError, match="no vertex is precoloured"):
        shcopt.seed_support(grid)


def test_the_file_of_supports_is_the_frame_with_its_text_made_safe(cli, tmp_path):
    graph, seeds, file = tmp_path / "g.csv", tmp_path / "s.csv", tmp_path / "support.csv"
    graph.write_text("from,to\n=a,b\nb,c\nc,d\nd,e\n")
    seeds.write_text("vertex,colour\n=a,@one\ne,two\n")
    command = ("solve", graph, "--precolouring", seeds, "--rho", 0.5, "--method", "m3", "--support")
    assert re.search(r"least sure +c, ", cli(*command, file).out)
    header, *rows = csv.reader(file.read_text().splitlines())
    assert (header, [row[0] for row in rows]) == (["vertex", "'@one", "two"], ["'=a", *"bcde"])
    support = shcopt.seed_support(shcopt.read_instance(graph, precolouring=seeds))
    assert [float(cell) for row in rows for cell in row[1:]] == pytest.approx(list(support.to_numpy().flat))

    for refused in ((seeds,), (tmp_path / "no/s.csv",), (tmp_path / "s.xlsx",), (file, "--save", file)):
        assert cli(*command, *refused, "--out", tmp_path / "runs").code == 2
    assert not (tmp_path / "runs").exists()
