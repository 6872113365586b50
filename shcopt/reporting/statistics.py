"""The statistics behind the reports. Where one is undefined for the data, it is NaN and never an error."""

import math
import warnings
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shcopt.problem.task import TracePoint

Floats = NDArray[np.float64]
SHIFT_S, SHIFT_NODES = 1.0, 100  # of geometric means, as is usual in benchmarks of MILP solvers
MOST_ENUMERATED = 13  # pairs whose signs are all tried, as in SciPy, which takes up to half a second over it


class Outcome(NamedTuple):
    """A two-sided p-value, and an effect size that is positive when the first sample is the larger."""

    p: float
    effect: float


def welch(first: ArrayLike, second: ArrayLike) -> Outcome:
    """Welch's t-test, with Cohen's d = (mean₁ - mean₂) / √((variance₁ + variance₂) / 2)."""
    from scipy import stats

    a, b = np.asarray(first, float), np.asarray(second, float)
    if min(len(a), len(b)) < 2:
        return Outcome(math.nan, math.nan)
    if np.ptp(a) == 0 and np.ptp(b) == 0:
        return Outcome(1.0, 0.0) if a[0] == b[0] else Outcome(math.nan, math.nan)
    spread_a, spread_b = a.std(ddof=1), b.std(ddof=1)
    test = stats.ttest_ind_from_stats(a.mean(), spread_a, len(a), b.mean(), spread_b, len(b), equal_var=False)
    return Outcome(float(test.pvalue), float((a.mean() - b.mean()) / math.sqrt((spread_a**2 + spread_b**2) / 2)))


def wilcoxon(first: ArrayLike, second: ArrayLike) -> Outcome:
    """Wilcoxon's signed-rank test on the pairs that differ, with the rank-biserial correlation."""
    from scipy import stats

    # Rounded, so that 0.3 - 0.2 and 0.2 - 0.1 share a rank.
    differences = np.round(np.asarray(first, float) - np.asarray(second, float), 12)
    if len(differences) == 0:
        return Outcome(math.nan, math.nan)
    differences = differences[differences != 0]
    if len(differences) == 0:
        return Outcome(1.0, 0.0)
    ranks = stats.rankdata(np.abs(differences))
    signed = ranks @ np.sign(differences)
    if len(ranks) > MOST_ENUMERATED:
        with warnings.catch_warnings(action="ignore"):  # older SciPy remarks on tied ranks
            p = stats.wilcoxon(differences).pvalue
    else:
        sums = reduce(lambda sums, rank: np.concatenate((sums + rank, sums - rank)), ranks, np.zeros(1))
        p = np.mean(np.abs(sums) >= abs(signed))
    return Outcome(float(p), float(signed / ranks.sum()))


def fewest_pairs(level: float) -> int:
    """With which Wilcoxon's p-value can be under the level. At best every pair agrees, and it is 2 / 2ⁿ."""
    return math.floor(math.log2(2 / level)) + 1


def friedman(values: ArrayLike) -> tuple[float, float]:
    """Friedman's χ², corrected for ties, and its p-value. A row is a case, and there are three or more columns."""
    from scipy import stats

    array = np.asarray(values, float)
    if not np.ptp(array, axis=1).any():
        return 0.0, 1.0
    statistic, p = stats.friedmanchisquare(*array.T)
    return max(0.0, float(statistic)), float(p)


def holm(p_values: ArrayLike) -> Floats:
    """Holm's step-down adjustment. NaNs stay, and don't count towards the family."""
    p = np.array(p_values, float)
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    p[order] = np.minimum(1, np.maximum.accumulate(p[order] * np.arange(len(order), 0, -1)))
    return p


def wins_ties_losses(first: ArrayLike, second: ArrayLike) -> tuple[int, int, int]:
    signs = np.sign(np.asarray(first, float) - np.asarray(second, float))
    return int(np.sum(signs > 0)), int(np.sum(signs == 0)), int(np.sum(signs < 0))


def shifted_geometric_mean(values: ArrayLike, shift: float) -> float:
    """exp(mean(ln(value + shift))) - shift. The shift keeps the quickest runs from deciding the mean."""
    array = np.asarray(values, float)
    return float(shift * np.expm1(np.log1p(array / shift).mean())) if len(array) else math.nan


def performance_ratios(costs: ArrayLike) -> Floats:
    """Each cost over the least in its row, as Dolan and Moré's profiles need. A failure is infinite, and stays so."""
    array = np.asarray(costs, float)
    least = array.min(axis=1, keepdims=True)
    return np.divide(array, least, out=np.full_like(array, np.inf), where=np.isfinite(array))


def censored_quantile(times: ArrayLike, share: float) -> float:
    """The first time by which this share of all runs had arrived. A run that never did has an infinite time."""
    ordered = np.sort(np.asarray(times, float))
    return float(ordered[max(0, math.ceil(round(share * len(ordered), 9)) - 1)]) if len(ordered) else math.nan


def time_to_reach(trace: Sequence[TracePoint], target: int) -> float:
    """When a run first had `target` happy vertices; infinite if it never did."""
    return next((seconds for seconds, happy, _ in trace if happy is not None and happy >= target), math.inf)


def primal_gaps(score: ArrayLike, reference: ArrayLike) -> Floats:
    """Berthold's: what is missing over the larger magnitude, and at most 1. It is 1 without a colouring, or NaN."""
    values, best = np.asarray(score, float), np.asarray(reference, float)
    larger = np.maximum(np.abs(values), np.abs(best))
    return np.nan_to_num(((best - values) / np.where(larger == 0, 1, larger)).clip(0, 1), nan=1)


def primal_integral(trace: Sequence[TracePoint], reference: float, horizon: float) -> float:
    """Berthold's integral of the primal gap from 0 to `horizon` seconds. A run's last value holds to the end."""
    area, since, gap = 0.0, 0.0, 1.0
    for seconds, score, _ in trace:
        if seconds >= horizon:
            break
        area += gap * (seconds - since)
        if score is not None:
            gap = min((reference - score) / max(abs(reference), abs(score)), 1) if score < reference else 0.0
        since = seconds
    return area + gap * (horizon - since)
