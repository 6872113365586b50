import numpy as np
import pytest

from shcopt.generators.classic import GRAPHS, ClassicRecipe
from shcopt.problem.errors import InputError


def test_the_default_is_the_hardest_published_class():
    instance = ClassicRecipe("random", 10_009, 50).build()
    assert instance.precoloured == 1000
    assert instance.m == pytest.approx(5 * 10_009 / 2, rel=0.02)
    assert instance.degrees.var() == pytest.approx(5, rel=0.06)  # as in a Poisson distribution
    assert np.bincount(instance.precolour[instance.precolour >= 0]).max() < 40
    assert np.flatnonzero(instance.precolour >= 0).mean() == pytest.approx(5000, rel=0.06)


def test_every_regular_graph_that_exists_can_be_drawn():
    for n in range(2, 14):
        for degree in range(0, n, 1 + n % 2):
            for seed in range(3):
                assert set(ClassicRecipe("regular", n, 2, degree, seed=seed).build().degrees) == {degree}
    assert set(ClassicRecipe("regular", 200, 2, 99).build().degrees) == {99}


def test_scale_free_degrees_follow_the_power_law():
    instance = ClassicRecipe("scale-free", 20_000, 2, degree=4).build()
    assert instance.m == 3 + 2 * (20_000 - 3)
    for d in (2, 3, 4, 6):
        assert np.mean(instance.degrees == d) == pytest.approx(2 * 2 * 3 / (d * (d + 1) * (d + 2)), rel=0.1)


@pytest.mark.parametrize("family", GRAPHS)
def test_a_recipe_gives_one_graph_with_every_colour(family):
    recipe, same = ClassicRecipe(family, 60, 12, 4, seed=1), ClassicRecipe(family, np.int64(60), 12, 4.0, 12, 1)
    other = ClassicRecipe(family, 60, 12, 4, seed=2)
    assert recipe.content_hash == same.content_hash != other.content_hash
    assert recipe.build().content_hash == same.build().content_hash != other.build().content_hash
    assert sorted(recipe.build().precolour) == [-1] * 48 + list(range(12))


def test_the_graphs_change_only_with_the_generators_version():
    assert [ClassicRecipe(family, 50, 3).build().content_hash[:8] for family in GRAPHS] == [
        "7e8a6adf",
        "9512e87d",
        "282202b7",
    ]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("ring", 9, 2), "unknown family"),
        (("random", 9, 10), "k must be"),
        (("random", 9, 2, 9), "from 0 to n − 1"),
        (("random", 9, 2, float("nan")), "from 0 to n − 1"),
        (("random", 9, 3, 2, 2), "precoloured"),
        (("regular", 9, 2, 3), "even one if n is odd"),
        (("scale-free", 9, 2, 3), "2, 4, 6"),
        (("regular", 10**7, 2, 100), "SHCOPT_MAX_EDGES"),
    ],
)
def test_an_impossible_recipe_is_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        ClassicRecipe(*arguments)
