"""Colourings built in one go."""

import numpy as np

from shcopt.heuristics.primitives import Rng, kernel, random_below
from shcopt.problem.instance import FREE, Instance, Ints


def greedy_colouring(instance: Instance, need: Ints) -> tuple[Ints, int]:
    """The best colouring that gives all free vertices one colour, and its happy count."""
    gain, tally = np.zeros(instance.k, np.int64), np.zeros(instance.k, np.int64)
    always = _gains(instance.indptr, instance.indices, need, instance.precolour, gain, tally)
    best = int(gain.argmax())
    return np.where(instance.precolour == FREE, best, instance.precolour).astype(np.int32), int(always + gain[best])


def lmc_colouring(instance: Instance, rng: Rng) -> Ints:
    """Spread plurality colours from the precoloured vertices, in random order."""
    colours = instance.precolour.copy()
    _spread(instance.indptr, instance.indices, colours, np.empty_like(colours), np.zeros(instance.k, np.int64), rng)
    return colours


@kernel
def _gains(indptr: Ints, indices: Ints, need: Ints, colours: Ints, gain: Ints, tally: Ints) -> int:
    always = 0
    for v in range(len(colours)):
        short = need[v]
        for e in range(indptr[v], indptr[v + 1]):
            c = colours[indices[e]]
            if c == colours[v]:
                short -= 1
            elif c != FREE and colours[v] == FREE:
                tally[c] += 1
            elif c == FREE:
                tally[colours[v]] += 1
        always += short <= 0
        for e in range(indptr[v], indptr[v + 1]):
            c = colours[indices[e]] if colours[v] == FREE else colours[v]
            if c != FREE:
                gain[c] += 0 < short <= tally[c]
                tally[c] = 0
    return always


@kernel
def _spread(indptr: Ints, indices: Ints, colours: Ints, frontier: Ints, tally: Ints, rng: Rng) -> None:
    size, lone = 0, 0
    for v in range(len(colours)):
        if colours[v] >= 0:
            for e in range(indptr[v], indptr[v + 1]):
                if colours[indices[e]] == FREE:
                    colours[indices[e]], frontier[size] = -2, indices[e]
                    size += 1
    while True:
        if size:
            i = random_below(rng, size)
            size -= 1
            v, frontier[i] = frontier[i], frontier[size]
        else:
            while lone < len(colours) and colours[lone] != FREE:
                lone += 1
            if lone == len(colours):
                return
            v = lone
        best = random_below(rng, len(tally))
        for e in range(indptr[v], indptr[v + 1]):
            c = colours[indices[e]]
            if c >= 0:
                tally[c] += 1
                if tally[c] > tally[best]:
                    best = c
            elif c == FREE:
                colours[indices[e]], frontier[size] = -2, indices[e]
                size += 1
        for e in range(indptr[v], indptr[v + 1]):
            tally[max(colours[indices[e]], 0)] = 0
        colours[v] = best
