import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import spearmanr
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import cross_val_score
from sklearn.svm import SVC

from core import SVM, ObligorError
from core.scorers.kernels import gaussian_kernel
from core.scorers.svm import low_rank
from core.scorers.svm.additive import ramp_knots, ramps, relevance
from core.scorers.svm.exact import solve_path

PLAIN = {"preparation": "none", "shrinkage": 0.0}


def firms(n, seed=0, d=6):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, d)) @ (np.eye(d) + 0.3) * np.arange(1, d + 1)
    risk = X[:, 0] + 0.15 * X[:, 1] ** 2 + rng.normal(size=n)
    return X, (risk > np.quantile(risk, 0.88)).astype(int)


def capacities(y, c):
    return np.where(y == 1, c / (2 * y.sum()), c / (2 * (1 - y).sum()))


def mahalanobis(A, B, train):
    return cdist(A, B, "mahalanobis", VI=np.linalg.inv(np.cov(train.T, bias=True)))


def svc_scores(kernel, X, y, fresh, c):
    svc = SVC(kernel="precomputed", tol=1e-5).fit(kernel(X), y, sample_weight=capacities(y, c))
    return svc.decision_function(kernel(fresh))


@pytest.mark.parametrize(("r", "c"), [(1, 300), (2.5, 100), (5, 1000), (3, 30_000)])
def test_the_exact_solver_gives_svcs_scores(r, c):
    (X, y), (fresh, _) = firms(500), firms(200, 1)
    expected = svc_scores(lambda A: np.exp(-(mahalanobis(A, X, X) ** 2) / 2 / r**2), X, y, fresh, c)
    model = SVM(r, c, **PLAIN).fit(X, y)
    assert model.solver_ == "exact"
    np.testing.assert_allclose(model.decision_function(fresh), expected, atol=0.02)


