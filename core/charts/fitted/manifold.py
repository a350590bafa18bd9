"""The manifold rating's density PD, and its classes beside Logit's."""

from collections.abc import Mapping

import pandas as pd
import plotly.graph_objects as go

from core.charts.theme import NEUTRAL, model_colour, new_figure
from core.scorers.registry import model_kind


def density_pd_chart(levels: pd.DataFrame, model: str) -> go.Figure:
    """The expected defaults at each level of the score as bars, and the density PD as a line."""
    figure = new_figure("Score (higher is riskier)", "Expected defaults", 340)
    middles = (levels["From"] + levels["To"]) / 2
    figure.add_bar(
        x=middles,
        y=levels["Expected defaults"],
        name="Expected defaults",
        marker={"color": NEUTRAL, "opacity": 0.5},
        hovertemplate="%{y:.1f}",
    )
    figure.add_scatter(
        x=middles,
        y=levels["Density PD"],
        name="Density PD",
        yaxis="y2",
        mode="lines",
        line={"color": model_colour(model), "width": 3},
        hovertemplate="%{y:.2%}",
    )
    right = {"overlaying": "y", "side": "right", "showgrid": False, "rangemode": "tozero"}
    return figure.update_layout(
        yaxis2=right | {"title_text": "Density PD", "tickformat": ".1~%", "tickmode": "auto"},
        xaxis_hoverformat=".2f",
        bargap=0.04,
        hovermode="x unified",
    )


def classes_chart(classes: Mapping[str, pd.DataFrame], column: str) -> go.Figure:
    """One column of each model's seven classes, side by side."""
    figure = new_figure("Class (1 is the safest)", column, 320)
    for model, table in classes.items():
        name, colour = model_kind(model).label, model_colour(model)
        figure.add_bar(x=table["Class"], y=table[column], name=name, marker_color=colour)
    figure.update_xaxes(type="category")
    return figure.update_yaxes(tickformat=".1~%", hoverformat=".2%")
