"""Importing a dropped file, with nobody there to ask."""

from dataclasses import dataclass, replace

import pandas as pd

from switchdash.errors import InputError
from switchdash.readers import Question, Reading, Source
from switchdash.readers.wording import counted
from switchdash.service import imports, readings
from switchdash.service.buildings import Building
from switchdash.service.feeds import arrivals
from switchdash.service.feeds.batches import forecasts_begin, last_possible_load
from switchdash.service.feeds.drop_files import looks_whole
from switchdash.service.imports.history import source_name

IMPORTER = "the drop folder"
UNDOABLE_IMPORTS = 10

_SETTLED_SOURCE = "folder"


@dataclass(frozen=True)
class Export:
    source: Source
    measured: Reading
    forecast: pd.Series


def read_export(building: Building, source: Source) -> Export:
    try:
        reading = imports.read_for(building, [source])
    except Question as question:
        raise InputError(
            f"{question.text} Upload this file once on the building's Upload page and answer "
            "there. Files like it are then read the same way."
        ) from None
    if reading.is_typical_year:
        raise InputError("This is a typical year, not real weather. Upload it by hand to use it.")
    measured, forecast = None, pd.Series(dtype=float)
    if (celsius := reading.temperature_c) is not None:
        is_forecast = (celsius.index > forecasts_begin()) | ("forecast" in source.name.lower())
        measured = None if is_forecast.all() else celsius[~is_forecast]
        forecast = celsius[is_forecast]
    load = _up_to_now(reading.load)
    return Export(source, replace(reading, load=load, temperature_c=measured), forecast)


def store_export(building_id: int, export: Export) -> str:
    """Call it inside a transaction. The sentence says what the file brought."""
    done = imports.import_reading(
        building_id, export.measured, [export.source], by=IMPORTER, on_conflict="replace"
    )
    _settle_older_imports(building_id)
    parts = (done.receipt.load, done.receipt.temperature) if done else (None, None)
    loads, temperatures = (part.new + part.replaced if part else 0 for part in parts)
    forecasts = readings.write_forecast(building_id, export.forecast, _SETTLED_SOURCE)
    if not (done or forecasts.changes_anything):
        return "Nothing new."
    sentences = [arrivals.brought(loads, temperatures, forecasts.new + len(forecasts.conflicts))]
    if replaced := sum(part.replaced for part in parts if part):
        sentences.append(f"They replaced {counted(replaced, 'stored value')}.")
    if not looks_whole(export.source.content):
        sentences.append("Its last line has no line break, so check that it was not cut short.")
    warnings = [finding.text for finding in export.measured.findings if finding.warning]
    return " ".join(sentences + warnings[:1])


def _up_to_now(load: pd.DataFrame | None) -> pd.DataFrame | None:
    """An export of today may fill the hours to come with zeros."""
    if load is None:
        return None
    is_future = load.index > last_possible_load()
    if load["power_kw"][is_future].any():
        raise InputError(
            f"Its load runs into the future, up to {load.index[-1]:%Y-%m-%d %H:%M} UTC. "
            "Check the exporter's clock and the building's time zone."
        )
    return None if is_future.all() else load[~is_future]


def _settle_older_imports(building_id: int) -> None:
    """Keep their readings alone. A file every quarter hour is 35,000 imports a year."""
    history = imports.list_imports(building_id, limit=500)
    dropped = [each for each in history if each.receipt.imported_by == IMPORTER]
    for old in reversed(dropped[UNDOABLE_IMPORTS:]):
        readings.merge_source(building_id, source_name(old.id), _SETTLED_SOURCE)
        imports.delete_import(building_id, old.id)
