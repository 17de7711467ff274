"""The options, shared by the commands that fit, that choose the calendar and the readings."""

import datetime as dt
from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from switchdash.building.choices import DaySelection


def _date(text: str) -> dt.date:
    try:
        return dt.date.fromisoformat(text)
    except ValueError:
        raise ValueError(f"{text!r} is not a date. Write it as 2025-06-30.") from None


def _hours(text: str) -> tuple[int, int]:
    hours = [part.removesuffix(":00") for part in text.split("-")]
    if len(hours) != 2 or not all(hour.isdecimal() for hour in hours):
        raise ValueError(f"{text!r} is not a span of whole hours. Write it as 9-17.")
    return int(hours[0]), int(hours[1])


_A_DATE: dict[str, Any] = {"type": _date, "metavar": "DATE"}
_OPTIONS = (
    click.option("--holidays", metavar="CODE", help="Public holidays, such as US or GB-ENG."),
    click.option("--closed", multiple=True, help="A day off of the building's own.", **_A_DATE),
    click.option("--start", help="The first day to fit.", **_A_DATE),
    click.option("--end", help="The last day to fit.", **_A_DATE),
    click.option("--exclude", multiple=True, help="A day to leave out.", **_A_DATE),
    click.option(
        "--hours",
        type=_hours,
        default="0-24",
        metavar="FROM-UNTIL",
        help="The hours of the day; 9-17 is the eight from 09:00 until 17:00.",
    ),
    click.option("--days", type=click.Choice(["all", "workdays"]), default="all"),
)


def day_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the flags, and pass them on as `holidays`, `closed_days` and `selection`."""

    @wraps(command)
    def with_selection(**given: Any) -> None:
        first_hour, end_hour = given.pop("hours")
        selection = DaySelection(
            start=given.pop("start"),
            end=given.pop("end"),
            first_hour=first_hour,
            end_hour=end_hour,
            days=given.pop("days"),
            excluded_days=given.pop("exclude"),
        )
        command(selection=selection, closed_days=given.pop("closed"), **given)

    for option in reversed(_OPTIONS):
        option(with_selection)
    return with_selection
