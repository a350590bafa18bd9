"""AR against r, against c, and over both."""

import math

import numpy as np
import plotly.graph_objects as go

from core.charts.theme import band, model_colour, new_figure
from core.formatting import format_setting
from core.studies.tuning import C_GRID, R_GRID, TuningResult

_TITLES = {"r": "Radius r", "c": "Capacity c"}
_HEAT_SPAN = 0.15
"""Colours cover this much AR below the best cell, so that hopeless corners hide no peak."""


def _tick(value: float) -> str:
    return f"{value / 1000:g}k" if value >= 1000 else f"{value:g}"


def tuning_curve(result: TuningResult, axis: str, height: int = 310) -> go.Figure:
    """Median AR along `r` or `c`, with the band of the middle 80% of resamples and Logit's line."""
    curve, grid = (result.by_r, R_GRID) if axis == "r" else (result.by_c, C_GRID)
    here, other = getattr(result, axis), "c" if axis == "r" else "r"
    ends = [min(grid[0], here), max(grid[-1], here)]
    title = f"{_TITLES[axis]}, at {other} = {format_setting(getattr(result, other))}"
    figure, colour = new_figure(title, "AR on unseen firms", height), model_colour("svm")
    x, now = curve[axis].to_numpy(), curve[curve[axis] == here]
    figure.add_traces(
        [
            band(x, curve["10th percentile"], curve["90th percentile"], colour),
            go.Scatter(
                x=x,
                y=curve["Median AR"],
                name="SVM",
                mode="lines+markers",
                line={"color": colour},
                customdata=curve["Resamples"],
                hovertemplate=f"{axis} = %{{x:,}}<br>AR %{{y:.1%}}, %{{customdata}} resamples",
            ),
            go.Scatter(
                x=ends,
                y=[result.logit_ar] * 2,
                name="Logit",
                mode="lines",
                line={"color": model_colour("logit"), "dash": "dash"},
                hovertemplate="AR %{y:.1%}",
            ),
            go.Scatter(
                x=now[axis],
                y=now["Median AR"],
                name="Your setting",
                mode="markers",
                marker={"color": colour, "size": 15, "symbol": "circle-open", "line": {"width": 3}},
                hoverinfo="skip",
            ),
        ]
    )
    return figure.update_layout(
        xaxis={
            "type": "log",
            "range": [math.log10(ends[0]) - 0.1, math.log10(ends[1]) + 0.1],
            "tickvals": grid,
            "ticktext": [_tick(value) for value in grid],
        },
        yaxis={"tickformat": ".1~%"},
    )


def tuning_heatmap(result: TuningResult, height: int = 360) -> go.Figure:
    """Median AR in each cell of the grid, with the current setting ringed."""
    ars = 100 * result.surface.to_numpy()
    top = np.nanmax(ars, initial=-100)
    figure = new_figure(_TITLES["c"], _TITLES["r"], height)
    figure.add_heatmap(
        z=ars,
        zmin=max(np.nanmin(ars, initial=top), top - 100 * _HEAT_SPAN),
        zmax=top,
        text=np.where(np.isnan(ars), "", np.char.mod("%.1f", ars)),
        texttemplate="%{text}",
        customdata=[[[r, c] for c in C_GRID] for r in R_GRID],
        hovertemplate="r = %{customdata[0]}, c = %{customdata[1]:,}<br>AR %{z:.1f}%<extra></extra>",
        hoverongaps=False,
        colorscale=["#f2f6fa", "#c3daee", "#6ba5d3", "#134a7c"],
        colorbar={"title": {"text": "AR"}, "ticksuffix": "%", "thickness": 14},
        xgap=2,
        ygap=2,
    )
    figure.add_scatter(
        x=[np.interp(math.log(result.c), np.log(C_GRID), range(len(C_GRID)))],
        y=[np.interp(math.log(result.r), np.log(R_GRID), range(len(R_GRID)))],
        mode="markers",
        marker={"color": "#e08214", "size": 38, "symbol": "circle-open", "line": {"width": 3}},
        hoverinfo="skip",
        showlegend=False,
    )
    axes = {
        name: {
            "tickvals": list(range(len(grid))),
            "ticktext": [_tick(value) for value in grid],
            "range": [-0.5, len(grid) - 0.5],
            "showgrid": False,
            "zeroline": False,
        }
        for name, grid in (("xaxis", C_GRID), ("yaxis", R_GRID))
    }
    return figure.update_layout(**axes, margin={"t": 10})
