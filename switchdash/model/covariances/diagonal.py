"""Readings that are independent given the states."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from switchdash.model import recursions
from switchdash.model.covariances.base import LOG_2PI, Covariance, variance_floor
from switchdash.model.days import Array, Days
from switchdash.model.pair_recursions import best_path
from switchdash.model.posterior import Posterior, Weights
from switchdash.model.storage import storable


@storable
@dataclass(frozen=True)
class EqualVariance(Covariance):
    sigma2: Array  # (1,), or (states,) in the subclass

    @classmethod
    def initial(cls, days: Days, residuals: Array, marginals: Array) -> Self:
        blank = cls(variance_floor(days), np.ones(1))
        return blank.updated(days, residuals, Posterior.from_guess(marginals))

    def variances(self, days: Days) -> Array:
        return self.sigma2[:, None, None]

    def _log_density(self, days: Days, residuals: Array) -> Array:
        variances = self.variances(days)
        log_density = residuals * residuals
        log_density *= -0.5 / variances
        log_density -= 0.5 * (LOG_2PI + np.log(variances))
        log_density *= days.seen
        return log_density

    def _scaled_density(self, days: Days, residuals: Array) -> tuple[Array, Array]:
        log_density = self._log_density(days, residuals)
        peak = log_density.max(axis=0)
        log_density -= peak
        return np.exp(log_density, out=log_density), peak

    def e_step(self, days: Days, residuals: Array, chain: Array) -> Posterior:
        density, peak = self._scaled_density(days, residuals)
        filtered, norm = recursions.forward(density, chain)
        marginals, pairs = recursions.backward(density, chain, filtered, norm)
        return Posterior((np.log(norm) + peak).sum(axis=1), marginals, pairs)

    def weights(self, days: Days, residuals: Array, posterior: Posterior) -> Weights:
        diagonal = posterior.marginals * days.seen / self.variances(days)
        return Weights(diagonal * residuals, diagonal)

    def updated(self, days: Days, residuals: Array, posterior: Posterior) -> Self:
        squares = np.einsum("jdi,jdi->j", posterior.marginals * residuals, residuals)
        return replace(
            self, sigma2=np.maximum(self._mean_squares(days, squares, posterior), self.floor)
        )

    def _mean_squares(self, days: Days, squares: Array, posterior: Posterior) -> Array:
        return squares.sum(keepdims=True) / days.n_readings

    def filtered(self, days: Days, residuals: Array, chain: Array) -> Array:
        return recursions.forward(self._scaled_density(days, residuals)[0], chain)[0]

    def most_likely_path(self, days: Days, residuals: Array, chain: Array) -> Array:
        by_pair = np.repeat(self._log_density(days, residuals)[None], len(residuals), axis=0)
        return best_path(by_pair, np.log(chain), days.seen)

    def sample_noise(self, days: Days, path: Array, rng: np.random.Generator) -> Array:
        return rng.normal(size=path.shape) * np.sqrt(self.sigma2.take(path, mode="clip"))

    def parameters(self) -> dict[str, Any]:
        return {"sigma2": float(self.sigma2[0])}

    def vector(self) -> Array:
        return np.log(self.sigma2)

    def with_vector(self, vector: Array) -> Self:
        return replace(self, sigma2=np.maximum(np.exp(vector), self.floor))


@storable
class VarianceByState(EqualVariance):
    def _mean_squares(self, days: Days, squares: Array, posterior: Posterior) -> Array:
        return squares / np.maximum((posterior.marginals * days.seen).sum(axis=(1, 2)), 1e-300)

    def parameters(self) -> dict[str, Any]:
        return {"sigma2": self.sigma2.copy()}

    def reordered(self, order: Array) -> Self:
        return replace(self, sigma2=self.sigma2[order])
