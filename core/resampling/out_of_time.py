"""Splits in time: learn from earlier statements, be judged on later ones.

A firm may stand on both sides, as it does in practice. What may not cross is knowledge: a
training label counts only if its default window had closed by the first test statement's date.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.resampling.splits import Split


class TimeSplit(NamedTuple):
    year: int
    """The last training year."""
    split: Split
    not_yet_known: int
    """Statements of the training years that are left out, as their outcome was still open."""


def time_splits(
    rows: pd.DataFrame, gap: int, expanding: bool = False, all_later: bool = False
) -> list[TimeSplit]:
    """For each year T: train on T, test on T + gap. `rows` has `year`, `date` and `known`.

    `expanding` also trains on the years before T; `all_later` also tests on those after T + gap.
    """
    years = rows["year"].to_numpy(np.float64)
    dates, known = (rows[name].to_numpy("datetime64[D]") for name in ("date", "known"))
    splits = []
    for year in np.unique(years[~np.isnan(years)]):
        test = np.flatnonzero(years >= year + gap if all_later else years == year + gap)
        if len(test):
            earlier = np.flatnonzero(years <= year if expanding else years == year)
            train = earlier[known[earlier] <= dates[test].min()]
            splits.append(TimeSplit(int(year), Split(train, test), len(earlier) - len(train)))
    return splits


def shortest_gap(rows: pd.DataFrame) -> int:
    """The fewest years after which nine in ten of a year's labels are known."""
    for gap in range(1, 60):
        splits = time_splits(rows, gap)
        if sum(s.not_yet_known for s in splits) * 9 <= sum(len(s.split.train) for s in splits):
            break
    return gap


def bootstrap_in_time(
    y: NDArray, split: Split, resamples: int, per_class: int = 400, seed: int = 0
) -> list[Split]:
    """Samples of up to `per_class` rows of either class from each side of a split.

    Test rows are drawn with replacement, or a year with few defaults would never vary.
    """
    rng = np.random.default_rng(seed)
    sides = [[rows[y[rows] == flag] for flag in (1, 0)] for rows in split]

    def draw(side: int) -> NDArray[np.intp]:
        return np.concatenate(
            [rng.choice(rows, min(per_class, len(rows)), side == 1) for rows in sides[side]]
        )

    return [Split(draw(0), draw(1)) for _ in range(resamples)]
