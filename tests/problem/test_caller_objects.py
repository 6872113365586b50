"""Results in the caller's own node objects and labels."""

import pickle
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import shcopt
from shcopt.problem.problem import pose
from shcopt.problem.result import Result, described

PATH = nx.path_graph(4)
EDGES = pd.DataFrame({"source": [0, 1, 2], "target": [1, 2, 3]})


def halves(instance):
    """A result that gives the first two vertices the first one's colour, and the rest the last one's."""
    colours = np.repeat(instance.precolour[[0, -1]], 2)
    run = {"instance": "g", "n": 4, "m": 3, "k": instance.k, "rho": 1, "rho_exact": "1", "method": "", "happy": 2}
    names = {"_vertex_names": instance.vertices, "_colour_names": instance.colours}
    return described(Result(**run, **names, status="feasible", stop_reason="", _colours=colours), pose(instance, 1))


def with_attribute(name, values):
    graph = PATH.copy()
    nx.set_node_attributes(graph, values, name)
    return graph


@pytest.mark.parametrize(
    ("instance", "first", "last"),
    [
        (shcopt.from_networkx(PATH, precolouring={0: (1, "a"), 3: 7}), (1, "a"), 7),
        (shcopt.from_networkx(PATH, precolouring=pd.Series({0: True, 3: False})), True, False),
        (shcopt.from_networkx(PATH, precolouring=iter(np.array([5, -1, -1, 0]))), 5, 0),
        (shcopt.from_networkx(PATH, precolouring=({v} for v in (0, 3))), 1, 2),
        (shcopt.from_networkx(PATH, precolouring={0: "1", 3: "2"}, communities=[1, 1, 2, 2]), "1", "2"),
        (shcopt.from_networkx(with_attribute("Side", {0: 0, 3: 1}), communities="side"), 0, 1),
        (shcopt.from_networkx(with_attribute("precolour", {0: 0.5, 3: 2.0})), 0.5, 2.0),
        (shcopt.from_scipy(nx.to_scipy_sparse_array(PATH), precolouring={0: 9, 3: 8}), 9, 8),
        (shcopt.from_pandas(EDGES[::-1], precolouring={0: 9, 3: 8}), 9, 8),
    ],
)
def test_labels_and_nodes_keep_their_types(instance, first, last):
    result = halves(instance)
    assert repr(result.labels()) == repr({0: first, 1: first, 2: last, 3: last})
    assert sorted(map(sorted, result.classes())) == [[0, 1], [2, 3]]
    assert list(result.colouring) == ["0", "1", "2", "3"]
    assert shcopt.count_happy(instance, 1, result.labels()) == 2
    assert pickle.loads(pickle.dumps(result)).labels() == result.labels()


def test_nodes_that_cannot_be_pickled_still_come_back_from_a_worker():
    class Node:
        pass

    nodes = [Node() for _ in range(4)]
    result = shcopt.solve(nx.path_graph(nodes), 0.5, "greedy", precolouring={nodes[0]: "a", nodes[3]: "b"})
    assert list(result.labels()) == nodes
    with pytest.raises(shcopt.RunError, match="can't be pickled"):
        pickle.loads(pickle.dumps(result)).labels()


def test_no_colouring_is_an_error_and_not_an_empty_answer():
    result = halves(shcopt.from_networkx(PATH, precolouring={0: "a", 3: "b"}))
    with pytest.raises(shcopt.RunError, match="no colouring: skipped"):
        replace(result, status="skipped", happy=None, _colours=None).labels()


def test_names_stay_text_in_a_notebook():
    shown = halves(shcopt.from_networkx(PATH, precolouring={0: "<script>", 3: "b"}))._repr_html_()
    assert "<td>&lt;script&gt;</td><td>2</td><td>50.0%</td><td>1</td><td>50.0%</td>" in shown


def test_a_vertex_that_only_the_precolouring_names_is_its_own_object_too():
    with pytest.warns(shcopt.ShcoptWarning, match="added 1"):
        instance = shcopt.from_networkx(nx.path_graph(3), precolouring={0: "a", (7, 7): "b"}, add_vertices=True)
    assert halves(instance).classes() == [{0, 1}, {2, (7, 7)}]
