"""Two sets of PD curves side by side: two segments, two label designs or two data sets."""

import pandas as pd

from core.formatting import counted, format_pd, listed
from core.studies.curves import Curves


def contrast_table(first: Curves, second: Curves) -> pd.DataFrame:
    """Shape and AR of each ratio that both have."""
    titles = first.title, second.title + " (second)" * (second.title == first.title)
    pairs = {n: (one, second.curves[n]) for n, one in first.curves.items() if n in second.curves}
    return pd.DataFrame(
        {"Ratio": name, "In words": pair[0].variable.label}
        | {f"Shape: {title}": curve.shape for title, curve in zip(titles, pair, strict=True)}
        | {f"AR: {title}": curve.ar for title, curve in zip(titles, pair, strict=True)}
        for name, pair in pairs.items()
    )


def contrast_headline(first: Curves, second: Curves) -> str:
    shared = [name for name in first.curves if name in second.curves]
    unlike = [name for name in shared if first.curves[name].shape != second.curves[name].shape]
    rates = f"{format_pd(first.default_rate)} against {format_pd(second.default_rate)}"
    alike = f"{len(shared) - len(unlike)} of {counted(len(shared), 'ratio')}"
    exceptions = f", but not in {listed(unlike, 3)}" if unlike else ""
    return f"The default rate is {rates}. The shape is the same in {alike}{exceptions}."
