"""What the ECM loop asks of a covariance model.

`residuals` is always (states, days, points): each reading less each state's mean, 0 where missing.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from switchdash.model.days import Array, Days
from switchdash.model.posterior import Posterior, Weights

# A state that collapses on a few equal readings would otherwise have an infinite likelihood.
FLOOR_SHARE_OF_SPREAD = 1e-3
LOG_2PI = float(np.log(2 * np.pi))


def variance_floor(days: Days) -> float:
    return (FLOOR_SHARE_OF_SPREAD * days.spread) ** 2


@dataclass(frozen=True)
class Covariance(ABC):
    floor: float

    @classmethod
    @abstractmethod
    def initial(cls, days: Days, residuals: Array, marginals: Array) -> Self:
        """Starting values from a guess at the states."""

    @abstractmethod
    def e_step(self, days: Days, residuals: Array, chain: Array) -> Posterior: ...

    @abstractmethod
    def weights(self, days: Days, residuals: Array, posterior: Any) -> Weights:
        """The quadratic that the curves' step maximises."""

    @abstractmethod
    def updated(self, days: Days, residuals: Array, posterior: Any) -> Self:
        """The conditional M-step, given the residuals from the new curves."""

    @abstractmethod
    def filtered(self, days: Days, residuals: Array, chain: Array) -> Array:
        """(states, days, points): probabilities given the day's readings so far."""

    @abstractmethod
    def most_likely_path(self, days: Days, residuals: Array, chain: Array) -> Array: ...

    @abstractmethod
    def variances(self, days: Days) -> Array:
        """A reading's variance given its state alone; broadcasts to (states, days, points)."""

    @abstractmethod
    def sample_noise(self, days: Days, path: Array, rng: np.random.Generator) -> Array: ...

    @abstractmethod
    def parameters(self) -> dict[str, Any]: ...

    @abstractmethod
    def vector(self) -> Array:
        """The free parameters, unconstrained, such that differences do not depend on y's unit."""

    @abstractmethod
    def with_vector(self, vector: Array) -> Self: ...

    def reordered(self, order: Array) -> Self:
        return self

    @property
    def at_floor(self) -> bool:
        return bool(np.min(self.parameters()["sigma2"]) <= self.floor * (1 + 1e-9))
