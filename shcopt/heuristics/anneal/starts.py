"""The colourings from which coolings begin."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shcopt.compiled.primitives import Rng
from shcopt.heuristics.anneal.communities import communities
from shcopt.heuristics.anneal.landscape import VISIT, Landscape, Solution
from shcopt.heuristics.anneal.prospects import Flags
from shcopt.problem.instance import FREE, Instance, Ints
from shcopt.problem.pausing import Steps, pausable

MOST_SWEEPS = 256  # of a search for communities
THRIVING = 0.2  # a class thrives if it has over this share of the free vertices that the largest has
GRAFTS = 0.6  # the share of shakes that graft a class; the rest dissolve one
COPYINGS = 50  # the most steps in which colours spread
SWAPS = 0.25  # under sizes, the share of shakes that swap two classes instead


class Starts:
    """Annealing seldom changes which classes are large, so the starts differ in just that."""

    def __init__(
        self, landscape: Landscape, first: Solution, random: np.random.Generator, rng: Rng, halt: Ints
    ) -> None:
        self._landscape, self._random, self._rng, self._halt = landscape, random, rng, halt
        self._first = first
        self._donor = first  # the latest start with a class for every colour, once there is one

    def fresh(self, best: Solution, sweeps: float) -> Iterator[Steps[Solution]]:
        """The making of each of an epoch's starts, to be finished before the next is asked for."""
        landscape, colours = self._landscape, len(self._landscape.palette)
        yield self._new_donor(sweeps)
        yield self._one_colour()
        yield spread.steps(landscape, self._random)
        sizes = np.bincount(best.colours[landscape.free])
        thriving = int(np.count_nonzero(sizes > THRIVING * sizes.max(initial=0)))
        yield self._communities(min(thriving + 1, colours), sweeps)
        yield self._communities(round(colours ** self._random.uniform(0.2, 1)), sweeps)
        if 1 < thriving < colours:
            yield self._communities(thriving, sweeps)

    def _new_donor(self, sweeps: float) -> Steps[Solution]:
        self._donor = yield from self._communities(len(self._landscape.palette), sweeps)
        return self._donor

    def _one_colour(self) -> Steps[Solution]:
        yield
        if not self._landscape.sized and self._random.random() < 0.5:
            return self._first
        return self._painted(self._first, self._landscape.free, pick(self._random, self._landscape.palette))

    def shaken(self, point: Solution) -> Solution:
        """The colouring with a community grafted in, or with one class dissolved in another, or with two swapped."""
        if self._landscape.sized and self._random.random() < SWAPS:
            one, other = (pick(self._random, self._landscape.palette) for _ in range(2))
            return self._painted(self._painted(point, point.colours == one, other), point.colours == other, one)
        if self._random.random() < GRAFTS:
            colour = pick(self._random, self._landscape.palette)
            return self._painted(point, self._donor.colours == colour, colour)
        doomed = pick(self._random, np.bincount(point.colours).nonzero()[0])
        return self._painted(point, point.colours == doomed, pick(self._random, point.colours))

    def kicked(self, point: Solution) -> Solution:
        """The colouring with an unhappy vertex and all its neighbours in the colour of one of them."""
        landscape = self._landscape
        unhappy = landscape.goals.owner[landscape.unmet(point.levels)]
        if self._random.random() < 0.5 and landscape.free[unhappy].any():  # or the precoloured would crowd them out
            unhappy = unhappy[landscape.free[unhappy]]
        if not len(unhappy):
            return point
        v, ball = pick(self._random, unhappy), np.zeros_like(landscape.free)
        ball[v] = ball[landscape.instance.neighbours(v)] = True
        return self._painted(
            point, ball, pick(self._random, point.colours[ball]) if landscape.free[v] else point.colours[v]
        )

    def starved(self, point: Solution) -> Flags | None:
        """The goals of the precoloured vertices of one colour, drawn by how many of them are unmet."""
        given = self._landscape.instance.precolour[self._landscape.goals.owner]
        colours = given[self._landscape.unmet(point.levels) & (given != FREE)]
        return given == pick(self._random, colours) if len(colours) else None

    def _painted(self, point: Solution, where: Flags, colour: np.int32) -> Solution:
        return self._landscape.point(np.where(where & self._landscape.free, colour, point.colours))

    def _communities(self, count: int, sweeps: float) -> Steps[Solution]:
        # On a dense graph communities are worth most, and the search ends by itself once it has found them.
        sweeps *= min(max(self._landscape.median_degree / 20, 1), 4)
        colours = yield from communities.steps(
            self._landscape, count, min(int(sweeps), MOST_SWEEPS), self._random, self._rng, self._halt
        )
        return self._landscape.point(colours)


@pausable
def spread(landscape: Landscape, random: np.random.Generator) -> Steps[Solution]:
    """Again and again, each uncoloured vertex copies a random neighbour. An unseeded colour begins at any vertex."""
    instance = landscape.instance
    colours, degrees = instance.precolour.copy(), landscape.degrees
    waiting = np.flatnonzero(landscape.free & (degrees > 0))
    if landscape.sized and instance.unseeded:
        unseeded = np.flatnonzero(landscape.claims == 0)
        roots, waiting = np.split(random.permutation(waiting), [len(unseeded)])
        colours[roots] = unseeded[: len(roots)]
    for _ in range(COPYINGS):
        arcs = instance.indptr[waiting] + (random.random(len(waiting)) * degrees[waiting]).astype(np.int64)
        landscape.spend(VISIT * len(waiting))
        colours[waiting] = colours[instance.indices[arcs]]
        if not len(waiting := waiting[colours[waiting] == FREE]):
            break
        yield
    colours[colours == FREE] = pick(random, landscape.palette)
    return landscape.point(colours)


def completed_start(instance: Instance) -> Ints:
    """The start under the precolouring. Wave by wave, each other vertex takes its neighbours' commonest colour."""
    assert instance.start is not None
    colours = np.where(instance.precolour == FREE, instance.start, instance.precolour)
    if colours.min() != FREE:
        return colours
    tails, heads = np.repeat(np.arange(instance.n), instance.degrees), instance.indices
    for _ in range(COPYINGS):
        waiting = colours[tails] == FREE
        tails, heads = tails[waiting], heads[waiting]
        if not (known := colours[heads] != FREE).any():
            break
        pairs, votes = np.unique(tails[known] * instance.k + colours[heads[known]], return_counts=True)
        vertices, choices = np.divmod(pairs[np.argsort(-votes, kind="stable")], instance.k)
        vertices, first = np.unique(vertices, return_index=True)
        colours[vertices] = choices[first]
    colours[colours == FREE] = max(colours.max(), 0)
    return colours


def pick(random: np.random.Generator, options: NDArray[Any]) -> Any:
    """Several times as quick as `Generator.choice`."""
    return options[int(random.random() * len(options))]
