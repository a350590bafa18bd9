import numpy as np
import pytest
from scipy.stats import norm, rankdata

from core.errors import InputError
from core.scorers.preparation import PREPARATIONS, Preparation

X = np.random.default_rng(0).standard_t(2, (400, 3)) * [1, 50, 0.01]
NEW = np.vstack([X[:20] * 3, [[1e9, -1e9, 0]]])


def capped(rows):
    low, median, high = np.quantile(X, [0.25, 0.5, 0.75], axis=0)
    return rows.clip(median - 1.5 * (high - low), median + 1.5 * (high - low))


def signed_log(rows):
    return np.sign(rows) * np.log(1 + np.abs(rows))


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("capping", capped(NEW)),
        ("capping-standardised", (capped(NEW) - np.median(X, 0)) / capped(X).std(0)),
        ("quantile-capping", NEW.clip(*np.quantile(X, [0.025, 0.975], axis=0))),
        ("signed-log", (signed_log(NEW) - signed_log(X).mean(0)) / signed_log(X).std(0)),
        ("none", NEW),
    ],
)
def test_new_rows_are_prepared_with_what_training_gave(method, expected):
    assert Preparation(method).fit(X).transform(NEW) == pytest.approx(expected)


def test_percentiles_are_mid_ranks_with_ties_shared():
    tied = X.round(1)
    ranks = (rankdata(tied, axis=0) - 0.5) / len(X)
    assert Preparation("percentiles").fit_transform(tied) == pytest.approx(ranks)
    normal = norm.ppf(ranks.clip(0.005, 0.995))
    assert Preparation("normal-percentiles").fit_transform(tied) == pytest.approx(normal)


@pytest.mark.parametrize("method", PREPARATIONS)
def test_a_gap_stands_at_the_median_and_infinity_at_the_end(method):
    training = np.append(X[:, 0], [np.nan] * 50)[:, None]
    rows = [[np.nan], [np.median(X[:, 0])], [np.inf], [X[:, 0].max()], [-np.inf], [X[:, 0].min()]]
    gap, median, worst, highest, best, lowest = Preparation(method).fit(training).transform(rows)
    assert gap == pytest.approx(median, abs=1e-9)
    assert -np.inf < best <= lowest < highest <= worst < np.inf


@pytest.mark.parametrize("method", PREPARATIONS)
@pytest.mark.parametrize("nonzero", [2, 40])
def test_a_mostly_zero_ratio_is_not_flattened(method, nonzero):
    column = np.append(np.zeros(200 - nonzero), np.arange(1, nonzero + 1))[:, None]
    prepared = Preparation(method).fit_transform(column)
    assert prepared[-1] > prepared[0]


@pytest.mark.parametrize("method", PREPARATIONS)
def test_constant_and_empty_columns_stay_finite_and_the_input_unchanged(method):
    odd = np.array([[3, np.nan, np.inf]] * 10)
    before = odd.copy()
    assert np.isfinite(Preparation(method).fit(odd).transform(np.vstack([odd, X[:2]]))).all()
    np.testing.assert_array_equal(odd, before)


def test_an_unknown_method_lists_the_known_ones():
    with pytest.raises(InputError, match="percentiles"):
        Preparation("winsorise").fit(X)
