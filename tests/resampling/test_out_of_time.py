import numpy as np
import pandas as pd
import pytest

from core.resampling.out_of_time import bootstrap_in_time, shortest_gap, time_splits
from core.resampling.splits import Split


def rows(days=("12-31",), months=12):
    dates = pd.to_datetime([f"{year}-{day}" for year in range(2000, 2006) for day in days])
    return pd.DataFrame(
        {"year": dates.year, "date": dates, "known": dates + pd.DateOffset(months=months)}
    )


def years(table, split):
    return [sorted(set(table["year"][side])) for side in split]


def test_the_years_on_each_side():
    table = rows()
    assert years(table, time_splits(table, 3)[1].split) == [[2001], [2004]]
    assert [one.year for one in time_splits(table, 3)] == [2000, 2001, 2002]
    wide = time_splits(table, 1, expanding=True, all_later=True)[2]
    assert years(table, wide.split) == [[2000, 2001, 2002], [2003, 2004, 2005]]


def test_a_label_that_was_still_open_is_not_learned_from():
    table = rows(months=24)
    one = time_splits(table, 1, expanding=True)[2]
    assert (years(table, one.split), one.not_yet_known) == ([[2000, 2001], [2003]], 1)
    mixed = rows(("03-31", "12-31"))
    first = time_splits(mixed, 1)[0]
    assert list(mixed["date"][first.split.train]) == [pd.Timestamp("2000-03-31")]


@pytest.mark.parametrize(
    ("table", "gap"), [(rows(), 1), (rows(months=24), 2), (rows(("03-31", "12-31")), 2)]
)
def test_the_shortest_gap_lets_the_labels_ripen(table, gap):
    assert shortest_gap(table) == gap


def test_resamples_stay_on_their_side():
    y = (np.arange(2000) % 20 == 0).astype(int)
    draws = bootstrap_in_time(y, Split(np.arange(1000), np.arange(1000, 2000)), 3)
    for train, test in draws:
        assert train.max() < 1000 <= test.min()
        assert (len(set(train)), y[train].sum(), len(test), y[test].sum()) == (450, 50, 450, 50)
    assert len({tuple(sorted(test[y[test] == 1])) for _, test in draws}) == 3
