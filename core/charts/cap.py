"""CAP curves: how soon a model finds the defaulters when firms are taken riskiest first."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go
from numpy.typing import NDArray

from core.charts.theme import NEUTRAL, SERIES, new_figure, plain


def cap_chart(
    curves: Mapping[str, tuple[NDArray, NDArray]],
    colours: Mapping[str, str] | Sequence[str] = SERIES,
    default_rate: float | None = None,
) -> go.Figure:
    """One line per `cap_curve`, beside chance. With `default_rate`, also the perfect model.

    `colours` go by label, or in the order of the curves.
    """
    figure = new_figure("Share of statements, riskiest first", "Share of defaults found", 400)
    for k, (label, (firms, defaulters)) in enumerate(curves.items()):
        colour = colours[label] if isinstance(colours, Mapping) else colours[k % len(colours)]
        figure.add_scatter(
            x=firms,
            y=defaulters,
            name=plain(label),
            mode="lines",
            line={"color": colour, "width": 2.5},
            hovertemplate="The riskiest %{x:.1%} hold %{y:.1%} of the defaults",
        )
    guides: dict[str, tuple[list[float], list[float], str]] = {"Chance": ([0, 1], [0, 1], "dash")}
    if default_rate is not None:
        guides["Perfect model"] = [0, default_rate, 1], [0, 1, 1], "dot"
    for name, (x, y, dash) in guides.items():
        line = {"color": NEUTRAL, "width": 1, "dash": dash}
        figure.add_scatter(x=x, y=y, name=name, mode="lines", line=line, hoverinfo="skip")
    figure.update_xaxes(tickformat=".0%", range=[0, 1])
    return figure.update_yaxes(tickformat=".0%", range=[0, 1.02])
