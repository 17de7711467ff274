"""The calendar and weather terms of the automatic models.

A term's stiffness is the number of hourly readings that its prior is worth. The values were tuned
once, on all the benchmark's buildings together; held-out blocks then move them for each building.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from switchdash.building.baseline.grid import Grid
from switchdash.building.baseline.weather import YEAR_DAYS
from switchdash.model.curves.terms_basis import Axis, Term
from switchdash.model.days import Array
from switchdash.model.storage import storable

WEEK, SEASON, TEMPERATURE = range(3)
GROUP_NAMES = ("Time of day and week", "Season and drift", "Temperature")
HOLIDAY = 7  # a weekday off, after Monday = 0 to Sunday = 6
PASSING_DAYS = 20.0  # how long a passing change in level outlives the fitted days
LASTING_DAYS = 700.0
YEAR_END_DAY = 361.0  # the middle of the break that many buildings take
DAY_TYPE = Axis("workday", np.arange(2.0), reach=1.4)
WEEKDAY = Axis("weekday", np.arange(8.0), reach=1e-3)


@storable
@dataclass(frozen=True)
class Context:
    """What the terms' variables need to know of the fitted days."""

    first_day: int
    last_day: int
    activity: Array  # (2, points): the usual load on other days and workdays, from 0 to 1

    @classmethod
    def of(cls, grid: Grid) -> Self:
        excess = np.nan_to_num(grid.power_kw - np.nanmean(grid.power_kw))
        kinds = np.array([~grid.workday, grid.workday], dtype=float)
        usual = kinds @ excess / np.maximum(kinds @ grid.seen, 1)
        activity = (usual - usual.min()) / (np.ptp(usual) or 1)
        return cls(int(grid.day_numbers[0]), int(grid.day_numbers[-1]), activity)

    def days_beyond(self, day_numbers: Array) -> Array:
        return np.abs(day_numbers - np.clip(day_numbers, self.first_day, self.last_day))

    def variables(self, grid: Grid) -> dict[str, Array]:
        """Each broadcasts to (days, points). Integers are categories."""
        day, workday = grid.day_numbers[:, None], grid.workday[:, None]
        beyond, weekday = self.days_beyond(day), (day + 3) % 7
        day_of_year = (grid.dates.day_of_year.to_numpy() - 1.0)[:, None]
        from_year_end = np.abs((day_of_year - YEAR_END_DAY + 182) % 365 - 182)
        activity = self.activity[grid.workday.astype(int)]
        return {
            "hour": grid.layout.hours[None],
            "workday": workday,
            "weekday": np.where(workday | (weekday > 4), weekday, HOLIDAY),
            "activity": activity,
            "occupied": activity > 0.4,
            "season": day_of_year,
            "year_end": np.clip((7 - from_year_end) / 3, 0, 1),
            "day": np.clip(day, self.first_day, self.last_day).astype(float),
            "passing": np.exp(-beyond / PASSING_DAYS),
            "lasting": np.exp(-beyond / LASTING_DAYS),
            "temperature": grid.temperature_c,
            "recent_temperature": grid.recent_c,
            "lasting_temperature": grid.lasting_c,
        }


