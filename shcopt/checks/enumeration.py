"""The optimum of a small problem, from the score of every colouring."""

from typing import NamedTuple

import numpy as np

from shcopt.problem.instance import Ints
from shcopt.problem.problem import Problem


class Optimum(NamedTuple):
    score: int
    colourings: Ints  # all that have that score, one in each row


def optimum_of(problem: Problem) -> Optimum:
    instance, goals, free = problem.instance, problem.goals, problem.instance.free
    every = np.tile(instance.precolour, (instance.k ** len(free), 1))
    every[:, free] = np.arange(len(every))[:, None] // instance.k ** np.arange(len(free)) % instance.k
    if instance.sizes is not None:
        sizes = (every[:, :, None] == np.arange(instance.k)).sum(axis=1)
        every = every[((sizes >= instance.sizes.least) & (sizes <= instance.sizes.most)).all(axis=1)]
    agrees = every[:, np.repeat(goals.owner, goals.degrees)] == every[:, goals.head]
    running = np.pad(np.cumsum(agrees * goals.weights, axis=1), ((0, 0), (1, 0)))
    scores = (np.diff(running[:, goals.first], axis=1) >= goals.need) @ goals.values
    return Optimum(int(scores.max()), every[scores == scores.max()])
