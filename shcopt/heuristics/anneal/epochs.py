"""Rounds of cooling, in epochs of growing length."""

import math
from collections import deque
from collections.abc import Generator, Iterator
from functools import cached_property
from hashlib import blake2b

import numpy as np

from shcopt.heuristics.anneal.cooling import cool
from shcopt.heuristics.anneal.fitting import fit
from shcopt.heuristics.anneal.landscape import Landscape, Solution
from shcopt.heuristics.anneal.patches import move_regions
from shcopt.heuristics.anneal.prospects import Flags
from shcopt.heuristics.anneal.recombine import recombine
from shcopt.heuristics.anneal.schedule import INSISTENT, STEADY, Schedule, draw_schedule
from shcopt.heuristics.anneal.starts import Starts, completed_start, pick, spread
from shcopt.problem.instance import Ints
from shcopt.problem.pausing import Steps

FIRST_SWEEPS = 16
GROWTH = 4.0  # of the sweeps from one epoch to the next
LONG_SWEEPS, LATE_GROWTH = 1024, 1.2  # from this length on, a round stays a small part of the time gone by
REHEATS, PATIENCE = 8, 3  # a series of reheats ends after so many in all, or so many that gained nothing
SHAKE = 0.5  # the share of reheats that begin with a large change
FAVOURING = 0.7  # the share of the rest that favour the precoloured vertices of one class
ROUND_SHARE = 0.03  # of the allowance: the most that a cooling takes, unless it is of the first length
REGIONS = 0.25  # the work of moving whole regions after a new start's cooling, over that of the cooling
# Growth has an adaptive budget, as an operator has in ALNS: each try takes 1 from it, and an improvement adds REWARD.
GROWING_SWEEPS, FIRST_TRIES, REWARD, MOST_BUDGET = 24, 3, 4, 12
NEW_STARTS = 0.1  # the share of later tries that begin from the precoloured vertices alone, as the first do
MOST_GROWING = 8  # times the work of the new starts before it
KICKING = 0.3  # the work of kicks, over that of the other rounds
KICK = Schedule(hot=0.4, cohesion=0.1, rescue=0.03)  # fitted to the directed e-mail network eu-core
POLISH, POLISH_SWEEPS = Schedule(step=0.9, cohesion=0.0, loose=50.0), 128
SPAN = 30  # the greatest ratio of values in one cooling; over a wider range it would be too hasty
# The first coolings of a start, with their sweeps. benchmarks/again.py measures them.
RESUMING = ((POLISH._replace(hot=0.1), 2), (KICK, 4), (POLISH, FIRST_SWEEPS))


