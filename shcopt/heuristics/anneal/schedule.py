"""The settings of a cooling. No one choice suits all graphs, so a search draws them and favours those that work."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Schedule(NamedTuple):
    """The defaults do fairly well everywhere."""

    hot: float = 0.3  # the first temperature, in unmet goals; it is scaled by the landscape's warmth
    fall: float = 0.3  # the last temperature over the first
    step: float = 0.7  # these three shape the energy: see `Landscape.energies`
    reach: float = 3.0
    cohesion: float = -0.1
    roam: float = 0.2  # how often a move is tried where the vertex and the neighbour that it looks at are both happy
    wild: float = 0.05  # how often any colour is proposed, and not that neighbour's
    rescue: float = 0.3  # how often an unhappy vertex calls its neighbours over
    groups: float = 2.0  # the work allowed to moves of groups, for each unit spent on single vertices
    pressure: float = 1.0  # the extra weight that a goal tends to while it is unmet
    ease: float = 1.0  # the last pressure over the first
    pace: float = 0.05  # the share of the way there that its weight goes in a sweep
    decay: float = 1.0  # the pace of the way back, over that
    hub: float = 1e9  # a vertex of higher degree is tried less often, in proportion, since its moves cost more
    quench: float = 0.125  # the share of the work that is left for the quench
    # Under sizes only: the first penalty parameter, times the mean size of a class, and the last.
    loose: float = 3.0
    tight: float = 0.1
    # With mixed values only. The temperature is in goals of the first value at first, and of the last at the end.
    first_value: float = 0.0
    last_value: float = 0.0  # in the energy, a goal of less value counts as one of this


# Where a class must grow a long way before its precoloured vertices gain, as among hubs, only heavy weights lead there.
# The first of these was fitted to new starts on Enron, and the second to reheats on the human protein network.
INSISTENT = Schedule(
    hot=0.25, step=1.0, cohesion=0.18, roam=0.02, wild=0.005, rescue=0.015, groups=4.0,
    pressure=90.0, ease=0.5, pace=0.1, decay=0.25, hub=16.0, quench=0.33,
)  # fmt: skip
STEADY = Schedule(
    hot=0.37, fall=0.47, step=0.58, cohesion=0.0, roam=0.03, wild=0.012, rescue=0.06, groups=0.8,
    pressure=9.0, ease=0.15, pace=0.11, decay=0.57, hub=40.0, quench=0.17,
)  # fmt: skip
# Heavy weights too, but with frequent rescues, and with hubs tried as often as the rest.
RESCUING = Schedule(cohesion=0.1, roam=0.05, groups=4.0, pressure=30.0, pace=0.02)
STANDARD = (Schedule(), RESCUING, STEADY, INSISTENT)

CHOICES = {  # a value given twice is drawn twice as often
    "hot": (0.1, 0.2, 0.35, 0.6, 1.0),
    "fall": (0.2, 0.5),
    "step": (0.0, 0.4, 0.7, 0.7, 1.0),
    "reach": (0.3, 3.0),
    "cohesion": (-0.6, -0.2, 0.0, 0.2),
    "roam": (0.03, 0.2, 1.0),
    "wild": (0.0, 0.05, 0.3),
    "rescue": (0.0, 0.1, 0.5),
    "groups": (0.1, 1.0, 4.0, 8.0),
    "pressure": (0.0, 0.0, 1.0, 1.0, 3.0, 10.0, 30.0),
    "pace": (0.003, 0.02, 0.1, 0.3),
}
SIZED_CHOICES = CHOICES | {
    "hot": (0.1, 0.15, 0.25, 0.35, 0.6),
    "step": (0.4, 0.7, 1.0, 1.0),
    "pressure": (0.0, 0.0, 1.0, 3.0),
    "loose": (0.2, 2.0, 10.0, 50.0),
    "tight": (0.02, 0.1, 0.1, 0.4),
}
HEIRS, INHERITED = 0.9, 0.8  # the share of schedules that have a parent, and the share of its settings that they keep
PLAIN = 0.5  # how often the parent is a standard one, since a success may have been luck


def draw_schedule(successes: Sequence[Schedule], random: np.random.Generator, sized: bool = False) -> Schedule:
    """A standard schedule or one that has done well, with a few settings drawn afresh; at times a wholly new one."""
    parents = successes if random.random() >= PLAIN else STANDARD[:1] if sized else STANDARD
    parent = parents[int(random.integers(len(parents)))]
    kept = INHERITED * (random.random() < HEIRS)
    choices = SIZED_CHOICES if sized else CHOICES
    draws = zip(choices.items(), *random.random((2, len(choices))), strict=True)
    return parent._replace(**{name: row[int(pick * len(row))] for (name, row), keep, pick in draws if keep >= kept})