def test_the_exponential_kernel_with_its_additive_part_gives_svcs_scores():
    (X, y), (fresh, _) = firms(400), firms(200, 1)
    knots = ramp_knots(X)

    def kernel(A):
        smooth = np.exp(1e-3**0.5 - np.sqrt((mahalanobis(A, X, X) / 3) ** 2 + 1e-3))
        return smooth + 0.5 * ramps(A, knots) @ ramps(X, knots).T

    model = SVM(3, 500, kernel="exponential", additive=0.5, **PLAIN).fit(X, y)
    expected = svc_scores(kernel, X, y, fresh, 500)
    np.testing.assert_allclose(model.decision_function(fresh), expected, atol=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_every_solution_on_a_path_meets_the_kkt_conditions(seed):
    X, y = firms(300, seed)
    K = gaussian_kernel(X / X.std(0), X / X.std(0), 1.0 + seed, np.float32)
    cs, sign = [3000.0, 0.5, 30.0, 300.0], 2 * y - 1
    for c, beta, b in zip(cs, *solve_path(K, y, cs), strict=True):
        alpha, bound, margin = beta * sign, capacities(y, c), sign * (K @ beta + b)
        assert abs(beta.sum()) < 1e-9 * c
        assert (alpha >= 0).all()
        assert (alpha <= bound * (1 + 1e-12)).all()
        assert (margin[alpha < bound * (1 - 1e-9)] >= 1 - 2e-3).all()
        assert (margin[alpha > 0] <= 1 + 2e-3).all()


def test_without_free_support_vectors_the_intercept_is_the_middle_of_its_interval():
    X, y = firms(300)
    model = SVM(5, 0.5, **PLAIN).fit(X, y)
    raw = np.exp(-(mahalanobis(X, X, X) ** 2) / 50) @ ((2 * y - 1) * capacities(y, 0.5))
    middle = ((1 - raw[y == 1]).min() + (-1 - raw[y == 0]).max()) / 2
    np.testing.assert_allclose(model.decision_function(X), raw + middle, atol=1e-5)


@pytest.mark.parametrize("c", [5, 100, 3000])
def test_the_low_rank_solver_ranks_firms_as_svc_does(c):
    (X, y), (fresh, outcome) = firms(2500), firms(3000, 1)
    expected = svc_scores(lambda A: np.exp(-(mahalanobis(A, X, X) ** 2) / 18), X, y, fresh, c)
    scores = SVM(3, c, solver="low-rank", **PLAIN).fit(X, y).decision_function(fresh)
    assert spearmanr(scores, expected).statistic > 0.995
    assert roc_auc_score(outcome, scores) == pytest.approx(
        roc_auc_score(outcome, expected), abs=0.003
    )


def test_features_beyond_the_memory_bound_give_the_same_model(monkeypatch):
    X, y = firms(12_000)
    kept = SVM(3, 100, landmarks=60).fit(X, y)
    monkeypatch.setattr(low_rank, "KEPT_BYTES", 1_000_000)
    assert kept.solver_ == "low-rank"
    again = SVM(3, 100, landmarks=60).fit(X, y)
    np.testing.assert_allclose(again.decision_function(X), kept.decision_function(X), atol=1e-6)


def test_the_warm_start_ends_at_the_solution_for_all_rows(monkeypatch):
    X, y = firms(12_000)
    cold = SVM(3, 1000, landmarks=80).fit(X, y).decision_function(X)
    monkeypatch.setattr(low_rank, "WARM_START_ROWS", 500)
    warm = SVM(3, 1000, landmarks=80).fit(X, y).decision_function(X)
    assert np.std(warm - cold) < 0.02 * np.std(cold)


def test_an_identity_or_a_constant_among_the_ratios_changes_nothing():
    X, y = firms(300)
    wider = np.column_stack([X, 1 - X[:, 0] - X[:, 1], np.full(len(X), 0.1)])
    plain, padded = (SVM(3, 200, **PLAIN).fit(A, y).decision_function(A) for A in (X, wider))
    np.testing.assert_allclose(padded, plain, atol=0.01)


def test_a_firm_scores_the_same_alone_as_in_a_batch():
    X, y = firms(400)
    X[::7, 2], X[::11, 3] = np.nan, np.inf
    model = SVM().fit(X, y)
    alone = [model.decision_function(X[[i]])[0] for i in range(12)]
    np.testing.assert_allclose(alone, model.decision_function(X)[:12], rtol=0, atol=1e-10)


def test_relevance_singles_out_the_ratios_that_matter():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(2000, 8))
    y = (X[:, 2] + np.abs(X[:, 5]) * 1.5 + rng.normal(size=2000) > 3).astype(np.int8)
    weights = relevance(X, y, ramp_knots(X))
    assert min(weights[[2, 5]]) > 2 * np.delete(weights, [2, 5]).max()


@pytest.mark.parametrize("given", [{}, {"c": 1000}])
def test_tuning_narrows_the_kernel_for_a_chequerboard(given):
    X = np.random.default_rng(0).random((1600, 2))
    y = np.floor(4 * X).sum(1).astype(int) % 2
    model = SVM(**given).fit(X[:800], y[:800])
    assert roc_auc_score(y[800:], model.decision_function(X[800:])) > 0.97
    assert given.items() <= model.settings().items()


def test_a_settled_copy_gives_the_tuned_model_again():
    X, y = firms(500)
    tuned = SVM().fit(X, y)
    np.testing.assert_array_equal(
        tuned.settled().fit(X, y).decision_function(X), tuned.decision_function(X)
    )


def test_it_works_in_scikit_learns_tools_with_any_two_labels():
    X, y = firms(400)
    labels = np.array(["alive", "failed"])[y]
    assert cross_val_score(SVM(3, 100), X, labels, scoring="roc_auc", cv=3).mean() > 0.85


@pytest.mark.parametrize("settings", [{"r": -1}, {"c": 0}, {"r": np.nan}, {"kernel": "round"}])
def test_an_impossible_setting_is_named(settings):
    with pytest.raises(ObligorError, match=next(iter(settings))):
        SVM(**settings).fit(*firms(100))
