"""A saving as it builds up, and the days on either side of the change."""

import datetime as dt

import pandas as pd
import plotly.graph_objects as go

from switchdash.web.figures import theme
from switchdash.web.figures.series import mark_period

Period = tuple[dt.date | None, dt.date | None]

_DAY_HOVER = "%a %-d %b %Y"


def cumulative_figure(days: pd.DataFrame) -> go.Figure:
    """`days` is a `Savings`' table."""
    figure = _by_day(340, "Avoided so far (kWh)")
    x, limits = days.index, days[["lower_kwh", "upper_kwh"]]
    figure.add_traces(
        theme.band(x, days["lower_kwh"], days["upper_kwh"], "90% interval", theme.BELOW)
    )
    total, margin = days["cumulative_kwh"], days["steady_margin_kwh"]
    figure.add_traces(theme.band(x, total - margin, total + margin, "Without drift", theme.ON))
    figure.add_scatter(
        x=[x[0], x[-1]],
        y=[0, 0],
        showlegend=False,
        mode="lines",
        line={"color": theme.OFF, "width": 1.2, "dash": "dot"},
        hoverinfo="skip",
    )
    return figure.add_scatter(
        x=x,
        y=total,
        customdata=limits,
        name="Avoided",
        mode="lines" if len(days) > 14 else "lines+markers",
        line={"color": theme.BELOW, "width": 2.6},
        hovertemplate="%{y:,.0f} kWh (%{customdata[0]:,.0f} to %{customdata[1]:,.0f})",
    )


def before_and_after_figure(
    before: pd.DataFrame, after: pd.DataFrame, after_period: Period
) -> go.Figure:
    """From `daily_energy` tables. As mean load, so that a gap is not mistaken for a saving."""
    days = pd.concat([before, after])
    weekly = len(days) > 120
    days = days.resample("W-MON" if weekly else "D", label="left", closed="left").sum()
    figure = _by_day(280, f"Mean load by {'week' if weekly else 'day'} (kW)")
    lines = (
        ("typical_kwh", "Baseline", {"color": theme.TYPICAL, "width": 2, "dash": "dash"}),
        ("used_kwh", "Measured", {"color": theme.INK, "width": 1.8}),
    )
    for column, name, line in lines:
        figure.add_scatter(
            x=days.index + pd.Timedelta(days=3.5 if weekly else 0.5),
            y=days[column] / days["hours"].where(days["hours"] > 0),
            name=name,
            mode="lines",
            line=line,
            hovertemplate="%{y:,.1f} kW",
        )
    _mark(figure, "After the change", after_period, theme.BELOW)
    return figure


def periods_figure(power_kw: pd.Series, before: Period, after: Period) -> go.Figure:
    """The readings by day, with the periods that are being chosen."""
    days = power_kw.tz_localize(None).resample("D").mean()
    figure = _by_day(250, "Mean load by day (kW)").add_scatter(
        x=days.index,
        y=days,
        name="Measured",
        mode="lines",
        line={"color": theme.INK, "width": 1.2},
        hovertemplate="%{y:,.1f} kW",
    )
    _mark(figure, "Before", before, theme.OFF)
    _mark(figure, "After", after, theme.BELOW)
    return figure


def _mark(figure: go.Figure, label: str, period: Period, colour: str) -> None:
    first, last = period
    if first and last and first <= last:
        mark_period(figure, label, first, last)
        figure.layout.shapes[-1].fillcolor = theme.translucent(colour, 0.16)


def _by_day(height: int, title: str) -> go.Figure:
    return theme.new_figure(
        height,
        hovermode="x unified",
        legend={"traceorder": "normal"},
        xaxis=theme.date_axis() | {"hoverformat": _DAY_HOVER, "spikethickness": 1},
        yaxis={"title": title, "fixedrange": True, "tickformat": ",~f"},
    )
