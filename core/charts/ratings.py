"""The class distribution of a portfolio."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from core.charts.theme import ACCENT, DEFAULTED, NEUTRAL, PD_COLOURS, new_figure, pd_axis, plain
from core.formatting import format_pd

_COLOUR_RANGE = (-3.9, -0.3)
"""In log10 of the PD. It starts below the floor, as the palest colour is lost on white."""


def class_axis(classes: Iterable[str]) -> dict[str, Any]:
    """An axis of `plain` class names. Long ones break at a space, so that none need tilt."""
    names = [plain(name) for name in classes]
    return {
        "type": "category",
        "tickvals": names,
        "ticktext": ["<br>".join(name.rsplit(" ", 1)) for name in names],
        "tickfont": {"size": 10},
        "autotickangles": [0, 45, 90],
    }


def distribution_chart(distribution: pd.DataFrame, height: int = 340) -> go.Figure:
    """Firms per class, coloured by mean PD. Takes `Summary.distribution`."""
    count_column = str(distribution.columns[1])
    classes = [plain(name) for name in distribution["Class"]]
    counts, shares = distribution[count_column], distribution["Share"].fillna(0)
    figure = new_figure("", count_column, height)
    figure.add_bar(
        x=classes,
        y=counts.tolist(),
        name="Model class",
        marker={
            "color": np.log10(distribution["Mean PD"].fillna(1)).tolist(),
            "colorscale": PD_COLOURS,
            "cmin": _COLOUR_RANGE[0],
            "cmax": _COLOUR_RANGE[1],
            "line": {"color": NEUTRAL, "width": 0.7},
        },
        text=["" if not s else f"{s:.0%}" if s >= 0.01 else f"{s:.1%}" for s in shares],
        textposition="outside",
        textfont={"size": 11},
        cliponaxis=False,
        customdata=[format_pd(pd_) for pd_ in distribution["Mean PD"]],
        hovertemplate="%{x}: %{y:,} (%{text})<br>Mean PD %{customdata}<extra></extra>",
        showlegend=False,
    )
    figure.update_xaxes(class_axis(distribution["Class"]))
    whole_steps = {"dtick": 1} if counts.max() < 8 else {}
    return figure.update_yaxes(tickformat=",d", **whole_steps).update_layout(bargap=0.15)


def distribution_and_rates_chart(distribution: pd.DataFrame, height: int = 420) -> go.Figure:
    """The distribution, and above it each class's mean PD and observed default rate."""
    figure = distribution_chart(distribution, height)
    above: dict[str, Any] = {"x": [plain(name) for name in distribution["Class"]], "yaxis": "y2"}
    above |= {"hovertemplate": "%{x}: %{y:.3%}", "cliponaxis": False}
    line = {"color": ACCENT, "width": 1.5}
    pds = distribution["Mean PD"].tolist()
    figure.add_scatter(y=pds, name="Mean PD", mode="lines+markers", line=line, **above)
    for name, rates in distribution.filter(like="Observed default rate").items():
        marker = {"color": DEFAULTED, "size": 8, "symbol": "diamond"}
        shown = rates.where(rates > 0).tolist()  # zero has no place on a logarithmic axis
        figure.add_scatter(y=shown, name=name, mode="markers", marker=marker, **above)
    ticks = {key: pd_axis()[key][::2] for key in ("tickvals", "ticktext")}
    upper = pd_axis() | ticks | {"domain": [0.66, 1], "title": {"text": "PD"}, "automargin": True}
    return figure.update_layout(yaxis={"domain": [0, 0.58]}, yaxis2=upper)
