"""The models with calendar and weather terms.

The terms buy the accuracy of the typical curve; the states buy the explanation and the band's
shape. So the curve is fitted for accuracy alone, and the states' curves are laid around it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, cast

import numpy as np

from switchdash.building.baseline.grid import Grid
from switchdash.building.baseline.spread import Spread
from switchdash.building.baseline.switches import days_for
from switchdash.building.baseline.terms import Context
from switchdash.model.curves.terms import TermCurves
from switchdash.model.days import Array, Days
from switchdash.model.mixture import Mixture
from switchdash.model.storage import storable
from switchdash.model.switching import SwitchingModel

UNLIKELY = 0.05  # below this chance by the chain, the terms cannot talk the plant into running
# Buildings change: errors a year on are about this much larger than in held-out weeks.
WIDENING_WITH_AGE = 0.6
AGEING_DAYS = 60.0


@dataclass(frozen=True)
class Outlook:
    """What the chain expects of the upper state, from calendar and weather alone."""

    chance: Array
    gap_kw: Array
    foreseen: Array  # the part of the chance that the terms need not learn again

    def mixture(self, rest_kw: Array, more_chance: Array, deviation_kw: Array) -> Mixture:
        trust = np.minimum(self.chance / UNLIKELY, 1)
        chance = np.clip(self.foreseen + trust * more_chance, 0, 1)
        lower_kw = rest_kw + (self.foreseen - chance) * self.gap_kw
        means = np.array([lower_kw, lower_kw + self.gap_kw])
        return Mixture(np.array([1 - chance, chance]), means, np.array([deviation_kw] * 2))


def outlook_of(model: SwitchingModel, days: Days, foresees: bool) -> Outlook:
    predictive = model.predictive(days)
    chance, (lower_kw, upper_kw) = predictive.weights[1], predictive.means
    return Outlook(chance, np.maximum(upper_kw - lower_kw, 0), chance * foresees)


def single(mean_kw: Array, deviation_kw: Array) -> Mixture:
    return Mixture(np.ones((1, *mean_kw.shape)), mean_kw[None], deviation_kw[None])


@storable
@dataclass(frozen=True)
class AutomaticModel:
    context: Context
    typical: TermCurves  # the load, less the part that the chain foresees
    spread: Spread
    decoder: SwitchingModel
    schedule: Array | None = None
    more_chance: Array | None = None  # coefficients on the typical terms; the last is the level
    foresees: bool = False  # the chain is trusted to, only for a step that follows the weather
    first_on_state: int = 1

    # A plant left on all night is a fault worth seeing, though the fitted days never showed it.
    surprise_per_hour: ClassVar[float] = 1e-3

    @property
    def n_states(self) -> int:
        return self.decoder.states.n_states

    def switching(self, grid: Grid) -> Iterator[tuple[Array, SwitchingModel, Days]]:
        terms = cast(TermCurves, self.decoder.curves).terms
        days = days_for(grid, self.context, terms, self.schedule)
        yield np.ones(grid.shape[0], dtype=bool), self.decoder, days

    def mixture(self, grid: Grid) -> Mixture:
        days = days_for(grid, self.context, self.typical.terms)
        (rest_kw,) = self.typical.means(days)
        age = self.context.days_beyond(grid.day_numbers)[:, None] / AGEING_DAYS
        deviation_kw = self.spread.deviation_kw(grid) * (1 + WIDENING_WITH_AGE * (1 - np.exp(-age)))
        if self.more_chance is None:
            return single(rest_kw, deviation_kw)
        on = replace(self.typical, coefficients=self.more_chance[:-1], level=self.more_chance[-1])
        ((_, _, chain_days),) = self.switching(grid)
        outlook = outlook_of(self.decoder, chain_days, self.foresees)
        return outlook.mixture(rest_kw, on.means(days)[0], deviation_kw)
