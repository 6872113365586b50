"""A colouring's score, broken down by layer and by colour class."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from shcopt.problem.goals import Goals
from shcopt.problem.instance import Ints
from shcopt.problem.problem import Problem
from shcopt.problem.weights import Wholes


def by_layer(problem: Problem, colours: Ints) -> dict[str, dict[str, Any]]:
    """Layer name → its `happy`, `top` and `share`, as records keep them. Empty without layers."""
    instance, goals = problem.instance, problem.goals
    if instance.links is None or goals.layer is None:
        return {}
    names = instance.links.layer_names
    happy, top = (_totals(goals.layer, worth, len(names)).tolist() for worth in _worths(goals, colours))
    layers = zip(names, happy, top, strict=True)
    return {name: {"happy": happy, "top": top, "share": happy / top} for name, happy, top in layers if top}


def by_class(problem: Problem, colours: Ints) -> tuple[Wholes, Wholes]:
    """What each class scores, and out of how much. An edge between two classes counts against both."""
    instance, goals = problem.instance, problem.goals
    met, every = _worths(goals, colours)
    happy, top = (_totals(colours[goals.owner], worth, instance.k) for worth in (met, every))
    if goals.counts_edges:
        top += _totals(colours[goals.head], every - met, instance.k)
    return happy, top


def _worths(goals: Goals, colours: Ints) -> tuple[Wholes, Wholes]:
    """What each goal adds to the score, and what it could add."""
    return goals.values * goals.met(colours), goals.values


def _totals(groups: NDArray[Any], amounts: Wholes, count: int) -> Wholes:
    """The sums are exact, since a score is far below 2^53."""
    return np.bincount(groups, amounts, count).astype(np.int64)
