import random

import numpy as np
import pandas as pd
import pytest

from shcopt.io.sizes import sized
from shcopt.problem.errors import InputError
from shcopt.problem.instance import numbered_instance
from shcopt.problem.scoring import checked
from shcopt.problem.task import Budget, Task
from tests.oracles import all_colourings, random_instance

HUNDRED = numbered_instance("hundred", 100, [(0, 1)], [0, 0, 0, 1, *[-1] * 96], 3)


@pytest.mark.parametrize(
    ("least", "most", "sizes"),
    [
        (8, "50", ((8, 8, 8), (50, 50, 50))),
        ("7%", "57 %", ((7, 7, 7), (57, 57, 57))),  # floating point makes these 8 and 56
        (0.07, np.float32(0.57), ((7, 7, 7), (57, 57, 57))),
        ("7.5%", "40.5%", ((8, 8, 8), (40, 40, 40))),
        (np.int64(2), 1000, ((2, 2, 2), (100, 100, 100))),
        ({1: 10, "3": "5%"}, {2: 30.0, 3: None}, ((10, 0, 5), (100, 30, 100))),
        (pd.Series({1: 10, 2: None}), None, ((10, 0, 0), (100, 100, 100))),
    ],
)
def test_counts_shares_and_mappings(least, most, sizes):
    assert sized(HUNDRED, least, most).sizes == sizes


def test_bounds_that_bind_nothing_keep_the_identity():
    assert sized(HUNDRED, 0, "100%").content_hash == HUNDRED.content_hash != sized(HUNDRED, 1).content_hash


@pytest.mark.parametrize("size", [-1, "-5%", "101%", 2.5, True, "", "many", "1e9999", float("nan"), [3], 1.0, "3.000"])
def test_what_is_no_size(size):
    with pytest.raises(InputError, match="--max-size: "):
        sized(HUNDRED, None, size)


@pytest.mark.parametrize(
    ("least", "most", "message"),
    [
        (34, None, "at least 3 × 34 = 102 vertices, but the graph has 100"),
        (None, "33.4%", "at most 3 × 33 = 99 vertices, but the graph has 100"),
        ({3: 97}, None, r"at least 3 \+ 1 \+ 97 = 101 vertices, counting their precoloured ones"),
        (None, {1: 2}, "'1' may have at most 2 vertices, but 3 are precoloured"),
        ({2: 9}, {2: 8}, "'2' needs at least 9 vertices, but may have at most 8"),
    ],
)
def test_refusals_give_the_arithmetic(least, most, message):
    with pytest.raises(InputError, match=message):
        sized(HUNDRED, least, most)


def test_sizes_are_refused_exactly_when_brute_force_finds_no_colouring():
    outcomes = []
    for seed in range(200):
        instance, rng = random_instance(seed, n=7, precoloured=4), random.Random(seed)
        least, most = ([rng.randint(*span) for _ in range(3)] for span in ((0, 3), (1, 5)))
        possible = any(all(least[c] <= x.count(c) <= most[c] for c in range(3)) for x in all_colourings(instance))
        try:
            sized(instance, dict(enumerate(least, 1)), dict(enumerate(most, 1)))
            outcomes.append((possible, True))
        except InputError:
            outcomes.append((possible, False))
    assert set(outcomes) == {(True, True), (False, False)}


def test_the_scorer_and_the_task_refuse_a_colouring_outside_the_sizes():
    path = sized(numbered_instance("path", 4, [(0, 1), (1, 2)], [0, -1, -1, 1], 2), 2)
    with pytest.raises(InputError, match="colour '2' has 1 vertex, but its least is 2"):
        checked(path, [0, 0, 0, 1])
    task = Task(path, 0.5, Budget())
    assert not task.offer([0, 0, 0, 1], 4) and task.best is None and not task.done()
    assert task.offer([0, 0, 1, 1]) and task.happy == 3
