"""A building's load and temperature: writing, comparing, taking back and reading.

Load is a DataFrame of `power_kw` and `seconds`, indexed by the intervals' starts. Temperature is a
Series in °C, indexed by instants. Indexes have a time zone, and NaN means no reading.
"""

import datetime as dt
from dataclasses import dataclass

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from switchdash.service import alignment
from switchdash.service.buildings import get_building, lock_building
from switchdash.service.database import snapshot, transaction
from switchdash.store import readings as stored
from switchdash.store.buildings import BuildingRow
from switchdash.store.readings import Channel
from switchdash.store.spans import NO_SPANS, Spans, expand_ranges


@dataclass(frozen=True)
class Changes:
    """How incoming readings stand to the stored ones. Each is in just one of the three."""

    new: int
    unchanged: int
    conflicts: pd.DataFrame  # `stored` (its mean over the same time) and `incoming`, by UTC start

    @property
    def changes_anything(self) -> bool:
        return self.new > 0 or not self.conflicts.empty


def write_load(building_id: int, load: pd.DataFrame, source: str | None = None) -> Changes:
    """Store load over what is there. Readings that name a source can be taken back."""
    return _write(building_id, "load", alignment.load_spans(load), source)


def write_temperature(
    building_id: int, temperature: pd.Series, source: str | None = None
) -> Changes:
    return _write(building_id, "temperature", alignment.temperature_spans(temperature), source)


def write_forecast(building_id: int, temperature: pd.Series, source: str | None = None) -> Changes:
    """Forecasts are kept apart: `building_frame` uses them where nothing was measured."""
    return _write(building_id, "forecast", alignment.temperature_spans(temperature), source)


def compare_load(building_id: int, load: pd.DataFrame) -> Changes:
    """What `write_load` would change."""
    return _compare(building_id, "load", alignment.load_spans(load))


def compare_temperature(building_id: int, temperature: pd.Series) -> Changes:
    return _compare(building_id, "temperature", alignment.temperature_spans(temperature))


def remove_source(building_id: int, source: str) -> None:
    """Leave the readings as if the source had never been written."""
    with transaction() as session:
        building = lock_building(session, building_id)
        stored.remove(session, building_id, source)
        _update_summary(session, building)


def merge_source(building_id: int, source: str, into: str) -> None:
    """Make a source's readings part of another's. None of them changes, but they read faster."""
    with transaction() as session:
        building = lock_building(session, building_id)
        stored.rename(session, building_id, source, into)
        _update_summary(session, building)


def read_load(
    building_id: int, start: dt.datetime | None = None, end: dt.datetime | None = None
) -> pd.DataFrame:
    """The readings that overlap [start, end), at their own intervals, in UTC."""
    spans = _read(building_id, "load", _seconds(start), _seconds(end))
    columns = {"power_kw": spans.values, "seconds": spans.ends - spans.starts}
    return pd.DataFrame(columns, index=alignment.utc_index(spans.starts))


def read_temperature(
    building_id: int, start: dt.datetime | None = None, end: dt.datetime | None = None
) -> pd.Series:
    spans = _read(building_id, "temperature", _seconds(start), _seconds(end))
    return pd.Series(spans.values, alignment.utc_index(spans.starts), name="temperature_c")


def building_frame(
    building_id: int, start: dt.date | None = None, end: dt.date | None = None
) -> pd.DataFrame:
    """`power_kw` and `temperature_c` at the building's interval, on its clock, NaN in gaps.

    `start` and `end` are local dates, both included, and may lie beyond the readings. Left out,
    they are the first and the last interval of load.
    """
    with snapshot():
        building = get_building(building_id)
        zone, minutes = building.timezone, building.interval_minutes or 60
        first, last = _seconds(building.first_reading_at), _seconds(building.last_reading_at)
        if start:
            first = alignment.start_of_day(start, zone)
        if end:
            last = alignment.start_of_day(end + dt.timedelta(days=1), zone)
        if first is None or last is None:
            first = last = alignment.start_of_day(dt.date(2000, 1, 1), zone)  # any empty period
        margin = alignment.TEMPERATURE_BRIDGE_SECONDS + minutes * 60
        load = _read(building_id, "load", first, last)
        measured = _read(building_id, "temperature", first - margin, last + margin)
        forecast = _read(building_id, "forecast", first - margin, last + margin)
    temperature = alignment.with_forecasts(measured, forecast)
    index = alignment.local_grid(first, last, minutes, zone)
    return alignment.frame_on_grid(index, minutes, load, temperature)


def _read(building_id: int, channel: Channel, start: int | None, end: int | None) -> Spans:
    with snapshot() as session:
        get_building(building_id)
        return stored.read(session, building_id, channel, start, end)


def _write(building_id: int, channel: Channel, spans: Spans, source: str | None) -> Changes:
    with transaction() as session:
        building = lock_building(session, building_id)
        changes = _compare(building_id, channel, spans)
        # Even unchanged readings are written: the source they repeat may be taken back later.
        if len(spans):
            stored.write(session, building_id, channel, spans, source)
            _update_summary(session, building)
        return changes


def _compare(building_id: int, channel: Channel, incoming: Spans) -> Changes:
    existing = NO_SPANS
    if len(incoming):
        existing = _read(building_id, channel, int(incoming.starts[0]), int(incoming.ends[-1]))
    mine, theirs = expand_ranges(*existing.overlapping(incoming))
    overlap = np.minimum(incoming.ends[mine], existing.ends[theirs])
    overlap -= np.maximum(incoming.starts[mine], existing.starts[theirs])
    covered = np.bincount(mine, overlap, len(incoming))
    total = np.bincount(mine, overlap * existing.values[theirs], len(incoming))
    mean = total / np.where(covered > 0, covered, np.nan)

    # The same reading exported in another unit differs in its last digits.
    agrees = np.isclose(mean, incoming.values, rtol=1e-9, atol=1e-9)
    differs = (covered > 0) & ~agrees
    unchanged = int(np.sum(agrees & (covered == incoming.ends - incoming.starts)))
    conflicts = pd.DataFrame(
        {"stored": mean[differs], "incoming": incoming.values[differs]},
        index=alignment.utc_index(incoming.starts[differs]),
    )
    return Changes(len(incoming) - unchanged - len(conflicts), unchanged, conflicts)


def _update_summary(session: Session, building: BuildingRow) -> None:
    summary = stored.summarise(session, building.id)
    building.readings_hash = summary.content_hash
    building.first_reading_at = _instant(summary.first_start)
    building.last_reading_at = _instant(summary.last_end)
    building.interval_minutes = summary.usual_seconds and alignment.grid_minutes(
        summary.usual_seconds
    )


def _seconds(instant: dt.datetime | None) -> int | None:
    if instant and instant.tzinfo is None:
        raise ValueError("The start and end of a period need a time zone.")
    return None if instant is None else int(instant.timestamp())


def _instant(seconds: int | None) -> dt.datetime | None:
    return None if seconds is None else dt.datetime.fromtimestamp(seconds, dt.UTC)
