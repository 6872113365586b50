import csv
import io
import json
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shcopt.generators.sbm import SbmRecipe
from shcopt.io.colouring import check_colouring_path, read_colouring, save_colouring
from shcopt.io.files import writing
from shcopt.io.formats.dimacs import write_dimacs
from shcopt.io.networks import load_network
from shcopt.io.read import read_instance
from shcopt.io.tables.cells import as_text, from_text
from shcopt.problem.errors import InputError, ShcoptWarning
from shcopt.problem.instance import numbered_instance
from tests.io.helpers import edge_names, precoloured, written
from tests.oracles import random_instance, score

quick = settings(max_examples=120, deadline=None, derandomize=True, database=None)
AWKWARD = [
    "NA",
    "007",
    "7",
    "1.0",
    "1",
    "C#",
    "# x",
    "%",
    "=1+1",
    "'=x",
    "-1",
    'a"b',
    "a,b",
    "a;b",
    "a\nb",
    "colour",
    "#N/A",
]
NAMES = st.sampled_from(AWKWARD) | st.text(st.characters(categories=("L", "N", "P", "S")), min_size=1, max_size=5)
PATH = replace(numbered_instance("path", 3, [(0, 1), (1, 2)], [0, -1, 1], 2), vertices=("a", "=b", "c"))


@st.composite
def instances(draw, names=NAMES):
    vertices = draw(st.lists(names, min_size=1, max_size=8, unique=True))
    colours = draw(st.lists(names, min_size=1, max_size=3, unique=True))
    instance = random_instance(draw(st.integers(0, 999)), len(vertices), len(colours))
    return replace(instance, vertices=tuple(vertices), colours=tuple(colours))


@quick
@given(instances(st.text()))
def test_dimacs_keeps_any_instance(tmp_path_factory, instance):
    path = tmp_path_factory.getbasetemp() / "instance.txt.gz"
    write_dimacs(instance, path)
    assert read_instance(path).content_hash == instance.content_hash


def test_dimacs_is_written_in_lewis_form():
    write_dimacs(replace(PATH, vertices=("1", "2", "3")), text := io.StringIO())
    assert text.getvalue() == "p edge 3 2 2\ne 1 2\ne 2 3\nn 1 1\nn 3 2\n"


def test_a_generated_graph_keeps_its_origin_until_it_is_edited(tmp_path):
    instance, path = SbmRecipe(60, 3, 0.5, 0.1, 2, 1).build(), tmp_path / "sbm.txt"
    write_dimacs(instance, path)
    back = read_instance(path)
    assert (back.content_hash, back.meta) == (instance.content_hash, instance.meta)
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:-1]))
    with pytest.warns(ShcoptWarning, match="edited or cut short"):
        assert read_instance(path).meta == {}


@pytest.mark.filterwarnings("ignore::shcopt.problem.errors.ShcoptWarning")
@pytest.mark.parametrize("ending", [".csv", ".txt", ".graphml"])
@quick
@given(instances(), st.integers(0, 999))
def test_a_saved_colouring_reads_back(tmp_path_factory, ending, instance, seed):
    colours = np.random.default_rng(seed).integers(instance.k, size=instance.n)
    path = tmp_path_factory.getbasetemp() / f"colouring{ending}"
    save_colouring(instance, colours, path, 0.5)
    assert read_colouring(instance, path).tolist() == colours.tolist()


def test_graphml_serves_networkx_and_is_an_instance_again(tmp_path):
    karate, path = load_network("karate"), tmp_path / "karate.graphml"
    save_colouring(karate, karate.communities, path, 0.7)
    nodes = dict(nx.read_graphml(path).nodes(data=True))
    assert sum(node["happy"] for node in nodes.values()) == score(karate, 0.7, karate.communities)
    assert len({(node["colour"], node["r"], node["g"], node["b"]) for node in nodes.values()}) == 2
    back = read_instance(path)
    assert (edge_names(back), precoloured(back)) == (edge_names(karate), precoloured(karate))


@quick
@given(st.text("'=+-@ \ta"))
def test_no_cell_is_a_formula_and_every_cell_comes_back(cell):
    assert not as_text(cell).lstrip().startswith(("=", "+", "-", "@"))
    assert from_text(as_text(cell)) == cell


def test_csv_keeps_formulas_as_text(tmp_path):
    save_colouring(PATH, [0, 0, 1], tmp_path / "out.csv", 1)
    assert list(csv.reader((tmp_path / "out.csv").read_text().splitlines())) == [
        ["vertex", "colour", "precolour", "happy"],
        ["a", "1", "1", "1"],
        ["'=b", "1", "", "0"],
        ["c", "2", "2", "0"],
    ]


@pytest.mark.parametrize(
    "text",
    [
        "c 2\na 1\n=b 1\n",
        "My result\nColor;Node\n1;a\n1;=b\n2;c\n",
        ",0\na,1.0\n=b,1.0\nc,2.0\n",
        "1\n1\n2\n",
        "c from another solver\nn 1 1\nn 2 1\nn 3 2\n",
        '{"a": 1, "=b": 1, "c": 2}',
        json.dumps([{"happy": 1, "colouring": {"a": "1", "=b": "1", "c": "2"}}]),
    ],
)
def test_other_peoples_colourings(text, tmp_path):
    assert read_colouring(PATH, written(tmp_path, text)).tolist() == [0, 0, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,1\nc,2\n", "no colour is given for vertex '=b'"),
        ("a,1\n=b,3\nc,2\n", "has colour '3'"),
        ("a,1\n=b,1\nc,2\nd,1\n", "line 4: the graph has no vertex 'd'"),
        ("a,1\n=b,1\nc,2\na,2\n", "line 4: vertex 'a' is given both"),
        ('{"colouring": null}', "no colouring"),
        ('{"colouring": {"a"', "truncated"),
    ],
)
def test_bad_colourings(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_colouring(PATH, written(tmp_path, text))


@pytest.mark.parametrize(("name", "message"), [("out.doc", r"\.csv"), ("absent/out.csv", "doesn't exist")])
def test_a_bad_place_is_refused_in_advance(name, message, tmp_path):
    with pytest.raises(InputError, match=message):
        check_colouring_path(tmp_path / name)


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    path = written(tmp_path, "old")
    with pytest.raises(KeyboardInterrupt), writing(path) as stream:
        stream.write("new")
        raise KeyboardInterrupt
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]
