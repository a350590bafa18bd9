import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from core.metrics.discrimination import (
    Estimate,
    accuracy_ratio,
    ar_difference,
    ar_estimate,
    cap_curve,
)


def firms(seed, n=300, decimals=1):
    """Flags, and two related scores with many ties."""
    rng = np.random.default_rng(seed)
    y = (rng.random(n) < 0.2).astype(int)
    scores = y + rng.normal(size=n)
    return y, scores.round(decimals), (scores + rng.normal(size=n)).round(decimals)


def jackknife_error(y, statistic):
    """Leaving out one firm at a time, class by class, gives DeLong's variance exactly."""
    variance = 0
    for flag in (0, 1):
        rows = np.flatnonzero(y == flag)
        values = [statistic(np.arange(len(y)) != row) for row in rows]
        variance += (len(rows) - 1) * np.var(values)
    return np.sqrt(variance)


@pytest.mark.parametrize("decimals", [0, 1, 8])
def test_the_ar_is_twice_the_auc_less_one(decimals):
    y, scores, _ = firms(0, decimals=decimals)
    assert accuracy_ratio(y, scores) == pytest.approx(2 * roc_auc_score(y, scores) - 1)
    assert ar_estimate(y, scores).value == pytest.approx(accuracy_ratio(y, scores))


def test_perfect_reversed_constant_and_infinite_scores():
    y = [0, 0, 1, 1]
    scores = ([1, 2, 3, 4], [4, 3, 2, 1], [7] * 4, [-np.inf, 0, 1, np.inf])
    assert [accuracy_ratio(y, s) for s in scores] == [1, -1, 0, 1]


def test_one_class_gives_nan():
    assert np.isnan(accuracy_ratio([0, 0], [1, 2]))
    assert np.isnan(ar_estimate([1, 1], [1, 2]).value)
    assert np.isnan(ar_estimate([0, 0, 1], [1, 2, 3]).error)


def test_the_errors_equal_the_jackknifes():
    y, first, second = firms(1, 80)

    def ar(scores, kept):
        return accuracy_ratio(y[kept], scores[kept])

    assert ar_estimate(y, first).error == pytest.approx(jackknife_error(y, lambda k: ar(first, k)))
    gain = ar_difference(y, first, second)
    assert gain.value == pytest.approx(2 * (roc_auc_score(y, first) - roc_auc_score(y, second)))
    assert gain.error == pytest.approx(jackknife_error(y, lambda k: ar(first, k) - ar(second, k)))


def test_an_interval_stays_within_the_possible():
    assert (Estimate(0.9, 0.1).high, Estimate(-0.9, 0.1).low) == (1, -1)
    assert Estimate(0.5, 0.1).low == pytest.approx(0.304, abs=1e-3)


@pytest.mark.parametrize(("n", "decimals", "tolerance"), [(300, 0, 1e-9), (20_000, 8, 1e-3)])
def test_the_area_under_the_cap_curve_gives_the_ar(n, decimals, tolerance):
    y, scores, _ = firms(2, n, decimals)
    x, caught = cap_curve(y, scores)
    assert len(x) <= 401
    assert (x[0], caught[0], x[-1], caught[-1]) == (0, 0, 1, 1)
    ar = (np.trapezoid(caught, x) - 0.5) / (0.5 - y.mean() / 2)
    assert ar == pytest.approx(2 * roc_auc_score(y, scores) - 1, abs=tolerance)
