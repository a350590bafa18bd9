import numpy as np
import pytest
from sklearn.metrics import confusion_matrix

from core.portfolio.migration import migration_matrix, yearly_moves
from tests.portfolio.books import NAN, A, B, C, book_of


def test_the_matrix_is_a_confusion_matrix_of_the_rated_rows():
    before, after = np.random.default_rng(0).integers(-1, 4, (2, 500))
    counts = migration_matrix(before, after, "WXYZ").counts
    np.testing.assert_array_equal(counts, confusion_matrix(before, after, labels=range(4)))


def test_bandwidths():
    moves = migration_matrix([0, 0, 1, 2, 3, 3], [1, 3, 2, 2, 2, 1], "WXYZ")
    assert (moves.downgraded, moves.unchanged, moves.upgraded) == (3, 1, 2)
    assert moves.downgrade_bandwidth == pytest.approx((1 + 3 + 1) / (3 + 3 + 2))
    assert moves.upgrade_bandwidth == pytest.approx((1 + 2) / (3 + 3))


def test_a_year_ends_in_a_class_a_default_or_an_exit(demo, demo_model):
    entries = [
        *[("slides", 2022, C, 1), ("slides", 2020, A, 0), ("slides", 2021, B, 0)],
        *[("fails", 2020, C, 1), ("fails", 2021, C, NAN)],
        *[("pauses", 2020, A, 0), ("pauses", 2022, A, 0)],
        *[("unrated", 2021, B, 0), ("unrated", 2022, NAN, 0)],
    ]
    moves = yearly_moves(book_of(demo, demo_model, entries)).migration()
    assert moves.columns == ["A", "B", "C", "Default", "Exit"]
    assert moves.all_counts.tolist() == [[0, 1, 0, 0, 1], [0, 0, 1, 0, 1], [0, 0, 0, 1, 1]]


def test_one_year_has_no_migration(demo, demo_model):
    book = book_of(demo, demo_model, [("a", 2020, A, 0), ("b", 2020, B, 1)])
    assert yearly_moves(book).migration() is None
