"""Sheets of xlsx, xls and ods files, and of the web pages that some portals call xls."""

import csv
import io
import json
import re
import subprocess
import sys
from html.parser import HTMLParser

from switchdash.errors import InputError
from switchdash.readers import limits
from switchdash.readers.files import workbook_worker

_TIME_LIMIT_SECONDS = 300
_MARKUP_TABLE = re.compile(r"<(table|Workbook)[\s>]", re.IGNORECASE)


def workbook_sheets(content: bytes) -> list[tuple[str, str]]:
    """Each sheet's name, and its cells as comma-separated text."""
    # -P keeps the script's neighbours from shadowing the standard library.
    command = [sys.executable, "-P", workbook_worker.__file__, str(limits.MAX_BYTES)]
    try:
        done = subprocess.run(
            command, input=content, capture_output=True, timeout=_TIME_LIMIT_SECONDS
        )
    except subprocess.TimeoutExpired as error:
        raise limits.TooLarge("can be read in five minutes") from error
    ran_out = re.search(b"memory allocation|limit exceeded", done.stderr)
    if done.returncode == workbook_worker.TOO_LARGE or ran_out:
        raise limits.TooLarge("fits in memory, between its first cell and its last")
    if done.returncode == workbook_worker.PASSWORD:
        raise InputError("The workbook has a password. Save a copy without one and upload that.")
    if done.returncode:
        raise InputError("The workbook is damaged. Open it, and save it again as xlsx or CSV.")
    return [(name, text) for name, text in json.loads(done.stdout)]


def has_markup_table(text: str) -> bool:
    return _MARKUP_TABLE.search(text, 0, 200_000) is not None


def markup_sheets(text: str) -> list[tuple[str, str]]:
    """The tables of an HTML page or an Excel 2003 XML file, as `workbook_sheets` gives them."""
    parser = _TableParser()
    try:
        parser.feed(text)
    except AssertionError as error:  # how HTMLParser reports a broken declaration
        raise InputError("The page is damaged. Download it again, as CSV if you can.") from error
    return [(f"table {n}", table.getvalue()) for n, table in enumerate(parser.tables, start=1)]


class _TableParser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[io.StringIO] = []
        self._row: list[str] = []
        self._in_cell = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            limits.check_files(len(self.tables))
            self.tables.append(io.StringIO())
        elif tag in ("tr", "row"):
            self._end_row()
        elif tag in ("td", "th", "cell"):
            position = dict(attrs).get("ss:index") or ""
            width = int(position) if re.fullmatch("[0-9]{1,4}", position) else len(self._row) + 1
            limits.check_cells(1, width)
            self._row += [""] * max(width - len(self._row), 1)
            self._in_cell = True

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "cell"):
            self._in_cell = False
        elif tag in ("tr", "row", "table"):
            self._end_row()

    def handle_data(self, data: str) -> None:
        if self._in_cell:
            self._row[-1] += data

    def _end_row(self) -> None:
        if self._row and self.tables:
            cells = (" ".join(cell.split()) for cell in self._row)
            csv.writer(self.tables[-1], lineterminator="\n").writerow(cells)
        self._row, self._in_cell = [], False
