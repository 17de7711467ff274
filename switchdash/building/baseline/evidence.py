"""Figures that tell a true switch from two states forced on smooth load, and what it follows.

The thresholds are model-labelled judgement, set between the real buildings that plainly switch and
those that plainly do not. They apply to hourly readings.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter

from switchdash.building.baseline.grid import Grid
from switchdash.model.days import Array
from switchdash.model.ecm import Iterate

FEWEST_SWITCHES = 8
FEWEST_DAYS_IN_A_STATE = 4


@dataclass(frozen=True)
class Size:
    """Of the upper state."""

    share: float  # of the readings
    gap_kw: float
    gap_share: float  # of the mean load
    usual_c: float
    cold_share: float  # of its readings, in the coldest quarter of the weather

    @classmethod
    def of(cls, grid: Grid, fitted: Iterate) -> Self | None:
        """None where a state is all but empty, or the upper one is not the higher."""
        seen, (above_lower, above_upper) = grid.seen, fitted.residuals
        chance = fitted.posterior.marginals[1] * seen
        on = chance > 0.5
        if min(on.any(axis=1).sum(), (seen & ~on).any(axis=1).sum()) < FEWEST_DAYS_IN_A_STATE:
            return None
        gap_kw = float(np.average(above_lower - above_upper, weights=chance))
        size = cls(
            share=float(chance.sum() / seen.sum()),
            gap_kw=gap_kw,
            gap_share=gap_kw / float(np.abs(grid.power_kw[seen]).mean()),
            usual_c=float(np.median(grid.temperature_c[on])),
            cold_share=float((grid.lasting_c[on] < np.quantile(grid.lasting_c[seen], 0.25)).mean()),
        )
        return size if gap_kw > 0 else None


@dataclass(frozen=True)
class Evidence:
    """A warmth is the chance that an upper reading was warmer than a lower one at the same hour."""

    lasting: bool  # from the free form, whose states may last a season
    size: Size
    switches: int
    jump: float  # the load's move at a switch, over its usual move at that hour
    certainty: float  # the mean probability of the readings called upper
    separation: float  # of whole days' two levels, in their standard deviations
    between: float  # the share of days in the middle third between the levels
    warmth: float
    warmth_nearby: float  # within a fortnight
    warmth_when_mild: float  # leaving out the colder half of the readings
    rises_with_heat: float  # in the upper state and mild weather: correlation with temperature
    spells: int  # lasting stretches of workdays in one state
    workdays_per_spell: float

    @classmethod
    def of(cls, grid: Grid, fitted: Iterate, lasting: bool) -> Self | None:
        size = Size.of(grid, fitted)
        if size is None:
            return None
        chance, (above_lower, above_upper) = fitted.posterior.marginals[1], fitted.residuals
        seen, gap = grid.seen, above_lower - above_upper
        on = (chance > 0.5) & seen
        mild = seen & (grid.lasting_c >= np.median(grid.lasting_c[seen]))
        hour, fortnight = grid.kind_of_hour, (grid.day_numbers[:, None] - grid.day_numbers[0]) // 14
        position, weight = _positions(above_lower, gap)
        high = position[grid.workday if grid.workday.any() else slice(None)] > 0.5
        switches, jump = _jumps(grid, on, above_lower, np.where(on, above_upper, above_lower))
        return cls(
            lasting=lasting,
            size=size,
            switches=switches,
            jump=jump,
            certainty=float(chance[on].mean()),
            separation=_separation(position, weight),
            between=float(np.average(np.abs(position - 0.5) < 1 / 6, weights=weight)),
            warmth=_warmth(hour, grid.recent_c, on, seen),
            warmth_nearby=_warmth(hour + 48 * fortnight, grid.recent_c, on, seen),
            warmth_when_mild=_warmth(hour, grid.lasting_c, on, mild),
            rises_with_heat=_correlation_at_the_hour(grid, on & mild),
            spells=int(np.diff(median_filter(high, 9, mode="nearest")).sum()) + 1,
            workdays_per_spell=len(high) / (np.diff(high).sum() + 1),
        )

    @property
    def two_levels(self) -> bool:
        if self.lasting:
            apart = self.separation >= 4 and self.between <= 0.1
            return self.size.gap_share >= 0.1 and (
                apart or (self.separation >= 3 and self.jump >= 7)
            )
        sharp = self.jump >= 3.2 and self.certainty >= 0.92
        return sharp and self.size.gap_share >= 0.05 and self.switches >= FEWEST_SWITCHES

    @property
    def follows_warmth(self) -> bool:
        if self.lasting:  # any summer-long change is warm, so its load must also answer to heat
            warm = max(self.warmth, self.warmth_when_mild) >= 0.87 and self.rises_with_heat >= 0.3
            warm |= (
                self.switches >= 5 * FEWEST_SWITCHES
                and self.jump >= 6
                and self.warmth_nearby >= 0.73
            )
        else:
            warm = self.warmth >= 0.75 or self.warmth_nearby >= 0.73
        return warm and self.size.usual_c >= 10

    @property
    def is_chiller(self) -> bool:
        return self.two_levels and self.follows_warmth

    @property
    def also_in_cold(self) -> bool:
        return self.size.cold_share >= 0.12 and self.warmth_when_mild >= 0.87

    @property
    def hints_at_chiller(self) -> bool:
        warm = max(self.warmth, self.warmth_when_mild) >= 0.65
        return not self.lasting and self.jump >= 2.6 and self.size.gap_share >= 0.13 and warm


def _jumps(grid: Grid, on: Array, above_lower: Array, residual: Array) -> tuple[int, float]:
    both = grid.seen[:, 1:] & grid.seen[:, :-1]
    switched = (on[:, 1:] != on[:, :-1])[both]
    if not switched.any():
        return 0, 0.0
    kind = grid.kind_of_hour[:, 1:][both]
    squares = np.bincount(kind, np.diff(residual, axis=1)[both] ** 2)
    usual = np.sqrt(squares[kind] / np.bincount(kind)[kind])
    moves = np.abs(np.diff(above_lower, axis=1)[both])
    return int(switched.sum()), float(np.median((moves / (usual + 1e-6 * moves.max()))[switched]))


def _positions(above_lower: Array, gap: Array) -> tuple[Array, Array]:
    """Where each day lies between the lower curve (0) and the upper (1), and how well it shows."""
    weight = (gap**2).sum(axis=1)
    weight += 1e-9 * weight.max()
    return (gap * above_lower).sum(axis=1) / weight, weight


def _separation(position: Array, weight: Array) -> float:
    high = (position > 0.5).astype(int)
    if np.ptp(high) == 0:
        return 0.0
    centres = np.bincount(high, weight * position) / np.bincount(high, weight)
    variance = np.average((position - centres[high]) ** 2, weights=weight)
    return float(np.ptp(centres) / np.sqrt(variance + 1e-6))


def _warmth(group: Array, temperature_c: Array, on: Array, among: Array) -> float:
    """Mann and Whitney's statistic, pooled over groups of like hours."""
    kind, on, values = group[among], on[among], temperature_c[among]
    count, count_on = np.bincount(kind), np.bincount(kind, on)
    ranks = pd.Series(values).groupby(kind).rank().to_numpy()
    pairs = count_on @ (count - count_on)
    return float((ranks @ on - count_on @ (count_on + 1) / 2) / pairs) if pairs else 0.5


def _correlation_at_the_hour(grid: Grid, among: Array) -> float:
    kind = grid.kind_of_hour[among]
    load, heat = (
        values - np.bincount(kind, values)[kind] / np.bincount(kind)[kind]
        for values in (grid.power_kw[among], grid.lasting_c[among])
    )
    return float(load @ heat / (np.sqrt((load @ load) * (heat @ heat)) or np.inf))
