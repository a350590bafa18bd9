from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.stats import beta, norm

from core import ModelSpec, fit_model
from core.errors import InputError
from core.rating.spec import CalibrationSpec
from core.studies.calibration import calibration_steps, observed_rates
from core.studies.external_ratings import external_ratings
from core.studies.fitted.coefficients import additive_curves, coefficients
from core.studies.fitted.distances import P, kernel_agreement, vc_bound
from core.studies.fitted.manifold import GaussianFits, by_seed_share, manifold_view
from core.studies.fitted.scores import altman_zones

FEW = ("NI/TA", "TL/TA", "CA/CL", "log(TA)")


def fitted(demo, name, **settings):
    return fit_model(demo, ModelSpec(model=name, variables=FEW, settings=settings))


@pytest.fixture(scope="module")
def logit(demo):
    return fitted(demo, "logit")


def test_the_coefficient_table_matches_statsmodels(demo, logit):
    Z = logit.scorer.preparation_.transform(demo.variables[list(FEW)])
    peer = sm.Logit(demo.defaults, sm.add_constant(Z)).fit(disp=0)
    titles = ["Intercept", *(variable.title for variable in logit.descriptions)]
    table = coefficients(logit).table.set_index("Variable").loc[titles]
    assert table["Coefficient"].to_numpy() == pytest.approx(peer.params, rel=1e-5)
    assert table["p-value"].to_numpy() == pytest.approx(peer.pvalues, abs=1e-6)


def test_additive_curves_give_the_change_in_the_score(demo):
    model = fitted(demo, "additive-probit")
    curve = additive_curves(model).query("Variable == 'NI/TA'").set_index("Percentile")
    rows = pd.DataFrame([model.medians] * 2).assign(**{"NI/TA": curve["Value"].iloc[[25, 5]].array})
    change = np.diff(model.scorer.decision_function(rows))
    assert change == pytest.approx(curve["Part of the score"].iloc[5], abs=1e-6)


def test_altmans_zones_count_the_statements(demo):
    ratios = demo.variables[["WC/TA", "RE/TA", "EBIT/TA", "OK/TL"]]
    z = ratios.fillna(ratios.median()) @ [6.56, 3.26, 6.72, 1.05]
    table = altman_zones(fitted(demo, "altman", variant="z-double-prime"))
    assert table["Statements"][[0, 2]].tolist() == [(z > 2.6).sum(), (z < 1.1).sum()]
    assert table["Defaults"][2] == demo.defaults[z < 1.1].sum()


def test_the_linear_svms_bound_and_agreement(demo):
    model = fitted(demo, "linear-svm")
    error = (model.scorer.predict(demo.variables[list(FEW)]) != demo.defaults).mean()
    margin = np.sqrt((5 * (np.log(8000 / 5) + 1) - np.log(0.05 / 4)) / 4000)
    assert vc_bound(model).bound == pytest.approx(error + margin)
    study = kernel_agreement(model, demo)
    peer = sm.OLS(study.points["Kernel PD"], sm.add_constant(study.points[P])).fit()
    line = study.table.iloc[1][["R²", "Adjusted R²", "Residual standard error"]].tolist()
    assert line == pytest.approx([peer.rsquared, peer.rsquared_adj, peer.scale**0.5])
    assert peer.rsquared > 0.5


def test_the_density_pd_is_bayes_rule():
    fits = GaussianFits.of(np.array([-2, 0, 0, 4.0]), np.array([0, 0, 1, 1]))
    good, bad = 0.98 * norm.pdf([0, 3], -1, 1), 0.02 * norm.pdf([0, 3], 2, 2)
    assert fits.pd([0, 3], 0.02) == pytest.approx(bad / (good + bad))


def test_the_manifold_view_adds_up_to_the_long_run_rate(demo):
    model = fitted(demo, "ssa").with_calibration(CalibrationSpec(long_run_rate=0.05))
    view = manifold_view(model, demo)
    for name in ("ssa", "logit"):
        classes = view.classes[name]
        assert (len(classes), classes["Statements"].sum()) == (7, 4000)
        assert (classes["Share"] * classes["Held-out default rate"]).sum() == pytest.approx(0.05)
        assert view.levels[name]["Expected defaults"].sum() == pytest.approx(200)
    shares = by_seed_share(model, demo)
    assert len(shares) == 4
    assert shares["Precision"].between(0.55, 0.95).all()


def test_observed_rates_cover_all_statements(logit):
    bins = observed_rates(logit)
    n, d = bins["Statements"].iloc[-1], bins["Defaults"].iloc[-1]
    assert bins["Statements"].sum() == 4000
    assert bins["Defaults"].sum() == logit.development.default_count
    assert bins["95% to"].iloc[-1] == pytest.approx(beta.ppf(0.975, d + 0.5, n - d + 0.5))


@pytest.mark.parametrize("rate", [None, 0.1])
def test_the_cumulative_pd_ends_near_all_defaults(logit, rate):
    steps = calibration_steps(logit.with_calibration(CalibrationSpec(long_run_rate=rate)))
    assert steps["Cumulative defaults"].iloc[-1] == pytest.approx(1)
    assert steps["Cumulative PD"].iloc[-1] == pytest.approx(1, abs=0.05)


def test_a_narrow_window_warns_of_pds_near_zero(logit):
    assert not logit.calibration.warnings()
    record = logit.development
    sharp = replace(record, fitted_scores=record.fitted_scores + 3 * record.defaults)
    narrow = replace(logit, development=sharp).with_calibration(CalibrationSpec(method="window"))
    assert "below 0.03%" in " ".join(narrow.warnings())


def with_ratings(demo, model, names):
    fifths = pd.qcut(model.rate(demo)["score"], 5, labels=False)
    return replace(demo, extras=pd.DataFrame({"Agency": np.array(names)[fifths]}))


@pytest.mark.parametrize(
    ("names", "classes"),
    [
        (["Aa1", "Aa3", "Baa2", "B1", "Caa"], ("Aa1", "Aa3", "Baa2", "B1", "Caa")),
        (["AA+", "BBB-", "A", "B", "NR"], ("AA+", "A to BBB-", "B")),
        (["10", "9", "3", "2", "1"], ("10", "9", "3", "2", "1")),
        (["top", "good", "fair", "weak", "bad"], ("top", "good", "fair", "weak", "bad")),
    ],
)
def test_a_scale_from_external_ratings_keeps_their_order(demo, logit, names, classes):
    rated = with_ratings(demo, logit, names)
    scale = external_ratings(logit, rated, "Agency").scale
    assert scale.classes == classes
    if len(classes) == 5:
        ours = logit.with_scale(scale).rate(demo)["rating"].astype(str)
        assert (ours == rated.extras["Agency"]).mean() > 0.8


def test_ratings_that_run_against_the_pds_give_no_scale(demo, logit):
    backward = with_ratings(demo, logit, ["C", "B", "BB", "A", "AA"])
    assert external_ratings(logit, backward, "Agency").scale is None
    with pytest.raises(InputError, match="1 different"):
        external_ratings(logit, with_ratings(demo, logit, ["A"] * 5), "Agency")
