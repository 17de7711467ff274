"""The day in progress and its week against typical, with the causes of the difference beneath."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from switchdash.web.figures import theme

_HOUR_MS = 3_600_000
_LOAD_HOVER = "%{y:,.1f} kW"
_FORECAST = "#8a63d2"


def today_figure(
    table: pd.DataFrame,
    forecast: pd.DataFrame,
    causes_kwh: pd.DataFrame,
    colours: Mapping[str, str],
    on_name: str,
) -> go.Figure:
    """`table` is a day of `against_typical`, and `causes_kwh` has a column for each cause."""
    day = _on_the_clock(table)
    midnight = day.index[0].normalize()
    figure = _two_panels(400, f"today {midnight.date()}", "%H:%M")
    figure.update_xaxes(range=[midnight, midnight + pd.Timedelta(days=1)], tickformat="%H:%M")
    _add_load(figure, day, on_name, marker_px=10 if len(day) <= 48 else 6)
    if len(forecast):
        _add_forecast(figure, day, _on_the_clock(forecast.assign(hours=table["hours"])))
    _add_causes(figure, causes_kwh.tz_localize(None).resample("h").sum(min_count=1), colours, 1)
    return figure.update_traces(showlegend=False, selector={"type": "bar"})  # named beside it


def week_figure(
    table: pd.DataFrame, causes_kwh: pd.DataFrame, colours: Mapping[str, str], on_name: str
) -> go.Figure:
    week = _on_the_clock(table)
    first = week.index[-1].normalize() - pd.Timedelta(days=6)
    figure = _two_panels(360, f"week {first.date()}", "%a %-d %b, %H:%M")
    figure.update_xaxes(
        range=[first, first + pd.Timedelta(days=7)],
        showgrid=True,
        ticklabelmode="period",
        tickformatstops=[
            {"dtickrange": [None, 24 * _HOUR_MS - 1], "value": "%H:%M<br>%a %-d"},
            {"dtickrange": [24 * _HOUR_MS, None], "value": "%a<br>%-d"},
        ],
    )
    _add_load(figure, week, on_name, marker_px=6)
    _add_causes(figure, causes_kwh.tz_localize(None).resample("D").sum(min_count=1), colours, 24)
    return figure.update_traces(showlegend=False, selector={"type": "scatter"})  # as for the day


def _on_the_clock(rows: pd.DataFrame) -> pd.DataFrame:
    """Each reading at the middle of its interval, above that interval's bar.

    On the night the clocks go back, the two readings of the repeated hour share a place.
    """
    rows = rows.tz_localize(None).astype(float).groupby(level=0).mean()
    return rows.set_axis(rows.index + pd.to_timedelta(rows["hours"].to_numpy() / 2, unit="h"))


def _two_panels(height: int, revision: str, hover_format: str) -> go.Figure:
    """While `revision` stays the same, so do the reader's zoom and hidden lines."""
    return theme.new_figure(
        height,
        uirevision=revision,
        hovermode="x unified",
        hoversubplots="axis",
        barmode="relative",
        legend={"traceorder": "normal"},
        xaxis={
            "type": "date",
            "anchor": "y2",
            "hoverformat": hover_format,
            "tickangle": 0,
            "spikethickness": 1,
        },
        yaxis={"title": "Load (kW)", "fixedrange": True, "domain": [0.34, 1]},
        yaxis2={
            "title": "Excess (kWh)",
            "fixedrange": True,
            "domain": [0, 0.26],
            "anchor": "x",
            "nticks": 4,
            "zeroline": True,
            "zerolinecolor": theme.translucent(theme.OFF, 0.6),
        },
    )


def _add_load(figure: go.Figure, rows: pd.DataFrame, on_name: str, marker_px: int) -> None:
    x = theme.clock_times(rows.index)
    figure.add_traces(
        theme.band(x, rows["lower_kw"], rows["upper_kw"], "Typical (90%)", theme.TYPICAL)
    )
    line = {"x": x, "hovertemplate": _LOAD_HOVER}
    figure.add_scatter(
        y=rows["expected_kw"],
        name="Typical",
        legendgroup="Typical (90%)",
        showlegend=False,
        mode="lines",
        line={"color": theme.TYPICAL, "width": 1.6, "dash": "dash"},
        **line,
    )
    figure.add_scatter(
        y=rows["power_kw"],
        name="Measured",
        mode="lines+markers",  # a lone reading has no line
        line={"color": theme.INK, "width": 2 if len(rows) <= 96 else 1.5},
        marker={"size": 4 if len(rows) <= 48 else 1.5},
        **line,
    )
    if on_name:
        figure.add_scatter(
            x=x,
            y=rows["power_kw"].where(rows["p_on"] > 0.5),
            name=theme.escape(on_name),
            mode="markers",
            marker=theme.state_marker(1, 2, marker_px),
            hoverinfo="skip",
        )


def _add_forecast(figure: go.Figure, day: pd.DataFrame, forecast: pd.DataFrame) -> None:
    """It sets out from the last reading."""
    last = day["power_kw"].dropna().iloc[-1:]
    x = theme.clock_times(last.index.append(forecast.index))
    expected, lower, upper = (
        np.append(last, forecast[name]) for name in ("expected_kw", "lower_kw", "upper_kw")
    )
    figure.add_traces(theme.band(x, lower, upper, "Forecast", _FORECAST, showlegend=False))
    figure.add_scatter(
        x=x,
        y=expected,
        name="Forecast",
        legendgroup="Forecast",
        mode="lines",
        line={"color": _FORECAST, "width": 2.2, "dash": "dot"},
        hovertemplate=_LOAD_HOVER,
    )


def _add_causes(
    figure: go.Figure, causes_kwh: pd.DataFrame, colours: Mapping[str, str], hours: int
) -> None:
    x = theme.clock_times(causes_kwh.index.tz_localize(None) + pd.Timedelta(hours=hours / 2))
    for name, kwh in causes_kwh.items():
        figure.add_bar(
            x=x,
            y=kwh,
            yaxis="y2",
            name=name,
            width=(0.8 if hours == 1 else 0.5) * hours * _HOUR_MS,
            marker={"color": colours[name], "line_width": 0},
            hovertemplate="%{y:+,.1f} kWh",
        )
