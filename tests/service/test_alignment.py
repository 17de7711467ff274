import datetime as dt

import numpy as np
import pandas as pd
import pytest

from switchdash.service.alignment import local_frame, start_of_day
from tests.service.sample_readings import load, temperature, total_kwh


def test_mixed_intervals_meet_at_the_coarser_and_keep_their_energy():
    values = np.random.default_rng(0).random(144)
    mixed = pd.concat([load("2025-01-01", values[:48]), load("2025-01-03", values[48:], 15)])
    frame = local_frame(mixed, None, "UTC")
    assert len(frame) == 72
    assert frame["power_kw"].sum() == pytest.approx(total_kwh(mixed))


def test_a_few_long_readings_do_not_coarsen_a_fine_meter():
    mixed = pd.concat([load("2025-01-01", [7]), load("2025-01-01 01:00", np.ones(92), 15)])
    assert list(local_frame(mixed, None, "UTC")["power_kw"][:5]) == [7, 7, 7, 7, 1]


def test_an_interval_that_is_mostly_unmeasured_is_a_gap():
    quarters = load("2025-01-02", [4, np.nan, np.nan, np.nan, 2, 4, np.nan, np.nan], 15)
    frame = local_frame(pd.concat([load("2025-01-01", np.ones(24)), quarters]), None, "UTC")
    assert np.array_equal(frame["power_kw"][-2:], [np.nan, 3], equal_nan=True)


def test_the_grid_follows_the_local_hour():
    frame = local_frame(load("2025-01-01 00:15", [1, 2, 3]), None, "Asia/Kathmandu")
    assert list(frame.index.strftime("%H:%M")) == ["06:00", "07:00", "08:00"]
    assert list(frame["power_kw"]) == [1, 2, 3]


@pytest.mark.parametrize(
    ("weather", "expected"),
    [
        (temperature("2025-01-01", [1, 5, 2, 7]), [1, 5, 2, 7]),
        (temperature("2024-12-31 23:30", [0, 2, 4, 6, 8]), [1, 3, 5, 7]),
        (temperature("2025-01-01", [0, 2, 4, 6], minutes=30), [1, 5, 6, np.nan]),
        (temperature("2025-01-01", [0, 12], minutes=12 * 60), [0, np.nan, np.nan, np.nan]),
    ],
    ids=["beside the load", "between the hours", "finer", "too far apart"],
)
def test_temperature_is_brought_to_the_meters_times(weather, expected):
    frame = local_frame(load("2025-01-01", np.ones(4)), weather, "America/Denver")
    assert np.array_equal(frame["temperature_c"], expected, equal_nan=True)


def test_a_day_without_a_midnight_starts_at_one():
    start = start_of_day(dt.date(2024, 9, 8), "America/Santiago")
    assert pd.Timestamp(start, unit="s", tz="America/Santiago").strftime("%d %H") == "08 01"
