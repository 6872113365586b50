"""What a problem may have beyond the plainest case. Each method, bound and presolve rule says which it takes."""

from enum import Flag, auto


class Features(Flag):
    NONE = 0
    WEIGHTS = auto()
    DIRECTIONS = auto()
    LAYERS = auto()
    EDGES = auto()  # the objective counts happy edges
    SIZES = auto()
    COLOURS = auto()  # some colour has no seed
    AT_LEAST = auto()
    THRESHOLDS = auto()
    VALUES = auto()
    START = auto()
    MOVES = auto()  # they have a cost
    # Only of goals: one needs both a weight and a number of arcs, and neither implies the other.
    TWO_NEEDS = auto()
    # Listed, so that a feature added later is left out until someone has shown that it can be taken.
    GOALS = WEIGHTS | DIRECTIONS | LAYERS | EDGES
    NEEDS = AT_LEAST | THRESHOLDS  # these change only what each goal needs
    GROUPS = COLOURS | NEEDS | VALUES | START | MOVES
    BESIDE_GOALS = SIZES | COLOURS | START  # these leave the goals as they are
