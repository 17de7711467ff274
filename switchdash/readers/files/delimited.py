"""Finding what separates the cells of a text file."""

import csv
import io
import re

from switchdash.readers import limits
from switchdash.readers.cells.kinds import Kind, kind_of
from switchdash.readers.files.grid import Grid, split_cells

_SEPARATORS = "\t;|,^~"
_EXCEL_HINT = re.compile(r'\s*"?sep=(.)"?[^\n]{0,200}\n', re.IGNORECASE)
_WINDOW = 40_000
_ENOUGH_OF_A_LINE = 400


def split_text(text: str) -> Grid:
    if hint := _EXCEL_HINT.match(text):
        text = "\n" * hint[0].count("\n") + text[hint.end() :]
    limits.check_lines(text)
    lines = _sample_lines(text)
    if _rows_are_quoted_whole(lines):
        text = f"\n{text}\n".replace('\n"', "\n").replace('"\n', "\n").replace('""', '"')[1:]
        lines = _sample_lines(text)
    separator = max(_SEPARATORS, key=lambda candidate: _values_per_line(lines, candidate))
    if _values_per_line(lines, separator) < 1.2:
        spaced = [_spaces_to_tabs(line) for line in lines]
        if _values_per_line(spaced, "\t") > max(1.2, _values_per_line(lines, separator)):
            return Grid(split_cells(_spaces_to_tabs(text), "\t"), " ")
    return Grid(split_cells(text, separator), separator)


def _sample_lines(text: str) -> list[str]:
    """Lines from the middle and the end, where a preamble cannot outvote the readings."""
    middle = text.rfind("\n", 0, len(text) // 2) + 1
    lines = text[middle : middle + _WINDOW].split("\n")[:20] + text[-_WINDOW:].split("\n")[-20:]
    return [line for line in lines if re.search(r"\d", line)]


def _values_per_line(lines: list[str], separator: str) -> float:
    cells = (
        cell
        for line in lines
        for cell in next(csv.reader([line[:_ENOUGH_OF_A_LINE]], delimiter=separator))
    )
    values = sum(kind_of(cell) not in (Kind.BLANK, Kind.TEXT) for cell in cells)
    return values / max(len(lines), 1)


def _rows_are_quoted_whole(lines: list[str]) -> bool:
    """As a spreadsheet saves a CSV file that it had opened as a single column."""
    whole = [line for line in lines if re.fullmatch(r'"(?:[^"]|"")*+"', line)]
    return sum(bool(re.search(r"[,;\t]", line)) for line in whole) > 0.8 * len(lines)


def _spaces_to_tabs(text: str) -> str:
    """Spaces part cells, except before a unit in brackets, AM or PM, or a date's own time."""
    heads_time_apart = re.search(r"(?im)^ *\w+ +(time|zeit|uhrzeit|heure|hora)\b", text[:_WINDOW])
    joined = r"[(\[]|[AaPp][Mm]\b" + ("" if heads_time_apart else r"|\d\d?:\d\d")
    gap = re.compile(rf"(?<=\S) ++(?!{joined})")
    converted = io.StringIO()
    converted.writelines(gap.sub("\t", line.lstrip(" ")) for line in io.StringIO(text))
    return converted.getvalue()
