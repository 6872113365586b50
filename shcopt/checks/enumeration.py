"""The optimum of a small problem, from the score of every colouring."""

from typing import Any, NamedTuple

import numpy as np

from shcopt.problem.instance import Ints
from shcopt.problem.problem import Problem


class Optimum(NamedTuple):
    score: float
    colourings: Ints  # all that have that score, one in each row


def optimum_of(problem: Problem) -> Optimum:
    instance, goals, free = problem.instance, problem.goals, problem.instance.free
    every = np.tile(instance.precolour, (instance.k ** len(free), 1))
    every[:, free] = np.arange(len(every))[:, None] // instance.k ** np.arange(len(free)) % instance.k
    if instance.sizes is not None:
        sizes = (every[:, :, None] == np.arange(instance.k)).sum(axis=1)
        every = every[((sizes >= instance.sizes.least) & (sizes <= instance.sizes.most)).all(axis=1)]
    agrees = every[:, np.repeat(goals.owner, goals.degrees)] == every[:, goals.head]

    def enough(by_arc: Ints, need: Ints) -> Any:
        running = np.pad(np.cumsum(by_arc, axis=1), ((0, 0), (1, 0)))
        return np.diff(running[:, goals.first], axis=1) >= need

    met = enough(agrees * goals.weights, goals.need) & (goals.least is None or enough(agrees, goals.least))
    points = met @ goals.values + (goals.cost and goals.cost * (every == goals.start).sum(axis=1))
    return Optimum(goals.as_score(int(points.max())), every[points == points.max()])
