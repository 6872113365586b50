"""Weights, directions and layers, in from every kind of source and out again."""

import csv
import json
import random
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io

from shcopt.io.colouring import read_colouring, save_colouring
from shcopt.io.convert import from_networkx, from_pandas, from_scipy
from shcopt.io.formats.dimacs import write_dimacs
from shcopt.io.networks import load_network
from shcopt.io.read import read_instance
from shcopt.problem.errors import InputError, ShcoptWarning
from tests.io.helpers import lines, written
from tests.networks import KINDS, random_network
from tests.oracles import goals_of

pytestmark = pytest.mark.filterwarnings("ignore::shcopt.problem.errors.ShcoptWarning")

TRIALS = 10
LONG = "0.70000000000000001"  # which a double would turn to 0.7
ARCS = [(1, 2, "0.1", "bus"), (2, 1, "0.2", "bus"), (2, 3, LONG, "rail"), (3, 4, "2", "bus"), (4, 1, "1", "rail")]
EDGES = ARCS[1:]


def links(instance):
    """(tail, head, layer) → weight, by name."""
    found, count = instance.links, len(instance.links.tails)
    weights = [1] * count if found.weights is None else [int(w) * found.unit for w in found.weights]
    layers = [None] * count if found.layers is None else [found.layer_names[c] for c in found.layers]
    ends = ([instance.vertices[v] for v in side] for side in (found.tails, found.heads))
    return dict(zip(zip(*ends, layers, strict=True), weights, strict=True))


def expected(rows, directed=False, layered=False):
    sums = {}
    for u, v, weight, layer in rows:
        key = (*map(str, (u, v) if directed else sorted((u, v))), layer if layered else None)
        sums[key] = sums.get(key, 0) + Fraction(weight)
    return sums


def each(pattern, rows=ARCS):
    return lines(*(pattern.format(*row) for row in rows))


def matrix(rows, gap=" ", mirrored=False):
    cells = {(u, v): w for u, v, w, _ in rows} | {(v, u): w for u, v, w, _ in rows if mirrored}
    return [gap.join(cells.get((u, v), "0") for v in range(1, 5)) for u in range(1, 5)]


def of(layer):
    return [row for row in ARCS if row[3] == layer]


