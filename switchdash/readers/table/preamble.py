"""The unit and the clock, where a table states them outside its headings."""

import re
from itertools import pairwise

from switchdash.readers.cells.kinds import Kind, kind_of
from switchdash.readers.cells.meaning import plain, words
from switchdash.readers.cells.units import unit_in
from switchdash.readers.channel import STANDARD
from switchdash.readers.series.zones import offset_name, zone_in, zone_names
from switchdash.readers.table.body import Table

LOCAL_TIME = words("local* lokal* ortszeit")
_ZONE_WORDS = "time+zone tz zeitzone fuseau zona+horaria"
ZONE_LABEL = words(_ZONE_WORDS)
_SAYS_CLOCK = words(f"times timestamps zeiten zeitstempel heures horas {_ZONE_WORDS}")
_STANDARD_TIME = words("lst standard+time normalzeit winterzeit hnl heure+normale")
_UNIT_LABEL = words("units? uom einheit unites? unidad*")


def stated_units(table: Table, column: int) -> list[str]:
    """Units in the preamble: those labelled as such, else those above the column, else any."""
    labelled = [value for label, value in _labelled(table) if _UNIT_LABEL.search(plain(label))]
    above = [row[column] for row in table.preamble]
    anywhere = [cell for row in table.preamble for cell in row]
    for cells in (labelled, above, anywhere):
        if units := {unit_in(cell) for cell in cells if cell and not _is_price(cell)} - {None}:
            return sorted(map(str, units))
    return []


def stated_clock(table: Table, heading: str) -> str | None:
    """What the time column's heading, a column of zones or the preamble says of the clock."""
    if _STANDARD_TIME.search(plain(heading)):
        return STANDARD
    if zone := zone_in(heading):
        return zone
    if LOCAL_TIME.search(plain(heading)):
        return None
    facts = _labelled(table)
    facts += [(table.headings[n], table.cells.text(0, n)) for n in table.of_kind(Kind.TEXT)]
    for label, value in facts:
        if plain(label) == "utc offset seconds" and re.fullmatch(r"-?[0-5]?\d{1,4}", value):
            return offset_name(int(value))
    for label, value in facts:
        if ZONE_LABEL.search(plain(label)) and (zone := _zone_of(value)):
            return zone
    for cell in (cell for row in table.preamble for cell in row):
        if _SAYS_CLOCK.search(plain(cell)) and kind_of(cell) is Kind.TEXT:
            if _STANDARD_TIME.search(plain(cell)):
                return STANDARD
            if zone := zone_in(cell):
                return zone
    # NOAA's hourly climate records are on local standard time, and nowhere say so.
    return STANDARD if "HourlyDryBulbTemperature" in table.headings else None


def _zone_of(value: str) -> str | None:
    if value in zone_names() and "/" in value:
        return value
    # "(UTC-05:00) Eastern Time" is how Windows names a zone, whose clocks do change.
    return None if re.match(r"\((UTC|GMT)[^)]*\) \w", value) else zone_in(value)


def _labelled(table: Table) -> list[tuple[str, str]]:
    """Each cell of the preamble as the label of the one beside it and the one beneath."""
    pairs = []
    for row, lower in zip(table.preamble, [*table.preamble[1:], []], strict=False):
        pairs += [*pairwise(row), *zip(row, lower, strict=False)]
    return [(label, value) for label, value in pairs if label and value]


def _is_price(cell: str) -> bool:
    return re.search(r"/\s*[km]wh?", cell.lower()) is not None
