"""`Baseline`: a building's model, as a manager and a script use it."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from switchdash.building.baseline import saved
from switchdash.building.baseline.automatic_fit import fit_automatic
from switchdash.building.baseline.bands import Bands
from switchdash.building.baseline.chiller import ChillerSummary, summarise
from switchdash.building.baseline.day_model import DayModel
from switchdash.building.baseline.grid import (
    DAY_MINUTES,
    Layout,
    as_dates,
    clock_minutes,
    iso_dates,
)
from switchdash.building.baseline.paper import fit_paper
from switchdash.building.baseline.query import Query
from switchdash.building.baseline.readings import fitting_days
from switchdash.building.baseline.report import FitReport, Part
from switchdash.building.baseline.verdict import Finding, Verdict, state_names
from switchdash.building.baseline.weather import Climate
from switchdash.building.choices import DaySelection, ModelChoice
from switchdash.model.days import Array
from switchdash.model.search import Progress
from switchdash.model.storage import storable
from switchdash.model.switching import SwitchingModel
from switchdash.model.threads import one_blas_thread

if TYPE_CHECKING:
    from switchdash.building.alert_kinds import Sensitivity
    from switchdash.building.savings import Savings


@storable
@dataclass(frozen=True, eq=False, repr=False)
class Baseline:
    """Every frame has a DatetimeIndex of interval starts on the building's clock.

    Answers come back on the frame's own index, with NaN at times that the model does not cover.
    """

    day_model: DayModel
    layout: Layout
    climate: Climate | None
    bands: Bands
    finding: Finding
    parts: tuple[Part, ...]
    fits: tuple[FitReport, ...]
    notes: tuple[str, ...]
    choices: dict[str, Any]
    gap_error_share: float
    held_out_kw: dict[str, Array]  # each (fitted days, points)

    @classmethod
    def fit(
        cls,
        frame: pd.DataFrame,
        holidays: str | None = None,
        *,
        closed_days: Iterable[dt.date] = (),
        selection: DaySelection | None = None,
        model: ModelChoice | None = None,
        seed: int = 0,
        progress: Progress | None = None,
        judge: bool = True,
    ) -> Self:
        """Fit `power_kw`, using `temperature_c` if the frame has it.

        Args:
            holidays: a country's code, or a country's and a region's, such as GB-ENG.
            closed_days: the building's own days off.
            selection: the dates, hours and days to fit; all of them by default.
            model: automatic by default.
            seed: for the random starts of the paper's models.
            progress: called with the fraction done and a message; raise in it to cancel.
            judge: False spares a paper model the search that its verdict needs.

        Raises:
            InputError: the readings or a choice cannot work; the message says why.
        """
        selection, model = selection or DaySelection(), model or ModelChoice()
        report = progress or (lambda fraction, text: None)
        days = fitting_days(frame, holidays, closed_days, selection)
        grid, with_temperature = days.grid, days.climate is not None
        with one_blas_thread():
            if model.form == "paper":
                fitted = fit_paper(grid, with_temperature, model, seed, report, judge)
            else:
                fitted = fit_automatic(grid, with_temperature, model.form, report)
            bands = Bands.calibrated(grid, fitted.held_out, fitted.chances)
        held_out = {"power_kw": grid.power_kw} | bands.columns(fitted.held_out)
        decimals = 6 - int(np.log10(np.nanmax(np.abs(grid.power_kw))))  # keeps the file short
        return cls(
            fitted.model,
            grid.layout,
            days.climate,
            bands,
            fitted.finding,
            fitted.parts,
            fitted.reports,
            (*days.notes, *dict.fromkeys(note for each in fitted.reports for note in each.notes)),
            {
                "selection": selection.model_dump(mode="json"),
                "model": model.model_dump(mode="json"),
            },
            fitted.gap_error_share,
            {name: values.round(decimals) for name, values in held_out.items()},
        )

    def predict(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The typical load and its 90% band, from the calendar and the temperature alone."""
        query = self._query(frame, with_load=False)
        grid, climate = query.grid, self.climate
        low_c, high_c = (climate.lowest_c, climate.highest_c) if climate else (-np.inf, np.inf)
        outside = (grid.temperature_c < low_c) | (grid.temperature_c > high_c)
        marks = {"temperature_outside": outside, "temperature_assumed": grid.assumed}
        return query.rows(self.bands.columns(query.mixture()) | marks)

    def states(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Each state's chance and load before any reading is known. They average to `predict`."""
        query = self._query(frame, with_load=False)
        mixture = self.bands.bounded(self.day_model.mixture(query.grid))
        curves = {f"kw_{state}": curve for state, curve in enumerate(mixture.means)}
        return query.rows(self._named(mixture.weights) | curves)

    def decode(self, frame: pd.DataFrame, past_only: bool = False) -> pd.DataFrame:
        """The states given each day's load; with `past_only`, given its readings so far."""
        query = self._query(frame)
        chances = query.chances(past_only)
        if past_only:
            state = chances.argmax(axis=0).astype(float)
        else:
            state = query.decoded(SwitchingModel.most_likely_path, query.grid.shape[1])
        return query.rows(self._named(chances) | {"state": state}).round({"state": 0})

    def forecast(self, frame: pd.DataFrame) -> pd.DataFrame:
        """As `predict`, for the rows after each day's last reading and given those before."""
        query = self._query(frame)
        mixture = self.bands.rest_of_day(query.grid, query.mixture(), query.chances(past_only=True))
        return query.rows(
            self.bands.columns(mixture) | {"p_on": self._named(mixture.weights)["p_on"]}
        )

    def log_score(self, frame: pd.DataFrame) -> pd.Series:
        """The log-density of each day's readings, by date."""
        query = self._query(frame)
        scores = pd.Series(query.by_day(SwitchingModel.log_likelihood), query.grid.dates)
        return scores[query.grid.seen.any(axis=1)].rename("log_score")

    def chiller_summary(self, frame: pd.DataFrame) -> ChillerSummary | None:
        """The chiller's work in the frame's period; None if no chiller was found."""
        if self.verdict != "chiller":
            return None
        query, on = self._query(frame), self.day_model.first_on_state
        chances, means = query.chances(past_only=False), self.day_model.mixture(query.grid).means
        chance = chances[on:].sum(axis=0)
        draw_kw = (chances[on:] * (means[on:] - means[on - 1])).sum(axis=0) / (chance + 1e-12)
        if self.finding.cooling_above_c is not None:
            chance *= query.grid.temperature_c.mean(axis=1)[:, None] > self.finding.cooling_above_c
        return summarise(query.grid, chance, np.maximum(draw_kw, 0), self.gap_error_share)

    def alerts(self, frame: pd.DataFrame, sensitivity: "Sensitivity" = "normal") -> pd.DataFrame:
        """A row for each episode: start, end (not included), kind, excess_kwh, ongoing, detail.

        `sensitivity` is low, normal or high. Rows without load count as a silent meter; whole
        days that the frame leaves out do not.
        """
        from switchdash.building import alerts, deviation  # they build on this package

        return alerts.find_alerts(self, deviation.against_typical(self, frame), sensitivity)

    def savings(self, frame: pd.DataFrame) -> "Savings":
        """The energy avoided in the frame's period: kwh, with lower_kwh and upper_kwh (90%)."""
        from switchdash.building import deviation, savings

        return savings.measure_savings(self, deviation.against_typical(self, frame))

    def is_workday(self, index: pd.DatetimeIndex) -> Array:
        return self.layout.workdays(clock_minutes(index) // DAY_MINUTES)

    def with_closed_days(self, closed_days: Iterable[dt.date]) -> Self:
        """The same model, told of days off that were announced after it was fitted."""
        return replace(self, layout=replace(self.layout, closed_days=iso_dates(closed_days)))

    def to_json(self) -> str:
        return saved.to_text(self, {"verdict": self.verdict, "headline": self.finding.headline})

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        return saved.from_text(text, cls)

    @property
    def verdict(self) -> Verdict:
        return self.finding.verdict

    @property
    def n_states(self) -> int:
        return self.day_model.n_states

    @property
    def state_names(self) -> tuple[str, ...]:
        return state_names(self.finding, self.n_states, self.day_model.first_on_state)

    @property
    def interval_minutes(self) -> int:
        return self.layout.interval_minutes

    @property
    def holidays(self) -> str | None:
        return self.layout.holidays

    @property
    def closed_days(self) -> tuple[dt.date, ...]:
        return tuple(map(dt.date.fromisoformat, self.layout.closed_days))

    @property
    def model(self) -> ModelChoice:
        return ModelChoice(**self.choices["model"])

    @property
    def selection(self) -> DaySelection:
        return DaySelection(**self.choices["selection"])

    @cached_property
    def fitted_dates(self) -> pd.DatetimeIndex:
        return as_dates(np.sort(np.concatenate([part.day_numbers for part in self.parts])))

    @cached_property
    def held_out(self) -> pd.DataFrame:
        """Each fitted reading beside its prediction from the other blocks of days."""
        minutes = np.round(self.layout.hours * 60).astype("timedelta64[m]")
        stamps = pd.DatetimeIndex((self.fitted_dates.to_numpy()[:, None] + minutes).ravel())
        columns = {name: values.ravel() for name, values in self.held_out_kw.items()}
        return pd.DataFrame(columns, stamps).dropna()

    @property
    def converged(self) -> bool:
        return all(each.converged for each in self.fits)

    @property
    def aic(self) -> float:
        return sum(2 * (each.effective_df - each.log_likelihood) for each in self.fits)

    @property
    def bic(self) -> float:
        cost = float(np.log(sum(each.n_readings for each in self.fits)))
        return sum(cost * each.effective_df - 2 * each.log_likelihood for each in self.fits)

    def __repr__(self) -> str:
        return f"<Baseline of {len(self.fitted_dates)} days: {self.finding.headline}>"

    def _query(self, frame: pd.DataFrame, with_load: bool = True) -> Query:
        day_types = tuple(part.name == "Workdays" for part in self.parts)
        return Query(frame, self.day_model, self.layout, self.climate, day_types, with_load)

    def _named(self, chances: Array) -> dict[str, Array]:
        on = chances[self.day_model.first_on_state :].sum(axis=0) + 0 * chances[0]
        return {"p_on": on.clip(0, 1)} | {f"p_{n}": chance for n, chance in enumerate(chances)}
