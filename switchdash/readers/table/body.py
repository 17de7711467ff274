"""Where the readings start in a grid, and what the lines above them say."""

import hashlib
import re
from collections import Counter
from functools import cached_property

import numpy as np
import pandas as pd

from switchdash.errors import InputError
from switchdash.readers.cells.kinds import Kind, kind_of
from switchdash.readers.cells.meaning import TIME_WORD, plain
from switchdash.readers.cells.numbers import Numbers, parse_numbers
from switchdash.readers.cells.times import number_form
from switchdash.readers.cells.units import bare_unit
from switchdash.readers.files.delimited import Grid

NO_TIMESTAMPS = (
    "No dates and times were found. Each reading needs its own, such as 2025-06-30 14:00. "
    "Export the interval data (hourly or finer), with its date and time."
)
_NO_READINGS = (
    "There are no readings in it, with their dates and times. Export a period that has some."
)
_HEAD_ROWS = 400
_SPREAD_ROWS = 200
_RUN_OF_READINGS = 3
_WIDE = 23


class Table:
    """The rows from the first reading on. Lines of other kinds may still lie among them."""

    def __init__(self, grid: Grid) -> None:
        first, header = _find_body(grid)
        self.separator = grid.separator
        self.first_line = first + 1
        self.columns = [column[first:] for column in grid.columns]
        self.height = grid.height - first
        self.header_width = max((_width(grid.row(row)) for row in header), default=0)
        self.headings = [
            " ".join(" ".join(column[row] for row in header).split())[:200]
            for column in grid.columns
        ]
        above = range(max(0, first - _HEAD_ROWS), header[0] if header else first)
        self.preamble = [grid.row(row) for row in above]
        self._sample_rows = _sample_rows(self.height)
        self._samples: dict[int, Numbers] = {}

    @cached_property
    def kinds(self) -> list[Kind]:
        return [_usual_kind(column[self._sample_rows]) for column in self.columns]

    @cached_property
    def layout(self) -> str:
        """The same for the next export from the same place, so that answers can be remembered."""
        headings = [plain(heading) for heading in self.headings if heading]
        marks = headings or [kind.name for kind in self.kinds if kind is not Kind.BLANK]
        return hashlib.sha256("|".join(marks).encode()).hexdigest()[:12]

    def name(self, column: int) -> str:
        heading = self.headings[column]
        if heading and self.headings.count(heading) == 1:
            return heading
        return f"{heading} (column {column + 1})" if heading else f"column {column + 1}"

    def of_kind(self, *kinds: Kind) -> list[int]:
        return [column for column, kind in enumerate(self.kinds) if kind in kinds]

    def sample_numbers(self, column: int) -> Numbers:
        if column not in self._samples:
            self._samples[column] = parse_numbers(self.columns[column][self._sample_rows])
        return self._samples[column]

    def first_numbers(self, column: int) -> np.ndarray:
        values = parse_numbers(self.columns[column][:_HEAD_ROWS]).values
        return values[~np.isnan(values)]

    def row_text(self, row: int) -> str:
        return " ".join(" ".join(column[row][:80] for column in self.columns[:12]).split())


def upright(grid: Grid) -> Grid:
    """Turn a grid that has a column for each day and a row for each time of day."""
    for index in range(min(grid.height, 40) if grid.height <= 1500 else 0):
        kinds = [kind_of(cell) for cell in grid.row(index)]
        below = Counter(kind_of(cell) for cell in grid.columns[0][index + 1 :])
        dates = kinds[1:].count(Kind.DATE)
        beside = _usual_kind(grid.columns[kinds.index(Kind.DATE)][index + 1 :]) if dates else None
        if dates > 1 and below[Kind.TIME_OF_DAY] >= _WIDE and beside is Kind.NUMBER:
            rows = np.column_stack(grid.columns)
            blank = np.full(len(grid.columns), "", dtype=object)
            titles = [" ".join(row) for row in rows[:index]]
            padding = [np.full(index, "", dtype=object)] * (len(rows) - index - 1)
            above = [np.array(titles, dtype=object), *padding]
            turned = [
                np.concatenate([title, blank[:1], row])
                for title, row in zip(above, rows[index:], strict=True)
            ]
            return Grid(turned, grid.separator)
    return grid


def _sample_rows(height: int) -> np.ndarray:
    spread = np.random.default_rng(0).integers(0, height, _SPREAD_ROWS)
    return np.union1d(np.arange(min(height, _SPREAD_ROWS)), spread)


def _usual_kind(cells: np.ndarray) -> Kind:
    counts = Counter(map(kind_of, cells[cells != ""]))
    del counts[Kind.BLANK]
    # Repeated headers and words for "missing" must not outvote a sparse column's numbers.
    if counts[Kind.NUMBER] > counts[Kind.TEXT] / 3:
        del counts[Kind.TEXT]
    return counts.most_common(1)[0][0] if counts else Kind.BLANK


