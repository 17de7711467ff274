"""The data that a model is fitted to or asked about."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from switchdash.errors import InputError

Array = NDArray[Any]


@dataclass(frozen=True)
class Days:
    y: Array  # (days, points), 0 where missing
    seen: Array  # (days, points), bool
    covariates: Array  # (days, points, m), finite; m may be 0
    design: csr_array | None = None  # (days × points, columns), for curves with terms
    noise_class: Array | None = None  # (days, points), for noise that follows the time of day

    @classmethod
    def of(
        cls,
        y: ArrayLike,
        covariates: ArrayLike | None = None,
        design: csr_array | None = None,
        noise_class: Array | None = None,
    ) -> "Days":
        """Check the arrays. A reading whose covariate is missing counts as missing."""
        values = as_numbers(y, "y")
        if values.ndim != 2 or values.size == 0:
            raise InputError(f"y must have the shape (days, points), not {values.shape}.")
        drivers = np.empty((*values.shape, 0))
        if covariates is not None:
            drivers = as_numbers(covariates, "covariates")
            if drivers.shape[:2] != values.shape or drivers.ndim > 3:
                raise InputError(
                    f"The covariates have the shape {drivers.shape}. They need y's shape "
                    f"{values.shape}, with or without a third axis for several of them."
                )
            drivers = np.atleast_3d(drivers)
        unknown = np.isnan(drivers)
        if unknown.all(axis=(0, 1)).any():
            raise InputError("A covariate has no values at all. Supply it, or leave it out.")
        if unknown.any():
            drivers = np.where(unknown, np.nanmean(drivers, axis=(0, 1)), drivers)
        seen = ~np.isnan(values) & ~unknown.any(axis=2)
        return cls(np.where(seen, values, 0.0), seen, drivers, design, noise_class)

    @property
    def shape(self) -> tuple[int, int]:
        return self.y.shape[0], self.y.shape[1]

    @cached_property
    def n_readings(self) -> int:
        return int(self.seen.sum())

    @cached_property
    def spread(self) -> float:
        """The readings' scale, which a spike does not inflate. Floors and grids follow it."""
        readings = self.y[self.seen]
        low, high = np.quantile(readings, [0.05, 0.95])
        return float((high - low) / 3 or readings.std())

    @cached_property
    def previous(self) -> Array:
        """(days, points): the point of the day's last reading before each point, or -1."""
        latest = np.maximum.accumulate(np.where(self.seen, np.arange(self.shape[1]), -1), axis=1)
        return np.ascontiguousarray(np.pad(latest[:, :-1], ((0, 0), (1, 0)), constant_values=-1))


def as_numbers(values: ArrayLike, name: str) -> Array:
    try:
        numbers = np.array(np.ma.filled(np.ma.asarray(values, dtype=float), np.nan), order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a rectangular array of numbers.") from error
    if np.isinf(numbers).any():
        raise InputError(f"{name} holds an infinite value. Use NaN for a missing one.")
    return numbers
