"""`Baseline.alerts` on the real buildings: a table of docs/alerts-and-savings.md.

python -m benchmarks.alerts
"""

import numpy as np
import pandas as pd

from benchmarks.accuracy import print_table
from benchmarks.buildings import building_names, day_numbers, holidays_of, splits
from switchdash import Baseline

ADDED_SHARE = 0.25
FIRST_HOUR = 18
HIGH_KINDS = ("high_load", "chiller_on_unexpected")


def caught(baseline: Baseline, frame: pd.DataFrame, every_days: int, sensitivity: str) -> float:
    """The share of evenings that an alert of high load overlaps, once a load is added to them.

    Every evening has its turn, with the load added to one evening in `every_days` at a time.
    """
    added_kw, hits = ADDED_SHARE * frame["power_kw"].mean(), []
    for turn in range(every_days):
        chosen = (frame.index.hour >= FIRST_HOUR) & (day_numbers(frame) % every_days == turn)
        changed = frame.assign(power_kw=frame["power_kw"] + added_kw * chosen)
        alerts = baseline.alerts(changed, sensitivity)
        high = alerts[alerts["kind"].isin(HIGH_KINDS)]
        for day in frame.index[chosen].normalize().unique():
            dusk, midnight = (day + pd.Timedelta(hours=hour) for hour in (FIRST_HOUR, 24))
            hits.append(((high["start"] < midnight) & (high["end"] > dusk)).any())
    return float(np.mean(hits))


def score(baseline: Baseline, frame: pd.DataFrame, sensitivity: str) -> dict[str, float]:
    kinds = baseline.alerts(frame, sensitivity)["kind"].value_counts() / (len(frame) / 168)
    return {
        "single": caught(baseline, frame, 7, sensitivity),
        "every": caught(baseline, frame, 1, sensitivity),
        "per week": kinds.sum(),
        **kinds,
    }


def main() -> None:
    scores = {}
    for name in building_names():
        for protocol, fitted, held_out in splits(name):
            baseline = Baseline.fit(fitted, holidays_of(name))
            for sensitivity in ("low", "normal", "high") if protocol == "weeks" else ("normal",):
                scores[protocol, sensitivity, name] = score(baseline, held_out, sensitivity)
    table = pd.DataFrame.from_dict(scores, "index").fillna(0)
    print_table(
        ["Days", "Sensitivity", "Buildings", "Caught, single", "Caught, every", "Alerts a week"],
        [
            (
                *key,
                str(len(part)),
                _spread(100 * part["single"], "{:.0f}", "%"),
                _spread(100 * part["every"], "{:.0f}", "%"),
                _spread(part["per week"], "{:.2f}"),
            )
            for key, part in table.groupby(level=[0, 1], sort=False)
        ],
    )
    normal = table.loc["weeks", "normal", :].drop(columns=["single", "every", "per week"])
    print_table(
        ["Kind", "Alerts a week on untouched held-out weeks: mean", "Most"],
        [(kind, f"{rate.mean():.2f}", f"{rate.max():.2f}") for kind, rate in normal.items()],
    )


def _spread(values: pd.Series, form: str, unit: str = "") -> str:
    median, lower, upper = map(form.format, values.quantile([0.5, 0.25, 0.75]))
    return f"{median}{unit} ({lower} to {upper})"


if __name__ == "__main__":
    main()
