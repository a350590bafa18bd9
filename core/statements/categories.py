"""Text columns that the analyst wants as predictors, such as the sector or the legal form."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

Levels = dict[str, tuple[str, ...]]
"""For each header, the values that get a variable of their own."""

MOST_LEVELS, FEWEST_ROWS = 20, 5


def indicator_name(header: str, level: str) -> str:
    return f"{header} = {level}"


def _folded(texts: pd.Series) -> pd.Series:
    return texts.astype("str").str.lower()


def find_levels(columns: pd.DataFrame, known: Mapping[str, Sequence[str]]) -> Levels:
    """Each column's frequent values but the commonest, which the others are measured against.

    The `known` values of a model's own file come first, whether they occur here or not.
    """
    levels = {}
    for header, column in columns.items():
        spellings = column.groupby(_folded(column)).agg(["first", "size"])
        frequent = spellings[spellings["size"] >= FEWEST_ROWS].nlargest(MOST_LEVELS + 1, "size")
        earlier = tuple(known.get(header, ()))
        taken = set(_folded(pd.Series(earlier)))
        fresh = (text for key, text in frequent["first"].iloc[1:].items() if key not in taken)
        levels[header] = (*earlier, *fresh)
    return levels


def indicators(columns: pd.DataFrame, levels: Levels) -> dict[str, np.ndarray]:
    """1 where a statement has the value, whatever its case; a blank is a gap."""
    found = {}
    for header, values in levels.items():
        texts = _folded(columns[header])
        for level, key in zip(values, _folded(pd.Series(values)), strict=True):
            found[indicator_name(header, level)] = np.where(texts.isna(), np.nan, texts == key)
    return found
