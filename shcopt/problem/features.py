"""What a problem may have beyond the plainest case. Each method, bound and presolve rule says which it takes."""

from enum import Flag, auto


class Features(Flag):
    NONE = 0
    WEIGHTS = auto()
    DIRECTIONS = auto()
    LAYERS = auto()
    EDGES = auto()  # the objective counts happy edges
    SIZES = auto()
    # Listed, so that a feature added later is left out until someone has shown that it can be taken.
    GOALS = WEIGHTS | DIRECTIONS | LAYERS | EDGES