LAYERED = {
    "csv": "Layer,Source,Weight,Target\n" + each("{3},{0},{2},{1}"),
    "own headings": "layer,weight,giver,taker\n" + each("{3},{2},{0},{1}"),
    "quoted": '"from","to","weight","layer"\n' + each('"{}","{}","{}","{}"'),
    "comments between": "from,to,weight,layer\n" + each("{},{},{},{}\n\n# checked, twice"),
    "decimal commas": "from;to;weight;layer\n" + each("{};{};{};{}").replace(".", ","),
    "layer first": each("{3} {0} {1} {2}"),
    "networkx": each("{} {} {{'weight': np.float64({}), 'layer': '{}'}}"),
    "gml": "graph [ directed 1\n"
    + lines(*(f"node [ id {v} ]" for v in range(1, 5)))
    + each('edge [ source {} target {} weight {} layer "{}" ]')
    + "]",
    "graphml": '<graphml><key id="w" for="edge" attr.name="weight"><default>1</default></key>'
    '<key id="l" for="edge" attr.name="layer"/><graph edgedefault="directed">'
    + lines(*(f'<node id="{v}"/>' for v in range(1, 5)))
    + each('<edge source="{}" target="{}"><data key="w">{}</data><data key="l">{}</data></edge>').replace(
        '<data key="w">1</data>', ""
    )
    + "</graph></graphml>",
    "gexf": '<gexf><graph defaultedgetype="directed"><attributes class="edge"><attribute id="0" title="layer"/>'
    + "</attributes>"
    + lines(*(f'<node id="{v}"/>' for v in range(1, 5)))
    + each('<edge source="{}" target="{}" weight="{}"><attvalue for="0" value="{}"/></edge>').replace('weight="1"', "")
    + "</graph></gexf>",
    "json": '{"nodes": [1, 2, 3, 4], "links": ['
    + each('{{"source": {}, "target": {}, "weight": {}, "layer": "{}"}},').rstrip(",\n")
    + "]}",
    "json records": "[" + each('{{"from": {}, "to": {}, "weight": {}, "layer": "{}"}},').rstrip(",\n") + "]",
    "pajek": "*Vertices 4\n*Arcs\n" + each("{} {} {} layer {}"),
    "pajek relations": '*Vertices 4\n*Arcs :1 "bus"\n'
    + each("{} {} {}", of("bus"))
    + lines('*Matrix :2 "rail"', *matrix(of("rail"))),
    "dl": lines("dl n=4 nm=2", "level labels: bus rail", "data:", *matrix(of("bus")), *matrix(of("rail"))),
    "mpx": lines("#TYPE multiplex", "#LAYERS", "bus,DIRECTED", "rail,DIRECTED", "#EDGE ATTRIBUTES", "weight,NUMERIC")
    + "-- the lines\n#EDGES\n"
    + each("{0},{1},{3},{2}"),
}
DIRECTED = {
    "list": each("{} {} {}"),
    "konect": "% asym positive\n" + each("{} {} {} 1262300400"),
    "dimacs": "p sp 4 5\n" + each("a {} {} {}"),
    "mtx": "%%MatrixMarket matrix coordinate real general\n4 4 6\n1 3 0\n" + each("{} {} {}"),
    "mtx array": "%%MatrixMarket matrix array real general\n4 4\n"
    + lines(*matrix([(v, u, w, layer) for u, v, w, layer in ARCS], "\n")),
    "matrix": lines(",1,2,3,4", *(f"{v},{row}" for v, row in enumerate(matrix(ARCS, ","), 1))),
    "dl list": "dl n=4 format=edgelist1\ndata:\n" + each("{} {} {}"),
    "json neighbours": f'{{"1": {{"2": 0.1}}, "2": {{"1": 0.2, "3": {LONG}}}, "3": {{"4": 2}}, "4": {{"1": 1}}}}',
}
UNDIRECTED = {
    "dimacs": "p edge 4 4\n" + each("e {} {} {}", EDGES),
    "steinlib": "SECTION Graph\nNodes 4\nEdges 4\n" + each("E {} {} {}", EDGES) + "END\nEOF\n",
    "konect": "% sym positive\n" + each("{} {} {}", EDGES),
    "gephi": "Source,Target,Type,Weight\n" + each("{},{},Undirected,{}", EDGES),
    "mtx": "%%MatrixMarket matrix coordinate real symmetric\n4 4 4\n" + each("{} {} {}", EDGES),
    "metis": lines("4 4 001", "2 0.2 4 1", f"1 0.2 3 {LONG}", f"2 {LONG} 4 2", "3 2 1 1"),
    "pajek": "*Vertices 4\n*Edges\n" + each("{} {} {}", EDGES).replace("4 1 1", "4 1"),
    "dl half": lines("dl n=4 format=lowerhalf", "data:", "0", "0.2 0", f"0 {LONG} 0", "1 0 2 0"),
}
SYMMETRIC = {
    "matrix": lines(",1,2,3,4", *(f"{v},{row}" for v, row in enumerate(matrix(EDGES, ",", True), 1))),
    "pajek": lines("*Vertices 4", "*Matrix", *matrix(EDGES, mirrored=True)),
    "dl": lines("dl n=4", "data:", *matrix(EDGES, mirrored=True)),
    "mtx": "%%MatrixMarket matrix coordinate real general\n4 4 8\n" + each("{0} {1} {2}\n{1} {0} {2}", EDGES),
}


