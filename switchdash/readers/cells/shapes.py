"""Cells grouped by shape: their text with every digit replaced by 0.

A column of a million times or numbers has only a few shapes. Each is matched against the
patterns once, and its digits are then read for all its rows by array arithmetic.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

LONGEST_CELL = 72
_CHUNK_ROWS = 50_000
_ZERO = ord("0")
_HASH_WEIGHTS = np.random.default_rng(0).integers(1, 2**63, LONGEST_CELL + 1, dtype=np.uint64)
_PLAIN = str.maketrans("123456789\xa0\u202f\u2009\t−–—’", "000000000    ---'")

Span = tuple[int, int]


@dataclass(frozen=True)
class Shape:
    template: str
    rows: np.ndarray
    _characters: np.ndarray

    def digits(self, span: Span) -> np.ndarray:
        """The number made of the digits within the span, for each row."""
        number = np.zeros(len(self.rows))
        for place in range(*span):
            if self.template[place] == "0":
                number *= 10
                number += self._characters[:, place] - _ZERO
        return number


def template_of(cell: str) -> str:
    return cell[: LONGEST_CELL + 1].translate(_PLAIN)


def shapes_in(cells: np.ndarray) -> Iterator[Shape]:
    for first in range(0, len(cells), _CHUNK_ROWS):
        chunk = cells[first : first + _CHUNK_ROWS]
        width = min(max(max(map(len, chunk)), 1), LONGEST_CELL + 1)
        characters = chunk.astype(f"U{width}").view(np.uint32).reshape(len(chunk), width)
        masked = np.where(characters - np.uint32(_ZERO) < 10, np.uint32(_ZERO), characters)
        codes, _ = pd.factorize(masked @ _HASH_WEIGHTS[:width])
        for rows in rows_by_code(codes):
            yield Shape(template_of(chunk[rows[0]]), rows + first, characters[rows])


def rows_by_code(codes: np.ndarray) -> list[np.ndarray]:
    """The positions that hold 0, those that hold 1, and so on, each in order."""
    small = codes.astype(np.uint16) if codes.max(initial=0) < 2**16 else codes  # sorts by radix
    return np.split(np.argsort(small, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
