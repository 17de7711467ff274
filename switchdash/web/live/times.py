"""Ages, spans of time and dates in an address."""

import datetime as dt

from switchdash.web import formatting as fmt

_MINUTE = dt.timedelta(minutes=1)


def age_text(age: dt.timedelta) -> str:
    """As in "15 min ago". Coarse, since a page is redrawn when this changes."""
    minutes = age // _MINUTE
    if minutes < 5:
        return "Just now"
    if minutes < 120:
        return f"{minutes // 5 * 5} min ago"
    if age.days < 2:
        return f"{minutes // 60} h ago"
    return f"{age.days} days ago" if age.days < 730 else f"{age.days // 365} years ago"


def span_text(start: dt.datetime, end: dt.datetime) -> str:
    """As in "Tue 16 Jun 2026, 18:00 to 24:00". Both are on the building's clock."""
    last_day = (end - _MINUTE).date()
    until = f"{end:%H:%M}" if end.date() == last_day else "24:00"
    if last_day != start.date():
        until = f"{last_day:%a} {last_day.day} {last_day:%b}, {until}"
    return f"{start:%a} {fmt.date_time(start)} to {until}"


def date_or_none(text: str | None) -> dt.date | None:
    try:
        return dt.date.fromisoformat((text or "")[:10])
    except ValueError:
        return None
