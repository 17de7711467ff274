"""NEM12, the Australian market's format for interval data."""

import re
from collections import defaultdict
from functools import partial

import numpy as np

from switchdash.errors import InputError
from switchdash.readers import limits
from switchdash.readers.cells.kinds import Kind, kind_of
from switchdash.readers.cells.meaning import Flow, Meaning, Quantity
from switchdash.readers.cells.numbers import parse_numbers
from switchdash.readers.cells.times import DAY, times_from_numbers
from switchdash.readers.cells.units import LOAD_UNITS, bare_unit
from switchdash.readers.channel import Channel, Stamps, Trace
from switchdash.readers.decisions import Log
from switchdash.readers.files.grid import Grid
from switchdash.readers.wording import counted

_MARKET_TIME = "UTC+10:00"
_STREAM, _DAY, _END = 200, 300, 900
_OTHER_RECORDS = (100, 400, 500, _END)
_STREAM_FIELDS = 10
_UNIT_FIELD = 7
_FLOWS = {"E": Flow.IMPORT, "B": Flow.EXPORT, "N": Flow.NET}

# For each day of a stream: its row, and its interval in minutes.
_Days = list[tuple[int, int]]


def is_nem12(grid: Grid) -> bool:
    records = parse_numbers(grid.cells[:60, 0]).values
    rows = np.flatnonzero(records == _STREAM)
    if grid.width < _STREAM_FIELDS or not len(rows) or _DAY not in records:
        return False
    return kind_of(grid.cells.text(rows[0], _UNIT_FIELD)) is Kind.TEXT


def nem12_channels(grid: Grid, log: Log) -> list[Channel]:
    records = parse_numbers(grid.cells[:, 0]).values
    streams: dict[tuple[str, str, str], _Days] = defaultdict(list)
    stream, minutes = ("", "", ""), 0
    for row, record in enumerate(records):
        if record == _STREAM:
            cells = list(grid.cells[row, :_STREAM_FIELDS])
            stream = (cells[1], cells[4], cells[_UNIT_FIELD])
            minutes = int(float(cells[8])) if re.fullmatch(r"[0-9]{1,2}(\.0)?", cells[8]) else 0
            if not minutes or 60 % minutes or 2 + 1440 // minutes > grid.width:
                raise _damaged(row, "an interval length that its readings do not have")
        elif record == _DAY and minutes:
            streams[stream].append((row, minutes))
        elif record not in _OTHER_RECORDS and kind_of(grid.cells.text(row, 9)) is Kind.NUMBER:
            raise _damaged(row, "readings in a record of no known kind")
    if _END not in records:
        log.warn("truncated", "The file has no end record, so it may have been cut short.")
    return [_channel(grid, *stream, days, log) for stream, days in streams.items()]


def _channel(grid: Grid, nmi: str, suffix: str, unit: str, days: _Days, log: Log) -> Channel:
    known = bare_unit(unit)
    meaning = Meaning(
        Quantity.LOAD if known in LOAD_UNITS else Quantity.OTHER,
        unit=known,
        flow=_FLOWS.get(suffix[:1].upper(), Flow.PLAIN),
        identity=f"{nmi} {suffix[1:]}",
    )
    name = f"{nmi} {suffix}"
    return Channel(name, meaning, partial(_read, grid, days, log), aliases=(nmi, suffix))


def _read(grid: Grid, days: _Days, log: Log) -> Trace:
    limits.check_readings(sum(1440 // minutes for _, minutes in days))
    times, seconds, values, estimated = [], [], [], 0
    for minutes in sorted({minutes for _, minutes in days}):
        rows = np.array([row for row, length in days if length == minutes])
        count = 1440 // minutes
        dates = times_from_numbers(parse_numbers(grid.cells[rows, 1]).values, "yyyymmdd").days
        cells = grid.cells[rows, 2 : 2 + count]
        numbers = parse_numbers(cells.flat())
        quality = [cell[:1] for cell in grid.cells[rows, 2 + count : 3 + count]] or [""] * len(rows)
        broken = np.isnan(dates) | numbers.unreadable.reshape(-1, count).any(axis=1)
        broken |= [flag.isdigit() or flag == "." for flag in quality]
        if broken.any():
            raise _damaged(rows[broken.argmax()], f"no date followed by {count} readings")
        readings = numbers.values.reshape(-1, count)
        readings[[flag == "N" for flag in quality]] = np.nan
        estimated += sum(flag in ("E", "S", "F", "V") for flag in quality)
        times.append((dates[:, None] * DAY + np.arange(count) * minutes * 60).ravel())
        seconds.append(np.full(readings.size, minutes * 60.0))
        values.append(readings.ravel())
    if estimated:
        log.note("estimated", f"The provider estimated readings on {counted(estimated, 'day')}.")
    starts = np.concatenate(times).astype(np.int64)
    stamps = Stamps(
        starts, None, np.concatenate(seconds), "start", _MARKET_TIME, "Australia/Brisbane"
    )
    return Trace(stamps, np.concatenate(values), is_register=False)


def _damaged(row: int, problem: str) -> InputError:
    return InputError(f"Line {row + 1} of this NEM12 file has {problem}. Download it again.")
