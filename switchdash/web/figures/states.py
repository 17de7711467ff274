"""When the higher states occur: by day and hour, by time of day, and by temperature."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from switchdash.web.figures import theme
from switchdash.web.units import TemperatureUnit

MOST_CELLS = 100_000  # beyond this the heat map shows hours, not the meter's intervals
_FEWEST_IN_A_BAR = 5
_PERCENT_AXIS = {"range": [0, 102], "ticksuffix": "%", "dtick": 25, "fixedrange": True}


def heat_map_figure(readings: pd.DataFrame, *, of_load: bool) -> go.Figure:
    """P(on), or the load itself, for each day and time of day. Blank where nothing was read."""
    values = readings["power_kw"] if of_load else 100 * readings["p_on"]
    hour = theme.hour_of_day(readings.index)
    hour = np.floor(hour) if len(readings) > MOST_CELLS else hour
    measured = values.where(readings["power_kw"].notna())
    cells = measured.groupby([hour, readings.index.normalize()]).mean().unstack()
    cells = cells.reindex(columns=pd.date_range(cells.columns[0], cells.columns[-1]))
    hours = cells.index.to_numpy()
    step = np.diff(hours).min(initial=1)
    if of_load:
        low, high = np.nanpercentile(cells, [1, 99])
        colour, unit, label = theme.TYPICAL, " kW", "Load"
    else:
        low, high, colour, unit, label = 0, 100, theme.ON, "%", "Probability"
    return theme.new_figure(
        320,
        xaxis=theme.date_axis(),
        yaxis={
            "title": "Time of day",
            "autorange": "reversed",
            "showgrid": False,
            "fixedrange": True,
            **theme.hour_axis(hours[0], hours[-1] + step),
        },
    ).add_heatmap(
        x=theme.clock_times(cells.columns),
        y=np.append(hours, hours[-1] + step),  # one more than the rows, so these are their edges
        z=cells.to_numpy(np.float32).round(1),
        zmin=low,
        zmax=high,
        colorscale=[[0, theme.translucent(theme.OFF, 0.14)], [1, theme.translucent(colour, 1)]],
        colorbar=theme.colour_bar(unit),
        hoverongaps=False,
        hovertemplate=f"%{{x|%a %-d %b %Y}}<br>{label}: %{{z:,.0f}}{unit}<extra></extra>",
    )


def by_hour_figure(readings: pd.DataFrame, state_names: Sequence[str]) -> go.Figure:
    measured = readings.dropna(subset="power_kw")
    shares = measured.groupby(measured.index.hour).mean()
    hours = shares.index.to_numpy()
    labels = [f"{hour:02d}:00 to {hour + 1:02d}:00" for hour in hours]
    axis = {"title": "Time of day", **theme.hour_axis(hours[0], hours[-1] + 1)}
    return _share_bars(shares, hours + 0.5, 1, labels, state_names, axis)


def by_temperature_figure(
    readings: pd.DataFrame, state_names: Sequence[str], unit: TemperatureUnit
) -> go.Figure:
    measured = readings.dropna(subset=["power_kw", "temperature_c"])
    degrees = unit.convert(measured["temperature_c"])
    width = max(1, round((degrees.max() - degrees.min()) / 22))
    groups = measured.groupby(np.floor(degrees / width) * width + 0.0)
    shares = groups.mean()[groups.size() >= _FEWEST_IN_A_BAR]
    starts = shares.index.to_numpy()
    labels = [f"{start:g} to {start + width:g} {unit.symbol}" for start in starts]
    axis = {"title": f"Outdoor temperature ({unit.symbol})"}
    return _share_bars(shares, starts + width / 2, width, labels, state_names, axis)


def _share_bars(
    shares: pd.DataFrame,
    x: np.ndarray,
    width: float,
    labels: list[str],
    state_names: Sequence[str],
    axis: dict[str, Any],
) -> go.Figure:
    """Stacked to 100%, highest state at the foot, so that an empty bar differs from no data."""
    n_states = len(state_names)
    figure = theme.new_figure(
        270,
        barmode="stack",
        xaxis={"fixedrange": True, **axis},
        yaxis={"title": "Share of the time", **_PERCENT_AXIS},
        legend={"traceorder": "normal"},
    )
    for state, colour in reversed(list(enumerate(theme.state_colours(n_states)))):
        figure.add_bar(
            x=x,
            y=100 * shares[f"p_{state}"].to_numpy(),
            width=0.82 * width,
            name=theme.escape(state_names[state]),
            marker={"color": theme.translucent(colour, 1 if state else 0.2), "line_width": 0},
            customdata=labels,
            hovertemplate="%{customdata}<br>%{fullData.name}: %{y:.0f}%<extra></extra>",
        )
    return figure
