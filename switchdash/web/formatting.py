"""Numbers, dates and times as a manager reads them."""

import datetime as dt
import math

MISSING = "–"


def number(value: float | None, decimals: int | None = None, *, signed: bool = False) -> str:
    """Thousands marks and a true minus; by default, about three figures."""
    if value is None or not math.isfinite(value):
        return MISSING
    if decimals is None:
        size = abs(value)
        decimals = 0 if size >= 100 or size == round(size) else 1 if size >= 1 else 2
    rounded = round(float(value), decimals) + 0.0  # adding zero turns −0 into 0
    return f"{rounded:{'+' if signed and rounded else ''},.{decimals}f}".replace("-", "−")


def significant(value: float | None, figures: int = 4) -> str:
    """For estimates, whose size is not known beforehand."""
    if value is None or not math.isfinite(value):
        return MISSING
    if abs(value) >= 10**figures:
        return number(value, 0)
    return f"{value:.{figures}g}".replace("-", "−")


def percent(fraction: float | None, decimals: int = 0, *, signed: bool = False) -> str:
    if fraction is None or not math.isfinite(fraction):
        return MISSING
    return f"{number(100 * fraction, decimals, signed=signed)}%"


def energy(kwh: float, *, signed: bool = False) -> str:
    if abs(kwh) >= 10_000:
        return f"{number(kwh / 1000, signed=signed)} MWh"
    return f"{number(kwh, 0 if abs(kwh) >= 10 else None, signed=signed)} kWh"


def power(kw: float) -> str:
    return f"{number(kw)} kW"


def hours(value: float) -> str:
    return f"{number(value, 1).removesuffix('.0')} h"


def money(amount: float, currency: str, *, signed: bool = False) -> str:
    """A symbol goes before the amount ("£12"), a code after it ("12 CHF")."""
    text = number(amount, 0 if abs(amount) >= 100 else 2, signed=signed)
    if not currency or currency.isalpha():
        return f"{text} {currency}".strip()
    digits = text.lstrip("+−")
    return f"{text.removesuffix(digits)}{currency}{digits}"


def count(n: int, noun: str, plural: str | None = None) -> str:
    return f"{n:,} {noun if n == 1 else plural or noun + 's'}"


def clock(hour: float) -> str:
    """9.5 is "09:30"."""
    return "{:02d}:{:02d}".format(*divmod(round(hour * 60), 60))


def date(day: dt.date) -> str:
    return f"{day.day} {day:%b %Y}"


def long_date(day: dt.date) -> str:
    return f"{day:%A} {day.day} {day:%B %Y}"


def date_time(moment: dt.datetime) -> str:
    return f"{date(moment)}, {moment:%H:%M}"


def period(first: dt.date, last: dt.date) -> str:
    return f"{date(first)} to {date(last)}"
