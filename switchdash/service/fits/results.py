"""A building's readings as a fit sees them."""

import datetime as dt
from collections.abc import Callable

import pandas as pd

from switchdash.service.buildings import Building
from switchdash.service.cache import cached
from switchdash.service.fits.stored import Fit, load_baseline
from switchdash.service.readings import building_frame


def decoded_frame(
    building: Building, fit: Fit, start: dt.date | None = None, end: dt.date | None = None
) -> pd.DataFrame:
    """`building_frame` with the columns of the baseline's `predict` and `decode`, cached."""

    def decode(frame: pd.DataFrame) -> pd.DataFrame:
        baseline = load_baseline(fit)
        return pd.concat([frame, baseline.predict(frame), baseline.decode(frame)], axis=1)

    def compute() -> pd.DataFrame:
        return with_lead_in(building, start, end, decode)

    return cached(compute, "decoded", results_key(building, fit), start, end)


def results_key(building: Building, fit: Fit) -> tuple[str, ...]:
    """All that a fit's view of the readings depends on, for `cached`."""
    return building.readings_hash, building.timezone, fit.content_hash


def with_lead_in(
    building: Building,
    start: dt.date | None,
    end: dt.date | None,
    apply: Callable[[pd.DataFrame], pd.DataFrame],
) -> pd.DataFrame:
    """Apply a baseline's method to a period.

    The week before feeds the smoothed temperature, so a day reads the same in every period.
    """
    if start is None:
        return apply(building_frame(building.id, None, end))
    result = apply(building_frame(building.id, start - dt.timedelta(days=7), end))
    return result[result.index.tz_localize(None) >= pd.Timestamp(start)]


def state_names(building: Building, fit: Fit) -> tuple[str, ...]:
    """Lowest state first. Names given for another number of states do not carry over."""
    defaults = tuple(load_baseline(fit).state_names)
    if len(building.state_names) != len(defaults):
        return defaults
    return tuple(own or name for own, name in zip(building.state_names, defaults, strict=True))


def on_name(building: Building, fit: Fit) -> str:
    """What `p_on` is the probability of: the name of the top state, or of the top few."""
    return " or ".join(state_names(building, fit)[load_baseline(fit).day_model.first_on_state :])
