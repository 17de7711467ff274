"""When the lack of newer readings becomes a silent meter.

A feed that comes once a day is not silent at noon, and a file of last year's readings never is,
so the limit is learnt from how the building's readings have arrived.
"""

import datetime as dt

import numpy as np

from switchdash.service.buildings import Building
from switchdash.store.alerts import AlertCheckRow

HOUR = dt.timedelta(hours=1)
_WAITS_KEPT = 8
_LONGEST_WAIT = dt.timedelta(days=45)  # beyond it, readings come as history and not as a feed
_LATE_FACTOR = 1.5
_FIRST_FRESH_FOR = dt.timedelta(days=7)
_FIRST_WAIT = dt.timedelta(hours=26)  # a daily export, a little late


def note_arrival(check: AlertCheckRow, building: Building, now: dt.datetime) -> None:
    before, latest = check.last_reading_at, building.last_reading_at
    if latest == before:
        return
    if before and latest and before < latest and now - before <= _LONGEST_WAIT:
        check.waits_hours = [*check.waits_hours, (now - before) / HOUR][-_WAITS_KEPT:]
    check.last_reading_at, check.arrived_at = latest, now


def silent_at(check: AlertCheckRow, building: Building, least_hours: float) -> dt.datetime | None:
    """None where no more readings are expected."""
    if building.is_example or check.last_reading_at is None or check.arrived_at is None:
        return None
    if check.waits_hours:
        usual_hours = float(np.quantile(check.waits_hours, 0.75, method="lower"))
        return check.last_reading_at + max(least_hours, _LATE_FACTOR * usual_hours) * HOUR
    is_fresh = check.arrived_at - check.last_reading_at < _FIRST_FRESH_FOR
    return check.arrived_at + _FIRST_WAIT if is_fresh else None
