"""Random draws that are the same on every machine.

Only the raw output of PCG64 is used, since NumPy may change its distributions between releases.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from shcopt.problem.instance import Ints


def permutation(bits: np.random.PCG64, count: int) -> NDArray[np.int_]:
    return np.argsort(bits.random_raw(count), kind="stable")


def words(bits: np.random.PCG64) -> Iterator[int]:
    """Endless 64-bit numbers. One of them modulo the length of a list picks an item."""
    while True:
        yield from bits.random_raw(4096).tolist()


def random_pairs(
    bits: np.random.PCG64, chance: float, first: NDArray[np.int_], end: NDArray[np.int_]
) -> tuple[Ints, Ints]:
    """Each pair (u, v) with first[u] ≤ v < end[u], independently with this chance."""
    starts = np.concatenate(([0], np.cumsum(end - first)))
    hits = _successes(bits, chance, int(starts[-1]))
    counts = np.diff(np.searchsorted(hits, starts))
    hits += np.repeat(first - starts[:-1], counts)
    return np.repeat(np.arange(len(first), dtype=np.int32), counts), hits.astype(np.int32)


def _successes(bits: np.random.PCG64, chance: float, trials: int) -> NDArray[np.int64]:
    """Which of so many trials succeed. Drawing the geometric gaps between them makes the failures free."""
    if chance in (0, 1):
        return np.arange(trials if chance else 0, dtype=np.int64)
    batch = min(int(1.1 * chance * trials) + 16, 1 << 16)
    found, last = [], -1
    while last < trials:
        uniform = ((bits.random_raw(batch) >> np.uint64(11)) + 1.0) / 2.0**53
        gaps = np.minimum(np.log(uniform) / min(math.log1p(-chance), -1e-300), trials).astype(np.int64) + 1
        found.append(last + np.cumsum(gaps))
        last = int(found[-1][-1])
    hits = np.concatenate(found)
    return hits[: np.searchsorted(hits, trials)]
