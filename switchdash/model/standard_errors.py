"""Louis's standard errors of the state parameters, with all else held at its estimate."""

import numpy as np
from scipy.linalg import block_diag

from switchdash.model.days import Array, Days
from switchdash.model.ecm import Iterate
from switchdash.model.posterior import Posterior
from switchdash.model.states import logit

STEP = 1e-4
# With less information than this a logit's standard error passes 10: the estimate has run to a
# boundary, or the data say nothing of it.
LEAST_INFORMATION = 1e-2


def state_standard_errors(days: Days, fitted: Iterate) -> dict[str, Array]:
    """The state model's keys and shapes, with NaN where no standard error exists."""
    states = fitted.model.states
    vector, estimates = states.vector(), states.parameters()
    if vector.size == 0:
        return {name: np.full(value.shape, np.nan) for name, value in estimates.items()}
    values, directions = np.linalg.eigh(observed_information(days, fitted))
    known = values > LEAST_INFORMATION
    shifted = [
        (states.with_vector(vector + s).parameters(), states.with_vector(vector - s).parameters())
        for s in STEP * np.eye(len(vector))
    ]
    errors = {}
    for name in estimates:
        slopes = np.stack([(up[name] - down[name]) / (2 * STEP) for up, down in shifted], axis=-1)
        squares = (slopes @ directions) ** 2
        exists = squares[..., ~known].sum(axis=-1) < 0.01 * squares.sum(axis=-1)
        errors[name] = np.where(exists, np.sqrt(squares[..., known] @ (1 / values[known])), np.nan)
    return errors


def observed_information(days: Days, fitted: Iterate) -> Array:
    """Complete information less missing information, for `StateModel.vector`.

    The missing information is the posterior variance of the complete score. That is the derivative
    of the score's posterior mean as the E-step's parameters move (Oakes 1999), so every
    covariance model supplies it through its E-step alone.
    """
    states, covariance = fitted.model.states, fitted.model.covariance
    regressions = states.regressions(days, fitted.posterior)
    chances = [states.chances(which, features) for which, (features, _) in enumerate(regressions)]
    complete = block_diag(
        *(logit.information(p, *data) for p, data in zip(chances, regressions, strict=True))
    )

    def expected_score(posterior: Posterior) -> Array:
        tables = zip(chances, states.regressions(days, posterior), strict=True)
        return np.concatenate([logit.score(p, *data).ravel() for p, data in tables])

    def score_after(shift: Array) -> Array:
        chain = states.with_vector(states.vector() + shift).chain(days)
        return expected_score(covariance.e_step(days, fitted.residuals, chain))

    shifts = STEP * np.eye(len(complete))
    missing = np.array([score_after(s) - score_after(-s) for s in shifts]) / (2 * STEP)
    return complete - (missing + missing.T) / 2
