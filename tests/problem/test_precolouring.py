from collections import Counter

import networkx as nx
import pytest

from shcopt.io.convert import from_networkx
from shcopt.problem.errors import InputError, ShcoptWarning
from shcopt.problem.precolouring import require_precolouring
from tests.io.helpers import precoloured, written

BARBELL = nx.barbell_graph(5, 0)
HALVES = [set(range(5)), set(range(5, 10))]


@pytest.mark.parametrize("count", [1, 2, 50])
@pytest.mark.parametrize("seed", range(5))
def test_hubs_are_the_highest_degrees_and_the_earlier_wins_a_tie(seed, count):
    graph = nx.gnp_random_graph(20, 0.2, seed=seed)
    groups = {v: f"g{v % 3}" for v in range(18)}
    expected = {}
    for group in set(groups.values()):
        members = sorted((v for v in groups if groups[v] == group), key=lambda v: (-graph.degree[v], v))
        expected |= {str(v): group for v in members[:count]}
    assert precoloured(from_networkx(graph, communities=groups, hubs=count)) == expected


def test_random_draws_follow_the_seed_and_stay_inside_their_communities():
    def draw(seed):
        return precoloured(from_networkx(BARBELL, communities=HALVES, random=2, precolouring_seed=seed))

    draws = [draw(seed) for seed in range(30)]
    assert draws[3] == draw(3)
    assert all(Counter(drawn.values()) == {"1": 2, "2": 2} for drawn in draws)
    assert {pair for drawn in draws for pair in drawn.items()} == {(str(v), str(v // 5 + 1)) for v in range(10)}


def test_detection_finds_the_halves_and_gives_an_isolated_vertex_no_colour():
    graph = nx.union(BARBELL, nx.empty_graph(["alone"]))
    instance = from_networkx(graph, communities="detect")
    assert (precoloured(instance), instance.communities.tolist()) == ({"4": "1", "5": "2"}, [0] * 5 + [1] * 5 + [-1])


def test_communities_are_matched_to_the_colours_precoloured_inside_them():
    instance = from_networkx(BARBELL, precolouring={0: "2", 9: "1"}, communities=[{0, 1}, {8, 9}, {4}])
    assert instance.communities.tolist() == [1, 1, -1, -1, 4, -1, -1, -1, 0, 0]


@pytest.mark.parametrize(
    "text", ["0 red\n9 blue\n", "Id,Label,Color\n0,x,red\n1,y,\n9,z,blue\n", "0;red\n3;-1\n9;blue"]
)
def test_a_table(text, tmp_path):
    assert precoloured(from_networkx(BARBELL, precolouring=written(tmp_path, text))) == {"0": "red", "9": "blue"}


def test_a_wrong_first_row_is_not_mistaken_for_a_header(tmp_path):
    with pytest.raises(InputError, match="line 1: the graph has no vertex '10'"):
        from_networkx(BARBELL, precolouring=written(tmp_path, "10,red\n9,blue\n"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hubs": 1}, "needs communities"),
        ({"communities": HALVES, "hubs": 0}, "at least 1"),
        ({"communities": HALVES, "hubs": 1, "random": 1}, "give one"),
        ({"communities": "club"}, "neither a file nor a vertex attribute"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        from_networkx(BARBELL, **options)


def test_no_precolouring_is_refused_and_one_colour_is_warned_of():
    with pytest.raises(InputError, match=r"(?s)--precolouring.*--communities.*--hubs.*--random"):
        require_precolouring(from_networkx(BARBELL))
    with pytest.warns(ShcoptWarning, match="only one colour"):
        require_precolouring(from_networkx(BARBELL, precolouring={0: "a", 9: "a"}))
