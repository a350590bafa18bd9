"""Univariate PD curves, one panel per ratio, and the defaults by year."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from core.charts.theme import DEFAULTED, NEUTRAL, SERIES, band, new_figure, pd_axis, plain, styled
from core.formatting import format_ar, format_pd
from core.studies.curves import PERCENTILES, Curves, RatioCurve
from core.studies.maps.axes import value_text
from core.studies.segments import pooled_counts

PANEL_HEIGHT, TITLE_HEIGHT, FOOT_HEIGHT = 150, 76, 50
LOWEST_DRAWN = 1e-4
LONGEST_FACTS = 30
"""A longer line under a panel's title would run into the next one, so it drops the code."""


def curves_chart(
    sets: Curves | Sequence[Curves],
    names: Sequence[str] | None = None,
    logarithmic: bool = False,
    columns: int = 4,
) -> go.Figure:
    """A panel for each of `names` (by default the leaders), with a curve for each set."""
    sets = [sets] if isinstance(sets, Curves) else list(sets)
    asked = sets[0].leaders() if names is None else names
    names = [name for name in asked if any(name in one.curves for one in sets)]
    rows = max(math.ceil(len(names) / columns), 1)
    columns = max(math.ceil(len(names) / rows), 1)
    panel = PANEL_HEIGHT if rows > 1 else 2 * PANEL_HEIGHT
    height = rows * (panel + TITLE_HEIGHT) - TITLE_HEIGHT
    scale = _pd_scale([s.curves[n] for s in sets for n in names if n in s.curves], logarithmic)
    traces: list[go.Scatter] = []
    layout: dict[str, Any] = {"annotations": []}
    in_legend = set()
    for k, name in enumerate(names):
        (row, column), axis = divmod(k, columns), str(k + 1) if k else ""
        left, top = column / (columns - 0.07), 1 - row * (panel + TITLE_HEIGHT) / height
        layout[f"xaxis{axis}"] = _percentile_axis(k + columns >= len(names)) | {
            "domain": [left, min(left + 0.93 / (columns - 0.07), 1)],
            "anchor": f"y{axis}",
        }
        layout[f"yaxis{axis}"] = scale | {
            "domain": [max(top - panel / height, 0), top],
            "anchor": f"x{axis}",
            "showticklabels": column == 0,
            "title": {"text": "PD" if column == 0 else ""},
        }
        drawn = [(j, one) for j, one in enumerate(sets) if name in one.curves]
        for j, one in drawn:
            lines = _lines(one, name, SERIES[j], LOWEST_DRAWN if logarithmic else 0.0)
            lines[-1].showlegend = len(sets) > 1 and j not in in_legend
            in_legend.add(j)
            traces += [
                line.update(xaxis=f"x{axis}", yaxis=f"y{axis}", legendgroup=str(j))
                for line in lines
            ]
        title = _panel_title({j: one.curves[name] for j, one in drawn}, len(sets) > 1, columns)
        layout["annotations"].append(
            {"text": title, "x": left, "y": top, "xref": "paper", "yref": "paper", "align": "left"}
            | {"xanchor": "left", "yanchor": "bottom", "showarrow": False, "font": {"size": 12}}
        )
    head = 44 + 30 * (len(sets) > 1)
    figure = styled(go.Figure(traces, layout), height + head + FOOT_HEIGHT)
    return figure.update_layout(
        margin={"t": head, "b": FOOT_HEIGHT}, legend={"y": 1 + 42 / height}, hovermode="x"
    )


def _percentile_axis(titled: bool) -> dict[str, Any]:
    return {
        "range": [0, 100],
        "tickvals": [10, 30, 50, 70, 90],
        "title": {"text": "Percentile" if titled else "", "standoff": 4},
        "fixedrange": True,
    }


