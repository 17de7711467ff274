"""Two-state fits with terms, by the ECM loop: a step on a shared base, or two free curves."""

from collections.abc import Callable
from dataclasses import replace
from typing import cast

import numpy as np
from scipy.special import logit

from switchdash.building.baseline.grid import Grid
from switchdash.building.baseline.terms import HOLIDAY, Context
from switchdash.model.covariances.ar1 import LinkedPosterior
from switchdash.model.covariances.base import variance_floor
from switchdash.model.covariances.robust_ar1 import RobustAr1
from switchdash.model.curves.terms import TermCurves
from switchdash.model.curves.terms_basis import Term, design_matrix
from switchdash.model.days import Array, Days
from switchdash.model.ecm import Run
from switchdash.model.posterior import Posterior, Weights
from switchdash.model.states.markov import MarkovCovariateStates
from switchdash.model.switching import SwitchingModel

DOUBT = 0.02  # a guess leaves both states possible everywhere
RIDGE = 0.5  # keeps the odds finite at hours when the plant never runs
TAIL_DF = 5.0
SETTLING_ITERATIONS = 5
ROBUST_ITERATIONS = 4
MOST_ITERATIONS = 200
TOLERANCE = 1e-4


def days_for(
    grid: Grid, context: Context, terms: tuple[Term, ...], schedule: Array | None = None
) -> Days:
    """Until a schedule is known, smooth waves stand in for it among the chain's covariates."""
    variables = context.variables(grid)
    kind = _kind_of_day(variables["weekday"])
    if schedule is None:
        angle = 2 * np.pi * grid.layout.hours / 24
        timing = [wave(cycles * angle) for cycles in (1, 2, 3) for wave in (np.sin, np.cos)]
        timing += [kind[:, None] == 0, kind[:, None] == 1]
    else:
        timing = [schedule[kind], np.roll(schedule, 1, axis=1)[kind]]
    covariates = np.stack(np.broadcast_arrays(grid.recent_c, grid.lasting_c, *timing), axis=2)
    design = design_matrix(terms, variables, grid.shape)
    return Days(np.nan_to_num(grid.power_kw), grid.seen, covariates, design, grid.kind_of_hour)


def schedule_of(grid: Grid, context: Context, on: Array) -> Array:
    """(3, points): the log-odds of the upper state on workdays, at weekends and on holidays."""
    kinds = _kind_of_day(context.variables(grid)["weekday"]) == np.arange(3)[:, None]
    times_on, times = kinds @ (on * grid.seen), kinds @ grid.seen.astype(float)
    share = (times_on + 0.1) / (times + 1)
    # Holidays are few, and a plant's clock often takes them for workdays.
    share[2] = (times_on[2] + share[:2].sum(axis=0)) / (times[2] + 2)
    return logit(share)


def _kind_of_day(weekday: Array) -> Array:
    return np.digitize(weekday[:, 0], [5, HOLIDAY])


def started(days: Days, terms: tuple[Term, ...], guess: Array, tick: Callable[[], None]) -> Run:
    """A few iterations from a guess. Errors are normal: heavy tails would swallow the step."""
    chosen = np.array([1 - guess, guess], dtype=float) * days.seen
    level = float(days.y[days.seen].mean())
    curves = TermCurves.blank(terms, level, smoothing=1.0)
    curves = curves.updated(days, Weights(chosen * (days.y - level), chosen))
    residuals = (days.y - curves.means(days)) * days.seen
    variance = max(float((chosen * residuals**2).sum()) / days.n_readings, variance_floor(days))
    posterior = Posterior.from_guess((1 - DOUBT) * np.array([1 - guess, guess]) + DOUBT / 2)
    states = MarkovCovariateStates.blank(days, 2, RIDGE)
    for _ in range(3):
        states = states.updated(days, posterior)
    before = np.take_along_axis(chosen, np.maximum(days.previous, 0)[None], axis=2)
    links = np.where(days.previous < 0, 0.5, before)[:, None] * chosen
    covariance = unscaled_noise(days, residuals, links)
    curves = replace(curves, smoothing=curves.smoothing / variance)
    run = Run(SwitchingModel(curves, states, covariance, days.shape[1]), days, tick)
    run.climb(SETTLING_ITERATIONS, TOLERANCE)
    return run


def unscaled_noise(days: Days, residuals: Array, links: Array) -> RobustAr1:
    """The AR(1) errors that suit these residuals, with one scale for all hours."""
    blank = RobustAr1(variance_floor(days), days.spread**2, 0.0, np.ones(1))
    posterior = LinkedPosterior(np.zeros(0), links.sum(axis=0), links, links)
    alike = replace(days, noise_class=np.zeros(days.shape, dtype=np.int64))
    fitted = blank.updated(alike, residuals, posterior)
    return replace(fitted, sigma2=fitted.parameters()["sigma2"], scales=np.ones(48))


def made_robust(run: Run, iterations: int = ROBUST_ITERATIONS) -> Run:
    model = run.current.model
    noise = cast(RobustAr1, model.covariance)
    run.move_to(replace(model, covariance=replace(noise, tail_df=TAIL_DF)))
    run.climb(len(run.history) + iterations, TOLERANCE)
    return run
