"""What a fit returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from switchdash.model.days import Array
from switchdash.model.ecm import Run
from switchdash.model.standard_errors import state_standard_errors
from switchdash.model.storage import storable
from switchdash.model.switching import SwitchingModel


@storable
@dataclass(frozen=True)
class FitSummary:
    """A fitted model and its figures: all of a result that does not grow with the data."""

    model: SwitchingModel  # answers questions about new days, and simulates them
    functions: Array  # (states, points), lowest state first
    function_standard_errors: Array  # (states, points)
    standard_errors: dict[str, Array]
    log_likelihood: float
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
        reach = ndtri((1 + level) / 2) * self.function_standard_errors
        return self.functions - reach, self.functions + reach


@dataclass(frozen=True)
class FitResult(FitSummary):
    state_probabilities: Array  # (days, points, states)

    def summary(self) -> FitSummary:
        return FitSummary(**{name: getattr(self, name) for name in FitSummary.__annotations__})


def result_of(run: Run, with_standard_errors: bool = True) -> FitResult:
    days, fitted = run.days, run.current
    model, marginals = fitted.model, fitted.posterior.marginals
    function_errors, curve_df = model.curves.uncertainty(days, fitted.weights(days))
    errors = state_standard_errors(days, fitted) if with_standard_errors else {}
    return FitResult(
        model=model,
        functions=model.curves.means(days).mean(axis=1),
        function_standard_errors=function_errors,
        standard_errors=errors,
        log_likelihood=float(fitted.posterior.log_likelihood.sum()),
        history=np.array(run.history),
        converged=run.converged,
        effective_df=curve_df + model.states.vector().size + model.covariance.vector().size,
        n_readings=days.n_readings,
        notes=_notes(run, errors),
        state_probabilities=np.ascontiguousarray(np.moveaxis(marginals, 0, 2)),
    )


def _notes(run: Run, errors: dict[str, Array]) -> tuple[str, ...]:
    model = run.current.model
    readings = (run.current.posterior.marginals * run.days.seen).sum(axis=(1, 2))
    notes = []
    if not run.converged:
        notes.append(f"The fit was still moving when it stopped at iteration {len(run.history)}.")
    if readings.min() < run.days.shape[1]:
        notes.append(
            "A state holds fewer readings than one day has, so its curve is not known. "
            "Try fewer states."
        )
    if model.covariance.at_floor:
        notes.append("A variance fell to its floor: some readings are fitted all but exactly.")
    if len(readings) > 1 and any(np.isnan(error).any() for error in errors.values()):
        notes.append(
            "Some estimates have no standard error. They lie at a boundary, as when a switch "
            "never happens or a covariate separates the states perfectly, or the data say "
            "nothing about them."
        )
    return tuple(notes)
