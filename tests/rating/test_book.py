import numpy as np
import pytest
from scipy.stats import beta

from core import demo_statements
from core.rating.book import class_distribution, class_reliability, rate_book
from core.rating.spec import CalibrationSpec
from tests.portfolio.books import NAN, A, B, book_of


def test_the_distribution_leaves_out_unrated_statements_and_unknown_outcomes(demo, demo_model):
    entries = [("a", 2020, 0.002, 0), ("b", 2020, 0.004, NAN), ("c", 2020, 0.006, 1)]
    book = book_of(demo, demo_model, [*entries, ("d", 2020, B, NAN), ("e", 2020, NAN, 1)])
    table = class_distribution(book)
    assert list(table["Statements"]) == [3, 1, 0]
    assert list(table["Share"]) == [0.75, 0.25, 0]
    np.testing.assert_allclose(table["Mean PD"], [0.004, B, NAN])
    np.testing.assert_allclose(table["Observed default rate"], [0.5, NAN, NAN])


def test_the_latest_statement_goes_by_date_not_by_row(demo, demo_model):
    entries = [("a", 2021, A, 0), ("b", 2019, A, 0), ("a", 2020, A, 0), ("b", 2020, A, 0)]
    assert list(book_of(demo, demo_model, entries).latest) == [0, 3]


def test_only_training_statements_are_in_sample(demo, demo_model):
    assert rate_book(demo_model, demo).in_sample.all()
    assert not rate_book(demo_model, demo_statements(300, 99)).in_sample.any()


def test_class_intervals_are_jeffreys(demo_model):
    table = class_reliability(demo_model)
    assert table["Defaults"].sum() == demo_model.development.default_count
    some = table[table["Defaults"] > 0]
    low, high = beta(some["Defaults"] + 0.5, some["Statements"] - some["Defaults"] + 0.5).interval(
        0.95
    )
    np.testing.assert_allclose(some[["95% from", "95% to"]].T, [low, high])


def test_a_long_run_rate_moves_the_odds_of_every_class_alike(demo_model):
    table = class_reliability(demo_model.with_calibration(CalibrationSpec(long_run_rate=0.005)))
    some, rate = table[table["Defaults"] > 0], demo_model.development.default_rate
    sample_odds = some["Defaults"] / (some["Statements"] - some["Defaults"])
    odds = some["Held-out default rate"] / (1 - some["Held-out default rate"])
    assert list(odds / sample_odds) == pytest.approx(
        [0.005 / 0.995 * (1 - rate) / rate] * len(some)
    )
