"""The models in order of held-out log score."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from switchdash.building.comparison.candidates import YARDSTICKS, code_of
from switchdash.building.comparison.differences import Shortfall
from switchdash.building.comparison.scores import Score
from switchdash.building.naming import model_name

Standing = Literal["best", "tie", "behind"]


@dataclass(frozen=True)
class Ranked:
    score: Score
    standing: Standing
    shortfall: Shortfall  # of its log score, against the best


def rank(scores: Iterable[Score]) -> list[Ranked]:
    """Best first. The scores must come from one trial."""
    in_order = sorted(scores, key=lambda score: -score.log_score)
    ranking: list[Ranked] = []
    for score in in_order:
        shortfall = Shortfall.of(np.subtract(in_order[0].log_scores, score.log_scores))
        standing: Standing = "behind" if shortfall.is_clear else "tie"
        ranking.append(Ranked(score, standing if ranking else "best", shortfall))
    return ranking


def ranking_table(ranking: Iterable[Ranked]) -> pd.DataFrame:
    """A row for each model, as it is saved to CSV."""
    return pd.DataFrame(
        {
            "model": code_of(row.score.model),
            "name": model_name(row.score.model).plain,
            "yardstick": row.score.model in YARDSTICKS,
            "standing": row.standing,
            "log_score_per_day": row.score.log_score,
            "behind_best": row.shortfall.mean,
            "standard_error": row.shortfall.standard_error,
            "share_of_days_behind": row.shortfall.share_of_days,
            **row.score.model_dump(exclude={"model", "log_scores", "squared_errors", "notes"}),
            "notes": " ".join(row.score.notes),
        }
        for row in ranking
    ).round(6)
