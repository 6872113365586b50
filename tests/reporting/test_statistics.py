import math

import numpy as np
import pytest
from scipy import stats

from shcopt.reporting import statistics as s

pytestmark = pytest.mark.filterwarnings("error")


def test_welch_on_two_degrees_of_freedom():
    t = 3 / math.sqrt(2)  # means 4 and 1, variances 2; with two degrees of freedom p = 1 - t / √(2 + t²)
    assert s.welch([3, 5], [0, 2]) == pytest.approx((1 - t / math.sqrt(2 + t * t), 3 / math.sqrt(2)))


def test_welch_does_not_pool_variances():
    # One sample is constant, which leaves one degree of freedom: t = 1 is a quartile of the Cauchy distribution.
    assert s.welch([0, 2], [0, 0, 0, 0]).p == pytest.approx(0.5)


def test_wilcoxon_counts_sign_patterns():
    assert s.wilcoxon([1, 2, 3, 4, 5, 9], [0, 0, 0, 0, 0, 9]) == pytest.approx((2 / 32, 1))
    assert s.wilcoxon([1, 0, 0, 0, 0], [0, 2, 3, 4, 5]) == pytest.approx((4 / 32, -13 / 15))


def test_wilcoxon_agrees_with_scipy_on_tied_ranks():
    rng = np.random.default_rng(0)
    for size in (2, 4, 6, 8):
        differences = rng.choice([-2, -1, 1, 2, 3], size)
        expected = stats.wilcoxon(differences, method=stats.PermutationMethod()).pvalue
        assert s.wilcoxon(differences, 0).p == pytest.approx(expected)


def test_friedman_on_cases_that_all_agree():
    # χ² = n(k - 1), and with two degrees of freedom p = exp(-χ² / 2)
    assert s.friedman([[1, 2, 3]] * 4) == pytest.approx((8, math.exp(-4)))
    assert s.friedman([[1, 1, 1]] * 4) == (0, 1)


def test_equal_differences_share_a_rank_despite_floating_point():
    assert s.wilcoxon([0.3, 0.1], [0.2, 0.2]).effect == 0


@pytest.mark.parametrize("sample", [[0.1, 0.1, 0.1], [0.2, 0.5, 0.9]])
def test_all_tied_samples_show_no_difference(sample):
    assert s.welch(sample, sample) == s.wilcoxon(sample, sample) == (1, 0)
    assert s.wins_ties_losses(sample, sample) == (0, 3, 0)


def test_too_little_data_is_undefined():
    for outcome in (s.welch([1], [2]), s.welch([1, 1], [2, 2]), s.wilcoxon([], [])):
        assert np.isnan(outcome).all()


def test_holm_steps_down_and_stays_monotone():
    adjusted = s.holm([0.04, math.nan, 0.01, 0.035, 0.6, 0.7])
    np.testing.assert_allclose(adjusted, [0.14, math.nan, 0.05, 0.14, 1, 1])


def test_wins_ties_and_losses():
    assert s.wins_ties_losses([3, 3, 3, 1, 1, 0], [1, 2, 0, 1, 1, 5]) == (3, 2, 1)


def test_shifted_geometric_mean():
    assert s.shifted_geometric_mean([0, 6], 2) == pytest.approx(2)


def test_performance_ratios_keep_failures():
    ratios = s.performance_ratios([[2, 6], [math.inf, 5], [math.inf, math.inf]])
    assert ratios.tolist() == [[1, 3], [math.inf, 1], [math.inf, math.inf]]


def test_quantiles_count_runs_that_never_arrive():
    times = [3, math.inf, 1, 2, math.inf]
    assert [s.censored_quantile(times, share) for share in (0.2, 0.5, 0.6, 0.9)] == [1, 3, 3, math.inf]


def test_measures_of_a_trace():
    trace = [(0.5, None, 12), (1.0, 5, 12), (3.0, 9, 12), (20.0, 10, 10)]
    assert [s.time_to_reach(trace, target) for target in (0, 6, 11)] == [1, 3, math.inf]
    assert s.primal_integral(trace, 10, 10) == pytest.approx(1 + 2 * 0.5 + 7 * 0.1)
    assert s.primal_integral([], 10, 4) == 4
    assert s.primal_gaps([0, 3, math.nan], [0, 4, 4]).tolist() == [0, 0.25, 1]
