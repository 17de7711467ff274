"""Fitting the models with terms: the search for a switch, the typical curve, and their report."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from switchdash.building.baseline import switches
from switchdash.building.baseline.automatic import AutomaticModel, outlook_of, single
from switchdash.building.baseline.automatic_report import one_state_report, two_state_report
from switchdash.building.baseline.day_model import Fitted, block_folds
from switchdash.building.baseline.evidence import Size
from switchdash.building.baseline.grid import Grid
from switchdash.building.baseline.search import Switch, find_switch
from switchdash.building.baseline.spread import Spread
from switchdash.building.baseline.terms import Context, Terms
from switchdash.building.baseline.verdict import ONE_STATE, Finding, finding_of
from switchdash.building.choices import Form
from switchdash.model.covariances.base import Covariance, variance_floor
from switchdash.model.covariances.diagonal import EqualVariance
from switchdash.model.curves.block_folds import BlockFolds
from switchdash.model.curves.terms import TermCurves
from switchdash.model.days import Array, Days
from switchdash.model.ecm import Run
from switchdash.model.search import Progress
from switchdash.model.states.independent import IidStates
from switchdash.model.switching import SwitchingModel


def fit_automatic(grid: Grid, with_temperature: bool, form: Form, progress: Progress) -> Fitted:
    context, terms = Context.of(grid), Terms(grid, with_temperature)
    switch, finding = None, ONE_STATE
    if form not in ("single", "time-of-week"):
        switch = find_switch(
            grid, with_temperature, form, lambda: progress(0.1, "Looking for a switch")
        )
        finding = finding_of(switch.evidence, grid, with_temperature)
    progress(0.4, "Learning the typical day")
    plain = form == "time-of-week"
    typical_terms = terms.time_of_week() if plain else terms.typical()
    days = switches.days_for(grid, context, typical_terms)
    # Readings within an hour share their errors, so together they count as one.
    per_hour = 60 / grid.layout.interval_minutes
    curves = TermCurves.blank(typical_terms, float(np.nanmean(grid.power_kw)), per_hour)
    folds = BlockFolds(days, curves, block_folds(grid.day_numbers))
    if not plain:
        folds.choose_smoothing(days.y)
    if switch is None or (form == "auto" and finding.verdict == "none"):
        return _one_state(grid, context, folds, finding, plain)
    schedule, run = _refined(
        grid, context, terms, switch, lambda: progress(0.7, "Refining the states")
    )
    size = Size.of(grid, run.current)
    if switch.evidence and size:  # the verdict stands, and its sentences quote the final fit
        finding = finding_of(replace(switch.evidence, size=size), grid, with_temperature)
    progress(0.9, "Measuring the uncertainty")
    return _two_states(grid, context, folds, finding, run, schedule, not switch.free)


def _refined(
    grid: Grid, context: Context, terms: Terms, switch: Switch, tick: Callable[[], None]
) -> tuple[Array, Run]:
    """Fit the switch again at the readings' own resolution, with its schedule known."""
    chance = np.repeat(switch.chance, grid.shape[1] // switch.chance.shape[1], axis=1)
    schedule = switches.schedule_of(grid, context, chance)
    own_terms = terms.free() if switch.free else terms.step()
    days = switches.days_for(grid, context, own_terms, schedule)
    run = switches.started(days, own_terms, chance > 0.5, tick)
    return schedule, switches.made_robust(run, switches.MOST_ITERATIONS)


def _two_states(
    grid: Grid,
    context: Context,
    folds: BlockFolds,
    finding: Finding,
    run: Run,
    schedule: Array,
    is_step: bool,
) -> Fitted:
    decoder, chances = run.current.model, run.current.posterior.marginals
    foresees = is_step and finding.verdict == "chiller"
    outlook = outlook_of(decoder, run.days, foresees)
    typical, held_rest_kw = folds.fitted(folds.days.y - outlook.foreseen * outlook.gap_kw)
    on, held_chance = folds.fitted(chances[1] - outlook.foreseen)
    means = outlook.mixture(held_rest_kw, held_chance, np.ones(grid.shape)).means
    spread = Spread.of(grid, grid.power_kw - (chances * means).sum(axis=0))
    more_chance = np.append(on.coefficients, on.level)
    model = AutomaticModel(context, typical, spread, decoder, schedule, more_chance, foresees)
    held_out = outlook.mixture(held_rest_kw, held_chance, spread.deviation_kw(grid))
    return Fitted(model, finding, held_out, chances, *two_state_report(grid, run, typical))


def _one_state(
    grid: Grid, context: Context, folds: BlockFolds, finding: Finding, plain: bool
) -> Fitted:
    days = folds.days
    typical, held_kw = folds.fitted(days.y)
    spread = Spread.of(grid, grid.power_kw - held_kw)
    states = IidStates.blank(days, 1)
    # The noise is that of held-out days, since new days are what it will be asked about.
    residuals = ((days.y - held_kw) * days.seen)[None]
    noise, history = _noise(days, residuals, states.chain(days), plain)
    decoder = SwitchingModel(typical, states, noise, grid.shape[1])
    held_out = single(held_kw, spread.deviation_kw(grid))
    report = one_state_report(grid, folds, decoder, history, held_kw)
    model = AutomaticModel(context, typical, spread, decoder)
    return Fitted(model, finding, held_out, np.ones((1, *grid.shape)), *report)


def _noise(days: Days, residuals: Array, chain: Array, plain: bool) -> tuple[Covariance, Array]:
    """The noise's own ECM steps, with the curve held still, and the log-likelihood after each."""
    noise: Covariance = EqualVariance(variance_floor(days), np.array([days.spread**2]))
    if not plain:
        noise = switches.unscaled_noise(days, residuals, days.seen[None, None] * 1.0)
        noise = replace(noise, tail_df=switches.TAIL_DF)
    history: list[float] = []
    while len(history) < switches.MOST_ITERATIONS:
        posterior = noise.e_step(days, residuals, chain)
        history.append(float(posterior.log_likelihood.sum()))
        if len(history) > 1 and history[-1] - history[-2] < switches.TOLERANCE * days.n_readings:
            break
        noise = noise.updated(days, residuals, posterior)
    return noise, np.array(history)
