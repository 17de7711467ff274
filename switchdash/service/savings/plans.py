"""The periods before and after a change."""

import datetime as dt
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from switchdash.errors import InputError
from switchdash.service import fits
from switchdash.service.buildings import Building, OneLine

FEWEST_DAYS_BEFORE = 28
_USUAL_DAYS_BEFORE = 365
_USUAL_DAYS_AFTER = 91


class Plan(BaseModel):
    """Local dates, all included. Days between the periods are the works, and count in neither."""

    model_config = ConfigDict(frozen=True, from_attributes=True)

    name: OneLine = Field(max_length=80)
    before_start: dt.date
    before_end: dt.date
    after_start: dt.date
    after_end: dt.date | None = None  # None follows the readings as they arrive


def default_plan(building: Building) -> Plan:
    """Up to a year before, and after it the last quarter of the readings or of a year."""
    first, last = fits.reading_days(building)
    days = (last - first).days + 1
    after_days = max(min(_USUAL_DAYS_AFTER, days // 4, days - FEWEST_DAYS_BEFORE), 1)
    change = last - dt.timedelta(days=after_days - 1)
    return Plan(
        name="",
        before_start=max(first, change - dt.timedelta(days=_USUAL_DAYS_BEFORE)),
        before_end=max(first, change - dt.timedelta(days=1)),
        after_start=change,
    )


def checked_plan(building: Building, **fields: Any) -> Plan:
    try:
        plan = Plan(**fields)
    except ValidationError as error:
        if error.errors()[0]["loc"] == ("name",):
            raise InputError("Name the change in one line of at most 80 characters.") from None
        raise InputError("Choose the period before the change, and a first day after it.") from None
    first, last = fits.reading_days(building)
    if plan.before_end < plan.before_start or (plan.after_end or dt.date.max) < plan.after_start:
        raise InputError("A period ends before it starts. Swap its two dates.")
    if plan.after_start <= plan.before_end:
        raise InputError(
            "The period after the change must start later than the period before it ends. "
            "Move one of them."
        )
    if plan.after_start > last:
        raise InputError("There are no readings after the change yet. Come back when there are.")
    plan = plan.model_copy(update={"before_start": max(plan.before_start, first)})
    if (plan.before_end - plan.before_start).days + 1 < FEWEST_DAYS_BEFORE:
        raise InputError(
            "The period before the change needs at least four weeks of readings, and a year is "
            "best. Lengthen it."
        )
    return plan
