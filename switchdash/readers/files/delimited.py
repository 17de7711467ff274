"""Text with a separator to a grid of cells."""

import csv
import io
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from switchdash.errors import InputError
from switchdash.readers import limits
from switchdash.readers.cells.kinds import Kind, kind_of

_SEPARATORS = "\t;|,^~"
_EXCEL_HINT = re.compile(r'\s*"?sep=(.)"?[^\n]{0,200}\n', re.IGNORECASE)
_SPARE_LINES = 1_000  # for headers and notes around a file that is right at the limit
_WINDOW = 40_000
_LONGEST_LINE = 100_000


@dataclass(frozen=True)
class Grid:
    """Cells as text, an array to a column. Row 0 is line 1."""

    columns: list[np.ndarray]
    separator: str = ""

    @property
    def height(self) -> int:
        return len(self.columns[0])

    def row(self, index: int) -> list[str]:
        return [column[index].strip() for column in self.columns]


def split_text(text: str) -> Grid:
    if hint := _EXCEL_HINT.match(text):
        text = "\n" * hint[0].count("\n") + text[hint.end() :]
    limits.check_readings(text.count("\n") - _SPARE_LINES)
    lines = _sample_lines(text)
    if _rows_are_quoted_whole(lines):
        text = re.sub(r'(?m)^"|"$', "", text).replace('""', '"')
        lines = _sample_lines(text)
    separator = max(_SEPARATORS, key=lambda candidate: _values_per_line(lines, candidate))
    if _values_per_line(lines, separator) < 1.2:
        spaced = [_spaces_to_tabs(line) for line in lines]
        if _values_per_line(spaced, "\t") > max(1.2, _values_per_line(lines, separator)):
            return Grid(parse_cells(_spaces_to_tabs(text), "\t"), " ")
    return Grid(parse_cells(text, separator), separator)


def parse_cells(text: str, separator: str) -> list[np.ndarray]:
    content = text.encode("utf-8", errors="replace")
    lines, width = _measure(content, separator)
    limits.check_cells(lines, width)
    # A full-width first line stops pandas from taking the width from a short title line.
    content = separator.join(map(str, range(width))).encode() + b"\n" + content
    for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_NONE):
        try:
            frame = pd.read_csv(
                io.BytesIO(content),
                sep=separator,
                dtype=object,
                na_filter=False,
                index_col=False,
                usecols=range(width),
                skip_blank_lines=False,
                skipinitialspace=True,
                quoting=quoting,
            )
        except pd.errors.ParserError:
            continue
        # A stray quote swallows the lines after it, and then quotes cannot be trusted.
        if len(frame) and (quoting == csv.QUOTE_NONE or not _swallowed_rows(frame, lines)):
            return [frame[name].to_numpy() for name in frame.columns]
    raise InputError("The rows of this file cannot be told apart. Export it again as CSV.")


def _swallowed_rows(frame: pd.DataFrame, lines: int) -> bool:
    if len(frame) >= lines - 1:
        return False
    holds_a_row = re.compile(r"\n[^\n]*\d[-/.]\d+[-/.]\d[^\n]*[,;\t|] ?[-\d.]")
    return any(
        "\n" in cell and holds_a_row.search(cell[:2_000])
        for name in frame.columns
        for cell in frame[name].to_numpy()
    )


def _measure(content: bytes, separator: str) -> tuple[int, int]:
    """The number of lines, and the most cells that any of them can hold."""
    others = bytes(set(range(256)) - {ord(separator), ord("\n")})
    marks = np.frombuffer(content.translate(None, others) + b"\n", dtype=np.uint8)
    ends = np.flatnonzero(marks == ord("\n"))
    return len(ends), int(np.diff(ends, prepend=-1).max())


def _sample_lines(text: str) -> list[str]:
    """Lines from the middle and the end, where a preamble cannot outvote the readings."""
    middle = text.rfind("\n", 0, len(text) // 2) + 1
    lines = text[middle : middle + _WINDOW].split("\n")[:20] + text[-_WINDOW:].split("\n")[-20:]
    return [line[:_LONGEST_LINE] for line in lines if re.search(r"\d", line)]


def _values_per_line(lines: list[str], separator: str) -> float:
    cells = (cell for line in lines for cell in next(csv.reader([line], delimiter=separator)))
    values = sum(kind_of(cell) not in (Kind.BLANK, Kind.TEXT) for cell in cells)
    return values / max(len(lines), 1)


def _rows_are_quoted_whole(lines: list[str]) -> bool:
    """As a spreadsheet saves a CSV file that it had opened as a single column."""
    whole = re.compile(r'"(?:[^"]|"")*[,;\t](?:[^"]|"")*"')
    return bool(lines) and all(whole.fullmatch(line) for line in lines)


def _spaces_to_tabs(text: str) -> str:
    """Spaces part cells, except before a unit in brackets, AM or PM, or a date's own time."""
    heads_time_apart = re.search(r"(?im)^ *\w+ +(time|zeit|uhrzeit|heure|hora)\b", text[:_WINDOW])
    joined = r"[(\[]|[AaPp][Mm]\b" + ("" if heads_time_apart else r"|\d\d?:\d\d")
    text = re.sub(r"(?m)^ +", "", text)
    return re.sub(rf"(?<=\S) +(?! |{joined})", "\t", text)
