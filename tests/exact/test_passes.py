"""The compiled passes against SciPy."""

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from shcopt.exact.passes import components, flagged_weight


def arcs(random, rows, n):
    first = np.append(0, random.integers(4, size=rows).cumsum())
    return first, random.integers(n, size=first[-1])


@pytest.mark.parametrize("weighted", [False, True])
def test_flagged_weight(weighted):
    random = np.random.default_rng(0)
    for rows, n, k in random.integers(1, 40, (50, 3)):
        (first, head), flags = arcs(random, rows, n), random.random((n, k)) < 0.4
        weight = random.integers(2**40, size=len(head)) if weighted else np.ones(len(head), int)
        expected = csr_array((weight, head, first), (rows, n)) @ flags
        assert np.array_equal(flagged_weight(first, head, weight if weighted else None, flags), expected)


def test_components():
    random = np.random.default_rng(0)
    for rows, n in random.integers(1, 60, (300, 2)):
        matrix, bundles = np.zeros((n, n)), []
        for _ in range(2):
            (first, head), tail, is_open = arcs(random, rows, n), random.integers(-1, n, rows), random.random(n) < 0.5
            tails = np.repeat(tail, np.diff(first))
            kept = (tails >= 0) & is_open[head]
            matrix[tails[kept], head[kept]] = 1
            bundles.append((tail, first, head, is_open))
        assert np.array_equal(components(n, *bundles), connected_components(matrix, directed=False)[1])
