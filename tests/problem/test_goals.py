import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from shcopt import InputError, ShcoptWarning, load_network
from shcopt.problem.instance import numbered_instance, with_links
from shcopt.problem.links import make_links
from shcopt.problem.task import Budget, Task
from shcopt.problem.weights import weight_text
from tests.networks import KINDS, random_network
from tests.oracles import goals_of


def star(weights, **rest):
    links = make_links([0] * len(weights), range(1, len(weights) + 1), weights=weights, **rest)
    return with_links(numbered_instance("star", len(weights) + 1, [], [0] + [-1] * len(weights), 2), links)


@pytest.mark.parametrize("kind", ["", *KINDS])
def test_scores_agree_with_the_rows_as_typed(kind):
    for seed in range(40):
        network, rng = random_network(seed, kind), random.Random(seed)
        goals, score = goals_of(network.instance, network.rho), network.scorer()
        coarse = goals.coarsened(10)
        assert goals.top == score([0] * 8)
        for _ in range(10):
            colours = np.array([rng.randrange(2) for _ in range(8)])
            assert goals.score(colours) == score(colours)
            assert (coarse.met(colours) >= goals.met(colours)).all()
        first, goal, weight = goals.served
        by_head = zip(
            np.repeat(range(8), np.diff(first)), goal, goals.weights if weight is None else weight, strict=True
        )
        by_goal = zip(goals.head, np.repeat(range(len(goals)), goals.degrees), goals.weights, strict=True)
        assert list(by_head) == sorted(by_goal)


@pytest.mark.parametrize("form", [list, np.array, lambda w: np.array(w, np.float32), lambda w: list(map(str, w))])
def test_weights_are_taken_as_typed(form):
    goals = goals_of(star(form([0.1, 0.7, 0.2])), 0.8)  # in floating point, 0.1 + 0.7 is under 0.8
    assert goals.met(np.array([0, 0, 0, 1]))[0]
    assert not goals.met(np.array([0, 0, 1, 0]))[0]


@pytest.mark.parametrize(
    ("weight", "fault"),
    [(-1, "negative"), ("", "missing"), (None, "missing"), (np.nan, "missing"), (np.inf, "infinite"), ("x", "not a")],
)
def test_a_bad_weight_names_its_row(weight, fault):
    with pytest.raises(InputError, match=f"edge 2: .*{fault}"):
        star([1, weight, weight])


def test_long_weights_are_rounded_once_and_said_so():
    with pytest.warns(ShcoptWarning, match="multiple of 0.0000000000000001$"):
        links = star([1 / 3, 2.5, 1e-30]).links
    texts = [weight_text(links.unit * int(weight)) for weight in links.weights]
    assert texts == ["0.3333333333333333", "2.5", "0.0000000000000001"]
    assert not star(texts).links.rounded
    assert weight_text(Fraction(1, 3)) == "1/3"


def test_each_problem_has_its_own_hash():
    plain = star(["1", "1"])
    others = [star([1, 2]), star([2, 4]), star([1, 1], neighbours="out"), star([1, 1], neighbours="in")]
    others += [replace(plain, links=None), replace(plain, objective="edges")]
    others += [star([1, 1], layers=layers, layer_names="ab") for layers in ([0, 0], [0, 1])]
    assert len({instance.content_hash for instance in [plain, *others]}) == 9
    assert star([1.0, "1.00"], weight="minutes").content_hash == plain.content_hash
    assert load_network("karate").content_hash == "e2d9d1aa170b7e63600dafa14f67c78a5b856b9727e2cb30c0188b430b72eee4"


def test_happy_edges_take_weights_as_typed_and_no_rho():
    goals = goals_of(replace(star([0.1, 0.2]), objective="edges"), None)
    assert goals.as_score(goals.top) == 0.3
    with pytest.raises(InputError, match=r"too many digits.*Round them to 11 decimal places"):
        replace(star([1 / 3, 1]), objective="edges")
    instance = replace(star([30, 70]), objective="edges")
    with pytest.raises(InputError, match="no ρ"):
        goals_of(instance, 0.5)
    task = Task(instance, None, Budget())
    task.prove(1000)
    assert task.bound == 100
