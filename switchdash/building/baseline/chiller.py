"""A chiller's running hours, starts, times and energy over any period, with 90% intervals."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from switchdash.building.baseline.grid import Grid
from switchdash.model.days import Array

Z_90 = 1.644854
FEWEST_RUNS = 3
# The model's own errors are far too small for real load. Both allowances were set on real
# buildings with a simulated chiller added.
DOUBT_FACTOR = 5.0  # doubtful days tend to be wrong in the same direction
DRAW_ERROR_SHARE = 0.035  # some of the chiller's load passes for weather, and the reverse


@dataclass(frozen=True)
class Estimate:
    value: float
    lower: float
    upper: float


@dataclass(frozen=True)
class ChillerSummary:
    """The limits of a usual time are those that nine running days in ten fall within."""

    running_hours: Estimate
    starts: Estimate
    usual_start_hour: Estimate | None
    usual_stop_hour: Estimate | None
    energy_kwh: Estimate
    energy_share: Estimate | None
    balance_temperature_c: Estimate | None  # as likely on as off, at the hours when it may run


def summarise(grid: Grid, chance: Array, draw_kw: Array, gap_error_share: float) -> ChillerSummary:
    """`chance` is P(on) given the load, and `draw_kw` what the chiller draws if it is on."""
    hours = grid.layout.interval_minutes / 60
    chance, draw_kw = np.where(grid.seen, chance, 0), np.where(grid.seen, draw_kw, 0)
    energy = _total(chance, draw_kw * hours, float(np.hypot(gap_error_share, DRAW_ERROR_SHARE)))
    all_kwh = float(np.nansum(grid.power_kw)) * hours
    share = (value / all_kwh for value in (energy.value, energy.lower, energy.upper))
    starts = [_count_starts(grid, chance > level) for level in (0.5, 0.95, 0.05)]
    on = (chance > 0.5)[(chance > 0.5).any(axis=1)]
    first, last = on.argmax(axis=1), -1 - on[:, ::-1].argmax(axis=1)
    return ChillerSummary(
        running_hours=_total(chance, np.full(grid.shape, hours), 0.0),
        starts=Estimate(starts[0], min(starts), max(starts)),
        usual_start_hour=_usual(grid.layout.hours[first], known=~on[:, 0]),
        usual_stop_hour=_usual(grid.layout.hours[last] + hours, known=~on[:, -1]),
        energy_kwh=energy,
        energy_share=Estimate(*share) if all_kwh > 0 else None,
        balance_temperature_c=_balance_temperature(grid, chance),
    )


def _total(chance: Array, amount: Array, error_share: float) -> Estimate:
    total = float((chance * amount).sum())
    by_day = (np.sqrt(np.maximum(chance * (1 - chance), 0)) * amount).sum(axis=1)
    reach = Z_90 * float(np.hypot(DOUBT_FACTOR * np.linalg.norm(by_day), error_share * total))
    return Estimate(total, max(total - reach, 0.0), total + reach)


def _count_starts(grid: Grid, on: Array) -> float:
    """A run goes on across gaps and midnight, but not across hours that are never modelled."""
    states = on[grid.seen]
    continues = np.append(False, states[:-1])
    if grid.layout.end_hour - grid.layout.first_hour < 24:
        continues &= (grid.seen.cumsum(axis=1) > 1)[grid.seen]
    return float((states & ~continues).sum())


def _usual(hours: Array, known: Array) -> Estimate | None:
    """None for a plant that is mostly running already as the day begins, or still as it ends."""
    if known.sum() < max(FEWEST_RUNS, len(known) / 2):
        return None
    return Estimate(*np.quantile(hours[known], [0.5, 0.05, 0.95], method="nearest").tolist())


def _balance_temperature(grid: Grid, chance: Array) -> Estimate | None:
    """By logistic regression, errors clustered by week. None unless the readings bear it out."""
    known = grid.seen & ~grid.assumed
    kind = grid.kind_of_hour
    share = np.bincount(kind[known], chance[known], 48) / np.bincount(kind[known], None, 48).clip(1)
    may_run = known & (share[kind] >= share.max() / 3)
    temperature_c, on = grid.temperature_c[may_run], chance[may_run]
    if min(on.sum(), (1 - on).sum()) < 2 * FEWEST_RUNS:
        return None
    centre_c = temperature_c.mean()
    features = np.array([np.ones(len(on)), temperature_c - centre_c])
    ridge, beta = np.diag([1e-6, 1.0]), np.zeros(2)
    for _ in range(25):
        fitted = expit(beta @ features)
        information = (features * (fitted * (1 - fitted))) @ features.T + ridge
        beta += np.linalg.solve(information, features @ (on - fitted) - ridge @ beta)
    if beta[1] <= 0:
        return None
    balance_c = float(centre_c - beta[0] / beta[1])
    warmer = temperature_c > balance_c
    if warmer.all() or not warmer.any() or on[warmer].mean() < 0.5:
        return None
    week = np.broadcast_to(grid.day_numbers[:, None] // 7, grid.shape)[may_run]
    scores = np.array([np.bincount(week - week.min(), each * (on - fitted)) for each in features])
    slope = np.linalg.solve(information, [-1 / beta[1], beta[0] / beta[1] ** 2])
    reach = Z_90 * float(np.linalg.norm(slope @ scores))
    return Estimate(balance_c, balance_c - reach, balance_c + reach)
