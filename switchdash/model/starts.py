"""Starting values, made from guesses at the states. None depends on the order of the days."""

from collections.abc import Iterator

import numpy as np

from switchdash.model.covariances import Covariance
from switchdash.model.covariances.base import variance_floor
from switchdash.model.curves.base import Curves
from switchdash.model.days import Array, Days, quantiles
from switchdash.model.posterior import Posterior, Weights
from switchdash.model.states import StateModel
from switchdash.model.switching import SwitchingModel

DOUBT = 0.02  # a guess leaves every state possible everywhere


def guesses(days: Days, n_states: int, seed: int) -> Iterator[Array]:
    """Endless state labels (days, points): first systematic ones, then seeded random ones."""
    # Rounded, so that equal readings stay equal in any unit.
    load = np.round((days.y - days.median) / days.spread, 9)
    for_the_hour = load - _mean(load, days.seen, axis=0)
    day_level = _mean(for_the_hour, days.seen, axis=1)
    even = np.arange(1, n_states) / n_states

    def split(score: Array, shares: Array) -> Array:
        score = np.round(score, 7)
        return np.searchsorted(quantiles(score[days.seen], shares), score)

    yield split(for_the_hour, even)
    yield split(for_the_hour, even**0.3)
    yield split(for_the_hour, even**2.5)
    yield split(for_the_hour - 0.7 * day_level, even**0.6)
    yield split(load, even)
    rng = np.random.default_rng(seed)
    while True:
        tilt = rng.normal(0, 0.3) * np.linspace(-1, 1, days.shape[1])
        hourly = rng.uniform(0.5, 1)
        score = hourly * for_the_hour + (1 - hourly) * load + rng.uniform(-1, 1) * day_level + tilt
        yield split(score, np.sort(rng.uniform(0.05, 0.95, n_states - 1)))


def model_from_guess(
    labels: Array,
    days: Days,
    curves: Curves,
    states: StateModel,
    covariance: type[Covariance],
    seed: int = 0,
) -> SwitchingModel:
    """One M-step on the guess, from blank curves and a blank state model."""
    chosen = labels == np.arange(states.n_states)[:, None, None]
    marginals = (1 - DOUBT) * chosen + DOUBT / states.n_states
    noise = days.spread**2 / 4
    for _ in range(2):  # the first pass learns the noise, which sets the penalty's weight
        diagonal = (chosen + 1e-4) * days.seen / noise
        curves = curves.updated(days, Weights(diagonal * (days.y - curves.means(days)), diagonal))
        residuals = (days.y - curves.means(days)) * days.seen
        noise = max(float((chosen * residuals**2).sum()) / days.n_readings, variance_floor(days))
    guess = Posterior.from_guess(marginals)
    for _ in range(3 if states.uses_covariates else 1):
        states = states.updated(days, guess)
    start = covariance.initial(days, residuals, (chosen + 1e-4) / (1 + 1e-4 * states.n_states))
    return SwitchingModel(curves, states, start.seeded(seed), days.shape[1])


def _mean(values: Array, seen: Array, axis: int) -> Array:
    count = np.maximum(seen.sum(axis=axis, keepdims=True), 1)
    return (values * seen).sum(axis=axis, keepdims=True) / count