@pytest.mark.parametrize("text", LAYERED.values(), ids=LAYERED)
def test_a_file_with_all_three(text, tmp_path):
    path = written(tmp_path, text)
    assert links(read_instance(path, weight="weight", neighbours="out", layer="layer")) == expected(ARCS, True, True)
    assert links(read_instance(path, weight="weight", layer="layer")) == expected(ARCS, False, True)


@pytest.mark.parametrize("text", DIRECTED.values(), ids=DIRECTED)
def test_a_format_with_one_value(text, tmp_path):
    path = written(tmp_path, text)
    assert links(read_instance(path, weight="weight", neighbours="in")) == expected(ARCS, True)
    assert links(read_instance(path, weight="weight")) == expected(ARCS)
    with pytest.warns(ShcoptWarning, match=r"dropping .*weights.* \(--weight (weight|3)"):
        assert read_instance(path).links is None


@pytest.mark.parametrize("text", UNDIRECTED.values(), ids=UNDIRECTED)
def test_a_file_that_is_declared_undirected(text, tmp_path):
    path = written(tmp_path, text)
    assert links(read_instance(path, weight="weight")) == expected(EDGES)
    with pytest.raises(InputError, match="--neighbours out needs directions"):
        read_instance(path, neighbours="out")


@pytest.mark.parametrize("text", SYMMETRIC.values(), ids=SYMMETRIC)
def test_a_symmetric_matrix_holds_each_edge_once_and_runs_both_ways(text, tmp_path):
    path = written(tmp_path, text)
    assert links(read_instance(path, weight="weight")) == expected(EDGES)
    both = EDGES + [(v, u, w, layer) for u, v, w, layer in EDGES]
    assert links(read_instance(path, weight="weight", neighbours="out")) == expected(both, True)


@pytest.mark.parametrize(
    "text",
    [
        lines("p edge 3 2", "e 1 2 5", "a 2 3 7"),
        lines("*Vertices 3", "*Edges", "1 2 5", "*Arcs", "2 3 7"),
        lines("Source,Target,Type,Weight", "1,2,Undirected,5", "2,3,Directed,7"),
        lines(
            "#LAYERS",
            "x,UNDIRECTED",
            "y,DIRECTED",
            "#EDGE ATTRIBUTES",
            "weight,NUMERIC",
            "#EDGES",
            "1,2,x,5",
            "2,3,y,7",
        ),
    ],
)
def test_an_edge_among_arcs_runs_both_ways(text, tmp_path):
    found = links(read_instance(written(tmp_path, text), weight="weight", neighbours="out"))
    assert found == {("1", "2", None): 5, ("2", "1", None): 5, ("2", "3", None): 7}


@pytest.mark.parametrize("texts", [LAYERED, DIRECTED, UNDIRECTED, SYMMETRIC], ids=["all", "arcs", "edges", "matrices"])
def test_a_mutated_file_gives_links_or_a_clean_error(texts, tmp_path):
    rng, refused = random.Random(0), 0
    for text in list(texts.values()) * TRIALS:
        at = rng.randrange(len(text))
        scrap = rng.choice(["", "0", "-1", "\n", " ", '"', ",", "#", "{", "1e999", "NA", text[at - 9 : at]])
        path = written(tmp_path, text[:at] + scrap + text[at + rng.choice([0, 1, 1, 3, 20]) :])
        how = {"weight": "weight", "layer": "layer" if texts is LAYERED else None, "neighbours": "out"}
        try:
            links = read_instance(path, **{key: value for key, value in how.items() if rng.random() < 0.7}).links
            assert links is None or links.weights is None or (links.weights > 0).all()
        except InputError as error:
            refused += "\n" not in str(error)
    assert 0 < refused < TRIALS * len(texts)


