from dataclasses import replace

import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import roc_auc_score

from core import ModelSpec, fit_model
from core.charts.comparison import difference_chart
from core.errors import FitError, InputError
from core.rating.fitting import reserved_for_judging
from core.scorers.svm.tuning import Search
from core.statements.windows import relabel
from core.studies.comparison import Comparison, compare_with
from core.studies.comparison.backtests import Backtest, Design, draw_timeline, track
from core.studies.comparison.contenders import Contender, contender
from core.studies.comparison.resamples import draw_resamples, judge
from tests.studies.planted import planted, true_pd

SVM = Contender("SVM", "#000000", ModelSpec(settings={"r": 2.0, "c": 30.0}))
DA = Contender("DA", "#000000", ModelSpec(model="da", settings={"preparation": "none"}))


@pytest.fixture(scope="module")
def statements():
    return planted(8000)


@pytest.fixture(scope="module")
def draws(statements):
    return draw_resamples(statements, (), 12)


@pytest.fixture(scope="module")
def comparison(draws):
    return Comparison.of(draws, [judge(DA, draws), judge(SVM, draws)])


def peer_ar(statements, train, test):
    X, y = statements.variables.to_numpy(), statements.defaults
    scores = LinearDiscriminantAnalysis().fit(X[train], y[train]).decision_function(X[test])
    return 2 * roc_auc_score(y[test], scores) - 1


def test_the_ars_are_scikit_learns_on_the_same_resamples(statements, draws, comparison):
    expected = [peer_ar(statements, *split) for split in draws.splits]
    assert comparison.records[0].ars == pytest.approx(expected)
    assert comparison.headline().startswith("SVM beats DA in 12 of 12")
    assert list(comparison.table()["Best in"]) == [1, 0]
    gains = comparison.records[1].ars - expected
    assert comparison.differences()["Median gain"][0] == pytest.approx(np.median(gains))
    density = difference_chart(comparison.pairs()).data[0]
    assert np.trapezoid(density.y, density.x) == pytest.approx(1, abs=0.01)


def test_the_mean_cap_curve_has_the_mean_ar(comparison):
    record = comparison.records[1]
    x, caught = comparison.cap(record)
    ar = (np.trapezoid(caught, x) - 0.5) / (0.5 - comparison.default_rate / 2)
    assert ar == pytest.approx(record.ars.mean(), abs=0.003)


def test_pds_and_decisions_are_at_the_populations_level(statements, comparison):
    y = statements.defaults
    truth = true_pd(*(statements.variables[name] for name in ("falling", "rising", "bent")))
    assert np.mean((truth - y) ** 2) < comparison.table()["Brier score"][0] < 0.95 * y.var()
    row = comparison.decisions(y.mean()).iloc[0]
    assert row["Defaults refused"] + row["Defaults accepted"] == y.sum()
    record = comparison.ranked()[0]
    share = record.defaults.mean()
    weights = np.where(record.defaults, y.mean() / share, (1 - y.mean()) / (1 - share))
    for side, word in ((record.pds >= y.mean(), "refused"), (record.pds < y.mean(), "accepted")):
        observed = row[f"Defaults {word}"] / (row[f"Defaults {word}"] + row[f"Solvent {word}"])
        promised = np.average(record.pds[side], weights=weights[side])
        assert promised == pytest.approx(observed, rel=0.1)
    assert comparison.decisions(None)["Balanced hit rate"][0] >= row["Balanced hit rate"]


def test_selected_variables_are_tested_on_reserved_firms_only(statements):
    reserved = reserved_for_judging(statements, statements, 0)
    splits = draw_resamples(statements, ["falling"], 5, selected=True).splits
    assert [reserved[test].all() for _, test in splits] == [True] * 5


@pytest.fixture
def tuned_on(monkeypatch):
    """The rows that each tuning saw."""
    seen, searches, explore = [], set(), Search._explore

    def watched(search, given):
        if search not in searches:
            searches.add(search)
            seen.append(search._sample.X.index.to_numpy())
        return explore(search, given)

    monkeypatch.setattr(Search, "_explore", watched)
    return seen


def test_settings_that_were_tuned_once_are_owned_up_to(statements, tuned_on, comparison):
    draws = draw_resamples(statements, (), 2)
    tuned = Comparison.of(draws, [judge(contender("svm"), draws)])
    assert len(tuned_on) == 1
    assert "Tuned once" in tuned.table()["Note"][0]
    assert "flatters" in tuned.basis()
    assert "flatters" not in comparison.basis()


def test_a_model_meets_the_rivals_that_its_data_allows(statements):
    model = fit_model(statements, ModelSpec(model="probit", variables=("falling", "bent")))
    found = compare_with(model, statements, ("logit", "altman", "haerdle2007"), resamples=2)
    assert [(r.label, r.variables) for r in found.records] == [
        ("Probit", 2),
        ("Logit", 2),
        ("SVM, Härdle 2007", 2),
    ]


def test_out_of_time_ars_are_scikit_learns(statements):
    timeline, year = draw_timeline(statements, (), Design(2)), statements.rows["year"].to_numpy()
    table = Backtest.of(timeline, [track(SVM, timeline), track(DA, timeline)]).table()
    assert list(table["Training"] + table["Testing"]) == ["20102012", "20112013"]
    expected = [peer_ar(statements, year == first, year == first + 2) for first in (2010, 2011)]
    assert list(table["AR, DA"]) == pytest.approx(expected)
    assert list(table["SVM − DA"]) == pytest.approx(list(table["AR, SVM"] - expected))


@pytest.mark.parametrize("resamples", [0, 2])
def test_a_backtest_tunes_on_its_training_years_alone(statements, tuned_on, resamples):
    timeline = draw_timeline(statements, (), Design(3, resamples=resamples))
    assert track(contender("svm"), timeline).ars.shape == (1, resamples or 1)
    (rows,) = tuned_on
    assert set(statements.rows["year"][rows]) == {2010}


def test_a_longer_horizon_needs_a_longer_gap(demo):
    longer = relabel(demo, 0, 24)
    with pytest.raises(FitError, match="defaults that were known 1 year later"):
        draw_timeline(longer, (), Design(1))
    timeline = draw_timeline(longer, (), Design(1, expanding=True))
    years = timeline.training.rows["year"].to_numpy()
    assert {years[test].min() - years[train].max() for _, (train, test), _ in timeline.splits} == {
        2
    }


def test_gaps_are_filled_from_the_past_only():
    def lasting(table):
        return table.groupby("id")["falling"].transform("first")

    statements = planted(
        2000,
        default=lambda table: ((lasting(table) < -1) & table["year"].isin([2010, 2013])) * 1,
        falling=lambda table: lasting(table).where(table["year"] < 2013),
    )
    timeline = draw_timeline(statements, (), Design(3))

    def ar(gaps):
        return track(replace(DA, spec=ModelSpec(model="da", gaps=gaps)), timeline).medians[0]

    assert ar("median") < 0.3 < 0.95 < ar("earlier-years")
    with pytest.raises(InputError, match="cannot be backtested"):
        ar("neighbouring-years")
