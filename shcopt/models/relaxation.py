"""A linear relaxation of a part, as strong at each single vertex as one can be. docs/exact.md has it in mathematics."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import block_array, csr_array, diags_array

from shcopt.models.presolve import Numbers, Part, Reduction

Reals = NDArray[np.float64]


class Relaxation(NamedTuple):
    """Maximise gain·z subject to matrix·z ≤ limit and 0 ≤ z ≤ 1."""

    gain: Reals
    matrix: csr_array
    limit: Reals


def relaxation(reduction: Reduction, part: Part) -> Relaxation:
    """The columns are x[u, c]: u takes c; h[v, c]: v is happy in c; and d[v, c, u]: it is so without u's help."""
    chooser, colour = np.nonzero(reduction.allowed[part.choosers])
    x = np.full(reduction.allowed.shape, -1)
    x[part.choosers[chooser], colour] = np.arange(len(chooser))

    goal, c = np.nonzero(reduction.hopeful[part.goals])
    v = part.goals[goal]
    short = reduction.short[v, c]
    own = np.flatnonzero(x[v, c] >= 0)

    arcs = reduction.graph[v].tocoo()
    helps = (x[arcs.col, c[arcs.row]] >= 0) & (short[arcs.row] > 0)
    asker, helper = arcs.row[helps], x[arcs.col, c[arcs.row]][helps]
    spare = (np.bincount(asker, minlength=len(v)) - short).astype(float)
    loose = np.flatnonzero((spare > 0) & (short > 0))

    xs, hs = len(chooser), len(v)
    d = _pick(np.flatnonzero(spare[asker] > 0), len(asker)).T  # with none to spare, d is 0 and is left out
    matrix = block_array(
        [
            [_pick(chooser, len(part.choosers)).T, None, None],  # Σ_c x[u, c] ≤ 1
            [-_pick(x[v, c][own], xs), _pick(own, hs), None],  # h[v, c] ≤ x[v, c]
            [-_pick(helper, xs), _pick(asker, hs), -d],  # h[v, c] ≤ x[u, c] + d[v, c, u]
            [None, -_pick(loose, hs) @ diags_array(spare), (_pick(asker, hs).T @ d).tocsr()[loose]],  # Σ_u d ≤ spare·h
        ],
        format="csr",
    )
    gain, limit = np.zeros(matrix.shape[1]), np.zeros(matrix.shape[0])
    gain[xs : xs + hs] = limit[: len(part.choosers)] = 1
    return Relaxation(gain, matrix, limit)


def _pick(columns: Numbers, width: int) -> csr_array:
    """The matrix whose row i has a one in `columns[i]`."""
    return csr_array((np.ones(len(columns)), columns, np.arange(len(columns) + 1)), (len(columns), width))
