"""From a user's frame and choices to the days that a model is fitted to, or the reason why not."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from switchdash.building.baseline.grid import (
    DAY_MINUTES,
    LONGEST_INTERVAL_MINUTES,
    Grid,
    Layout,
    clock_minutes,
    column,
    gridded,
    iso_dates,
    spacing_minutes,
)
from switchdash.building.baseline.weather import Climate, grid_with_weather, measured_temperature
from switchdash.building.choices import DaySelection
from switchdash.errors import InputError
from switchdash.model.days import Array

FEWEST_DAYS = 10
RELIABLE_SPAN_DAYS = 28
ENOUGH_TEMPERATURE_DAYS = 180


@dataclass(frozen=True)
class FittingDays:
    grid: Grid
    climate: Climate | None
    notes: tuple[str, ...]


def fitting_days(
    frame: pd.DataFrame,
    holidays: str | None,
    closed_days: Iterable[dt.date],
    selection: DaySelection,
) -> FittingDays:
    minutes, power_kw = clock_minutes(frame.index), column(frame, "power_kw")
    if np.isnan(power_kw).all():
        raise InputError("There are no load readings (power_kw) to fit. Add a meter's readings.")
    if not 0 <= selection.first_hour <= selection.end_hour - 2 <= 22:
        raise InputError("Choose at least two hours of the day, with the first before the last.")
    closed = iso_dates(closed_days)
    interval = _interval_minutes(minutes[~np.isnan(power_kw)])
    layout = Layout(interval, selection.first_hour, selection.end_hour, holidays or None, closed)
    day_numbers = np.unique(minutes // DAY_MINUTES)
    load = gridded(minutes, power_kw, interval, day_numbers)
    usable = np.zeros(load.shape, dtype=bool)
    usable[_selected(day_numbers, layout, selection), layout.window] = True
    usable &= ~np.isnan(load)
    _require_days(usable)
    notes = _leave_out_faults(load, usable)
    measured_c = measured_temperature(
        minutes, column(frame, "temperature_c"), interval, day_numbers
    )
    climate = None
    if _temperature_serves(measured_c, usable, notes):
        usable &= ~np.isnan(measured_c)
        climate = Climate.of(day_numbers, measured_c, measured_c[usable])
    _require_days(usable)
    if np.ptp(load[usable]) <= 1e-9 * np.abs(load[usable]).max():
        raise InputError(
            "The load is the same at every reading, so there is nothing to fit. Check that the "
            "right column was read and that the meter was working."
        )
    grid = grid_with_weather(
        layout, day_numbers, np.where(usable, load, np.nan), measured_c, climate
    )
    grid = grid.only(usable.any(axis=1))
    if np.ptp(grid.day_numbers) < RELIABLE_SPAN_DAYS - 3:
        notes.append("The readings span less than four weeks, so treat every figure as rough.")
    return FittingDays(grid, climate, tuple(notes))


def _interval_minutes(minutes: Array) -> int:
    """The finest resolution that nine days in ten have, and no finer than a quarter of an hour."""
    _, first_of_day = np.unique(minutes // DAY_MINUTES, return_index=True)
    spacing = spacing_minutes(minutes)[first_of_day]
    spacing = spacing[spacing <= LONGEST_INTERVAL_MINUTES]
    if len(spacing) < min(FEWEST_DAYS, len(first_of_day) / 2):
        raise InputError(
            "The readings are more than an hour apart, too far to show a day's shape. Export "
            "hourly, half-hourly or 15-minute readings."
        )
    usual = np.quantile(spacing, 0.9, method="lower")
    return next((choice for choice in (15, 30, 20) if choice % usual == 0), 60)


def _selected(day_numbers: Array, layout: Layout, selection: DaySelection) -> Array:
    dates = day_numbers.astype("datetime64[D]")
    chosen = ~np.isin(dates, np.array(selection.excluded_days, dtype="datetime64[D]"))
    chosen &= dates >= np.datetime64(selection.start or dt.date.min)
    chosen &= dates <= np.datetime64(selection.end or dt.date.max)
    return chosen & layout.workdays(day_numbers) if selection.days == "workdays" else chosen


def _require_days(usable: Array) -> None:
    n_days = int(usable.any(axis=1).sum())
    if n_days < FEWEST_DAYS:
        raise InputError(
            f"Too few days: the choice leaves {n_days} with readings, and a fit needs at least "
            f"{FEWEST_DAYS} (four weeks is better). Widen the dates, or add readings."
        )


def _leave_out_faults(load: Array, usable: Array) -> list[str]:
    """Spikes, outages and a stuck meter say nothing of a typical day. What is common stays."""
    bottom, low, high, top = np.quantile(load[usable], [0.005, 0.05, 0.95, 0.995])
    reach = 3 * (top - bottom) or np.inf
    spikes = usable & ((load > top + reach) | (load < bottom - reach))
    outages = usable & ~spikes & (np.abs(load) < 0.1 * low) & (low > 0.05 * high)
    # A coarse meter may rest on its base load for days. On any higher value, it has stuck.
    value = np.where(usable, load, -np.inf).max(axis=1)
    flat = (value == np.where(usable, load, np.inf).min(axis=1)) & (usable.sum(axis=1) >= 8)
    flat &= (value > np.quantile(load[usable], 0.25)) & (flat.mean() < 0.5)
    stuck = usable & flat[:, None] & ~spikes
    usable &= ~(spikes | outages | stuck)
    faults = (
        (spikes, "far beyond all the others"),
        (outages, "near zero, as in an outage"),
        (stuck, "stuck on one value all day"),
    )
    return [f"Readings left out as {why}: {found.sum():,}." for found, why in faults if found.any()]


def _temperature_serves(measured_c: Array, usable: Array, notes: list[str]) -> bool:
    covered = usable & ~np.isnan(measured_c)
    share = covered.sum() / usable.sum()
    if not covered.any():
        notes.append("There is no outdoor temperature, so the typical day ignores the weather.")
    elif np.ptp(measured_c[covered]) < 1:
        notes.append("The outdoor temperature never changes, so it was not used.")
    elif share < 0.5 and covered.any(axis=1).sum() < ENOUGH_TEMPERATURE_DAYS:
        notes.append(f"Only {share:.0%} of the readings have a temperature, so it was not used.")
    else:
        if share < 0.99:
            notes.append(f"{1 - share:.0%} of the readings have no temperature and were left out.")
        return True
    return False
