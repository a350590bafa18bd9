import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.svm import SVC
from statsmodels.stats.outliers_influence import variance_inflation_factor

from core.errors import FitError
from core.scorers import newton
from core.scorers.registry import make_scorer

LINEAR = ["logit", "probit", "da", "linear-svm"]


def firms(n=600, seed=0):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, 4)) @ (np.eye(4) + 0.4)
    y = (X @ [1, -0.8, 0.3, 0] + rng.logistic(size=n) > 2).astype(int)
    return pd.DataFrame(X * [1, 300, 0.01, 1] + [0, 5000, 0, 1], columns=list("abcd")), y


@pytest.mark.parametrize(("name", "peer"), [("logit", sm.Logit), ("probit", sm.Probit)])
@pytest.mark.parametrize("pilot", [False, True])
def test_likelihood_fits_match_statsmodels(name, peer, pilot, monkeypatch):
    if pilot:
        monkeypatch.setattr(newton, "PILOT_DEFAULTS", 40)
        monkeypatch.setattr(newton, "PILOT_SOLVENT", 60)
        monkeypatch.setattr(newton, "BLOCK", 128)
    X, y = firms()
    ours = make_scorer(name, preparation="none").fit(X, y)
    theirs = peer(y, sm.add_constant(X)).fit(disp=0)
    assert [ours.intercept_, *ours.coefficients_] == pytest.approx(list(theirs.params), rel=1e-5)
    assert ours.errors_ == pytest.approx(theirs.bse.to_numpy(), rel=1e-5)
    design = sm.add_constant(X).to_numpy()
    factors = [variance_inflation_factor(design, j) for j in range(1, 5)]
    assert ours.inflation_ == pytest.approx(factors)


def test_heavy_tails_are_not_taken_for_separation():
    rng = np.random.default_rng(1)
    X = rng.standard_cauchy((2000, 3))
    X *= np.abs(X)
    y = (X[:, 0].clip(-50, 50) + rng.logistic(size=2000) > 2).astype(int)
    ours = make_scorer("logit", preparation="none").fit(X, y)
    residuals = y - 0.5 * (1 + np.tanh(ours.decision_function(X) / 2))
    assert not ours.unbounded_
    assert np.abs(residuals @ sm.add_constant(X / X.std(0))).max() < 1e-4


def test_discriminant_analysis_matches_scikit_learn_and_least_squares():
    X, y = firms()
    ours = make_scorer("da", preparation="none").fit(X, y)
    theirs = LinearDiscriminantAnalysis(solver="lsqr").fit(X, y)
    assert ours.decision_function(X) == pytest.approx(theirs.decision_function(X), abs=1e-6)
    t = sm.OLS(y, sm.add_constant(X)).fit().tvalues[1:]
    assert ours.coefficients_ / ours.errors_[1:] == pytest.approx(t.to_numpy())


@pytest.mark.parametrize("c", [1, 100, 3000])
@pytest.mark.parametrize("preparation", ["capping-standardised", "percentiles"])
def test_the_linear_svm_matches_svc(c, preparation):
    X, y = firms()
    ours = make_scorer("linear-svm", c=c, preparation=preparation).fit(X, y)
    Z = ours.preparation_.transform(X)
    theirs = SVC(kernel="linear", C=c / len(y), class_weight="balanced", tol=1e-6).fit(Z, y)
    scale = np.linalg.norm(theirs.coef_)
    assert ours.coefficients_ == pytest.approx(theirs.coef_[0], abs=0.01 * scale)
    if c > 1:  # with no free support vector, the intercept is not unique
        assert ours.intercept_ == pytest.approx(theirs.intercept_[0], abs=0.01 * scale)


def test_distances_follow_their_formulas():
    X, y = firms()
    svm = make_scorer("linear-svm").fit(X, y)
    f = svm.decision_function(X)
    D = f / np.sqrt((svm.coefficients_**2).sum())
    assert svm.distance(f) == pytest.approx(D)
    assert svm.relative_distance(f) == pytest.approx((D - D.min()) / (D.max() - D.min()))
    beyond = [f.min() - 9, f.min() + 0.025 * np.ptp(f), f.max() + 9]
    assert svm.relative_distance(beyond) == pytest.approx([0, 0.025, 1])
    assert svm.distance_to_default(beyond) == pytest.approx([3.719, 1.960, -3.719], abs=1e-3)


@pytest.mark.parametrize("name", LINEAR)
def test_collinear_and_constant_columns_are_named(name):
    X, y = firms()
    wider = X.assign(total=X["a"] + X["d"], flat=0.1, empty=np.nan)
    fitted = make_scorer(name, preparation="none").fit(wider, y)
    remarks = " ".join(fitted.remarks())
    assert "Collinear: a, d and total." in remarks
    assert "without effect: flat and empty." in remarks
    if name != "linear-svm":  # its penalty sees the extra column
        plain = make_scorer(name, preparation="none").fit(X, y)
        assert fitted.decision_function(wider) == pytest.approx(
            plain.decision_function(X), abs=1e-5
        )
        assert fitted.errors_[2:4] == pytest.approx(plain.errors_[2:4])
        assert np.isnan(fitted.errors_[[1, 4, 5, 6, 7]]).all()


@pytest.mark.parametrize("name", [*LINEAR, "additive-probit", "kernel", "ssa"])
def test_a_separating_column_is_named_and_ranks_the_firms(name):
    X, y = firms(200)
    X["leak"] = y
    fitted = make_scorer(name).fit(X, y)
    scores = fitted.decision_function(X)
    assert "Separating the classes: leak." in " ".join(fitted.remarks())
    assert np.isfinite(scores).all()
    assert np.median(scores[y == 1]) > np.quantile(scores[y == 0], 0.99)


@pytest.mark.parametrize("name", ["logit", "probit"])
def test_separation_by_a_combination_is_found(name):
    X, _ = firms()
    y = (X["a"] > X["d"]).to_numpy(int)
    fitted = make_scorer(name, preparation="none").fit(X, y)
    assert sorted(fitted.unbounded_) == ["a", "d"]
    assert np.isnan(fitted.errors_).all()
    assert (fitted.predict(X) == y).mean() > 0.98


def test_a_rare_flag_without_defaults_hardly_moves_the_other_coefficients():
    X, y = firms(3000)
    flag = np.zeros(len(y))
    flag[np.flatnonzero(y == 0)[:5]] = 1
    fitted = make_scorer("logit", preparation="none").fit(X.assign(flag=flag), y)
    standard = ((X - X.mean()) / X.std())[flag == 0]
    peer = LogisticRegression(C=1e9, tol=1e-8).fit(standard, y[flag == 0])
    assert fitted.unbounded_ == ["flag"]
    assert fitted.coefficients_[:4] * X.std().to_numpy() == pytest.approx(peer.coef_[0], abs=0.01)


def test_a_sign_against_the_ratios_direction_is_reported():
    rng = np.random.default_rng(0)
    cause, noise = rng.normal(size=(2, 3000))
    X = pd.DataFrame({"TL/TA": cause + noise, "echo": 0.5 * cause + noise, "OK/TA": noise[::-1]})
    y = (2 * cause + 0.7 * noise + 0.5 * X["OK/TA"] + rng.logistic(size=3000) > 2).astype(int)
    assert "own direction for echo and OK/TA." in make_scorer("logit").fit(X, y).remarks()[0]


def test_only_constant_columns_give_a_message():
    with pytest.raises(FitError, match="constant"):
        make_scorer("logit").fit(np.ones((20, 2)), np.arange(20) % 2)
