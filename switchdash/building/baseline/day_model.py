"""What a baseline asks of the model inside it, and what fitting one yields."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from switchdash.building.baseline.grid import Grid
from switchdash.building.baseline.report import FitReport, Part
from switchdash.building.baseline.verdict import Finding
from switchdash.model.days import Array, Days
from switchdash.model.mixture import Mixture
from switchdash.model.switching import SwitchingModel

N_FOLDS = 4


class DayModel(Protocol):
    surprise_per_hour: ClassVar[float]  # when decoding, the least chance of any change of state

    @property
    def n_states(self) -> int: ...

    @property
    def first_on_state(self) -> int:
        """This state and those above it count as on."""

    def mixture(self, grid: Grid) -> Mixture:
        """(states, days, points): each reading's distribution, from calendar and weather alone."""

    def switching(self, grid: Grid) -> Iterator[tuple[Array, SwitchingModel, Days]]:
        """For each set of days: its mask, the model that decodes it, and that model's input."""


@dataclass(frozen=True)
class Fitted:
    model: DayModel
    finding: Finding
    held_out: Mixture  # each fitted reading's distribution, from the other blocks of days
    chances: Array  # (states, days, points), given the load
    parts: tuple[Part, ...]
    reports: tuple[FitReport, ...]
    gap_error_share: float = 0.0  # the standard error of the on state's extra load, over that load


def block_folds(day_numbers: Array) -> Array:
    """Each day's fold. Weeks take turns; with fewer than four of them, shorter blocks do."""
    _, week = np.unique((day_numbers - day_numbers[0]) // 7, return_inverse=True)
    if week[-1] + 1 < N_FOLDS:
        return np.arange(len(day_numbers)) * N_FOLDS // len(day_numbers)
    return week % N_FOLDS


def day_types(grid: Grid) -> Iterator[tuple[str, Array]]:
    for name, days in (("Workdays", grid.workday), ("Other days", ~grid.workday)):
        if days.any():
            yield name, days
