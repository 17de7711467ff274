"""Refusals of data and settings that `fit` cannot work with."""

from collections.abc import Mapping
from numbers import Integral, Real
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from switchdash.errors import InputError
from switchdash.model.days import Array, Days, as_numbers

SMALLEST_SPREAD = 1e-40
SMALLEST_SHARE = 1e-12  # of a number's size; a smaller change in it is mostly rounding
T = TypeVar("T")


def named(registry: Mapping[str, T], name: str, kind: str) -> T:
    if not isinstance(name, str) or name not in registry:
        raise InputError(f"There is no {kind} {name!r}. Choose from {', '.join(registry)}.")
    return registry[name]


def whole_number(value: int, name: str, least: int, most: float = np.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= value <= most:
        limits = f"of at least {least}" if most == np.inf else f"from {least} to {most}"
        raise InputError(f"{name} must be a whole number {limits}, not {value!r}.")
    return int(value)


def check_tolerance(tolerance: float) -> None:
    if not isinstance(tolerance, Real) or not 0 <= tolerance < np.inf:
        raise InputError(f"tolerance must be a number of at least 0, not {tolerance!r}.")


def check_readings(days: Days, n_states: int) -> None:
    n_days = np.count_nonzero(days.counts)
    if n_days <= n_states:
        raise InputError(
            f"Too few days: {n_days} with readings, and this number of states needs at least "
            f"{n_states + 1}. Add days, or use fewer states."
        )
    if days.spread <= max(SMALLEST_SHARE * abs(days.median), SMALLEST_SPREAD):
        raise InputError("Every reading is the same, so there is nothing to fit. Check the data.")


def checked_x(x: ArrayLike, days: Days) -> Array:
    points = as_numbers(x, "x")
    if points.shape != days.shape[1:]:
        raise InputError(f"x needs one value for each of y's {days.shape[1]} columns.")
    steps = np.diff(points)
    if np.isnan(points).any() or (steps <= 0).any():
        raise InputError("x must rise from each point to the next, with none missing.")
    if (steps < max(1e-5 * steps.sum(), SMALLEST_SPREAD)).any():
        raise InputError("Two values of x are all but equal. Merge those points, or drop one.")
    return points


def given_smoothing(smoothing: str | ArrayLike, n_states: int) -> Array | None:
    """One λ for each state, or None to cross-validate."""
    if isinstance(smoothing, str) and smoothing == "cv":
        return None
    refusal = InputError(
        f'Smoothing must be "cv", one number of at least 0, or one for each of {n_states} states.'
    )
    if isinstance(smoothing, str):
        raise refusal
    try:
        values = as_numbers(smoothing, "smoothing").ravel()
    except InputError:
        raise refusal from None
    if len(values) not in (1, n_states) or not (values >= 0).all():
        raise refusal
    return values.repeat(n_states // len(values))
