"""The class distribution of a portfolio."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from core.charts.theme import ACCENT, NEUTRAL, PD_COLOURS, new_figure, plain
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
        cliponaxis=False,
        customdata=[format_pd(pd_) for pd_ in distribution["Mean PD"]],
        hovertemplate="%{x}: %{y:,} (%{text})<br>Mean PD %{customdata}<extra></extra>",
        showlegend=False,
    )
    if "After overrides" in distribution:
        changed = distribution["After overrides"] != counts
        figure.add_scatter(
            x=classes,
            y=distribution["After overrides"].where(changed).tolist(),
            name="After overrides",
            mode="markers",
            marker={"symbol": "line-ew", "size": 18, "line": {"color": ACCENT, "width": 2}},
            hovertemplate="%{x}: %{y:,} after overrides<extra></extra>",
            showlegend=True,
        )
    figure.update_xaxes(class_axis(distribution["Class"]))
    whole_steps = {"dtick": 1} if counts.max() < 8 else {}
    return figure.update_yaxes(tickformat=",d", **whole_steps).update_layout(bargap=0.15)
