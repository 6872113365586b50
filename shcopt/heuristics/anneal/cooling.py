"""One cooling: its settings, and a schedule that ends cold whether sweeps or seconds run out first."""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shcopt.heuristics.anneal.landscape import Landscape
from shcopt.heuristics.anneal.moves import FEWEST, WEIGHT, begin, run_sweeps
from shcopt.heuristics.primitives import Rng
from shcopt.problem.instance import Ints

STAGES = 8  # a cooling has at least this many temperatures
STAGE_EDGES = 2_000_000  # and looks at the clock after sweeping about this many edges
QUENCH = 0.875  # from this point on the energy is close to the plain count, and the weights are at rest


class Regime(NamedTuple):
    """The settings of a cooling. The defaults do fairly well everywhere."""

    hot: float = 0.2  # the first temperature, in unhappy vertices; it is scaled down on dense graphs
    fall: float = 0.3  # the last temperature over the first
    step: float = 0.4  # these three shape the energy: see `Landscape.energies`
    reach: float = 3.0
    cohesion: float = 0.0
    wild: float = 0.05  # how often any colour is proposed, and not a neighbour's
    rescue: float = 0.1  # how often an unhappy vertex calls its neighbours over
    groups: float = 1.0  # the work allowed to moves of groups, for each unit spent on single vertices
    pressure: float = 3.0  # the extra weight that a vertex tends to while it is unhappy
    pace: float = 0.02  # the share of the way there, or back, that its weight goes in a sweep


CHOICES = {
    "hot": (0.1, 0.2, 0.35, 0.6),
    "fall": (0.2, 0.5),
    "step": (0.0, 0.4, 0.7, 1.0),
    "reach": (0.3, 3.0),
    "cohesion": (-0.6, -0.2, 0.0, 0.2),
    "wild": (0.0, 0.05, 0.3),
    "rescue": (0.0, 0.1, 0.5),
    "groups": (0.2, 1.0, 4.0),
    "pressure": (0.0, 1.0, 3.0, 10.0, 30.0),
    "pace": (0.003, 0.02, 0.1),
}


def draw_regime(successes: Sequence[Regime], random: np.random.Generator) -> Regime:
    """Mostly a regime that has done well, with a few settings drawn afresh; otherwise a wholly new one."""
    parent, kept = successes[random.integers(len(successes))], 0.75 * (random.random() < 0.7)
    keep, pick = random.random((2, len(parent)))
    options = (CHOICES[name] for name in Regime._fields)
    return Regime(*(parent[i] if keep[i] < kept else row[int(pick[i] * len(row))] for i, row in enumerate(options)))


def cool(
    landscape: Landscape, start: Ints, regime: Regime, sweeps: float, seconds: float, rng: Rng, halt: Ints
) -> tuple[Ints, int]:
    """The best colouring met, the start included, and its happy count. One of sweeps and seconds may be infinite."""
    began, instance = time.perf_counter(), landscape.instance
    walk = begin(landscape, start, landscape.energies(regime.step, regime.reach, regime.cohesion))
    # One neighbour matters less among many, so the same disorder sets in at a lower temperature.
    scale = math.sqrt(10 / max(landscape.mean_degree, 10))
    stage = max(1, int(min(sweeps / STAGES, STAGE_EDGES / (instance.n + instance.m))))
    pace, done, progress, quenched = max(regime.pace, min(2 / sweeps, 0.3)), 0, 0.0, False
    while progress < 1 and walk.counters[FEWEST] > 0 and not halt[0]:
        if progress >= QUENCH and not quenched:
            quenched, regime = True, regime._replace(wild=0.0, pressure=0.0)
            walk.energy[:], walk.weights[:] = landscape.energies(0.9, 1.0, 0.0), WEIGHT
        temperature = scale * (0.05 if quenched else regime.hot * regime.fall ** (progress / QUENCH))
        moves = regime.wild, regime.rescue, regime.groups
        run_sweeps(walk, stage, instance.k, temperature, *moves, regime.pressure, pace, rng, halt)
        done += stage
        progress = max(done / sweeps, (time.perf_counter() - began) / max(seconds, 1e-9))
    return walk.best, landscape.ceiling - int(walk.counters[FEWEST])
