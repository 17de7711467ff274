"""Tidying that load and temperature share: order, repeated stamps and where to point."""

import numpy as np

from switchdash.errors import InputError
from switchdash.readers.channel import Trace
from switchdash.readers.decisions import Log
from switchdash.readers.series.zones import Zone
from switchdash.readers.wording import counted, listing, moment

_MOST_CONFLICTS = 0.25


def oldest_first(trace: Trace) -> Trace:
    steps = np.diff(trace.stamps.times)
    return trace.take(slice(None, None, -1)) if np.sum(steps < 0) > np.sum(steps > 0) else trace


def moments(utc: np.ndarray, zone: str) -> str:
    """The first few instants on the building's clock, and how many more there are."""
    first = utc[:3]
    return listing([moment(t) for t in Zone.covering(zone, first).wall(first)], total=len(utc))


def one_per_instant(
    utc: np.ndarray, values: np.ndarray, zone: str, log: Log, *, is_load: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The row of each distinct instant, in order of time, and the mean of its values."""
    order = np.argsort(utc, kind="stable")
    firsts = np.flatnonzero(np.diff(utc[order], prepend=utc.min() - 1))
    rows, ordered = order[firsts], values[order]
    if len(rows) == len(utc):
        return rows, ordered
    counts = np.diff(firsts, append=len(utc))
    differs = np.minimum.reduceat(ordered, firsts) != np.maximum.reduceat(ordered, firsts)
    if differs.sum() > max(_MOST_CONFLICTS * len(rows), 8) and is_load:
        raise InputError(
            f"There are different readings for the same time ({moments(utc[rows][differs], zone)}) "
            "and nothing tells them apart. Export one meter at a time, with full times of day."
        )
    report = log.warn if is_load else log.note
    noun = "reading" if is_load else "temperature"
    if (copies := (counts > 1) & ~differs).any():
        report(
            "duplicates",
            f"Dropped {counted((counts - 1)[copies].sum(), 'duplicate ' + noun)}: "
            f"{moments(utc[rows][copies], zone)}.",
        )
    if differs.any():
        report(
            "duplicates",
            f"Averaged duplicate {noun}s that differ, at {counted(differs.sum(), 'time')}: "
            f"{moments(utc[rows][differs], zone)}.",
        )
    return rows, np.where(differs, np.add.reduceat(ordered, firsts) / counts, ordered[firsts])
