"""Statements split by a text column, and the defaults counted by year and segment."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.formatting import counted, format_pd
from core.statements import Statements

BLANK, OTHERS = "(blank)", "(all others)"
MOST_SEGMENTS = 30


def segment_of(statements: Statements, column: str, most: int = MOST_SEGMENTS) -> pd.Categorical:
    """Each statement's segment, the largest first. Beyond `most`, the small ones are pooled."""
    text = statements.extras[column].astype("str").fillna("")
    text = text.mask(text == "", BLANK)
    names = list(text.value_counts().index)
    if len(names) > most:
        names = [*(name for name in names[: most - 1] if name != OTHERS), OTHERS]
        text = text.where(text.isin(names), OTHERS)
    return pd.Categorical(text, names)


def in_segment(segments: pd.Categorical, name: str) -> NDArray[np.bool_]:
    return np.asarray(segments == name)


def default_counts(statements: Statements, column: str | None = None) -> pd.DataFrame:
    """Solvent and defaulted statements by year (if there are years) and by segment."""
    frame = pd.DataFrame({"Defaults": statements.defaults})
    if (years := statements.rows["year"]).notna().any():
        frame["Year"] = years
    if column:
        frame["Segment"] = segment_of(statements, column)
    frame = frame.dropna(subset="Defaults")
    keys = [key for key in ("Year", "Segment") if key in frame]
    groups = frame.groupby(keys or np.zeros(len(frame)), observed=True, dropna=False)["Defaults"]
    counts = groups.agg(Statements="size", Defaults="sum").astype(int).reset_index(drop=not keys)
    counts.insert(len(keys) + 1, "Solvent", counts["Statements"] - counts["Defaults"])
    return counts.assign(**{"Default rate": counts["Defaults"] / counts["Statements"]})


def pooled_counts(counts: pd.DataFrame, key: str) -> pd.DataFrame:
    """`default_counts` summed to one row per year, or per segment."""
    sums = counts.groupby(key, observed=True)[["Statements", "Solvent", "Defaults"]].sum()
    return sums.assign(**{"Default rate": sums["Defaults"] / sums["Statements"]}).reset_index()


def counts_headline(counts: pd.DataFrame) -> str:
    defaults, total = int(counts["Defaults"].sum()), int(counts["Statements"].sum())
    sentence = (
        f"{defaults:,} of {counted(total, 'labelled statement')} are defaults: "
        f"{format_pd(defaults / total)}."
    )
    if "Year" in counts and len(years := pooled_counts(counts, "Year")) > 1:
        worst = years.loc[years["Default rate"].idxmax()]
        rate = format_pd(worst["Default rate"])
        sentence += f" The statements of {worst['Year']:.0f} fared worst, at {rate}."
    return sentence
