"""A frame put to a fitted model: onto its grid, through the model, and back to the frame's rows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import cast

import numpy as np
import pandas as pd

from switchdash.building.baseline.day_model import DayModel
from switchdash.building.baseline.grid import (
    DAY_MINUTES,
    Layout,
    Placement,
    clock_minutes,
    column,
    gridded,
)
from switchdash.building.baseline.weather import Climate, grid_with_weather, measured_temperature
from switchdash.model.days import Array, Days
from switchdash.model.mixture import Mixture
from switchdash.model.states import StateModel
from switchdash.model.switching import SwitchingModel


@dataclass(frozen=True)
class _OpenMinded:
    """A state model's chain, with no move less likely than `least`."""

    states: StateModel
    least: float

    def chain(self, days: Days) -> Array:
        return self.states.chain(days) * (1 - self.states.n_states * self.least) + self.least


class Query:
    def __init__(
        self,
        frame: pd.DataFrame,
        model: DayModel,
        layout: Layout,
        climate: Climate | None,
        day_types: tuple[bool, ...],
        with_load: bool,
    ) -> None:
        """`day_types` holds True if workdays were fitted, and False if other days were."""
        self._index, self._model, self._climate = frame.index, model, climate
        minutes, interval = clock_minutes(frame.index), layout.interval_minutes
        # An empty frame is answered on a stand-in day, and gets no rows back.
        days = np.unique(minutes // DAY_MINUTES) if len(minutes) else np.zeros(1, dtype=np.int64)
        self._placement = Placement(minutes, interval, days)
        power_kw = column(frame, "power_kw") if with_load else np.full(len(frame), np.nan)
        measured_c = measured_temperature(minutes, column(frame, "temperature_c"), interval, days)
        grid = grid_with_weather(
            layout, days, gridded(minutes, power_kw, interval, days), measured_c, climate
        )
        self.covered = np.isin(grid.workday, day_types)
        self.grid = replace(grid, power_kw=np.where(self.covered[:, None], grid.power_kw, np.nan))

    def mixture(self) -> Mixture:
        """Where the temperature is assumed, the weather's own doubt is added to the deviations."""
        grid, mixture = self.grid, self._model.mixture(self.grid)
        days = grid.assumed.any(axis=1)
        if self._climate is None or not days.any():
            return mixture
        doubtful = grid.only(days)
        change_c = self._climate.deviation_c * doubtful.assumed
        warm, cold = (self._model.mixture(doubtful.warmer(sign * change_c)) for sign in (1, -1))
        usual = mixture.mean[days]
        extra = np.zeros(grid.shape)
        extra[days] = ((warm.mean - usual) ** 2 + (cold.mean - usual) ** 2) / 2
        return replace(mixture, deviations=np.sqrt(mixture.deviations**2 + extra))

    def by_day(self, ask: Callable[[SwitchingModel, Days], Array], *shape: int) -> Array:
        """The switching models' answers, gathered as (days, *shape)."""
        answers = np.full((self.grid.shape[0], *shape), np.nan)
        for chosen, model, days in self._model.switching(self.grid):
            answers[chosen] = ask(model, days)
        return answers

    def decoded(self, ask: Callable[[SwitchingModel, Days], Array], *shape: int) -> Array:
        """As `by_day`, but ready to believe the readings over the fitted chain."""
        least = self._model.surprise_per_hour * self.grid.layout.interval_minutes / 60

        def open_minded(model: SwitchingModel, days: Days) -> Array:
            states = cast(StateModel, _OpenMinded(model.states, least))
            return ask(replace(model, states=states) if least else model, days)

        return self.by_day(open_minded, *shape)

    def chances(self, past_only: bool) -> Array:
        """(states, days, points), given the load."""
        kind = SwitchingModel
        ask = kind.filtered_probabilities if past_only else kind.smoothed_probabilities
        chances = self.decoded(ask, self.grid.shape[1], self._model.n_states)
        return np.moveaxis(chances, 2, 0).clip(0, 1)

    def rows(self, columns: Mapping[str, Array]) -> pd.DataFrame:
        cells = np.full(self._placement.shape, np.nan)
        result = {}
        for name, values in columns.items():
            cells[self.covered, self.grid.layout.window] = values[self.covered]
            means = self._placement.to_rows(cells)
            result[name] = means > 0 if values.dtype == bool else means
        return pd.DataFrame(result, index=self._index)
