import math
import re
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from core import ModelSpec, ObligorError, fit_model, load_model, read_statements, save_model
from core.borrower.scenarios import with_ratios
from core.explain import shapley
from core.explain.explanation import explain
from core.explain.importance import variable_importance
from core.explain.main_reasons import main_reasons
from core.explain.reasons import Evidence
from core.explain.themes import THEMES
from core.formatting import format_amount
from core.rating.book import rate_book
from core.rating.percentiles import training_percentiles

FIVE = ("OK/TA", "NI/TA", "CASH/TA", "Sales-Growth", "D/CF")


@pytest.fixture(scope="module")
def small_model(demo):
    return fit_model(demo, ModelSpec(variables=FIVE, settings={"r": 1.5, "c": 30.0}))


def by_definition(score, row, baseline):
    """The mean marginal contribution over every order."""
    orders = list(permutations(range(len(row))))
    points = [
        [np.where(np.isin(range(len(row)), order[:k]), row, baseline) for k in range(len(row) + 1)]
        for order in orders
    ]
    gains = np.diff(score(np.concatenate(points)).reshape(len(orders), -1))
    values = np.zeros(len(row))
    for order, gain in zip(orders, gains, strict=True):
        values[list(order)] += gain / len(orders)
    return values


def test_contributions_differ_as_exact_shapley_values_do_also_with_gaps_and_infinity(
    demo, small_model
):
    model, X = small_model.in_sample(), demo.variables[list(FIVE)]
    undated = read_statements(X)  # one group of peers for all
    rows = [5, X["Sales-Growth"].isna().idxmax(), np.isinf(X["D/CF"]).idxmax()]
    results = [explain(model, undated, row) for row in rows]
    assert all(result.exact for result in results)
    found = [result.contributions for result in results]
    expected = [by_definition(model.scores, X.iloc[row], X.median()) for row in rows]
    np.testing.assert_allclose(np.diff(found, axis=0), np.diff(expected, axis=0), atol=1e-10)


def test_the_baseline_is_the_median_of_the_years_firms_or_else_of_training(demo, demo_model):
    rated, row = demo_model.rate(demo), 700
    result = explain(demo_model, demo, row)
    peers = rated[rated["period"] == rated["period"][row]]
    assert result.peers == f"{len(peers)} firms of {rated['period'][row]}"
    assert result.baseline_pd == pytest.approx(peers["pd"].median(), rel=0.01)
    factors = [effect.pd_factor for effect in result.themes]
    assert result.baseline_pd * np.prod(factors) == pytest.approx(rated["pd"][row])
    grade = demo_model.scale.classes.index
    steps = grade(result.rating) - grade(result.baseline_rating)
    assert sum(effect.classes for effect in result.themes) == pytest.approx(steps)
    alone = explain(demo_model, demo.take([row]))
    assert alone.baseline_pd == pytest.approx(rated["pd"].median(), rel=0.05)


def test_reasons_come_one_to_a_theme_and_follow_their_ratios_direction(demo, demo_model):
    directed = 0
    for row in range(3, 4000, 500):
        result = explain(demo_model, demo, row)
        named = [reason.split(" raises")[0].split(" lowers")[0] for reason in result.reasons(9)]
        assert len(set(named)) == len(named) > 0
        assert set(named) <= set(THEMES)
        year = demo.variables[demo.rows["year"] == demo.rows["year"][row]]
        for effect in result.themes:
            if effect.evidence and not math.isnan(effect.evidence.value):
                variable = effect.evidence.variable
                excess = demo.variables[variable.name][row] - year[variable.name].median()
                assert excess * variable.direction * (effect.pd_factor - 1) >= 0
                directed += abs(variable.direction)
    assert directed > 10


def test_the_margin_for_a_missing_value_is_charged_to_its_variable(demo, small_model):
    plain = replace(small_model, missing_margins=None)
    wary = replace(small_model, missing_margins=np.array([0, 0, 2.0, 0, 0]))
    blank = with_ratios(demo.take([5]), {"CASH/TA": math.nan})
    without, result = (explain(model, blank, peers=demo) for model in (plain, wary))
    np.testing.assert_allclose(
        result.contributions - without.contributions, [0, 0, 2, 0, 0], atol=1e-9
    )
    assert result.baseline + result.contributions.sum() == pytest.approx(result.score)
    assert result.reasons()[0].endswith("Cash / total assets is missing, and imputed with caution.")


