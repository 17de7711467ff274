"""Days whose readings are counted (hour 1 to 24, period 1 to 48), not timed."""

import numpy as np

from switchdash.readers.cells.times import DAY
from switchdash.readers.series.zones import CLOCK_CHANGE_ZONES, Zone

_STEPS = (3600, 1800, 900, 600, 300, 60)


def step_for_count(count: int) -> int | None:
    """The interval of a day with that many readings, which may be a 25-hour day."""
    return next((step for step in _STEPS if count * step in (DAY, DAY + 3600)), None)


def slot_times(
    days: np.ndarray, slots: np.ndarray, step: int, filled: np.ndarray, zone: str | None
) -> np.ndarray:
    """The wall-clock start of each slot, counted from 0.

    On a day with 23 or 25 hours of readings on which the clocks do change, slots count the time
    since midnight, so those after the change are an hour away from their usual time.
    """
    times = days * DAY + slots * step
    usable = filled & ~np.isnan(times)
    if not usable.any():
        return times
    first = days[usable].min()
    hours = np.zeros(int(days[usable].max() - first) + 1)
    np.maximum.at(hours, (days[usable] - first).astype(np.intp), (slots[usable] + 1) * step / 3600)
    for day in np.flatnonzero((hours == 23) | (hours == 25)):
        midnights = (np.array([0, 1]) + int(first + day)) * DAY
        for name in filter(None, (zone, *CLOCK_CHANGE_ZONES)):
            clock = Zone.covering(name, midnights)
            start, end = clock.instants(midnights)[0]
            if end - start == hours[day] * 3600:
                rows = usable & (days == first + day)
                times[rows] = clock.wall(start + slots[rows] * step)
                break
    return times
