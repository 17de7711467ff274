"""Where models differ: on the state of a reading, and on the typical load of a hidden week."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from switchdash.building.comparison.scores import Curves


@dataclass(frozen=True)
class Disagreement:
    is_high: pd.DataFrame  # a column for each model, a row for each reading

    @classmethod
    def of(cls, index: pd.DatetimeIndex, curves: Sequence[Curves]) -> Self:
        """Of models with two states or more, on their trial's index."""
        return cls(pd.DataFrame(np.column_stack([c.p_on for c in curves]), index).dropna() > 0.5)

    @property
    def readings(self) -> pd.Series:
        """True where the models do not all say the same."""
        return self.is_high.any(axis=1) & ~self.is_high.all(axis=1)

    @property
    def share_by_hour(self) -> pd.Series:
        return self.readings.groupby(self.is_high.index.hour).mean()


def hidden_weeks(frame: pd.DataFrame, curves: Sequence[Curves]) -> dict[pd.Timestamp, pd.DataFrame]:
    """By first day: `power_kw`, and each model's prediction under its number.

    The week in which the models differ most comes first.
    """
    held = pd.DataFrame(np.column_stack([each.held_out_kw for each in curves]), frame.index)
    first_day = frame["power_kw"].first_valid_index().normalize()
    held = held.assign(power_kw=frame["power_kw"]).dropna()
    predictions = held.drop(columns="power_kw").to_numpy()
    gap_kw = pd.Series(np.ptp(predictions, axis=1), held.index)
    week = (held.index - first_day).days // 7
    weeks = dict(iter(held.groupby(week)))
    in_order = gap_kw.groupby(week).sum().sort_values(ascending=False, kind="stable").index
    return {weeks[number].index[0].normalize(): weeks[number] for number in in_order}