def test_what_libraries_hold_and_write(tmp_path):
    rows = [(u, v, float(w), layer) for u, v, w, layer in ARCS + ARCS[:1]]
    graph = nx.MultiDiGraph([(u, v, {"km": w, "mode": layer}) for u, v, w, layer in rows])
    frame, book = nx.to_pandas_edgelist(graph), openpyxl.Workbook()
    for row in [list(frame), *frame.values.tolist()]:
        book.active.append(row)
    book.save(tmp_path / "xlsx")
    (tmp_path / "json").write_text(json.dumps(nx.adjacency_data(graph)))
    for name in ("gml", "graphml", "gexf", "edgelist"):
        getattr(nx, f"write_{name}")(graph, tmp_path / name)
    how = {"weight": "km", "neighbours": "out", "layer": "mode"}
    instances = [from_networkx(graph, **how), from_pandas(frame, **how)]
    instances += [read_instance(path, **how) for path in tmp_path.iterdir()]
    truth = expected([(u, v, str(w), layer) for u, v, w, layer in rows], True, True)
    assert [links(instance) for instance in instances] == [truth] * 8
    assert links(from_networkx(graph, weight="repeats")) == expected([(u, v, 1, None) for u, v, _, _ in rows])


def test_a_matrix_in_python(tmp_path):
    entries = np.array([[0, 0.1, 0], [0.2, 0, 0], [0, 4, 0]], np.float32)
    assert links(from_scipy(entries, weight="weight")) == {("0", "1", None): Fraction("0.3"), ("1", "2", None): 4}
    assert list(links(from_scipy(entries, neighbours="out"))) == [("0", "1", None), ("1", "0", None), ("2", "1", None)]
    scipy.io.mmwrite(tmp_path / "a.mtx", scipy.sparse.coo_array([[0, 2], [2, 3]]))
    found = links(read_instance(tmp_path / "a.mtx", format="two-mode", weight="weight"))
    assert found == {("L1", "R2", None): 2, ("L2", "R1", None): 2, ("L2", "R2", None): 3}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lines("a,b,weight", "1,2,1", "", "# note", "2,3,-2"), "line 5: the weight -2 is negative"),
        (lines("from,to,weight", "x,y,1", "z,,", "y,z,"), "line 4: the weight is missing"),
        (lines("1 2 1", "2 3 inf", "1 3 1"), "line 2: the weight inf is infinite"),
        (lines("from,to,weight", "x,y,1", 'y,z,"1,250"'), "line 3: the comma .* thousands"),
        (lines(",a,b", "a,0,-1", "b,-1,0"), "line 2, column 3: the weight -1 is negative"),
        (lines(",a,b,c", "a,0,1,inf", "b,1,0,2", "c,inf,2,0"), "line 2: a weight is infinite"),
        (lines("p edge 3 2", "e 1 2", "c note", "e 2 3 4"), "line 2: the weight is missing"),
        (lines("*Vertices 3", "*Edges", "1 2", "", "2 3 -1"), "line 5: the weight -1"),
        (lines("%%MatrixMarket matrix coordinate real general", "2 2 2", "1 1 0", "1 2 nan"), "line 4: .* missing"),
        (lines("graph [", "node [ id 1 ] node [ id 2 ]", "edge [ source 1 target 2 value 3 ]", "]"), "from: value"),
        (lines("from,to,weight,note", 'a,b,1,"x""', 'b,c,2,"y"', "c,d,3,z"), "never closed"),
        (lines("1 2", "2 3"), "only their two ends"),
        (lines("1 2 5 0.5", "2 3 6 0.5", "1 3 6 0.5"), "heads no column. Give one of 3, 4"),
        (lines("from;to;weight", "x;y;1,5", "y;z;1.250"), "line 2: the comma .* thousands"),
    ],
)
def test_a_bad_weight_names_its_row(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_instance(written(tmp_path, text), weight="weight")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: from_networkx(nx.path_graph(3), neighbours="out"), "declared undirected"),
        (lambda: from_networkx(nx.Graph([(1, 2, {"w": 1}), (2, 3)]), weight="w"), "from '2' to '3': .* missing"),
        (lambda: from_networkx(nx.Graph([(1, 2, {"l": 1}), (2, 3)]), layer="l"), "the layer is missing"),
        (lambda: from_networkx(nx.Graph([(1, 2, {"w": 1e13})]), weight="w", objective="edges"), "Scale"),
        (lambda: from_networkx(nx.path_graph(3), weight=True), "weight takes a name"),
        (lambda: from_pandas(pd.DataFrame({"u": [1], "v": [2], "w": [-1]}, ["x"]), weight="w"), "index x: .* negative"),
        (lambda: from_scipy(np.array([[0, -1], [1, 0]]), weight="weight"), "row 0, column 1: .* negative"),
        (lambda: load_network("karate", weight="weight"), "already simple"),
    ],
)
def test_bad_requests(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_layers_by_position_are_ordered_by_value_and_leave_the_ends_to_the_other_columns(tmp_path):
    path = written(tmp_path, lines("2 1 2 1", "2 2 3 1", "10 1 3 0.5", "11 3 3 1"))
    assert read_instance(path, layer="layer").links.layer_names == ("2", "10")
    assert links(read_instance(path, layer=1, weight=4))["1", "3", "10"] == 0.5


def test_a_list_with_its_layers_last_is_not_taken_for_one_with_them_first(tmp_path):
    path = written(tmp_path, lines("1 2 5 1", "2 3 7 1", "3 4 9 1", "1 3 5 2", "2 4 12 2"))
    with pytest.raises(InputError, match="Give one of 3, 4"):
        read_instance(path, layer="layer")


def test_a_graph_with_no_edges_needs_no_weights(tmp_path):
    how = {"weight": "weight", "layer": "layer", "neighbours": "out"}
    write_dimacs(instance := from_networkx(nx.empty_graph(2, nx.DiGraph), **how), tmp_path / "out")
    assert read_instance(tmp_path / "out", **how).content_hash == instance.content_hash and links(instance) == {}


def test_many_weights_that_all_differ_stay_with_their_rows(tmp_path):
    rows = [(v, v + 1, f"{v}.{v % 7}", None) for v in range(1, 12_000)]
    assert links(read_instance(written(tmp_path, each("{} {} {}", rows)), weight="weight")) == expected(rows)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("ending", ["txt", "graphml", "csv"])
def test_a_saved_colouring_keeps_the_problem_and_its_score(kind, ending, tmp_path):
    network, path = random_network(3, kind, density=0.4), tmp_path / f"saved.{ending}"
    instance = network.instance
    colours = np.where(instance.precolour < 0, np.arange(instance.n) % instance.k, instance.precolour)
    how = {"objective": instance.objective}
    if instance.links:
        names = {"weight": instance.links.weight and "km/h", "layer": instance.links.layer and "colour"}
        instance = replace(instance, links=replace(instance.links, **names))
        how |= names | {"neighbours": instance.links.neighbours}
    save_colouring(instance, colours, path, network.rho)
    assert read_colouring(instance, path).tolist() == colours.tolist()
    if ending == "csv":
        happy = sum(int(row["happy"]) for row in csv.DictReader(path.read_text().splitlines()))
        assert happy == network.score(colours) * (2 if "edges" in kind else 1)
        return
    for again in (
        read_instance(path, **how),
        read_instance(path, **how | {k: k for k in ("weight", "layer") if how.get(k)}),
    ):
        assert goals_of(again, network.rho).score(colours) == network.score(colours)
        assert again.links is None if instance.links is None else again.links.key == instance.links.key


def test_dimacs_is_written_in_the_form_that_the_checker_reads(tmp_path):
    path = written(tmp_path, lines("from,to,weight,layer", "1,2,1/3,10", "2,1,0.50,9"))
    write_dimacs(read_instance(path, weight="weight", neighbours="in", layer="layer"), tmp_path / "out")
    wanted = lines('c shcopt layers ["9", "10"]', "p edge 2 2 0", "a 1 2 1/3 2", "a 2 1 0.5 1")
    assert (tmp_path / "out").read_text() == wanted


def test_info_shows_them(cli, tmp_path):
    path = written(tmp_path, LAYERED["csv"])
    shown = cli("info", path, "--weight", "Weight", "--neighbours", "out", "--layer", "layer", "--format", "json")
    facts = [shown.json[key] for key in ("m", "arcs", "least_weight", "most_weight", "layers", "layer_sizes")]
    assert (facts, shown.err) == ([4, 5, "0.1", "2", ["bus", "rail"], [3, 2]], "")
    assert shown.json["first_edges"][2] == ["2", "3", LONG, "rail"]


@pytest.mark.parametrize("row", ["{t} {u} {v}", "{u} {v} 12892419{t}", "{i} {u} {v}"])
def test_the_word_weight_never_means_times_or_row_numbers(row, tmp_path):
    edges = nx.karate_club_graph().edges
    rows = [row.format(i=i, t=10 + i // 9 * 10, u=1400 + u, v=1400 + v) for i, (u, v) in enumerate(edges)]
    with pytest.raises(InputError, match=r"heads no column\. Give one of [13]"):
        read_instance(written(tmp_path, lines(*rows)), weight="weight")


def test_the_word_weight_passes_over_a_column_of_times(tmp_path):
    path = written(tmp_path, lines(*(f"{u},{v},{w},1289241911.5" for u, v, w, _ in EDGES)))
    assert sorted(links(read_instance(path, weight="weight")).values()) == sorted(Fraction(row[2]) for row in EDGES)


def test_a_point_between_semicolons_may_mark_thousands(tmp_path):
    with pytest.raises(InputError, match=r"line 3: the point in the weight '1\.200' may mark thousands"):
        read_instance(written(tmp_path, lines("from;to;n", "a;b;800", "b;c;1.200")), weight="n")
    instance = read_instance(written(tmp_path, lines("from;to;n", "a;b;0.800", "b;c;1.200")), weight="n")
    assert list(links(instance).values()) == [Fraction("0.8"), Fraction("1.2")]


def test_a_position_that_is_also_a_heading_gets_a_word(tmp_path):
    path = written(tmp_path, lines(",0,1,2", *(f"{i},{u},{v},5" for i, (u, v, _, _) in enumerate(ARCS))))
    with pytest.warns(ShcoptWarning, match="For the column headed 2, give 4"):
        read_instance(path, weight=2)


def test_a_frame_keeps_its_weights_whatever_its_index_and_types():
    frame = pd.DataFrame({"source": list("abc"), "target": list("bcd"), "weight": [0.1, 0.2, 0.3]})
    wanted = links(from_pandas(frame, weight="weight"))
    for other in (
        frame.astype({"weight": "Float32"}),
        frame.set_index("source"),
        frame.groupby(["source", "target"]).sum(),
        frame.groupby(["source", "target"])["weight"].sum(),
        frame.set_axis(range(3), axis=1),
    ):
        assert links(from_pandas(other, weight="weight")) == wanted


def test_a_matrix_keeps_its_weights_whatever_its_type():
    dense = np.array([[0, 256, 0], [0, 0, 1], [0, 0, 0]])
    for matrix in (
        pd.DataFrame(dense).astype("Int64"),
        np.ma.masked_equal(np.where(dense, dense, 9), 9),
        scipy.sparse.coo_array((np.array([200, 56, 1], np.uint8), ([0, 0, 1], [1, 1, 2])), shape=(3, 3)),
    ):
        assert links(from_scipy(matrix, weight="weight")) == {("0", "1", None): 256, ("1", "2", None): 1}


def test_the_keys_of_a_multigraph_may_be_its_layers():
    graph = nx.MultiGraph([("a", "b", "bus", {}), ("a", "b", "rail", {})])
    assert set(links(from_networkx(graph, layer="key"))) == {("a", "b", "bus"), ("a", "b", "rail")}
