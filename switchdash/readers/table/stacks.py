"""Rows of several meters or channels, stacked in one table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from switchdash.readers.cells.kinds import Kind, kind_of
from switchdash.readers.cells.meaning import IDENTIFIER, METER_NAME, Flow, meaning_of, plain
from switchdash.readers.cells.shapes import rows_by_code
from switchdash.readers.cells.units import unit_in
from switchdash.readers.table.body import Table

_MOST_STACKS = 5_000
_REPEATS_BY_CHANCE = 0.1


@dataclass(frozen=True)
class Stack:
    """`heading_row` is the repeated header that stands over these rows, if it has other names."""

    labels: tuple[str, ...]
    rows: np.ndarray
    heading_row: int | None = None


def find_stacks(
    table: Table, rows: np.ndarray, times: np.ndarray, label_columns: list[int], values: int
) -> list[Stack]:
    """`values` is a column of readings, by which sections and copies are recognised."""
    sections = _sections(table, rows, values)
    codes = np.zeros(len(rows), dtype=np.int64) if sections is None else sections[0]
    keys: list[np.ndarray] = []
    time_codes = _ranks(times)
    labels = {column: table.columns[column][rows] for column in label_columns}
    while repeats := _repeats(time_codes, codes):
        best = _best_key(table, labels, time_codes, codes, repeats)
        if best is None:
            break
        keys.append(best)
        codes = _split(codes, best)
    if not keys and sections is None and repeats > _REPEATS_BY_CHANCE * len(rows):
        return _blocks(table, rows, times, values)
    return [
        Stack(
            tuple(key[members[0]].strip().lstrip("'")[:120] for key in keys),
            rows[members],
            None if sections is None else sections[1][sections[0][members[0]]],
        )
        for members in rows_by_code(codes)
    ]


def names_a_meter(heading: str) -> bool:
    text = plain(heading)
    return bool(IDENTIFIER.search(text) or METER_NAME.search(text) or text == "name")


def _ranks(times: np.ndarray) -> np.ndarray:
    order = np.argsort(times, kind="stable")
    ranks = np.empty(len(times), dtype=np.int64)
    ranks[order] = np.cumsum(np.diff(times[order], prepend=times[order[0]]) != 0)
    return ranks


def _split(codes: np.ndarray, labels: np.ndarray) -> np.ndarray:
    return pd.factorize(codes * len(codes) + pd.factorize(labels)[0])[0]


def _repeats(time_codes: np.ndarray, codes: np.ndarray) -> int:
    return int(np.sum(np.diff(np.sort(codes * len(codes) + time_codes, kind="stable")) == 0))


def _best_key(
    table: Table,
    labels: dict[int, np.ndarray],
    time_codes: np.ndarray,
    codes: np.ndarray,
    repeats: int,
) -> np.ndarray | None:
    """The labels that part the most rows with the same time, in the fewest stacks."""
    best: tuple[tuple, np.ndarray] | None = None
    for column, cells in labels.items():
        is_named = names_a_meter(table.headings[column])
        # A quality flag can part a few repeated rows too, but those are one meter's.
        if not is_named and repeats <= _REPEATS_BY_CHANCE * len(codes):
            continue
        key = _by_flow(cells)
        split = _split(codes, key)
        count = split.max() + 1
        parted = repeats - _repeats(time_codes, split)
        is_serial = count > len(codes) / 2 and time_codes.any()
        if parted > 0 and count <= _MOST_STACKS and not is_serial:
            score = (-round(parted / repeats, 1), count, not is_named)
            if (is_named or parted > repeats / 10) and (best is None or score < best[0]):
                best = (score, key)
    return best[1] if best else None


def _by_flow(cells: np.ndarray) -> np.ndarray:
    """Join "Import day" and "Import night", whose rows take turns, under one label."""
    codes, names = pd.factorize(cells)
    if not 2 < len(names) <= 8 or any(unit_in(name) or not name.isascii() for name in names):
        return cells
    flows = [meaning_of(name).flow for name in names]
    if set(flows) != {Flow.IMPORT, Flow.EXPORT} or any(map(str.isdigit, "".join(names))):
        return cells
    return np.array([flow.name.capitalize() for flow in flows], dtype=object)[codes]


def _sections(
    table: Table, rows: np.ndarray, column: int
) -> tuple[np.ndarray, list[int | None]] | None:
    """Each row's section and each section's header, where repeated headers differ."""
    cells = table.columns[column]
    others = np.ones(table.height, dtype=bool)
    others[rows] = False
    names: dict[str, int] = {}
    headers: list[int | None] = [None]
    section = np.full(table.height, -1)
    section[0] = 0
    for row in np.flatnonzero(others & (cells != "")):
        name = " ".join(cells[row].split())
        if kind_of(name) is Kind.TEXT and (unit_in(name) or meaning_of(name).flow):
            if name not in names:
                is_first = name in table.headings[column] and unit_in(name) == unit_in(
                    table.headings[column]
                )
                names[name] = 0 if is_first else len(headers)
                headers += [] if is_first else [int(row)]
            section[row] = names[name]
    section = section[np.maximum.accumulate(np.where(section < 0, 0, np.arange(table.height)))]
    codes, used = pd.factorize(section[rows])
    return (codes, [headers[index] for index in used]) if used.any() else None


def _blocks(table: Table, rows: np.ndarray, times: np.ndarray, values: int) -> list[Stack]:
    """With no label to go by, a new meter starts wherever the clock starts again."""
    steps = np.diff(times)
    restarts = np.flatnonzero(steps * np.sign(np.median(steps)) < -7200) + 1
    pairs = pd.DataFrame({"time": times, "value": table.columns[values][rows]})
    differing = pairs.drop_duplicates().duplicated("time").sum()
    # A 12-hour clock with no AM or PM starts again too, but after half a day.
    are_blocks = 0 < len(restarts) <= 200 and np.abs(steps[restarts - 1]).min() > 13 * 3600
    if not are_blocks or differing <= _REPEATS_BY_CHANCE * len(rows):
        return [Stack((), rows)]
    return [
        Stack((f"Block {number}, from line {table.first_line + block[0]}",), block)
        for number, block in enumerate(np.split(rows, restarts), start=1)
    ]
