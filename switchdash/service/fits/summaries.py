"""A fit's period and single days, summed up for the pages."""

import datetime as dt
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import pandas as pd

from switchdash.building.deviation import may_be_cooling
from switchdash.errors import InputError
from switchdash.service.buildings import Building
from switchdash.service.fits.results import LEAD_IN, decoded_frame, on_fitted_day, on_name
from switchdash.service.fits.stored import Fit, load_baseline
from switchdash.service.readings import building_frame


def reading_days(building: Building) -> tuple[dt.date, dt.date]:
    """The first and the last day with load, on the building's clock."""
    if building.first_reading_at is None or building.last_reading_at is None:
        raise InputError("This building has no readings. Upload a meter file first.")
    zone = ZoneInfo(building.timezone)
    last_moment = building.last_reading_at - dt.timedelta(seconds=1)
    return building.first_reading_at.astimezone(zone).date(), last_moment.astimezone(zone).date()


def interval_hours(building: Building) -> float:
    return (building.interval_minutes or 60) / 60


def fitted_readings(fit: Fit, decoded: pd.DataFrame) -> pd.DataFrame:
    """The rows of a `decoded_frame` for the fit's days and hours, on a naive local index."""
    frame = decoded.tz_localize(None)
    return frame[on_fitted_day(load_baseline(fit), frame.index) & frame["expected_kw"].notna()]


@dataclass(frozen=True)
class Day:
    """One day against its typical curve. Sums cover the intervals that have both."""

    date: dt.date
    # `decoded_frame`, with each state's curve (kw_0, ...) and usual_p_on, which ignores the load.
    frame: pd.DataFrame
    is_workday: bool
    was_fitted: bool
    on_name: str  # empty where the model has one state
    on_is_chiller: bool  # not on a day so cold that the high level is probably heating
    ends_at: dt.time | None  # where the readings stop, if the day is still in progress
    measured_hours: float
    compared_hours: float
    used_kwh: float
    typical_kwh: float
    hours_above_band: float
    hours_below_band: float
    hours_on: float
    usual_hours_on: float


def day_against_typical(building: Building, fit: Fit, date: dt.date) -> Day:
    baseline = load_baseline(fit)
    states = baseline.states(building_frame(building.id, date - LEAD_IN, date))
    frame = decoded_frame(building, fit, date, date).join(states.filter(like="kw_"))
    frame["usual_p_on"] = states["p_on"]
    both = frame.dropna(subset=["power_kw", "expected_kw"])
    hours = interval_hours(building)
    latest = pd.Timestamp(building.last_reading_at).tz_convert(building.timezone)
    return Day(
        date=date,
        frame=frame,
        is_workday=bool(baseline.is_workday(pd.DatetimeIndex([date]))[0]),
        was_fitted=pd.Timestamp(date) in baseline.fitted_dates,
        on_name=on_name(building, fit),
        on_is_chiller=fit.verdict == "chiller" and bool(may_be_cooling(baseline, frame).any()),
        ends_at=latest.time() if latest.date() == date else None,
        measured_hours=hours * frame["power_kw"].count(),
        compared_hours=hours * len(both),
        used_kwh=hours * both["power_kw"].sum(),
        typical_kwh=hours * both["expected_kw"].sum(),
        hours_above_band=hours * (both["power_kw"] > both["upper_kw"]).sum(),
        hours_below_band=hours * (both["power_kw"] < both["lower_kw"]).sum(),
        hours_on=hours * both["p_on"].sum(),
        usual_hours_on=hours * both["usual_p_on"].sum(),
    )
