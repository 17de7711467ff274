"""A building's readings as a fit sees them."""

import datetime as dt

import pandas as pd

from switchdash.service.buildings import Building
from switchdash.service.cache import cached
from switchdash.service.fits.stored import Fit, load_baseline
from switchdash.service.readings import building_frame


def decoded_frame(
    building: Building, fit: Fit, start: dt.date | None = None, end: dt.date | None = None
) -> pd.DataFrame:
    """`building_frame` with the columns of the baseline's `predict` and `decode`, cached."""

    def compute() -> pd.DataFrame:
        baseline = load_baseline(fit)
        # The days before feed the smoothed temperature, so that any period gives the same values.
        lead_in = start and start - dt.timedelta(days=7)
        frame = building_frame(building.id, lead_in, end)
        decoded = pd.concat([frame, baseline.predict(frame), baseline.decode(frame)], axis=1)
        return decoded[frame.index.date >= start] if start else decoded

    readings = (building.readings_hash, building.timezone)
    return cached(compute, "decoded", readings, fit.content_hash, start, end)


def state_names(building: Building, fit: Fit) -> tuple[str, ...]:
    """Lowest state first. Names given for another number of states do not carry over."""
    defaults = tuple(load_baseline(fit).state_names)
    if len(building.state_names) != len(defaults):
        return defaults
    return tuple(own or name for own, name in zip(building.state_names, defaults, strict=True))