def test_the_books_main_reason_is_the_first_of_the_firms_own(demo):
    model = fit_model(demo, ModelSpec(model="logit", variables=(*FIVE, "log(TA)", "QA/CL")))
    rows = np.arange(3, 4000, 400)
    found = main_reasons(rate_book(model, demo), rows)
    for row in rows:
        first = explain(model, demo, row).reasons()[0]
        assert found[row] == re.sub(" by a factor[^:]*", "", first)


def test_sampled_values_lie_within_their_stated_error_of_the_exact_ones(monkeypatch):
    row, baseline = np.linspace(-1, 2, 14), np.zeros(14)

    def score(X):
        return np.tanh(X[:, :7].sum(1)) * X[:, 7:].prod(1) + np.exp(-(X**2).sum(1) / 8)

    sampled, errors = shapley.shapley_values(score, row, baseline)
    monkeypatch.setattr(shapley, "MOST_EXACT", 14)
    exact, _ = shapley.shapley_values(score, row, baseline)
    assert errors.all()
    assert (np.abs(sampled - exact) < 4 * errors).all()


def test_many_contributions_add_up_and_repeat_in_a_loaded_model(demo, demo_model, tmp_path):
    save_model(demo_model, tmp_path / "m.obligor")
    first, again = (explain(m, demo, 7) for m in (demo_model, load_model(tmp_path / "m.obligor")))
    assert first.baseline + first.contributions.sum() == pytest.approx(first.score, abs=1e-12)
    np.testing.assert_allclose(first.contributions, again.contributions, atol=1e-12)


@pytest.mark.parametrize("name", ["logit", "altman", "boosting"])
def test_a_firm_has_the_same_pd_alone_as_in_a_batch(demo, name):
    part = demo.take(np.arange(1500))
    model = fit_model(part, ModelSpec(model=name, variables=() if name == "altman" else FIVE))
    batch = model.rate(part)
    for row in (0, 11, 1499):
        alone = explain(model, part.take([row]))
        assert alone.pd == pytest.approx(batch["pd"][row], rel=1e-10)
        assert alone.baseline + alone.contributions.sum() == pytest.approx(batch["score"][row])


def test_the_first_reason_names_the_one_bad_ratio_beside_the_peers_median(demo):
    model = fit_model(demo, ModelSpec(model="logit", variables=("OK/TA", "NI/TA", "CASH/TA")))
    medians = demo.variables[demo.rows["year"] == demo.rows["year"][0]].median()
    firm = with_ratios(demo.take([0]), medians.to_dict() | {"NI/TA": -0.08})
    (reason,) = explain(model, firm, peers=demo).reasons()
    assert reason.startswith("Profitability raises the PD by a factor of ")
    shown = f"{medians['NI/TA']:.1%}"
    assert reason.endswith(f"total assets is −8.0%, against the peers' median of {shown}.")


def test_percentiles_are_mid_ranks_among_the_training_rows(demo, small_model):
    X = demo.variables[list(FIVE)]  # D/CF has a tie at infinity, and the growth has gaps
    np.testing.assert_allclose(training_percentiles(small_model, X), X.rank(pct=True), atol=0.006)


def test_an_unrated_statement_is_refused(demo, small_model):
    with pytest.raises(ObligorError, match="no rating to explain"):
        explain(small_model, with_ratios(demo.take([0]), dict.fromkeys(FIVE, math.nan)))


def test_importance_of_a_linear_score_is_its_mean_absolute_term(demo):
    model = fit_model(demo, ModelSpec(model="logit", variables=(*FIVE, "S/TA", "CL/TA")))
    book = rate_book(model, demo.take(np.arange(150)))
    X, score = model.predictors(book.statements), model.scorer.decision_function
    table = variable_importance(book).table.set_index("Variable")
    for variable in model.descriptions:
        term = score(X) - score(X.assign(**{variable.name: model.medians[variable.name]}))
        found = table.loc[variable.title, "Mean absolute contribution"]
        assert found == pytest.approx(np.abs(term).mean())


@pytest.mark.parametrize(
    ("value", "text"), [(1234567.8, "1,234,568"), (-0.01234, "−0.0123"), (0, "0"), (math.nan, "–")]
)
def test_amounts_keep_three_digits(value, text):
    assert format_amount(value) == text


@pytest.mark.parametrize(
    ("assets", "words"),
    [(2400, "2.4 times"), (31_000, "31 times"), (90, "9% of"), (3, "under 1% of")],
)
def test_size_is_told_as_a_multiple_of_the_peers_and_not_as_a_logarithm(demo, assets, words):
    evidence = Evidence(demo.descriptions["log(TA)"], math.log(assets), math.log(1000))
    assert evidence.words() == f"total assets are {words} the peers' median"
