"""Folds and final model are of one kind, and a training statement is rated out of sample."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from core import ModelSpec, fit_model, make_scorer, read_statements, save_model
from core.resampling.evaluation import ScoreScale
from core.scorers import kernel_pd
from core.scorers.svm import estimator

SHARP = {"r": 2.0, "c": 3000.0, "kernel": "exponential"}


def firms(n, seed):
    """Twelve ratios, of which two matter: room enough for a kernel to remember each defaulter."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.normal(size=(n, 12)), columns=[f"v{k}" for k in range(12)])
    default = rng.random(n) < expit(-2.8 + 1.2 * table.v0 - 0.8 * table.v1)
    return table.assign(id=[f"F{k}" for k in range(n)], year=2020, default=default.astype(int))


@pytest.fixture(scope="module")
def table():
    return firms(900, 0)


@pytest.fixture(scope="module")
def training(table):
    return read_statements(table)


@pytest.fixture(scope="module")
def fresh():
    return read_statements(firms(4000, 1))


@pytest.fixture(scope="module")
def model(training):
    return fit_model(training, ModelSpec(settings=SHARP))


def test_the_level_holds_just_beyond_the_exact_solvers_limit(training, fresh, monkeypatch):
    monkeypatch.setattr(estimator, "EXACT_ROWS", 850)
    model = fit_model(training, ModelSpec(settings=SHARP | {"landmarks": 40}))
    assert model.scorer.solver_ == "low-rank"
    assert model.rate(fresh)["pd"].mean() == pytest.approx(training.defaults.mean(), rel=0.1)
    assert {fold.scorer.solver_ for fold in model.held_out.models} == {"low-rank"}


def test_the_kernel_pds_folds_sample_when_it_does(training, monkeypatch):
    monkeypatch.setattr(kernel_pd, "EXACT_ROWS", 850)
    monkeypatch.setattr(kernel_pd, "SAMPLED_PER_CLASS", 200)
    model = fit_model(training, ModelSpec(model="kernel"))
    assert {len(fold.scorer.centres_[0]) for fold in model.held_out.models} == {200}


def test_folds_that_tuned_their_way_elsewhere_take_the_final_settings(training, monkeypatch):
    def by_size(search, given):
        return estimator.SVMSettings(r=3.0, c=10.0 if len(search._sample.y) == 900 else 5000.0)

    monkeypatch.setattr(estimator.Search, "tune", by_size)
    model = fit_model(training, ModelSpec(settings={"r": 3.0}))
    assert {fold.scorer.settings()["c"] for fold in model.held_out.models} == {10.0}


def test_training_defaulters_get_the_pds_of_unseen_defaulters(model, training, fresh):
    def of_defaulters(rater, book):
        return rater.rate(book)["pd"][book.defaults == 1].mean()

    unseen = of_defaulters(model, fresh)
    assert of_defaulters(model, training) == pytest.approx(unseen, rel=0.25)
    assert of_defaulters(model.in_sample(), training) > 2 * unseen


def test_a_training_score_is_that_of_a_fit_without_the_firm(model, training):
    left_out = model.folds_of(training) == 2
    X, y = training.variables, training.defaults
    own = make_scorer("svm", **SHARP).fit(X[~left_out], y[~left_out]).decision_function(X[left_out])
    scores = model.rate(training)["score"][left_out]
    assert np.corrcoef(own, scores)[0, 1] == pytest.approx(1, abs=1e-9)


def test_only_training_statements_carry_the_note(model, training, fresh):
    assert model.rate(training)["note"].str.contains("did not see this firm").all()
    # They have the training firms' ids and year, but other figures.
    assert (model.rate(fresh)["note"] == "").all()
    expected = model.scorer.decision_function(fresh.variables)
    np.testing.assert_array_equal(model.rate(fresh)["score"], expected)


@pytest.mark.parametrize(
    "edit",
    [
        lambda table: table.assign(id="new " + table["id"]),
        lambda table: table.drop(columns=["id", "year", "default"]),
        lambda table: table.assign(v4=table["v4"] + 1e-4),
    ],
    ids=["renamed", "anonymous", "corrected"],
)
def test_a_training_statement_is_known_again(model, table, training, edit):
    found = model.rate(read_statements(edit(table)[::-1]))["pd"][::-1]
    np.testing.assert_allclose(found, model.rate(training)["pd"], rtol=0.01)


def test_edited_figures_continue_the_rating(model, table, training):
    row, before = int(training.defaults.argmax()), model.rate(training)["pd"]
    edited = read_statements(table.assign(**(table.filter(like="v") + 1e-5)))
    np.testing.assert_allclose(model.rate(edited, like=training)["pd"], before, rtol=0.01)
    alone = model.for_statement(training, row).assess(edited.variables.iloc[[row]])
    assert alone["pd"].item() == pytest.approx(before[row], rel=0.01)


def test_the_commands_rate_out_of_sample_unless_told(model, table, training, tmp_path, obligor):
    saved, file, out = (tmp_path / name for name in ("m.obligor", "in.csv", "out.csv"))
    save_model(model, saved)
    table.to_csv(file, index=False)
    row = int(training.defaults.argmax())
    for flag, rater in (((), model), (("--in-sample",), model.in_sample())):
        expected = rater.rate(training)["score"]
        assert obligor("score", saved, file, "-o", out, *flag).returncode == 0
        np.testing.assert_allclose(pd.read_csv(out)["score"], expected, atol=1e-6)
        told = obligor("explain", saved, file, "--firm", f"F{row}", "--json", *flag)
        why = json.loads(told.stdout)
        assert why["baseline"] + sum(why["contributions"].values()) == pytest.approx(expected[row])


@pytest.mark.parametrize("solver", [{}, {"solver": "low-rank", "landmarks": 60}])
def test_another_seed_and_a_few_rows_less_move_few_classes(training, fresh, solver):
    def grades(seed):
        kept = np.random.default_rng(seed).random(len(training)) > 0.01
        spec = ModelSpec(settings={"r": 4.0, "c": 3000.0} | solver, seed=seed)
        return fit_model(training.take(kept), spec).rate(fresh)["rating"].cat.codes

    moves = np.abs(np.diff([grades(seed) for seed in range(4)], axis=0))
    assert (moves > 0).mean(1).max() < 0.2
    assert (moves > 1).mean() < 0.005


def test_a_scale_does_not_jump_with_the_share_of_remembered_defaulters():
    solvent = np.random.default_rng(0).normal(-1.2, 0.2, 1000)
    fewer, more = (ScoreScale.of(np.append(solvent, np.ones(n))).spread for n in (50, 56))
    assert more == pytest.approx(fewer, rel=0.06)
