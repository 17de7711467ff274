"""The one ECM loop, with safeguarded extrapolation (SQUAREM, Varadhan and Roland 2008)."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from switchdash.model.days import Array, Days
from switchdash.model.posterior import Posterior, Weights
from switchdash.model.switching import SwitchingModel

# Early iterations decide which maximum is reached; leaps would only add chance to that.
PLAIN_ITERATIONS = 6
LEAP_GROWTH = 4.0


@dataclass(frozen=True)
class Iterate:
    """A model with its E-step done."""

    model: SwitchingModel
    residuals: Array
    posterior: Posterior
    objective: float

    @staticmethod
    def at(model: SwitchingModel, days: Days, residuals: Array | None = None) -> "Iterate":
        residuals = model.residuals(days) if residuals is None else residuals
        posterior = model.covariance.e_step(days, residuals, model.states.chain(days))
        objective = float(posterior.log_likelihood.sum()) - model.penalty()
        return Iterate(model, residuals, posterior, objective)

    def weights(self, days: Days) -> Weights:
        return self.model.covariance.weights(days, self.residuals, self.posterior)

    def next(self, days: Days) -> "Iterate":
        """The paper's three conditional maximisations, then the E-step."""
        model = replace(self.model, curves=self.model.curves.updated(days, self.weights(days)))
        residuals = model.residuals(days)
        model = replace(
            model,
            covariance=model.covariance.updated(days, residuals, self.posterior),
            states=model.states.updated(days, self.posterior),
        )
        return Iterate.at(model, days, residuals)


class Run:
    """One climb from one start. Each E-step counts as an iteration."""

    def __init__(
        self, model: SwitchingModel, days: Days, on_iteration: Callable[[], None] | None = None
    ) -> None:
        self.days = days
        self.on_iteration = on_iteration
        self.history: list[float] = []
        self.move_to(model)

    def move_to(self, model: SwitchingModel) -> None:
        """Go on from another model, as after a change of smoothing."""
        self.current = Iterate.at(model, self.days)
        self.converged = False
        self._trail: list[Array] = []
        self._longest_leap = LEAP_GROWTH

    def climb(self, max_iterations: int, tolerance: float) -> None:
        """Iterate until a step gains less than `tolerance` a reading, or the total is reached."""
        self.converged = False
        while len(self.history) < max_iterations and not self.converged:
            if len(self._trail) == 3:
                self._leap()
            else:
                before = self.current.objective
                self.current = self.current.next(self.days)
                gain = abs(self.current.objective - before)
                self.converged = gain < tolerance * self.days.n_readings
                if len(self.history) >= PLAIN_ITERATIONS:
                    self._trail.append(np.concatenate(self._parts()))
            self.history.append(self.current.objective)
            if self.on_iteration:
                self.on_iteration()

    def _parts(self) -> list[Array]:
        model = self.current.model
        curves = model.curves.coefficients.ravel() / self.days.spread
        return [curves, model.states.vector(), model.covariance.vector()]

    def _leap(self) -> None:
        """Extrapolate the last two steps, and stay put unless the objective rises."""
        first, second, third = self._trail
        step, bend = second - first, third - 2 * second + first
        ratio = np.linalg.norm(step) / max(float(np.linalg.norm(bend)), 1e-300)
        length = float(np.clip(ratio, 1, self._longest_leap))
        target = first + 2 * length * step + length**2 * bend
        sizes = np.cumsum([len(part) for part in self._parts()])
        curves, states, covariance = np.split(target, sizes[:2])
        model = self.current.model
        with np.errstate(all="ignore"):
            model = replace(
                model,
                curves=model.curves.with_vector(curves * self.days.spread),
                states=model.states.with_vector(states),
                covariance=model.covariance.with_vector(covariance),
            )
            trial = Iterate.at(model, self.days)
        if np.isfinite(trial.objective) and trial.objective >= self.current.objective:
            self.current, self._trail = trial, []
            if length == self._longest_leap:
                self._longest_leap *= LEAP_GROWTH
        else:
            self._trail = [third]
            self._longest_leap = max(length / 2, 2.0)