def _width(row: list[str]) -> int:
    return max((place + 1 for place, cell in enumerate(row) if cell), default=0)


def _find_body(grid: Grid) -> tuple[int, list[int]]:
    """The first row of readings, and the rows of the header."""
    filled = np.zeros(grid.height, dtype=bool)
    for column in grid.columns[:50]:
        filled[:100_000] |= column[:100_000] != ""
    rows = np.flatnonzero(filled)[:_HEAD_ROWS]
    anchor, timed = _anchor(grid, rows)

    def is_reading(place: int) -> bool:
        cells = grid.row(rows[place])
        others = cells[:anchor] + cells[anchor + 1 :]
        return bool(timed[place]) and any(kind_of(cell) is Kind.NUMBER for cell in others)

    # A preamble can hold a date and a number too, but not on several lines running.
    runs = (
        place
        for length in range(_RUN_OF_READINGS, 0, -1)
        for place in range(len(rows) - length + 1)
        if all(is_reading(place + step) for step in range(length))
    )
    place = next(runs, int(timed.argmax()))
    while place > 0 and (timed[place - 1] or _is_stray(grid, rows, anchor, place - 1)):
        place -= 1
    return int(rows[place]), _header_rows(grid, rows[:place], anchor, int(rows[place]))


def _is_stray(grid: Grid, rows: np.ndarray, anchor: int, place: int) -> bool:
    """A reading with a spoilt time near the top, which must not be taken for the header."""
    if place == 0:
        return False
    above, row, below = (grid.row(rows[place + step]) for step in (-1, 0, 1))
    numbers = [column for column, cell in enumerate(below) if kind_of(cell) is Kind.NUMBER]
    like_a_reading = all(kind_of(row[column]) is Kind.NUMBER for column in numbers)
    like_a_header = TIME_WORD.search(plain(row[anchor])) or not 0 < len(numbers) < _WIDE
    return like_a_reading and not like_a_header and all(above[n] for n in (anchor, *numbers))


def _anchor(grid: Grid, rows: np.ndarray) -> tuple[int, np.ndarray]:
    """The column that best shows which rows are readings, and which of the rows those are."""
    columns = [column[rows] for column in grid.columns[:200]]
    written = [
        np.array([kind_of(cell) in (Kind.DATE, Kind.TIME_OF_DAY) for cell in cells], dtype=bool)
        for cells in columns
    ]
    best = int(np.argmax([timed.sum() for timed in written]))
    if written[best].sum() > len(rows) / 3:
        return best, written[best]
    for column, cells in enumerate(columns):
        timed = _could_be_times(parse_numbers(cells).values)
        if timed.sum() > max(len(rows) / 3, written[best].sum()):
            return column, timed
    if written[best].any():
        return best, written[best]
    has_numbers = any(kind_of(cell) is Kind.NUMBER for cells in columns for cell in cells)
    raise InputError(NO_TIMESTAMPS if has_numbers else _NO_READINGS)


def _could_be_times(values: np.ndarray) -> np.ndarray:
    years = (values >= 1990) & (values <= 2060) & (values % 1 == 0)
    stamps = pd.Series(values).map(number_form).notna().to_numpy()
    return stamps if np.unique(values[stamps]).size > 1 else years | stamps


def _header_rows(grid: Grid, above: np.ndarray, anchor: int, first: int) -> list[int]:
    reading = grid.row(first)
    numbers = [column for column, cell in enumerate(reading) if kind_of(cell) is Kind.NUMBER]
    # A rule of dashes, or a lone remark, may stand between the header and the readings.
    for place in range(len(above) - 1, max(len(above) - 4, -1), -1):
        row = grid.row(above[place])
        named = [cell for cell in row if re.search(r"\w", cell)]
        if len(named) > 1 or (named and any(row[n] for n in numbers if n)):
            break
    else:
        return []
    header = [int(above[place])]
    while place > 0 and len(header) < 3:
        place -= 1
        if not _continues_upward(grid.row(header[0]), grid.row(above[place]), anchor):
            break
        header.insert(0, int(above[place]))
    return header


def _continues_upward(row: list[str], upper: list[str], anchor: int) -> bool:
    """Whether the row holds units or the like, under a row with the columns' names."""
    named = [cell for cell in row if cell]
    kinds = {kind_of(cell) for cell in upper if cell}
    if Kind.TEXT not in kinds or Kind.DATE in kinds or upper[0].endswith(":"):
        return False
    is_as_wide = _width(upper) == _width(row) > 1
    if len(set(named)) < len(named) and is_as_wide:
        return True
    if TIME_WORD.search(plain(row[anchor])):
        return False
    is_format = re.search(r"(?i)yy|jjjj|aaaa|hh|^-?$", row[anchor])
    covers = is_as_wide or (_width(upper) > _width(row) and all(upper[: _width(row)]))
    return covers and bool(is_format or any(map(bare_unit, named)))
