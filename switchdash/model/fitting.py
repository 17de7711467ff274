"""`fit`: the paper's model on arrays."""

from collections.abc import Mapping
from itertools import islice
from numbers import Integral
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from switchdash.errors import InputError
from switchdash.model.covariances import COVARIANCES
from switchdash.model.curves.splines import SplineCurves
from switchdash.model.days import Array, Days, as_numbers
from switchdash.model.result import FitResult, result_of
from switchdash.model.search import Progress, search
from switchdash.model.starts import guesses, model_from_guess
from switchdash.model.states import STATE_MODELS
from switchdash.model.threads import one_blas_thread

MOST_STATES = 4
T = TypeVar("T")


def fit(
    y: ArrayLike,
    x: ArrayLike,
    covariates: ArrayLike | None = None,
    states: str = "markov",
    covariance: str = "by-state",
    n_states: int = 2,
    smoothing: str | ArrayLike = "cv",
    n_starts: int = 8,
    max_iterations: int = 1000,
    tolerance: float = 1e-10,
    seed: int = 0,
    *,
    progress: Progress | None = None,
) -> FitResult:
    """Fit a switching nonparametric regression by ECM.

    Args:
        y: (days, points), NaN where a reading is missing.
        x: (points,), rising.
        covariates: (days, points) or (days, points, m), for the state models that use them.
            A reading whose covariate is NaN is left out.
        states: iid, markov, covariate or markov-covariate.
        covariance: equal, by-state, random-intercept, state-random-intercept, unrestricted or ar1.
        n_states: 1 to 4.
        smoothing: "cv", one λ, or one for each state, lowest first, in the units of x and y.
            The objective is the log-likelihood less Σ λ ∫ f″².
        n_starts: how many starting points to try.
        max_iterations: the most that any one start may take.
        tolerance: stop when an iteration gains less than this a reading; 0 runs `max_iterations`.
        seed: for the random starts.
        progress: called with the fraction done and a message; raise in it to cancel.

    Raises:
        InputError: the data or a setting cannot work; the message says why.
    """
    state_class = _named(STATE_MODELS, states, "state model")
    covariance_class = _named(COVARIANCES, covariance, "covariance model")
    if not isinstance(n_states, Integral) or not 1 <= n_states <= MOST_STATES:
        raise InputError(f"The number of states must be 1 to {MOST_STATES}, not {n_states}.")
    if n_starts < 1 or max_iterations < 1 or not tolerance >= 0:
        raise InputError("n_starts and max_iterations must be at least 1, tolerance at least 0.")
    days = Days.of(y, covariates if state_class.uses_covariates else None)
    _check_readings(days, n_states)
    given = _given_smoothing(smoothing, n_states)
    with one_blas_thread():
        curves = SplineCurves.blank(days, _checked_x(x, days), n_states, given)
        blank_states = state_class.blank(days, n_states)
        starts = [
            model_from_guess(labels, days, curves, blank_states, covariance_class)
            for labels in islice(guesses(days, n_states, seed), n_starts if n_states > 1 else 1)
        ]
        return result_of(search(days, starts, given is None, max_iterations, tolerance, progress))


def _named(registry: Mapping[str, T], name: str, kind: str) -> T:
    if name not in registry:
        raise InputError(f"There is no {kind} {name!r}. Choose from {', '.join(registry)}.")
    return registry[name]


def _check_readings(days: Days, n_states: int) -> None:
    n_days = int(days.seen.any(axis=1).sum())
    if n_days <= n_states:
        raise InputError(
            f"Too few days: {n_days} with readings, and {n_states} states need at least "
            f"{n_states + 1}. Add days, or use fewer states."
        )
    if np.ptp(days.y[days.seen]) == 0:
        raise InputError("Every reading is the same, so there is nothing to fit. Check the data.")


def _checked_x(x: ArrayLike, days: Days) -> Array:
    points = as_numbers(x, "x")
    if points.shape != days.shape[1:]:
        raise InputError(f"x needs one value for each of y's {days.shape[1]} columns.")
    if np.isnan(points).any() or (np.diff(points) <= 0).any():
        raise InputError("x must rise from each point to the next, with none missing.")
    return points


def _given_smoothing(smoothing: str | ArrayLike, n_states: int) -> Array | None:
    refusal = f'Smoothing must be "cv", one number of at least 0, or {n_states} of them.'
    if isinstance(smoothing, str):
        if smoothing != "cv":
            raise InputError(refusal)
        return None
    values = as_numbers(smoothing, "smoothing").ravel()
    if len(values) not in (1, n_states) or not (values >= 0).all():
        raise InputError(refusal)
    return np.resize(values, n_states)
