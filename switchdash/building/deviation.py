"""Readings against their typical load, and where the difference came from."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd

from switchdash.building.baseline.grid import (
    LONGEST_INTERVAL_MINUTES,
    clock_minutes,
    column,
    spacing_minutes,
)
from switchdash.errors import InputError

if TYPE_CHECKING:
    from switchdash.building.baseline import Baseline

HOUR = pd.Timedelta(hours=1)
BUSY_SHARE = 0.4  # of the way from the week's quietest hour to its busiest


def against_typical(baseline: "Baseline", frame: pd.DataFrame) -> pd.DataFrame:
    """The frame in order of time, with repeated stamps averaged, beside `predict`'s columns and:

    hours             the length of the interval
    excess_kwh        measured less typical; NaN where either is unknown
    p_on, usual_p_on  the chance of the high state given the load, and before seeing it
    state_kw          the typical load of the state that the building was in
    state_excess_kwh  the part of the excess that comes from being in that state
    busy              whether the hour is usually one of the week's busy ones
    """
    readings = _in_order(frame)
    table = readings.join(baseline.predict(readings))
    table["hours"] = _lengths_hours(readings.index, baseline.interval_minutes)
    table["excess_kwh"] = (table["power_kw"] - table["expected_kw"]) * table["hours"]
    table = table.join(_states(baseline, table))
    table["state_excess_kwh"] = (table["state_kw"] - table["expected_kw"]) * table["hours"]
    table["busy"] = _busy(baseline, table.index)
    return table


@dataclass(frozen=True)
class Totals:
    """Sums over the intervals that have both a reading and a typical load."""

    hours: float
    used_kwh: float
    typical_kwh: float
    hours_on: float
    usual_hours_on: float
    state_excess_kwh: float
    busy_excess_kwh: float

    @classmethod
    def of(cls, table: pd.DataFrame) -> Self:
        """`table` holds rows of `against_typical`."""
        return cls(**_amounts(table).sum().to_dict())

    @classmethod
    def of_days(cls, days: pd.DataFrame) -> Self:
        """`days` holds rows of `daily_energy`."""
        return cls(**days.drop(columns="excess_kwh").sum().to_dict())

    @property
    def excess_kwh(self) -> float:
        return self.used_kwh - self.typical_kwh

    @property
    def excess_share(self) -> float | None:
        return self.excess_kwh / self.typical_kwh if self.typical_kwh > 0 else None


def daily_energy(table: pd.DataFrame) -> pd.DataFrame:
    """The fields of `Totals`, and `excess_kwh`, for each local date that has any."""
    amounts = _amounts(table)
    days = amounts.groupby(local_dates(amounts.index)).sum()
    return days.assign(excess_kwh=days["used_kwh"] - days["typical_kwh"])


def _amounts(table: pd.DataFrame) -> pd.DataFrame:
    both = table[table["excess_kwh"].notna()]
    hours = both["hours"]
    return pd.DataFrame(
        {
            "hours": hours,
            "used_kwh": hours * both["power_kw"],
            "typical_kwh": hours * both["expected_kw"],
            "hours_on": hours * both["p_on"],
            "usual_hours_on": hours * both["usual_p_on"],
            "state_excess_kwh": both["state_excess_kwh"],
            "busy_excess_kwh": both["excess_kwh"] * both["busy"],
        }
    )


def local_dates(index: pd.DatetimeIndex) -> pd.DatetimeIndex:
    return index.tz_localize(None).normalize().rename("date")


def mean_load_kw(baseline: "Baseline") -> float:
    """The building's size. Export counts as load, so that it cannot cancel to nothing."""
    return float(baseline.held_out["power_kw"].abs().mean())


def _in_order(frame: pd.DataFrame) -> pd.DataFrame:
    clock_minutes(frame.index)  # refuses any other index
    if "power_kw" not in frame:
        raise InputError("The readings need a column power_kw, to compare with the typical load.")
    columns = {name: column(frame, name) for name in ("power_kw", "temperature_c")}
    return pd.DataFrame(columns, frame.index).groupby(level=0).mean()


def _lengths_hours(index: pd.DatetimeIndex, usual_minutes: int) -> np.ndarray:
    if index.empty:
        return np.zeros(0)
    spacing = spacing_minutes(clock_minutes(index))
    spacing = np.where(spacing <= LONGEST_INTERVAL_MINUTES, spacing, usual_minutes)
    to_next = np.append((index[1:] - index[:-1]) / HOUR, np.inf)
    return np.minimum(spacing / 60, to_next)


def _states(baseline: "Baseline", table: pd.DataFrame) -> pd.DataFrame:
    """Levels that the verdict does not bear out explain nothing, and count as one state."""
    measured = table["excess_kwh"].notna()
    if baseline.verdict == "none":
        state_kw = table["expected_kw"].where(measured)
        return pd.DataFrame({"p_on": 0.0, "usual_p_on": 0.0, "state_kw": state_kw})
    usual, seen = baseline.states(table), baseline.decode(table)
    state_kw = sum(seen[f"p_{n}"] * usual[f"kw_{n}"] for n in range(baseline.n_states))
    counts = may_be_cooling(baseline, table)
    return pd.DataFrame(
        {
            "p_on": (seen["p_on"] * counts).where(measured),
            "usual_p_on": usual["p_on"] * counts,
            "state_kw": table["expected_kw"].mask(counts, state_kw).where(measured),
        }
    )


def may_be_cooling(baseline: "Baseline", frame: pd.DataFrame) -> pd.Series:
    """False on cold days, in a building whose load is high in cold spells as well as in warm."""
    above_c = baseline.finding.cooling_above_c
    mean_c = frame["temperature_c"].groupby(local_dates(frame.index)).transform("mean")
    return ~(mean_c <= (-np.inf if above_c is None else above_c))


def _busy(baseline: "Baseline", index: pd.DatetimeIndex) -> np.ndarray:
    def kind_of_hour(times: pd.DatetimeIndex) -> np.ndarray:
        return 24 * baseline.is_workday(times) + times.hour.to_numpy()

    fitted_kw = baseline.held_out["power_kw"]
    usual_kw = fitted_kw.groupby(kind_of_hour(fitted_kw.index)).mean()
    busy = usual_kw > usual_kw.min() + BUSY_SHARE * np.ptp(usual_kw)
    return np.isin(kind_of_hour(index), busy.index[busy])