def _pd_scale(curves: Sequence[RatioCurve], logarithmic: bool) -> dict[str, Any]:
    top = 1.04 * max((min(c.high.max(), 1.6 * c.pds.max()) for c in curves), default=1.0)
    shared = {"fixedrange": True, "automargin": True}
    if not logarithmic:
        return shared | {"range": [0, top], "tickformat": ".2~%"}
    bottom = max(0.7 * min((c.pds.min() for c in curves), default=0.0), LOWEST_DRAWN)
    return shared | pd_axis() | {"range": [math.log10(bottom), math.log10(top)]}


def _lines(curves: Curves, name: str, colour: str, floor: float) -> list[go.Scatter]:
    curve, x = curves.curves[name], np.arange(len(PERCENTILES))
    hovers = [
        f"{plain(name)} = {value_text(value, curve.variable.is_share)}<br>"
        f"PD {format_pd(rate)} ({format_pd(low)} to {format_pd(high)})"
        for value, rate, low, high in zip(
            curve.values, curve.pds, curve.low, curve.high, strict=True
        )
    ]
    return [
        band(x, curve.low.clip(floor), curve.high.clip(floor), colour),
        go.Scatter(
            x=[0, 100],
            y=[curves.default_rate] * 2,
            mode="lines",
            line={"color": colour, "width": 1, "dash": "dot"},
            hoverinfo="skip",
            showlegend=False,
        ),
        go.Scatter(
            x=x,
            y=curve.pds.clip(floor),
            name=plain(curves.title),
            mode="lines",
            line={"color": colour, "width": 2.5},
            hovertext=hovers,
            hoverinfo="text+x",
        ),
    ]


def _panel_title(curves: dict[int, RatioCurve], coloured: bool, columns: int) -> str:
    variable = next(iter(curves.values())).variable
    room = 136 // columns
    label = variable.label if len(variable.label) <= room else variable.label[: room - 1] + "…"
    if coloured:
        facts = " · ".join(
            f'<span style="color:{SERIES[j]}">{curve.shape}, AR {curve.ar:.0%}</span>'
            for j, curve in curves.items()
        )
    else:
        (curve,) = curves.values()
        facts = f"{curve.shape} · AR {format_ar(curve.ar)}"
        if variable.name != variable.label and len(variable.name + facts) <= LONGEST_FACTS:
            facts = f"{plain(variable.name)} · {facts}"
    return f"<b>{plain(label)}</b><br>{facts}"


def counts_chart(counts: pd.DataFrame) -> go.Figure:
    """Default rates from `default_counts`: bars by year (else by segment), lines per segment."""
    key = "Year" if "Year" in counts else "Segment"
    pooled, split = pooled_counts(counts, key), key == "Year" and "Segment" in counts
    figure = new_figure("Year of the statement" if key == "Year" else "", "Default rate")
    hover = "%{y:.2%}: %{customdata[0]:,} of %{customdata[1]:,} statements"
    figure.add_bar(
        x=pooled[key] if key == "Year" else [plain(name) for name in pooled[key]],
        y=pooled["Default rate"],
        name="All statements",
        marker={"color": NEUTRAL if split else DEFAULTED, "opacity": 0.4 if split else 0.85},
        customdata=pooled[["Defaults", "Statements"]],
        texttemplate=None if split else "%{customdata[0]:,}",
        textposition="outside",
        cliponaxis=False,
        hovertemplate=hover,
    )
    parts = counts.groupby("Segment", observed=True) if split else []
    for k, (name, part) in enumerate(parts):
        figure.add_scatter(
            x=part["Year"],
            y=part["Default rate"],
            name=plain(name),
            mode="lines+markers",
            line={"color": SERIES[k % len(SERIES)], "dash": "dash" if k >= len(SERIES) else None},
            visible=k < len(SERIES) or "legendonly",
            customdata=part[["Defaults", "Statements"]],
            hovertemplate=hover,
        )
    years = {"tickformat": "d", "dtick": math.ceil(len(pooled) / 20) or 1}
    figure.update_xaxes(years if key == "Year" else {"type": "category"})
    return figure.update_yaxes(tickformat=".2~%", rangemode="tozero")
