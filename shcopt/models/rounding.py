"""Keeping a model's coefficients small enough for a solver that works in floating point.

What is too large is divided and rounded up, so that a bound on the model is still a bound on the true problem.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from shcopt.problem.goals import Goals
from shcopt.problem.instance import Ints

MOST_WEIGHT = 10**5  # of a goal's arcs together. Times the solvers' tolerance of 1e-6, it is a tenth of a unit
MOST_SCORE = 10**8  # of all the goals together


def score_unit(goals: Goals) -> int:
    """The points that 1 stands for in the objective that a solver gets."""
    if goals.top <= MOST_SCORE:
        return 1
    return max(int(np.gcd.reduce(goals.values, initial=goals.cost)), -(-goals.top // MOST_SCORE))


def rounded(goals: Goals) -> Goals:
    """The goals as a model states them: the very same object if nothing is too large."""
    unit, coarse = score_unit(goals), goals.coarsened(MOST_WEIGHT)
    return coarse if unit == 1 else replace(coarse, value=-(-goals.values // unit), cost=-(-goals.cost // unit))


def covers(goals: Goals, colours: Ints) -> Iterator[tuple[int, int, tuple[int, ...]]]:
    """Each goal that the colouring meets only by rounding, its owner, and heads of which it truly needs at least one.

    None of those heads has the owner's colour, so asking for one of them cuts the colouring off for that goal.
    """
    for g in np.flatnonzero(rounded(goals).met(colours) & ~goals.met(colours)).tolist():
        owner, arcs = int(goals.owner[g]), slice(goals.first[g], goals.first[g + 1])
        heads, weights = goals.head[arcs], goals.weights[arcs]
        # The heads that agree, and then the lightest of the rest, are left out for as long as they fall short.
        order = np.lexsort((weights, colours[heads] != colours[owner]))
        yield g, owner, tuple(sorted(heads[order][weights[order].cumsum() >= goals.need[g]].tolist()))
