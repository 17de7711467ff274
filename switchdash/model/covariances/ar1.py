"""Stationary AR(1) errors: each is `phi` times the one before, plus an innovation."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.optimize import minimize_scalar

from switchdash.model import pair_recursions
from switchdash.model.covariances.base import LOG_2PI, Covariance, variance_floor
from switchdash.model.days import Array, Days
from switchdash.model.posterior import Posterior, Weights
from switchdash.model.storage import storable

LARGEST_PHI = 0.9995


@dataclass(frozen=True)
class LinkedPosterior(Posterior):
    links: Array  # (state at the previous reading, state now, days, points)


def lags(days: Days) -> Array:
    """(days, points): points since the day's previous reading; 0 if there is none."""
    return np.where(days.previous < 0, 0, np.arange(days.shape[1]) - days.previous)


def at_previous(days: Days, residuals: Array) -> Array:
    """Each state's residual at the day's previous reading."""
    flat = np.arange(days.shape[0])[:, None] * days.shape[1] + np.maximum(days.previous, 0)
    return residuals.reshape(len(residuals), -1).take(flat, axis=1)


def carry_and_growth(phi: float, n_lags: int) -> tuple[Array, Array]:
    """By lag: the share of the previous error that remains, and the multiple of the variance."""
    carry = phi ** np.arange(n_lags)
    carry[0] = 0.0
    return carry, (1 - carry**2) / (1 - phi**2)


@storable
@dataclass(frozen=True)
class Ar1(Covariance):
    sigma2: float  # of the innovation
    phi: float

    @classmethod
    def initial(cls, days: Days, residuals: Array, marginals: Array) -> Self:
        # No correlation at first: it would soak up the very steps that the start proposes.
        floor = variance_floor(days)
        return cls(floor, max(float((marginals * residuals**2).sum()) / days.n_readings, floor), 0)

    def _innovations(self, days: Days, residuals: Array) -> tuple[Array, Array, Array]:
        """Innovations (from, to, days, points), their variance, and the carry."""
        lag = lags(days)
        carry, growth = carry_and_growth(float(self.phi), days.shape[1])
        innovations = residuals - (carry[lag] * at_previous(days, residuals))[:, None]
        return innovations, self._innovation_variance(days) * growth[lag], carry[lag]

    def _innovation_variance(self, days: Days) -> Array | float:
        return self.sigma2

    def _log_density(self, days: Days, residuals: Array) -> Array:
        innovations, variance, _ = self._innovations(days, residuals)
        return -0.5 * days.seen * (innovations**2 / variance + (LOG_2PI + np.log(variance)))

    def _precision(self, innovations: Array, variance: Array) -> Array:
        return 1 / variance

    def e_step(self, days: Days, residuals: Array, chain: Array) -> LinkedPosterior:
        log_likelihood, links, pairs = pair_recursions.smooth_pairs(
            self._log_density(days, residuals), np.log(chain), days.seen
        )
        return LinkedPosterior(log_likelihood, links.sum(axis=0), pairs, links)

    def weights(self, days: Days, residuals: Array, posterior: LinkedPosterior) -> Weights:
        innovations, variance, carry = self._innovations(days, residuals)
        weight = posterior.links * (days.seen * self._precision(innovations, variance))
        weighted = weight * innovations
        pull, diagonal = weighted.sum(axis=0), weight.sum(axis=0)
        day, point = np.nonzero(days.seen & (days.previous >= 0))
        now = day * days.shape[1] + point
        before = day * days.shape[1] + days.previous[day, point]
        for state in range(len(residuals)):
            pull[state].ravel()[before] -= (carry * weighted[state].sum(axis=0)).ravel()[now]
            diagonal[state].ravel()[before] += (carry**2 * weight[state].sum(axis=0)).ravel()[now]
        return Weights(pull, diagonal, coupling=-carry * weight)

    def updated(self, days: Days, residuals: Array, posterior: LinkedPosterior) -> Self:
        phi, sigma2 = best_phi(days, residuals, posterior.links, self.phi, self.floor)
        return replace(self, phi=phi, sigma2=sigma2)

    def filtered(self, days: Days, residuals: Array, chain: Array) -> Array:
        log_density = self._log_density(days, residuals)
        return pair_recursions.filter_pairs(log_density, np.log(chain), days.seen)

    def most_likely_path(self, days: Days, residuals: Array, chain: Array) -> Array:
        log_density = self._log_density(days, residuals)
        return pair_recursions.best_path(log_density, np.log(chain), days.seen)

    def variances(self, days: Days) -> Array:
        return np.full((1, 1, 1), self.sigma2 / (1 - self.phi**2))

    def sample_noise(self, days: Days, path: Array, rng: np.random.Generator) -> Array:
        noise = rng.normal(size=path.shape) * np.sqrt(self.sigma2)
        noise[:, 0] /= np.sqrt(1 - self.phi**2)
        for point in range(1, path.shape[1]):
            noise[:, point] += self.phi * noise[:, point - 1]
        return noise

    def parameters(self) -> dict[str, Any]:
        return {"sigma2": self.sigma2, "phi": self.phi}

    def vector(self) -> Array:
        return np.array([np.log(self.sigma2), np.arctanh(self.phi)])

    def with_vector(self, vector: Array) -> Self:
        phi = float(np.clip(np.tanh(vector[1]), -LARGEST_PHI, LARGEST_PHI))
        return replace(self, sigma2=max(float(np.exp(vector[0])), self.floor), phi=phi)


def best_phi(
    days: Days, residuals: Array, weight: Array, current: float, floor: float
) -> tuple[float, float]:
    """Maximise over phi with the variance profiled out, from moments summed by lag."""
    before = at_previous(days, residuals)
    lag = lags(days)[days.seen]

    def by_lag(values: Array) -> Array:
        return np.bincount(lag, values[days.seen])

    count = np.bincount(lag)
    now_now = by_lag((weight.sum(axis=0) * residuals**2).sum(axis=0))
    now_before = by_lag(((weight * residuals).sum(axis=1) * before).sum(axis=0))
    before_before = by_lag((weight.sum(axis=1) * before**2).sum(axis=0))

    def profile(phi: float) -> tuple[float, float]:
        carry, growth = carry_and_growth(float(phi), len(count))
        squares = (now_now - 2 * carry * now_before + carry**2 * before_before) @ (1 / growth)
        sigma2 = max(float(squares) / days.n_readings, floor)
        # Relative to the floor, so that rounding is the same in any unit.
        cost = days.n_readings * np.log(sigma2 / floor) + count @ np.log(growth) + squares / sigma2
        return float(cost), sigma2

    found = minimize_scalar(
        lambda phi: profile(phi)[0],
        bounds=(-LARGEST_PHI, LARGEST_PHI),
        method="bounded",
        options={"xatol": 1e-9},
    ).x
    phi = float(found if profile(found)[0] <= profile(current)[0] else current)
    return phi, profile(phi)[1]
