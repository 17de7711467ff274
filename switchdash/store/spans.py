"""Readings as sorted arrays of spans of time that do not overlap, and laying some over others."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Seconds = NDArray[np.int64]


@dataclass(frozen=True)
class Spans:
    """Each value holds from its start up to its end, in seconds since 1970 UTC."""

    starts: Seconds
    ends: Seconds
    values: NDArray[np.float64]

    @classmethod
    def tidy(cls, starts: Seconds, ends: Seconds, values: NDArray[np.float64]) -> "Spans":
        """Sort. Of two that start together the later given wins; a span ends by the next start."""
        spans = cls(starts, ends, values)[np.argsort(starts, kind="stable")]
        never = np.iinfo(np.int64).max
        ends = np.minimum(spans.ends, np.append(spans.starts[1:], never))
        return cls(spans.starts, ends, spans.values)[ends > spans.starts]

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, which: slice | NDArray[np.integer] | NDArray[np.bool_]) -> "Spans":
        return Spans(self.starts[which], self.ends[which], self.values[which])

    def overlapping(self, other: "Spans") -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """For each span of `other`, the range [first, last) of these spans that overlap it."""
        first = np.searchsorted(self.ends, other.starts, side="right")
        return first, np.searchsorted(self.starts, other.ends, side="left")


NO_SPANS = Spans(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))


def concatenate(parts: Sequence[Spans]) -> Spans:
    parts = [NO_SPANS, *parts]
    return Spans(
        np.concatenate([part.starts for part in parts]),
        np.concatenate([part.ends for part in parts]),
        np.concatenate([part.values for part in parts]),
    )


def overlay(below: Spans, above: Spans) -> Spans:
    """All of `above`, and what it leaves uncovered of `below`.

    A span that is partly covered keeps its value over the rest, so no energy goes missing.
    """
    if not len(below) or not len(above):
        return above if len(above) else below
    first = np.searchsorted(below.ends, above.starts[0], side="right")
    last = np.searchsorted(below.starts, above.ends[-1], side="left")
    middle = concatenate([_uncovered(below[first:last], above), above])
    return concatenate(
        [below[:first], middle[np.argsort(middle.starts, kind="stable")], below[last:]]
    )


def _uncovered(below: Spans, above: Spans) -> Spans:
    limits = np.iinfo(np.int64)
    starts, ends = np.append(limits.min, above.ends), np.append(above.starts, limits.max)
    gaps = Spans(starts, ends, np.empty(len(starts)))[ends > starts]
    span, gap = expand_ranges(*gaps.overlapping(below))
    return Spans(
        np.maximum(below.starts[span], gaps.starts[gap]),
        np.minimum(below.ends[span], gaps.ends[gap]),
        below.values[span],
    )


def expand_ranges(
    first: NDArray[np.integer], last: NDArray[np.integer]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Every pair (i, k) with first[i] <= k < last[i], as two arrays."""
    counts = last - first
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (first - (np.cumsum(counts) - counts))[owner]


def weighted_quantile(values: NDArray[np.int64], weights: NDArray[np.int64], share: float) -> int:
    order = np.argsort(values, kind="stable")
    cumulative = np.cumsum(weights[order])
    return int(values[order[np.searchsorted(cumulative, share * cumulative[-1])]])
