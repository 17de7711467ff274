"""Files sent to the browser, with users' text kept as text."""

import io
import re

import flask
import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_text(cell: object) -> object:
    """Stop a spreadsheet from running text as a formula."""
    is_formula = isinstance(cell, str) and cell.lstrip(" \n").startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_formula else cell


def file_response(content: bytes, filename: str, mimetype: str) -> flask.Response:
    safe_name = re.sub(r"[^\w.]+", "-", filename).strip("-.")
    return flask.send_file(
        io.BytesIO(content), mimetype, as_attachment=True, download_name=safe_name
    )


def csv_response(table: pd.DataFrame, filename: str) -> flask.Response:
    """The table's columns, without its index."""
    safe = table.rename(columns=as_text)
    for name in safe.select_dtypes(include=["object", "string", "category"]):
        safe[name] = safe[name].map(as_text)
    # Excel reads a CSV as UTF-8 only when it starts with a byte-order mark.
    return file_response(safe.to_csv(index=False).encode("utf-8-sig"), filename, "text/csv")
