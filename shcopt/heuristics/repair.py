"""Any colouring, brought within the bounds on class sizes."""

import numpy as np

from shcopt.heuristics.anneal.fitting import fit
from shcopt.heuristics.anneal.landscape import Landscape
from shcopt.problem.instance import Instance, Ints


def fit_sizes(instance: Instance, need: Ints, colours: Ints) -> Ints:
    """A colouring within the sizes that loses little happiness. The one given must keep the precolouring."""
    landscape = Landscape(instance, need)
    return fit(landscape, landscape.point(np.array(colours, np.int32)), np.zeros(1, np.int32)).colours
