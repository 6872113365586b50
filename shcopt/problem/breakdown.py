"""Who is happy in a colouring, broken down by layer and by colour class."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from shcopt.problem.goals import Goals
from shcopt.problem.instance import Ints
from shcopt.problem.problem import Problem
from shcopt.problem.weights import Wholes

MOST_NAMED = 8  # of the unhappy, in a summary


def by_layer(problem: Problem, colours: Ints) -> dict[str, dict[str, Any]]:
    """Layer name → its `happy`, `top` and `share`, as records keep them. Empty without layers."""
    instance, goals = problem.instance, problem.goals
    if instance.links is None or goals.layer is None:
        return {}
    names = instance.links.layer_names
    happy, top = (_totals(goals.layer, worth, len(names)).tolist() for worth in happy_by_goal(goals, colours))
    layers = zip(names, happy, top, strict=True)
    return {name: {"happy": happy, "top": top, "share": happy / top} for name, happy, top in layers if top}


def by_class(problem: Problem, colours: Ints) -> tuple[Wholes, Wholes]:
    """Each class's `happy`, and out of how much. An edge between two classes counts against both."""
    instance, goals = problem.instance, problem.goals
    met, every = happy_by_goal(goals, colours)
    happy, top = (_totals(colours[goals.owner], worth, instance.k) for worth in (met, every))
    if goals.counts_edges:
        top += _totals(colours[goals.head], every - met, instance.k)
    return happy, top


def happy_by_goal(goals: Goals, colours: Ints) -> tuple[Wholes, Wholes]:
    """What each goal adds to `happy`, and what it could add."""
    every = np.ones(len(goals), np.int64) if goals.scored else goals.values
    return every * goals.met(colours), every


def first_unhappy(problem: Problem, colours: Ints) -> str | None:
    """Such as "ann, bob and 3 more". With layers, each is unhappy in some layer. Edges are named by their ends."""
    goals, names = problem.goals, problem.instance.vertices
    unmet = np.flatnonzero(~goals.met(colours))
    if goals.counts_edges:
        first = [f"{names[goals.owner[g]]}–{names[goals.head[g]]}" for g in unmet[:MOST_NAMED]]
    else:
        unmet = np.unique(goals.owner[unmet])
        first = [names[v] for v in unmet[:MOST_NAMED]]
    return ", ".join(first) + f" and {len(unmet) - len(first):,} more" * (len(unmet) > len(first)) or None


def _totals(groups: NDArray[Any], amounts: Wholes, count: int) -> Wholes:
    """The sums are exact, since a score is far below 2^53."""
    return np.bincount(groups, amounts, count).astype(np.int64)