class Terms:
    """The terms of each model, with knots to suit the fitted days."""

    def __init__(self, grid: Grid, with_temperature: bool) -> None:
        self._grid, self._with_temperature = grid, with_temperature

    def typical(self) -> tuple[Term, ...]:
        weekly, slowly = self._drift(7, reach=20), self._drift(61, reach=375)
        calendar = (
            *self._week(),
            Term((DAY_TYPE, _cycle("hour", 24, 4, reach=17)), 0.75, WEEK, ("year_end",)),
            Term((_cycle("season", YEAR_DAYS, 52, reach=20),), 18, SEASON, ("activity",)),
            Term((_cycle("season", YEAR_DAYS, 12, 60), _cycle("hour", 24, 8, 4.3)), 22, SEASON),
            Term((weekly,), 40, SEASON, ("passing",)),
            Term((weekly,), 74, SEASON, ("passing", "activity")),
            Term((slowly,), 3.3, SEASON, ("lasting",)),
            Term((slowly,), 20, SEASON, ("lasting", "activity")),
        )
        if not self._with_temperature:
            return calendar
        by_hour = DAY_TYPE, self._weather("recent_", 5, 0.7), _cycle("hour", 24, 6, reach=8)
        return (
            *calendar,
            *self._temperature(),
            Term(by_hour, 4.5, TEMPERATURE),
            Term((self._weather("", 6, 0.9),), 5.5, TEMPERATURE, ("activity",)),
            Term((self._weather("lasting_", 6, 0.9),), 7.4, TEMPERATURE, ("activity",)),
        )

    def step(self) -> tuple[Term, ...]:
        """The base is stiffer than the typical curve, or it would take the chiller's work."""
        base = (
            *self._week(),
            *self._temperature(),
            Term((self._drift(21, reach=95),), 7.4, SEASON, ("lasting",)),
            Term((), 0.14, upper=True),
        )
        if not self._with_temperature:
            return base
        return (*base, Term((self._weather("", 2, 6),), 0.5, TEMPERATURE, upper=True))

    def free(self) -> tuple[Term, ...]:
        """No drift, which would compete with a state that lasts a whole season."""
        own = Term((), 0.14, upper=True), Term((DAY_TYPE, self._hours()), 2.7, upper=True)
        if not self._with_temperature:
            return *self._week(), *own
        weather = self._weather("recent_", 5, 1.1)
        return (
            *self._week(),
            Term((weather,), 7.4, TEMPERATURE),
            Term((weather,), 7.4, TEMPERATURE, ("activity",)),
            *own,
            Term((weather,), 7.4, TEMPERATURE, upper=True),
        )

    def time_of_week(self) -> tuple[Term, ...]:
        """A level for each hour of the week, and a temperature curve in and out of hours."""
        week = Term((WEEKDAY, Axis("hour", np.unique(self._grid.layout.hours // 1), 1e-3)), 0.01)
        if not self._with_temperature:
            return (week,)
        occupied = Axis("occupied", np.arange(2.0), reach=1e-3)
        return week, Term((occupied, self._weather("", 7, 1e-3)), 0.01)

    def _hours(self) -> Axis:
        return Axis("hour", self._grid.layout.hours, reach=9.5, period=24)

    def _week(self) -> tuple[Term, ...]:
        by_weekday = WEEKDAY, _cycle("hour", 24, 8, reach=8.4)
        return Term((DAY_TYPE, self._hours()), 2.0), Term(by_weekday, 15)

    def _temperature(self) -> tuple[Term, ...]:
        if not self._with_temperature:
            return ()
        return (
            Term((self._weather("recent_", 8, 1.2),), 6.0, TEMPERATURE),
            Term((self._weather("lasting_", 8, 1.2),), 25, TEMPERATURE),
        )

    def _weather(self, kind: str, n_knots: int, reach_of_range: float) -> Axis:
        values = getattr(self._grid, f"{kind or 'temperature_'}c")[self._grid.seen]
        low, high = np.quantile(values, [0.01, 0.99])
        span = max(float(high - low), 1.0)
        knots = np.linspace(low, low + span, n_knots)
        return Axis(f"{kind}temperature", knots, reach_of_range * span)

    def _drift(self, step_days: int, reach: float) -> Axis:
        """Knots only where there are days, so that a long gap costs nothing."""
        days = self._grid.day_numbers
        steps = (days - days[0]) / step_days
        knots = np.union1d(np.floor(steps), np.ceil(steps))
        return Axis("day", days[0] + step_days * knots, reach)


def _cycle(variable: str, period: float, n_knots: int, reach: float) -> Axis:
    return Axis(variable, np.arange(n_knots) * period / n_knots, reach, period)
