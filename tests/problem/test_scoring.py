import random

import numpy as np
import pytest

from shcopt.problem.errors import InputError
from shcopt.problem.instance import adjacency, numbered_instance
from shcopt.problem.result import Result
from shcopt.problem.scoring import checked
from shcopt.problem.task import Budget, Task
from shcopt.problem.thresholds import exact_rho, thresholds
from tests.oracles import goals_of, random_instance, score

PATH = numbered_instance("path", 3, [(0, 1), (1, 2)], [0, -1, 1], 2)


@pytest.mark.parametrize("rho", [0.28, "0.28", "7/25", np.float64(0.28), np.float32(0.28)])
def test_threshold_is_exact_where_floating_point_rounds_up(rho):
    star = numbered_instance("star", 27, [(0, v) for v in range(1, 26)], [0] * 27, 1)
    assert thresholds(star, rho).tolist() == [7, *[1] * 25, 0]


@pytest.mark.parametrize("rho", [-0.1, 1.01, "nan", "inf", "", "0,5", "1/0", "1e-999999999", None, True])
def test_bad_rho(rho):
    with pytest.raises(InputError, match="from 0 to 1"):
        exact_rho(rho)


@pytest.mark.parametrize("seed", range(30))
def test_scorer_agrees_with_the_oracle(seed):
    instance, rng = random_instance(seed, n=12), random.Random(seed)
    colours = np.array([rng.randrange(3) if c < 0 else c for c in instance.precolour])
    for rho in (0, 0.3, 0.5, 1):
        assert goals_of(instance, rho).score(colours) == score(instance, rho, colours)


def test_adjacency_drops_loops_and_repeats():
    indptr, indices = adjacency(4, [2, 0, 1, 1, 0], [0, 2, 1, 0, 1])
    assert (indptr.tolist(), indices.tolist()) == ([0, 2, 3, 4, 4], [1, 2, 0, 0])


@pytest.mark.parametrize(
    ("colouring", "message"),
    [
        ([1, 0, 1], "changes the precoloured vertex '1'"),
        ([0, 2, 1], "outside 0 to 1"),
        ([0, 1], "3 whole numbers"),
        ([0.0, 0.5, 1.0], "3 whole numbers"),
        ({1: 1, 3: 2}, "no colour to vertex '2'"),
        ({1: 1, 2: "red", 3: 2}, "'red'"),
        ({1: 1, 2: 1, 3: 2, 4: 1}, "'4' that the graph lacks"),
    ],
)
def test_bad_colourings(colouring, message):
    with pytest.raises(InputError, match=message):
        checked(PATH, colouring)


def test_task_keeps_the_best_and_stops_when_the_bound_is_met():
    task = Task(PATH, 0.5, Budget())
    colours = np.array([0, 0, 1])
    assert task.offer(colours)
    colours[1] = 1
    assert not task.offer(colours)
    assert (task.best.tolist(), task.done()) == ([0, 0, 1], False)
    task.prove(2)
    assert (task.stop_reason, task.halt[0]) == ("proved", 1)
    assert [point[1:] for point in task.trace] == [(2, None), (2, 2)]


@pytest.mark.parametrize(("status", "happy", "bound"), [("optimal", 2, 3), ("feasible", 3, 2), ("error", 1, None)])
def test_a_result_refuses_to_contradict_itself(status, happy, bound):
    with pytest.raises(ValueError):
        Result(instance="x", n=3, m=2, k=2, rho=1, method="m1", status=status, stop_reason="", happy=happy, bound=bound)
