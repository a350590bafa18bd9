import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.special import expit, ndtri
from scipy.stats import rankdata
from sklearn.svm import SVC

from core import ModelSpec, fit_model, load_model, read_statements, save_model
from core.errors import InputError
from core.metrics.discrimination import accuracy_ratio
from core.resampling.splits import sample_classes
from core.scorers import kernel_pd
from core.scorers.registry import make_scorer

PAPER_MODELS = ["da", "logit", "probit", "altman", "additive-probit", "kernel", "linear-svm", "ssa"]
FIRM = {"WC/TA": 0.2, "RE/TA": 0.3, "EBIT/TA": 0.1, "MV/TL": 2.0, "OK/TL": 1.0, "S/TA": 1.5}


def u_shaped(n=500, seed=0):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, 3)) @ np.array([[1, 0, 0], [0.5, 1, 0], [0, 0.5, 3]]).T
    return X, (X[:, 0] ** 2 + X[:, 1] + rng.logistic(size=n) > 3).astype(int)


@pytest.mark.parametrize(
    ("dropped", "z"),
    [([], 3.69), (["MV/TL"], 2.6252), (["MV/TL", "S/TA"], 4.012)],
)
def test_altman_takes_the_first_formula_that_the_data_allows(dropped, z):
    X = pd.DataFrame([FIRM, dict.fromkeys(FIRM, 0.0)]).drop(columns=dropped).assign(other=7)
    assert make_scorer("altman").fit(X, [0, 1]).decision_function(X) == pytest.approx([-z, 0])


def test_altmans_zones_and_missing_ratios():
    altman = make_scorer("altman").fit(pd.DataFrame([FIRM, FIRM]), [0, 1])
    assert altman.zones([-3.0, -2.99, -1.81, -1.8]).tolist() == [0, 1, 1, 2]
    with pytest.raises(InputError, match="Z needs MV/TL"):
        make_scorer("altman", variant="z").required_variables(set(FIRM) - {"MV/TL"})
    polish = [f"Attr{k}" for k in range(1, 65)]
    assert altman.required_variables(polish) == ["Attr3", "Attr6", "Attr7", "Attr8", "Attr9"]


def direct_kernel_pd(train, y, rows, r):
    inverse = np.linalg.inv(np.cov(train.T, ddof=0))
    gaps = rows[:, None] - train
    K = np.exp(-np.einsum("ijk,kl,ijl->ij", gaps, inverse, gaps) / (2 * r * r))
    return K @ y / K.sum(1)


@pytest.mark.parametrize("r", [0.7, 4.0])
def test_the_kernel_pd_is_the_weighted_share_of_defaulters(r):
    (X, y), (new, _) = u_shaped(700), u_shaped(50, 1)
    scores = make_scorer("kernel", r=r, preparation="none").fit(X, y).decision_function(new)
    assert expit(scores) == pytest.approx(direct_kernel_pd(X, y, new, r))


def test_a_sampled_kernel_pd_stays_close(monkeypatch):
    monkeypatch.setattr(kernel_pd, "EXACT_ROWS", 1000)
    monkeypatch.setattr(kernel_pd, "SAMPLED_PER_CLASS", 1000)
    (X, y), (new, _) = u_shaped(4000), u_shaped(50, 1)
    scores = make_scorer("kernel", preparation="none").fit(X, y).decision_function(new)
    assert expit(scores) == pytest.approx(direct_kernel_pd(X, y, new, 4), rel=0.02)


def test_far_from_all_firms_the_kernel_pd_goes_by_the_nearest():
    fitted = make_scorer("kernel", r=0.1, preparation="none").fit(
        [[0], [1], [2], [3]], [0, 0, 1, 1]
    )
    low, high = fitted.decision_function([[-500], [500]])
    assert -np.inf < low < 0 < high < np.inf


def test_the_additive_probit_is_a_probit_on_smoothed_default_rates():
    X, y = u_shaped(1500)
    percentiles = (rankdata(X, axis=0) - 0.5) / len(X)
    prior, curves = 0.5 / y.mean(), []
    for p in percentiles.T:
        near = np.exp(-0.5 * ((p[:, None] - p) / 0.08) ** 2)
        curves.append(ndtri((near @ y + 0.5) / (near.sum(1) + prior)))
    expected = sm.Probit(y, sm.add_constant(np.transpose(curves))).fit(disp=0).fittedvalues
    additive = make_scorer("additive-probit").fit(X, y)
    assert additive.decision_function(X) == pytest.approx(expected, abs=0.02)
    new, outcome = u_shaped(2000, 1)
    straight = make_scorer("probit").fit(X, y).decision_function(new)
    gain = accuracy_ratio(outcome, additive.decision_function(new))
    assert gain > accuracy_ratio(outcome, straight) + 0.1


@pytest.mark.parametrize(
    ("kernel", "peer"),
    [
        ("linear", {"kernel": "poly", "degree": 1, "gamma": 1 / 4, "coef0": 0}),
        ("polynomial", {"kernel": "poly", "degree": 3, "gamma": 1 / 4, "coef0": 1}),
        ("isotropic", {"kernel": "rbf", "gamma": 1 / 8}),
    ],
)
def test_the_svms_other_kernels_match_svc(kernel, peer):
    X, y = u_shaped(300)
    settings = {"r": 2, "c": 50, "degree": 3, "shrinkage": 0, "preparation": "none"}
    ours = make_scorer("svm", kernel=kernel, **settings).fit(X, y).decision_function(X)
    covariance = np.cov(X.T, ddof=0)
    covariance = np.diag(covariance.diagonal()) if kernel == "isotropic" else covariance
    U = (X - X.mean(0)) @ np.linalg.cholesky(np.linalg.inv(covariance))
    theirs = SVC(C=50 / len(y), class_weight="balanced", tol=1e-5, **peer).fit(U, y)
    assert ours == pytest.approx(theirs.decision_function(U), abs=0.02, rel=0.01)


@pytest.mark.parametrize(
    ("name", "setting"),
    [("kernel", {"r": 0}), ("ssa", {"seed_share": 30}), ("linear-svm", {"c": "big"})],
)
def test_a_bad_setting_is_named(name, setting):
    with pytest.raises(InputError, match=f"setting {next(iter(setting))} is"):
        make_scorer(name, **setting).fit(*u_shaped(60))


@pytest.fixture(scope="module", params=["5year.arff", "us_statements.csv"])
def real(request, shared):
    """A part of a real file, which keeps the tests quick. The benchmark fits the whole files."""
    labelled = read_statements(shared / "data" / request.param).labelled
    return labelled.take(sample_classes(labelled.defaults, 100, 300))


@pytest.mark.parametrize("name", PAPER_MODELS)
def test_real_files_are_fitted_saved_and_scored(name, real, tmp_path):
    model = fit_model(real, ModelSpec(model=name, variables=real.default_variables[:16]))
    save_model(model, tmp_path / "model.obligor")
    loaded = load_model(tmp_path / "model.obligor")
    rated = loaded.rate(real)
    assert model.development.ar.value > 0.3
    pd.testing.assert_frame_equal(rated, model.rate(real))
    assert loaded.scorer.remarks() == model.scorer.remarks()
    alone = [loaded.rate(real.take([row]))["score"][0] for row in (0, 200, 399)]
    assert alone == pytest.approx(rated["score"][[0, 200, 399]].tolist(), abs=1e-9, nan_ok=True)
