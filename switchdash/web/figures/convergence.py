"""How a fit climbed."""

import numpy as np
import plotly.graph_objects as go

from switchdash.web.figures import theme


def convergence_figure(history: np.ndarray) -> go.Figure:
    return theme.new_figure(
        220,
        xaxis={"title": "Iteration", "fixedrange": True, "dtick": 1 if len(history) < 9 else None},
        yaxis={"title": "Penalised log-likelihood", "fixedrange": True, "exponentformat": "none"},
    ).add_scatter(
        x=list(range(1, len(history) + 1)),
        y=list(history),
        mode="lines+markers" if len(history) < 60 else "lines",
        line={"color": theme.TYPICAL, "width": 2},
        marker={"size": 5},
        hovertemplate="Iteration %{x}: %{y:,.3f}<extra></extra>",
    )
