"""From bounds on the spectrum to a bound on the happy count. docs/exact.md has the proof.

A set's *share* is its part of the total need. Shares are cut into cells, and each class is charged the fewest unhappy
vertices that any class in its cell can have. The classes' shares add up to 1, which makes a knapsack.
"""

from collections.abc import Generator, Sequence

import numpy as np

from shcopt.exact.bounds.expansion.component import Component, Counts
from shcopt.exact.bounds.expansion.eigenvalues import Form

RATIOS = (1, 1.25, 1.5, 2, 3, 6)
ALLOWANCE = 1e-8  # for rounding, in sums of a few terms below 10^5


def most_happy(component: Component, forms: Sequence[Form], cells: int) -> Generator[None, None, int]:
    """An upper bound if the forms' claims hold. The first bounds A from above, and a second may from below."""
    _, need, given, feasible, least, most = component
    n, total, k = len(need), int(need.sum()), len(most)
    lightest = np.append(0, np.sort(need).cumsum())
    heaviest = total - lightest[::-1]
    unhappy = yield from _fewest_unhappy(forms, heaviest, cells)

    # A class that has v happy holds at least `room[v]` of the need. One that leaves no such room for a second class
    # has all the happy vertices.
    room = np.where(feasible.any(axis=1), need + lightest[need], total + 1)
    seeds = np.bincount(given + 1, need, k + 1)[1:].astype(np.int64)
    largest = total - (seeds.sum() - seeds) - max(room.min() - seeds.max(), 0)
    alone = int(np.minimum(feasible.sum(axis=0), most)[heaviest[most] > largest].max(initial=0))

    lowest, highest = np.maximum(seeds, lightest[least]), np.minimum(largest, heaviest[most])
    cell_tops = np.arange(1, cells + 2) * total // cells
    loss: Counts = np.full(cells + 1, n)  # by the sum of the cells of the classes so far
    loss[0] = 0
    for c in range(k):
        rooms = np.sort(room[given == c])
        cost = np.maximum(unhappy, len(rooms) - np.searchsorted(rooms, cell_tops, "right"))
        loss = _convolved(loss, cost, lowest[c] * cells // total, highest[c] * cells // total, n)
        yield
    return max(alone, n - int(loss[-k:].min()))  # each class loses less than a cell by rounding down


def _convolved(loss: Counts, cost: Counts, first: int, last: int, most: int) -> Counts:
    """The least loss[i - g] + cost[g] for each i, over g from `first` to `last`, a run of equal costs at a time."""
    result = np.full_like(loss, most)
    if first > last:
        return result
    spans = [loss]  # spans[j][i] is the least of the 2^j entries of `loss` that end at i
    while (width := 1 << len(spans) - 1) < len(loss):
        spans.append(np.concatenate((spans[-1][:width], np.minimum(spans[-1][width:], spans[-1][:-width]))))
    starts = (first + np.flatnonzero(np.diff(cost[first : last + 1], prepend=-1))).tolist()
    for start, end in zip(starts, [*starts[1:], last + 1], strict=True):
        j = int(end - start).bit_length() - 1
        for g in {start, end - (1 << j)}:
            np.minimum(result[g:], spans[j][: len(loss) - g] + int(cost[start]), out=result[g:])
    return result


def _fewest_unhappy(forms: Sequence[Form], heaviest: Counts, cells: int) -> Generator[None, None, Counts]:
    """By cell. A box of shares (s of a class, u of its unhappy part) is out if one inequality fails all over it."""
    n, total, counts = len(heaviest) - 1, int(heaviest[-1]), [0]
    while counts[-1] < n:
        counts.append(min(counts[-1] * 65 // 64 + 1, n))
    (alpha, beta), *lower = ((form.alpha / form.unit, form.beta * total / form.unit) for form in forms)
    inequalities = [(1, 0.0, 0.0), *((t, *form) for form in lower for t in RATIOS)]
    u, fewest = heaviest[[0, *counts]] / total, np.append(0, np.add(counts, 1))
    results = []
    for start in range(0, cells + 1, 256):
        s = np.arange(start, min(start + 256, cells + 1) + 1)[:, None] / cells
        ruled_out = np.zeros((len(s) - 1, len(counts) + 1), bool)
        for t, alpha_below, beta_below in inequalities:
            h = s - u
            above = alpha * ((t + 1) ** 2 * h + u) + beta * (t * h + s) ** 2
            below = beta_below * (t * h - s) ** 2 - alpha_below * ((t - 1) ** 2 * h + u)
            slack = above - below - 4 * t * h
            corners = np.maximum(np.maximum(slack[1:, 1:], slack[1:, :-1]), np.maximum(slack[:-1, 1:], slack[:-1, :-1]))
            ruled_out[:, :-1] |= corners < -ALLOWANCE - beta_below * ((t - 1) / cells + t * np.diff(u)) ** 2 / 4
        results.append(fewest[ruled_out.argmin(axis=1)])
        yield
    return np.concatenate(results)
