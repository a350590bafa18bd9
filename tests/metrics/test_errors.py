import numpy as np
import pandas as pd
import pytest
from sklearn import metrics

from core.metrics.errors import (
    best_confusion,
    brier_score,
    confusion_at,
    error_curve,
    smoothed_errors,
)

rng = np.random.default_rng(0)
Y = (rng.random(500) < 0.3).astype(int)
PDS = (1 / (1 + np.exp(1 - Y - rng.normal(size=500)))).round(2)


def test_the_confusion_matrix_and_the_hit_rate():
    found, refused = confusion_at(Y, PDS, 0.4), PDS >= 0.4
    expected = metrics.confusion_matrix(Y, refused, labels=[1, 0])
    assert found.matrix(Y.sum(), (1 - Y).sum()) == pytest.approx(expected)
    assert found.hit_rate(Y.mean()) == pytest.approx(metrics.accuracy_score(Y, refused))
    assert found.hit_rate(0.5) == pytest.approx(metrics.balanced_accuracy_score(Y, refused))


def test_no_threshold_has_fewer_errors_than_the_best():
    best = best_confusion(Y, PDS)
    false, true, _ = metrics.roc_curve(Y, PDS)
    assert best.alpha + best.beta == pytest.approx((1 - true + false).min())
    again = confusion_at(Y, PDS, best.threshold)
    assert (again.alpha, again.beta) == pytest.approx((best.alpha, best.beta))


def test_the_area_under_beta_against_alpha_is_one_less_the_auc():
    alpha, beta = error_curve(Y, PDS, points=501)
    assert (alpha[0], beta[0], alpha[-1], beta[-1]) == (1, 0, 0, 1)
    assert -np.trapezoid(beta, alpha) == pytest.approx(1 - metrics.roc_auc_score(Y, PDS))


def test_smoothing_is_a_moving_mean_that_keeps_the_ends():
    curve = error_curve(Y, PDS)
    smooth = smoothed_errors(curve)
    expected = pd.DataFrame(curve.T).rolling(41, center=True).mean().to_numpy().T
    assert smooth[:, 20:-20] == pytest.approx(expected[:, 20:-20])
    assert smooth[:, [0, -1]] == pytest.approx(curve[:, [0, -1]])


def test_the_brier_score_in_the_sample_and_in_a_population():
    assert brier_score(Y, PDS) == pytest.approx(metrics.brier_score_loss(Y, PDS))
    weights = np.where(Y, 0.02 / Y.mean(), 0.98 / (1 - Y.mean()))
    expected = metrics.brier_score_loss(Y, PDS, sample_weight=weights)
    assert brier_score(Y, PDS, 0.02) == pytest.approx(expected)
