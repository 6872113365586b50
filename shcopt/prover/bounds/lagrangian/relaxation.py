"""A part as a linear programme in which goals buy their neighbours' help. docs/exact.md has it in mathematics."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shcopt.problem.instance import Ints
from shcopt.prover.presolve import Part, Reduction

Index = NDArray[np.uint32]  # unsigned, so that compiled loops don't test for negative indices
FIXED = -1


class Relaxation(NamedTuple):
    """An option is a chooser with one of its colours. A want is a goal with a colour in which it can be happy.

    A want is met if its own option is taken, and all but `spare` of its helpers, which are options of its neighbours.
    """

    first_option: Index  # chooser i has the options from first_option[i] up to first_option[i + 1]
    colour: Ints  # of each option
    own: Ints  # each want's option, or FIXED if its goal is not a chooser
    spare: Ints
    first_helper: Index  # want w has helpers[first_helper[w]:first_helper[w + 1]]
    helpers: Index


def relaxation(reduction: Reduction, part: Part) -> Relaxation:
    chooser, colour = np.nonzero(reduction.allowed[part.choosers])
    row = np.full(len(reduction.allowed), -1, np.int32)  # every other vertex has the last row, which has no options
    row[part.choosers] = np.arange(len(part.choosers))
    option = np.full((len(part.choosers) + 1, len(reduction.palette)), FIXED, np.int32)
    option[chooser, colour] = np.arange(len(chooser))

    goal, c = np.nonzero(reduction.hopeful[part.goals])
    v = part.goals[goal]
    short = reduction.short[v, c].clip(min=0)
    around = reduction.graph[v]
    asker = np.repeat(np.arange(len(v), dtype=np.int32), np.diff(around.indptr))
    helpers = option[row[around.indices], c.astype(np.int32)[asker]]
    helps = (helpers != FIXED) & (short > 0)[asker]
    count = np.bincount(asker[helps], minlength=len(v))
    return Relaxation(
        first_option=_starts(np.bincount(chooser)),
        colour=colour.astype(np.int32),
        own=option[row[v], c],
        spare=(count - short).astype(np.int32),
        first_helper=_starts(count),
        helpers=helpers[helps].astype(np.uint32),
    )


def helper_estimate(reduction: Reduction, part: Part) -> int:
    """At least as many as the part's relaxation has helpers."""
    return int((reduction.degrees(part.goals) * reduction.hopeful[part.goals].sum(axis=1)).sum())


def _starts(counts: NDArray[np.intp]) -> Index:
    return np.concatenate(([0], np.cumsum(counts))).astype(np.uint32)
