"""The distribution of a reading whose state is unknown."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from switchdash.model.days import Array


@dataclass(frozen=True)
class Mixture:
    """Normal components along the first axis of arrays of one shape."""

    weights: Array
    means: Array
    deviations: Array

    @property
    def mean(self) -> Array:
        return (self.weights * self.means).sum(axis=0)

    @property
    def variance(self) -> Array:
        return (self.weights * (self.deviations**2 + (self.means - self.mean) ** 2)).sum(axis=0)

    def cdf(self, value: Array) -> Array:
        return (self.weights * ndtr((value - self.means) / self.deviations)).sum(axis=0)

    def quantile(self, level: float) -> Array:
        """By bisection between the components' own quantiles, which bracket it."""
        own = self.means + ndtri(level) * self.deviations
        low, high = own.min(axis=0), own.max(axis=0)
        for _ in range(30 if len(own) > 1 else 0):
            middle = (low + high) / 2
            below = self.cdf(middle) < level
            low, high = np.where(below, middle, low), np.where(below, high, middle)
        return (low + high) / 2
