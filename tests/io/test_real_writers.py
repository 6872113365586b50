"""What NetworkX, pandas, NumPy and SciPy write reads back right or gets a question, and is never wrong."""

import random
import re
import warnings

import pytest

from shcopt.io.convert import from_networkx
from shcopt.io.read import read_instance
from shcopt.problem.errors import InputError
from tests.io import writers

pytestmark = pytest.mark.filterwarnings("ignore::shcopt.problem.errors.ShcoptWarning")

DRAWS = 10
NAMES_A_FLAG = re.compile(r"(?i)give --")


@pytest.mark.parametrize("writer", writers.GRAPH_WRITERS)
def test_graphs(writer, tmp_path):
    rng, path, right = random.Random(writer), tmp_path / "graph", 0
    for _ in range(DRAWS):
        graph = writers.random_graph(rng)
        while writers.GRAPH_WRITERS[writer](graph, path) is False:
            graph = writers.random_graph(rng)
        try:
            with warnings.catch_warnings(record=True, action="always") as caught:
                instance = read_instance(path)
        except InputError as error:
            assert writer not in writers.EDGE_LISTS and NAMES_A_FLAG.search(str(error)), graph.graph
            continue
        # The header 0,1 above vertices counted from 0 is also the commonest first edge, so it gets only a warning.
        if writer == "pandas unnamed, no index" and any("give --header" in str(each.message) for each in caught):
            instance = read_instance(path, header=True)
        assert writers.is_graph(instance, graph, writer), graph.graph
        right += 1
    assert right >= DRAWS / 2


@pytest.mark.parametrize("writer", writers.CLASS_WRITERS)
def test_classes(writer, tmp_path):
    rng, path, right = random.Random(writer), tmp_path / "classes", 0
    for _ in range(DRAWS):
        graph = writers.random_graph(rng)
        while writers.CLASS_WRITERS[writer](graph, classes := writers.random_classes(rng, graph), path) is False:
            graph = writers.random_graph(rng)
        try:
            instance = from_networkx(graph, communities=path)
        except InputError as error:
            assert NAMES_A_FLAG.search(str(error)), graph.graph
            continue
        assert writers.has_classes(instance, classes), graph.graph
        right += 1
    assert right >= DRAWS / 2
