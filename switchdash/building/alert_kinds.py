"""The kinds of alert, and what each sensitivity asks of them."""

from dataclasses import dataclass
from typing import Literal

Sensitivity = Literal["low", "normal", "high"]
Kind = Literal[
    "high_load",
    "low_load",
    "chiller_on_unexpected",
    "chiller_off_unexpected",
    "short_cycling",
    "meter_silent",
    "meter_stuck",
    "baseline_outdated",
]

TITLES: dict[Kind, str] = {
    "high_load": "Lasting high load",
    "low_load": "Lasting low load",
    "chiller_on_unexpected": "Chiller on when unlikely",
    "chiller_off_unexpected": "Chiller off when expected",
    "short_cycling": "Chiller short cycling",
    "meter_silent": "Meter silent",
    "meter_stuck": "Meter stuck",
    "baseline_outdated": "Baseline out of date",
}


@dataclass(frozen=True)
class Limits:
    high_per_week: float  # how often the fitted period itself would have raised each
    low_per_week: float
    least_score: float  # in deviations, however steady the building
    least_share: float  # of the mean load: a smaller change is not worth a visit
    chiller_hours: float
    cycling_starts: int
    meter_hours: float
    outdated_share: float  # of recent days


LIMITS: dict[Sensitivity, Limits] = {
    "low": Limits(0.2, 0.04, 2.0, 0.2, 4, 4, 6, 0.85),
    "normal": Limits(0.68, 0.08, 1.1, 0.12, 2, 3, 3, 0.7),
    "high": Limits(1.5, 0.4, 0.8, 0.05, 1, 3, 2, 0.55),
}
