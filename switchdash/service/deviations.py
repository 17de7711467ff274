"""A building's readings against its baseline: any period, and the day in progress."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from switchdash.building.deviation import (
    Totals,
    against_typical,
    daily_energy,
    local_dates,
    may_be_cooling,
)
from switchdash.service import fits
from switchdash.service.buildings import Building
from switchdash.service.cache import cached
from switchdash.service.example import present
from switchdash.service.fits.results import LEAD_IN
from switchdash.service.readings import building_frame

if TYPE_CHECKING:
    from switchdash.building.baseline import Baseline

FRESH_FOR = dt.timedelta(hours=3)
_ONE_DAY = dt.timedelta(days=1)


def period_table(
    building: Building, baseline: "Baseline", first: dt.date, last: dt.date
) -> pd.DataFrame:
    """`against_typical` from one local date to another, both included."""
    return _table(baseline, building_frame(building.id, first - LEAD_IN, last), first)


def recent_table(building: Building, fit: fits.Fit, first: dt.date, last: dt.date) -> pd.DataFrame:
    """`period_table` by the building's baseline, cached: for a few weeks at most."""
    return _cached(building, fit, first, last, "table", lambda table: table)


def period_days(building: Building, fit: fits.Fit, first: dt.date, last: dt.date) -> pd.DataFrame:
    """`daily_energy`. The last day is worked out apart, so its new readings cost no more."""
    parts = [(first, last - _ONE_DAY), (last, last)][first == last :]
    return pd.concat([_cached(building, fit, *part, "days", daily_energy) for part in parts])


@dataclass(frozen=True)
class StateNow:
    """The high state at the latest reading, judged without any later one."""

    p_on: float
    since: pd.Timestamp | None  # when it last changed, if that was on this day


@dataclass(frozen=True)
class LatestDay:
    date: dt.date
    is_today: bool
    is_workday: bool
    ends_at: pd.Timestamp  # of the latest reading
    table: pd.DataFrame  # `against_typical`
    forecast: pd.DataFrame  # the rows still to come, given those so far
    totals: Totals
    state: StateNow | None  # None without states, or at an hour that the baseline does not cover
    too_cold_to_tell: bool  # the high level may be heating today

    @property
    def whole_typical_kwh(self) -> float:
        return float((self.table["expected_kw"] * self.table["hours"]).sum())

    @property
    def heading_for_kwh(self) -> float:
        """The whole day's energy as forecast, with any gaps counted as typical."""
        ahead_kw = self.forecast["expected_kw"] - self.table["expected_kw"]
        ahead_kwh = float((ahead_kw * self.table["hours"]).sum())
        return self.whole_typical_kwh + self.totals.excess_kwh + ahead_kwh


def latest_day(building: Building, fit: fits.Fit) -> LatestDay:
    """Today, or else the last day that has readings."""
    date, baseline = fits.reading_days(building)[1], fits.load_baseline(fit)
    frame = building_frame(building.id, date - LEAD_IN, date)
    table = recent_table(building, fit, date, date)
    too_cold = not may_be_cooling(baseline, table).all()
    has_states = baseline.verdict != "none" and not too_cold
    return LatestDay(
        date=date,
        is_today=date == present(building).date(),
        is_workday=bool(baseline.is_workday(table.index[:1])[0]),
        ends_at=pd.Timestamp(building.last_reading_at).tz_convert(building.timezone),
        table=table,
        forecast=baseline.forecast(frame).reindex(table.index).dropna(),
        totals=Totals.of(table),
        state=_state_now(baseline, frame, table) if has_states else None,
        too_cold_to_tell=too_cold,
    )


def reading_age(building: Building) -> dt.timedelta | None:
    """How long ago the latest reading's interval ended."""
    last = building.last_reading_at
    return None if last is None else max(present(building) - last, dt.timedelta(0))


def _state_now(baseline: "Baseline", frame: pd.DataFrame, table: pd.DataFrame) -> StateNow | None:
    measured = table.index[table["power_kw"].notna()]
    p_on = baseline.decode(frame, past_only=True)["p_on"].reindex(measured)
    if p_on.empty or pd.isna(p_on.iloc[-1]):
        return None
    on = p_on.dropna() > 0.5
    changes = on.index[1:][on.to_numpy()[1:] != on.to_numpy()[:-1]]
    return StateNow(float(p_on.iloc[-1]), changes[-1] if len(changes) else None)


def _table(baseline: "Baseline", frame: pd.DataFrame, first: dt.date) -> pd.DataFrame:
    table = against_typical(baseline, frame)
    return table[local_dates(table.index) >= pd.Timestamp(first)]


def _cached(
    building: Building,
    fit: fits.Fit,
    first: dt.date,
    last: dt.date,
    name: str,
    summarise: Callable[[pd.DataFrame], pd.DataFrame],
) -> pd.DataFrame:
    frame = building_frame(building.id, first - LEAD_IN, last)

    def compute() -> pd.DataFrame:
        return summarise(_table(fits.load_baseline(fit), frame, first))

    return cached(compute, "deviations", name, fit.content_hash, frame)
