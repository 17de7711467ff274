"""Which days a building works."""

import datetime as dt
from collections.abc import Iterable
from functools import cache

import holidays
import numpy as np
import pandas as pd

from switchdash.errors import InputError
from switchdash.model.days import Array

SATURDAY_AND_SUNDAY = (5, 6)


@cache
def holiday_calendars() -> dict[str, str]:
    """Each calendar's code, such as GB or GB-ENG, and its name."""
    names = {}
    for key, (_, country, *_) in sorted(holidays.registry.COUNTRIES.items()):
        calendar = holidays.country_holidays(country)
        names[country] = key.replace("_", " ").title().replace(" And ", " and ")
        regions = {code: name for name, code in reversed(calendar.subdivisions_aliases.items())}
        for region in calendar.subdivisions:
            names[f"{country}-{region}"] = f"{names[country]}: {regions.get(region, region)}"
    return names


def workdays(dates: pd.DatetimeIndex, code: str | None, closed_days: Iterable[dt.date]) -> Array:
    """False on the country's weekend, on its holidays and on the building's own closed days."""
    days_off = list(closed_days)
    weekend: tuple[int, ...] = SATURDAY_AND_SUNDAY
    for year in np.unique(dates.year) if code else ():
        weekend, public = _holidays(code, int(year))
        days_off += public
    closed = np.isin(dates.to_numpy("datetime64[D]"), np.array(days_off, dtype="datetime64[D]"))
    return ~closed & ~np.isin(dates.day_of_week, weekend)


@cache
def _holidays(code: str, year: int) -> tuple[tuple[int, ...], tuple[dt.date, ...]]:
    country, _, region = code.partition("-")
    try:
        calendar = holidays.country_holidays(country.upper(), subdiv=region or None, years=year)
    except NotImplementedError as error:
        raise InputError(
            f"There is no holiday calendar {code!r}. Give a country's code, such as US, or a "
            "country's and a region's, such as GB-ENG."
        ) from error
    return tuple(calendar.weekend), tuple(calendar)