class Epochs:
    """The course of one search, and its best colouring."""

    def __init__(self, landscape: Landscape, seed: int, stream: int, halt: Ints) -> None:
        self._landscape, self._halt, self.allowance = landscape, halt, math.inf
        self._seed = (seed, stream)
        self._rng = np.frombuffer(bytearray(blake2b(f"{seed} {stream}".encode(), digest_size=8).digest()), np.uint64)
        self._given = None
        if landscape.instance.start is not None:
            self._given = fit(landscape, landscape.point(completed_start(landscape.instance)), halt)
        if landscape.sized:  # the same in every stream, so that it doesn't matter which offers it first
            self.best = self._given or fit(landscape, spread(landscape, np.random.default_rng(seed)), halt)
        else:
            self.best = landscape.point(np.where(landscape.free, landscape.greedy_colour, landscape.instance.precolour))
        self._first = self.best
        if self._given is not None and self._given.happy >= self.best.happy:
            self.best = self._given
        self._successes = deque([Schedule()], maxlen=8)
        self._budget, self._tries = 1, 0
        self._varies_schedule = False  # the first starts are all cooled in the default schedule

    # A small problem is often solved before it needs these two.
    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng(self._seed)

    @cached_property
    def _starts(self) -> Starts:
        return Starts(self._landscape, self._first, self._random, self._rng, self._halt)

    def absorb(self, found: Solution) -> Steps[None]:
        self.best = yield from self._merge(self.best, (yield from self._fitted(found)))

    def polish(self, start: Solution) -> Steps[None]:
        start = yield from self._fitted(start)
        found = yield from self._cool(start, POLISH, self._affordable(POLISH_SWEEPS))
        yield from self.absorb((yield from self._merge(start, found)))

    def rounds(self) -> Iterator[Solution | None]:
        """What each round finds, without end, and None at each pause. The caller must `absorb` a find before going on.

        After the first epoch, short coolings from a small change, or *kicks*, have a fixed share of the work. Many of
        them find the narrow optima that a few long coolings pass by.
        """
        landscape, sweeps, overrun = self._landscape, float(FIRST_SWEEPS), 0.0
        if self._given is not None:
            yield from self._resume(self._given)
        if not landscape.sized:
            yield (yield from self._cool(self._first, Schedule(), sweeps))
        yield from self._epoch(sweeps)
        while True:
            sweeps = self._affordable(sweeps * (GROWTH if sweeps < LONG_SWEEPS else LATE_GROWTH))
            began = landscape.work
            for found in self._epoch(sweeps):
                yield found
                if found is None:
                    continue
                until = landscape.work + KICKING * (landscape.work - began) - overrun
                while landscape.work < until:
                    yield (yield from self._cool(self._starts.kicked(self.best), KICK, FIRST_SWEEPS))
                began, overrun = landscape.work, landscape.work - until

    def _resume(self, incumbent: Solution) -> Iterator[Solution | None]:
        """From the user's start, which after a small change to the problem needs only small repairs."""
        for schedule, sweeps in RESUMING:
            incumbent = yield from self._merge(incumbent, (yield from self._cool(incumbent, schedule, sweeps)))
            yield incumbent
        yield from self._reheat(None, FIRST_SWEEPS)

    def _epoch(self, sweeps: float) -> Iterator[Solution | None]:
        """Find an incumbent from new starts, let the classes of the best colouring grow, and reheat both."""
        began = self._landscape.work
        incumbent = yield from self._begin_afresh(sweeps)
        if not self._landscape.sized:
            yield from self._grow(MOST_GROWING * (self._landscape.work - began))
        yield from self._reheat(incumbent, sweeps)
        yield from self._reheat(None, sweeps)

    def _affordable(self, sweeps: float) -> float:
        return max(FIRST_SWEEPS, min(sweeps, ROUND_SHARE * self.allowance / self._landscape.sweep_seconds))

    def _begin_afresh(self, sweeps: float) -> Generator[Solution | None, None, Solution]:
        incumbent, most = None, -1
        for making in self._starts.fresh(self.best, sweeps):
            start = yield from making
            schedule = self._draw() if self._varies_schedule else Schedule()
            found = yield from self._cool_new(start, schedule, sweeps)
            if found.happy > most:
                winner, most = schedule, found.happy
            incumbent = found if incumbent is None else (yield from self._merge(incumbent, found))
            yield incumbent
        self._successes.append(winner)
        self._varies_schedule = True
        assert incumbent is not None
        return incumbent

    def _grow(self, most_work: float) -> Iterator[Solution | None]:
        """Short coolings with heavy weights, in which small classes grow around their precoloured vertices."""
        landscape, until = self._landscape, self._landscape.work + most_work
        self._budget += 1
        while self._budget > 0 and landscape.work < until:
            before, self._tries = self.best, self._tries + 1
            if self._tries <= FIRST_TRIES or self._random.random() < NEW_STARTS:
                start = yield from spread.steps(landscape, self._random)
                yield (yield from self._cool_new(start, INSISTENT, GROWING_SWEEPS))
            else:
                swollen = yield from self._cool(before, STEADY, GROWING_SWEEPS, self._starts.starved(before))
                yield swollen
                yield (yield from self._cool(swollen, STEADY, GROWING_SWEEPS))
            self._budget = min(self._budget - 1 + REWARD * (self.best.happy > before.happy), MOST_BUDGET)

    def _reheat(self, incumbent: Solution | None, sweeps: float) -> Iterator[Solution | None]:
        """With no incumbent of the epoch, the best colouring is reheated."""
        failures = 0
        for _ in range(REHEATS):
            before, schedule = incumbent or self.best, self._draw()
            if self._random.random() < SHAKE:
                found = yield from self._cool(self._starts.shaken(before), schedule, sweeps)
            else:
                favoured = self._starts.starved(before) if self._random.random() < FAVOURING else None
                found = yield from self._cool(before, schedule, sweeps, favoured=favoured)
            incumbent = incumbent and (yield from self._merge(incumbent, found))
            yield incumbent or found
            if (incumbent or self.best).happy > before.happy:
                self._successes.append(schedule)
            elif (failures := failures + 1) == PATIENCE:
                return

    def _draw(self) -> Schedule:
        return draw_schedule(self._successes, self._random, self._landscape.sized)

    def _cool(
        self, start: Solution, schedule: Schedule, sweeps: float, favoured: Flags | None = None
    ) -> Steps[Solution]:
        self._landscape.spend(0, calls=5)
        start = yield from self._fitted(start)
        if len(self._landscape.mixed_values):
            schedule = self._with_values(schedule)
        return (yield from cool.steps(self._landscape, start, schedule, sweeps, self._rng, self._halt, favoured))

    def _with_values(self, schedule: Schedule) -> Schedule:
        """No one temperature suits mixed values, so a cooling suits two: a random goal's, and an unmet one's."""
        landscape, random = self._landscape, self._random
        unmet = landscape.goals.values[landscape.unmet(self.best.levels)]
        drawn = [float(pick(random, values)) for values in (landscape.mixed_values, unmet) if len(values)]
        return schedule._replace(first_value=max(drawn), last_value=max(min(drawn), max(drawn) / SPAN))

    def _cool_new(self, start: Solution, schedule: Schedule, sweeps: float) -> Steps[Solution]:
        found = yield from self._cool(start, schedule, sweeps)
        if self._landscape.sized:
            return found
        return (yield from move_regions.steps(self._landscape, found, REGIONS * sweeps, self._halt))

    def _fitted(self, point: Solution) -> Steps[Solution]:
        return fit.steps(self._landscape, point, self._halt)

    def _merge(self, first: Solution, second: Solution) -> Steps[Solution]:
        return recombine.steps(self._landscape, first, second, self._halt)
