"""The days that a request asks for, and a frame as the rows of an answer."""

import datetime as dt
from typing import Annotated, Any

import pandas as pd
from pydantic import BeforeValidator, Field

from switchdash.errors import InputError
from switchdash.service.buildings import Building
from switchdash.service.example import present
from switchdash.web.api.bodies import MAX_ROWS
from switchdash.web.api.operations import Parameters

Day = Annotated[
    dt.date,
    Field(ge=dt.date(1970, 2, 1), le=dt.date(2099, 12, 31)),
    BeforeValidator(dt.date.fromisoformat),
]
Timestamp = Annotated[
    str,
    Field(
        description="the interval's start, on the building's clock and with its offset",
        json_schema_extra={"format": "date-time"},
    ),
]


class Period(Parameters):
    date: Day | None = Field(None, description="one day, written like 2025-06-02")
    start: Day | None = Field(None, description="the first day, written like 2025-06-02")
    end: Day | None = Field(None, description="the last day (included), written like 2025-06-08")

    def bounds(self) -> tuple[dt.date | None, dt.date | None]:
        if self.date and (self.start or self.end):
            raise InputError("Give date, or start and end, not both.")
        if self.start and self.end and self.start > self.end:
            raise InputError("start is after end. Swap them.")
        return self.date or self.start, self.date or self.end

    def days(self, building: Building) -> tuple[dt.date, dt.date]:
        """Today, unless told otherwise; from `start`, up to today."""
        start, end = self.bounds()
        today = present(building).date()
        last = end or max(start or today, today)
        first = start or last
        most_days = MAX_ROWS * (building.interval_minutes or 60) // 1440
        if (last - first).days >= most_days:
            raise InputError(f"Ask for at most {most_days:,} days of this building at a time.")
        return first, last


def as_rows(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """NaN is written as null."""
    stamps = [time.isoformat() for time in frame.index.to_pydatetime()]
    return frame.assign(timestamp=stamps).to_dict("records")
