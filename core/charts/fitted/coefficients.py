"""What each ratio does in a linear or an additive score."""

import math

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from core.charts.theme import NEUTRAL, model_colour, new_figure, plain, styled
from core.metrics.discrimination import Z_95
from core.studies.fitted.coefficients import CONTRARY, EFFECT

MOST_BARS = 12
CURVES_PER_ROW = 4


def effects_chart(table: pd.DataFrame, model: str) -> go.Figure:
    """The largest effects in a coefficient table, with 95% intervals where it has errors."""
    top = table.iloc[1 : MOST_BARS + 1].reset_index(drop=True)
    title = "Change in the score per standard deviation (right is riskier)"
    figure = new_figure(title, "", 110 + 24 * len(top))
    for name, hatching, rows in (
        ("", "", top[top["Note"] != CONTRARY]),
        ("The sign contradicts the ratio's own direction", "/", top[top["Note"] == CONTRARY]),
    ):
        errors = Z_95 * (rows[EFFECT] / rows["z"]).abs() if "z" in rows else None
        figure.add_bar(
            y=rows.index,
            x=rows[EFFECT],
            orientation="h",
            name=name,
            marker={"color": model_colour(model), "pattern": {"shape": hatching, "solidity": 0.4}},
            showlegend=bool(name),
            error_x={"array": errors, "color": NEUTRAL, "thickness": 1.2, "width": 3},
            hovertemplate="%{x:.3f}<extra></extra>",
        )
    names = [plain(name if len(name) < 60 else name[:57] + "…") for name in top["Variable"]]
    figure.update_yaxes(tickvals=top.index, ticktext=names, autorange="reversed", zeroline=False)
    return figure.update_layout(barmode="overlay", bargap=0.3)


def additive_chart(curves: pd.DataFrame, model: str, most: int = 12) -> go.Figure:
    """Each ratio's part of the score against its percentile, all on one vertical scale."""
    shown = list(curves.groupby("Variable", sort=False))[:most]
    columns, rows = min(CURVES_PER_ROW, len(shown)), math.ceil(len(shown) / CURVES_PER_ROW)
    titles = [plain(str(name)[:28]) for name, _ in shown]
    figure = make_subplots(
        rows, columns, shared_yaxes="all", subplot_titles=titles, vertical_spacing=0.4 / rows
    )
    for k, (_, curve) in enumerate(shown):
        line = go.Scatter(
            x=curve["Percentile"],
            y=curve["Part of the score"],
            customdata=np.column_stack([curve["Value"], curve["Own PD"]]),
            mode="lines",
            line_color=model_colour(model),
            hovertemplate="Value %{customdata[0]:.4g} (percentile %{x:.0%})<br>"
            "Own PD %{customdata[1]:.2%}<br>Part of the score %{y:.2f}<extra></extra>",
        )
        figure.add_trace(line, k // columns + 1, k % columns + 1)
    figure.update_annotations(font_size=13).update_xaxes(tickformat=".0%", dtick=0.5)
    return styled(figure, 90 + 140 * rows).update_layout(showlegend=False)
