"""Charts of variable selection."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from core.charts.theme import NEUTRAL, band, model_colour, new_figure, plain, translucent
from core.studies.selection.result import CONTROL, LEVEL, Selection, Step


def selection_chart(
    selections: Sequence[Selection], level: float | None = LEVEL, focus: Selection | None = None
) -> go.Figure:
    """Median AR against the number of variables. The band is the `focus`'s middle half."""
    figure = new_figure("Number of variables", "Median AR in the search", 380)
    for one in selections:
        steps, colour = one.by_size(), model_colour(one.spec.model)
        sizes = [len(step.variables) for step in steps]
        if one is focus:
            quartiles = np.quantile([step.ars for step in steps], [0.25, 0.75], axis=1)
            figure.add_trace(band(sizes, quartiles[0], quartiles[1], colour))
        forward = one.direction == "forward"
        verb = "after adding" if forward else "after dropping"
        figure.add_scatter(
            x=sizes,
            y=[step.median for step in steps],
            name=one.title,
            mode="lines+markers",
            line={"color": colour, "width": 2.5, "dash": None if forward else "dash"},
            hovertext=[f"{verb} {plain(s.moved)}" if s.moved else "at the start" for s in steps],
            hovertemplate="%{y:.1%} with %{x}, %{hovertext}",
        )
        _mark(figure, one.choice(level), "star", colour)
        _mark(figure, next((s for s in steps if CONTROL in s.variables), None), "x", colour)
    for name, symbol in (("Selected", "star"), ("Random control is in from here", "x")):
        marker = {"symbol": symbol, "size": 11, "color": NEUTRAL}
        figure.add_scatter(x=[None], y=[None], name=name, mode="markers", marker=marker)
    largest = max(len(step.variables) for one in selections for step in one.steps)
    figure.update_xaxes(tickformat="d", dtick=1 if largest <= 30 else 5)
    return figure.update_yaxes(tickformat=".0%").update_layout(legend_traceorder="normal")


def _mark(figure: go.Figure, step: Step | None, symbol: str, colour: str) -> None:
    if step is not None:
        size = 18 if symbol == "star" else 12
        figure.add_scatter(
            x=[len(step.variables)],
            y=[step.median],
            mode="markers",
            marker={"symbol": symbol, "size": size, "color": colour},
            showlegend=False,
            hoverinfo="skip",
        )


def correlation_chart(correlations: pd.DataFrame, most: int = 30) -> go.Figure:
    """Rank correlations among the first `most` variables."""
    shown = correlations.iloc[:most, :most]
    names = [plain(name) for name in shown.columns]
    figure = new_figure(height=170 + 15 * len(names))
    figure.add_heatmap(
        x=names,
        y=names,
        z=shown.to_numpy(),
        zmin=-1,
        zmax=1,
        colorscale=["#e08214", translucent(NEUTRAL, 0.08), "#2b7bba"],
        colorbar={"title": {"text": "Rank<br>correlation"}, "thickness": 14},
        hovertemplate="%{y} and %{x}: %{z:.2f}<extra></extra>",
        xgap=1,
        ygap=1,
    )
    axis = {"type": "category", "dtick": 1, "showgrid": False, "tickfont": {"size": 11}}
    figure.update_layout(margin={"t": 10})
    return figure.update_xaxes(axis, tickangle=-45).update_yaxes(axis, autorange="reversed")
