"""What a fit returns."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from switchdash.errors import InputError
from switchdash.model.bands import curve_standard_errors
from switchdash.model.curves.splines import SplineCurves
from switchdash.model.days import Array
from switchdash.model.ecm import Run
from switchdash.model.standard_errors import state_standard_errors
from switchdash.model.storage import storable
from switchdash.model.switching import SwitchingModel
from switchdash.model.threads import one_blas_thread


@storable
@dataclass(frozen=True, eq=False, repr=False)
class FitSummary:
    """A fitted model and its figures: all of a result that does not grow with the data."""

    model: SwitchingModel  # answers questions about new days
    functions: Array  # (states, points), lowest state first
    function_standard_errors: Array  # (states, points)
    standard_errors: dict[str, Array]
    log_likelihood: float
    log_likelihood_error: float  # 0 unless approximate
    approximate: bool  # whether the E-step was a Monte Carlo estimate
    history: Array  # the objective after each iteration; it can fall only where smoothing changed
    converged: bool
    effective_df: float
    n_readings: int
    notes: tuple[str, ...]  # sentences on what the estimates cannot be trusted for

    @property
    def parameters(self) -> dict[str, Any]:
        return self.model.parameters()

    @property
    def smoothing(self) -> Array:
        return self.model.curves.smoothing

    @property
    def objective(self) -> float:
        return self.log_likelihood - self.model.penalty()

    @property
    def iterations(self) -> int:
        return len(self.history)

    @property
    def aic(self) -> float:
        return 2 * self.effective_df - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return float(np.log(self.n_readings)) * self.effective_df - 2 * self.log_likelihood

    def function_bands(self, level: float = 0.95) -> tuple[Array, Array]:
        """Pointwise lower and upper limits, each (states, points)."""
        if not 0 < level < 1:
            raise InputError(f"A band's level lies between 0 and 1, such as 0.95, not {level}.")
        reach = ndtri((1 + level) / 2) * self.function_standard_errors
        return self.functions - reach, self.functions + reach

    def sample(
        self, n_days: int, covariates: ArrayLike | None = None, seed: int = 0
    ) -> tuple[Array, Array]:
        """Simulated readings and their states, both (days, points)."""
        return self.model.sample(n_days, covariates, seed)

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__}: objective {self.objective:.3f}, "
            f"{'converged' if self.converged else 'stopped'} at iteration {self.iterations}>"
        )


class FitResult(FitSummary):
    """The errors take E-steps of their own, so each is worked out when it is first read."""

    def __init__(self, run: Run, with_standard_errors: bool) -> None:
        self._days, self._fitted = run.days, run.current
        self._with_standard_errors = with_standard_errors
        model, posterior = run.current.model, run.current.posterior
        # (days, points, states)
        self.state_probabilities = np.ascontiguousarray(np.moveaxis(posterior.marginals, 0, 2))
        vars(self).update(
            model=model,
            functions=model.curves.means(run.days).mean(axis=1),
            log_likelihood=float(posterior.log_likelihood.sum()),
            approximate=not model.covariance.is_exact(run.days),
            history=np.array(run.history),
            converged=run.converged,
            n_readings=run.days.n_readings,
        )

    def summary(self) -> FitSummary:
        return FitSummary(**{field.name: getattr(self, field.name) for field in fields(FitSummary)})

    @cached_property
    def _given_the_states(self) -> tuple[Array, float]:
        with one_blas_thread():
            return self.model.curves.uncertainty(self._days, self._fitted.weights(self._days))

    @cached_property
    def function_standard_errors(self) -> Array:
        errors, curves = self._given_the_states[0], self.model.curves
        if not self._with_standard_errors or not isinstance(curves, SplineCurves):
            return errors
        with one_blas_thread():
            return np.maximum(errors, curve_standard_errors(self._days, self._fitted, curves))

    @cached_property
    def standard_errors(self) -> dict[str, Array]:
        with one_blas_thread():
            wanted = self._with_standard_errors
            return state_standard_errors(self._days, self._fitted) if wanted else {}

    @cached_property
    def effective_df(self) -> float:
        others = self.model.states.vector().size + self.model.covariance.vector().size
        return self._given_the_states[1] + others

    @cached_property
    def log_likelihood_error(self) -> float:
        chain = self.model.states.chain(self._days)
        return self.model.covariance.log_likelihood_error(self._days, self._fitted.residuals, chain)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        days, covariance = self._days, self.model.covariance
        readings = self._fitted.posterior.readings(days)
        notes = []
        if not self.converged:
            notes.append(
                f"The fit was still moving when it stopped at iteration {self.iterations}."
            )
        if self.approximate:
            error = self.log_likelihood_error
            size = f"about {error:.1f}" if error >= 0.1 else "under 0.1"
            notes.append(
                "This fit is approximate: a day has too many paths of states to sum, so they were "
                f"sampled. The log-likelihood's error is {size}, "
                "and it is more likely too low than too high."
            )
        if readings.min() < days.shape[1]:
            notes.append(
                "A state holds fewer readings than one day has, so its curve is not known. "
                "Try fewer states."
            )
        if covariance.at_floor:
            notes.append("A variance fell to its floor: some readings are fitted all but exactly.")
        if len(readings) > 1 and any(np.isnan(e).any() for e in self.standard_errors.values()):
            notes.append(
                "Some estimates have no standard error. They lie at a boundary, as when a switch "
                "never happens or a covariate separates the states perfectly, or the data say "
                "nothing about them."
            )
        return (*notes, *covariance.notes(days, self.functions))


def result_of(run: Run, with_standard_errors: bool = True) -> FitResult:
    return FitResult(run, with_standard_errors)
