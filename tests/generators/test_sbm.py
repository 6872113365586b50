from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from shcopt.generators.sbm import PAPER_GRAPHS, SbmRecipe, paper_graph
from shcopt.problem.errors import InputError


def edge_set(instance):
    return set(zip(*(side.tolist() for side in instance.edges()), strict=True))


def test_a_recipe_gives_the_graph_that_it_always_gave():
    recipe, rho = paper_graph(0, 0, 400)
    assert (recipe.name, str(rho)) == ("sbm-n276-k6-p0.646-q0.0748-c5-s530451181", "703/1000")
    assert recipe.build().content_hash == "b28e5c23df39c2a759168f044b11be9dca8893945667d4a88dd66c6285a86786"


def test_communities_are_blocks_and_leftovers_go_round():
    instance = SbmRecipe(11, 3, 0.5, 0.1, 2).build()
    assert instance.communities.tolist() == [0, 0, 0, 1, 1, 1, 2, 2, 2, 0, 1]
    given = instance.precolour >= 0
    assert instance.precolour[given].tolist() == instance.communities[given].tolist()
    assert np.bincount(instance.precolour[given]).tolist() == [2, 2, 2]
    assert (instance.meta["p"], instance.meta["q"], instance.meta["per_community"]) == (0.5, 0.1, 2)


@pytest.mark.parametrize(("n", "k"), [(1, 1), (7, 1), (7, 7), (14, 4)])
@pytest.mark.parametrize(("p", "q"), [(0, 0), (1, 0), (0, 1), (1, 1), (1, 5e-324)])
def test_certain_edges_are_exactly_those_asked_for(n, k, p, q):
    instance = SbmRecipe(n, k, p, q).build()
    block = instance.communities
    assert edge_set(instance) == {
        (u, v) for u, v in combinations(range(n), 2) if (p if block[u] == block[v] else q) == 1
    }


def test_every_pair_has_its_own_probability():
    graphs = [SbmRecipe(8, 3, 0.7, 0.2, 1, seed).build() for seed in range(1000)]
    counts, block = Counter(edge for graph in graphs for edge in edge_set(graph)), graphs[0].communities
    for u, v in combinations(range(8), 2):
        assert counts[u, v] / 1000 == pytest.approx(0.7 if block[u] == block[v] else 0.2, abs=0.06)
    assert np.all(sum(graph.precolour >= 0 for graph in graphs) > 250)


def test_a_large_sparse_graph_has_the_expected_edges():
    instance = SbmRecipe(200_000, 10, 2e-4, 1e-5).build()
    tails, heads = instance.edges()
    within = np.count_nonzero(instance.communities[tails] == instance.communities[heads])
    assert within == pytest.approx(400_000, rel=0.01)
    assert instance.m - within == pytest.approx(180_000, rel=0.01)


def test_the_hash_tells_recipes_apart_but_not_spellings():
    base = (30, 3, 1, 0.1, 1, 0)
    others = [(*base[:at], value, *base[at + 1 :]) for at, value in enumerate((31, 4, 0.9, 0.2, 2, 1))]
    assert len({SbmRecipe(*values).content_hash for values in [base, *others]}) == 7
    assert SbmRecipe(*base).content_hash == SbmRecipe(np.int64(30), 3, 1.0, np.float64(0.1)).content_hash


def test_the_papers_set_has_ten_graphs_for_each_n_within_its_ranges():
    drawn = [paper_graph(0, index) for index in range(PAPER_GRAPHS)]
    assert Counter(recipe.n for recipe, _ in drawn) == dict.fromkeys(range(200, 3000), 10)
    assert {recipe.k for recipe, _ in drawn} == set(range(2, 21))
    assert {recipe.per_community for recipe, _ in drawn} == set(range(1, 11))
    assert all(0 < r.q <= r.p / 2 <= 0.5 and 0 < rho <= 1 and 1000 % rho.denominator == 0 for r, rho in drawn)
    first = np.histogram([recipe.n for recipe, _ in drawn[:100]], bins=10, range=(200, 3000))[0]
    assert first.min() >= 8


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ((0, 1, 0.5, 0.1), "n must"),
        ((5, 6, 0.5, 0.1), "k must"),
        ((5, 2, 1.5, 0.1), "p must"),
        ((5, 2, 0.5, float("nan")), "q must"),
        ((5, 2, 0.5, 0.1, 3), "per community"),
        ((10**6, 2, 0.5, 0.1), "SHCOPT_MAX_EDGES"),
        ((10**400, 2, 0.5, 0.1), "n must"),
    ],
)
def test_bad_parameters_are_refused(values, cause):
    with pytest.raises(InputError, match=cause):
        SbmRecipe(*values)
