"""Every file in files/classes-by-* puts the first three birds in one class, and the other four in another."""

import re

import networkx as nx
import numpy as np
import pytest

from shcopt.io.convert import from_networkx
from shcopt.io.read import read_instance
from shcopt.problem.errors import InputError, ShcoptWarning
from tests.io.helpers import BIRD_EDGES, BIRDS, FILES, communities, lines, precoloured, written

pytestmark = pytest.mark.filterwarnings("ignore::shcopt.problem.errors.ShcoptWarning")

NUMBERED = nx.Graph(BIRD_EDGES)
NAMED = nx.relabel_nodes(NUMBERED, dict(enumerate(BIRDS, 1)))
GRAPH = FILES / "shapes" / "mtx-no-banner.mtx"


@pytest.mark.parametrize(
    "path", sorted(FILES.glob("classes-by-*/*")), ids=lambda path: f"{path.parent.name}/{path.name}"
)
def test_each_file_gives_the_two_classes(path):
    instance = from_networkx(NAMED if path.parent.name.endswith("name") else NUMBERED, communities=path)
    assert communities(instance) == [list(instance.vertices[:3]), list(instance.vertices[3:])]
    assert instance.k == 2


@pytest.mark.parametrize("path", sorted(FILES.glob("classes-by-number/*overlap*")), ids=lambda path: path.name)
def test_an_overlap_is_pointed_out_with_its_rule(path):
    with pytest.warns(ShcoptWarning, match="vertex '3' is given both .* stays in the first"):
        from_networkx(NUMBERED, communities=path)


def test_a_column_from_numpy_follows_the_numbers_in_its_edge_list(tmp_path):
    np.savetxt(tmp_path / "edges", [(3, 1), (2, 0), (1, 0)])
    np.savetxt(tmp_path / "classes", [5, 5, 6, 6])
    found = communities(read_instance(tmp_path / "edges", communities=tmp_path / "classes"))
    assert [[float(name) for name in names] for names in found] == [[3, 2], [1, 0]]


def test_a_vertex_cannot_be_precoloured_twice(tmp_path):
    with pytest.raises(InputError, match="line 3: vertex '1' is given both"):
        from_networkx(NUMBERED, precolouring=written(tmp_path, lines("1,red", "7,blue", "1,blue")))


@pytest.mark.parametrize("missing", ["NA", "NaN", "nan", "#N/A", "null", "NULL", "<NA>"])
def test_a_missing_value_is_free_as_a_colour_and_text_as_a_name(missing, tmp_path):
    graph = nx.path_graph(["NA", "null", "x"])
    table = written(tmp_path, lines("vertex,colour", "NA,red", f"x,{missing}", "null,blue"))
    assert precoloured(from_networkx(graph, precolouring=table)) == {"NA": "red", "null": "blue"}
    nx.set_node_attributes(graph, {"NA": "red", "x": missing}, "side")
    nx.write_graphml(graph, tmp_path / "graph.graphml")
    assert precoloured(read_instance(tmp_path / "graph.graphml", precolouring="side")) == {"NA": "red"}
    assert precoloured(from_networkx(graph, precolouring="side"))["x"] == missing


@pytest.mark.parametrize(
    ("text", "ks"),
    [
        (lines("id,habitat,diet", *(f"{v},{'ab'[v > 3]},{'xyz'[v % 3]}" for v in range(1, 8))), [2, 3]),
        (lines("id,class,group", *(f"{v},{'ab'[v > 3]},{'xyz'[v % 3]}" for v in range(1, 8))), [2, 3]),
        (lines(*(f"{v},{name}" for v, name in enumerate(BIRDS, 1))), [7]),
        (lines("Id,Label", *(f"{v},{name}" for v, name in enumerate(BIRDS, 1))), [7]),
        (lines("1 2", "3 4", "5 6", "7"), [3, 4]),
    ],
)
def test_a_question_gives_flags_that_work(text, ks, cli, tmp_path):
    given = ("info", GRAPH, "--communities", written(tmp_path, text), "--format", "json")
    asked = cli(*given)
    offers = re.findall(r"(?:Give|; or) (--.*?) for .*?k = (\d+)\)", asked.err)
    assert (asked.code, sorted(int(k) for _, k in offers)) == (2, ks)
    assert [cli(*given, *flags.split()).json["k"] for flags, _ in offers] == [int(k) for _, k in offers]


def test_a_few_seeds_with_two_columns_that_could_be_their_colours_get_a_question(tmp_path):
    with pytest.raises(InputError, match=r"--colour-column 2 .* --colour-column 3"):
        from_networkx(NUMBERED, precolouring=written(tmp_path, lines("id,label,side", "1,wren,red", "7,swift,blue")))


def test_columns_are_picked_by_name_or_position(tmp_path):
    table = written(tmp_path, lines("ring,who,seed,Habitat", "7,1,red,a", "1,2,,a", "2,7,blue,b"))
    how = {"precolouring": table, "communities": table, "vertex_column": "who"}
    instance = from_networkx(NUMBERED, colour_column=3, community_column="habitat", **how)
    assert (precoloured(instance), communities(instance)) == ({"1": "red", "7": "blue"}, [["1", "2"], ["7"]])
    for column, message in (("sede", "Did you mean 'seed'"), (5, "no column 5"), (2, "both")):
        with pytest.raises(InputError, match=message):
            from_networkx(NUMBERED, colour_column=column, community_column=4, **how)
    with pytest.raises(InputError, match="--colour-column picks a column of the file given as --precolouring"):
        from_networkx(NUMBERED, communities=table, colour_column=3)


@pytest.mark.parametrize(
    "text",
    [
        lines(*(f"{v},{1 + (v > 3)}" for v in range(1, 9))),
        lines("1 2 3", "4 5 6 7 8"),
        lines("*Vertices 8", *"11122222"),
    ],
)
def test_an_isolated_vertex_is_kept_in_the_way_that_the_message_names(text, tmp_path):
    path = written(tmp_path, text)
    with pytest.raises(InputError, match=r"no vertex '8'.*--add-vertices"):
        from_networkx(NUMBERED, communities=path)
    instance = from_networkx(NUMBERED, communities=path, add_vertices=True)
    assert (communities(instance), instance.m, instance.degrees[7]) == ([list("123"), list("45678")], 9, 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lines(*(f"{u} {v}" for u, v in BIRD_EDGES)), "list of edges"),
        (lines("*Vertices 7", *"111"), "3 values, but"),
        (lines("community", *"112"), "3 values, with no names, for 7 vertices"),
        ('{"1": "a", "2"', "JSON is truncated"),
    ],
)
def test_bad_files(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        from_networkx(NUMBERED, communities=written(tmp_path, text))


def test_info_says_how_the_files_were_read(cli):
    graph, table = FILES / "shapes" / "pandas-index.csv", FILES / "classes-by-number" / "gephi.csv"
    facts = cli("info", graph, "--communities", table, "--hubs", 2, "--format", "json").json
    assert [facts[key] for key in ("format", "delimiter", "header", "columns")] == ["edgelist", "comma", True, [2, 3]]
    assert (facts["community_sizes"], facts["precoloured_sizes"]) == ([4, 3], [2, 2])
    assert facts["communities_file"] == "table with a header, vertices in column 1 and classes in column 3"
