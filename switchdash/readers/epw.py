"""EPW, the weather format of building simulation. It usually holds a typical year."""

import numpy as np

from switchdash.errors import InputError
from switchdash.readers.cells.meaning import Meaning, Quantity
from switchdash.readers.cells.numbers import parse_numbers
from switchdash.readers.cells.times import DAY, days_from
from switchdash.readers.channel import STANDARD, Channel, Stamps, Trace
from switchdash.readers.decisions import Log
from switchdash.readers.files.grid import Grid

_DRY_BULB = 6


def is_epw(grid: Grid) -> bool:
    records = [cell.upper() for cell in grid.cells[:20, 0]]
    return grid.width > _DRY_BULB and "LOCATION" in records and "DATA PERIODS" in records


def epw_channels(grid: Grid, log: Log) -> list[Channel]:
    year, month, day, hour, minute, _, celsius = (
        parse_numbers(grid.cells[:, column]).values for column in range(_DRY_BULB + 1)
    )
    # Hour 1 is the one that ends at 01:00. Its minute is 0 or 60 unless it has several rows.
    minutes = np.unique(minute[(minute > 0) & (minute <= 60)])
    within = np.maximum(minute - minutes[0], 0) * 60 if len(minutes) > 1 else 0
    year = np.where(year < 1971, 1972 + year % 4, year)  # old typical years draw on the 1960s
    times = days_from(year, month, day) * DAY + (hour - 1) * 3600 + within
    rows = ~np.isnan(times) & (hour >= 1) & (hour <= 24) & (minute <= 60)
    if not rows.any():
        raise InputError("This EPW file has no hourly rows. Download it again.")
    stamps = Stamps(times[rows].astype(np.int64), marks="start", clock=STANDARD)
    trace = Trace(stamps, celsius[rows], typical_year=True)
    return [Channel("Dry bulb temperature", Meaning(Quantity.TEMPERATURE, "C"), lambda: trace)]
