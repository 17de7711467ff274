"""Registers, sentinels, and what is reported about the readings."""

import numpy as np
import pandas as pd
import pytest

from tests.readers.made_up import (
    assert_load,
    findings,
    lines,
    office_kw,
    plain_csv,
    question,
    read,
    warnings,
)

KW = office_kw(days=5)
TIMES = pd.date_range(KW.index[0], periods=len(KW) + 1, freq="h")


def dial(first=500_000):
    return pd.Series(first + np.append(0, KW.cumsum()), TIMES).round(1)


def read_dial(values):
    return read(plain_csv(values, "kWh"))


def spread(first, last):
    kw = KW.copy()
    kw.iloc[first:last] = kw.iloc[first:last].mean()
    return kw


@pytest.mark.parametrize("first", [0, 500_000])
def test_a_clean_register(first):
    reading = read_dial(dial(first))
    assert_load(reading, KW)
    assert warnings(reading) == []


@pytest.mark.parametrize("full", [1e5, 1e6, 2**16])
def test_rollover(full):
    reading = read_dial(dial(full - 4000) % full)
    assert_load(reading, KW)
    assert "rolled over" in findings(reading, "register")


def test_a_reset_counts_from_zero():
    values = dial()
    values.iloc[50:] -= values.iloc[49]
    reading = read_dial(values)
    assert_load(reading, KW)
    assert "reset on 14 Jun 2023 02:00" in findings(reading, "register")


def test_a_counter_that_starts_again_each_day():
    today = KW.groupby(KW.index.date).cumsum().shift(1, freq="h")
    assert_load(read_dial(today), KW.iloc[1:])


@pytest.mark.parametrize(
    ("count", "factor", "said"),
    [(1, 0, "dropped to zero"), (30, 0, "dropped to zero"), (1, 10, "jumped"), (2, 0.1, "jumped")],
)
def test_readings_that_leave_and_come_back_are_bridged(count, factor, said):
    values = dial()
    values.iloc[40 : 40 + count] *= factor
    reading = read_dial(values)
    assert_load(reading, spread(39, 40 + count))
    assert said in findings(reading, "register")


def test_a_jump_days_after_a_rollover_does_not_undo_the_days_between():
    values = dial(1e6 - 2000) % 1e6
    values.iloc[100] *= 10
    assert_load(read_dial(values), spread(99, 101))


@pytest.mark.parametrize("shift", [250_000, -250_000])
def test_a_lasting_jump_costs_only_its_interval(shift):
    values = dial()
    values.iloc[60:] += shift
    reading = read_dial(values)
    assert_load(reading, KW.drop(KW.index[59]))
    assert "jumped for good" in findings(reading, "register")


@pytest.mark.parametrize("place", [0, -1])
def test_a_zero_at_either_end_adds_nothing(place):
    values = dial()
    values.iloc[place] = 0
    total_kwh = read_dial(values).load_summary.total_kwh
    assert total_kwh == pytest.approx(KW.sum() - KW.iloc[place])


def test_a_register_that_stood_still_and_caught_up_keeps_its_total():
    values = dial()
    values.iloc[30:60] = values.iloc[29]
    reading = read_dial(values)
    assert reading.load_summary.total_kwh == pytest.approx(KW.sum())
    assert findings(reading, "stuck")


def test_a_gap_in_a_register_is_spread():
    reading = read_dial(dial().drop(TIMES[20:26]))
    assert_load(reading, spread(19, 26))
    assert "spread evenly" in findings(reading, "register")


def test_a_net_register_may_run_backwards():
    kw = KW.mask(KW.index.hour.isin([12, 13]), -20.0)
    values = pd.Series(90_000 + np.append(0, kw.cumsum()), TIMES).round(1)
    assert_load(read_dial(values), kw)


def test_a_few_rising_values_could_be_either():
    text = plain_csv(pd.Series([10.0, 14, 22, 35, 41], TIMES[:5]), "kWh")
    assert question(text).decision.topic == "values"
    assert read(text, values="register").load_summary.total_kwh == 31
    assert read(text, values="interval").load_summary.total_kwh == 122


@pytest.mark.parametrize("negative", ["-{}", "−{}", "({})", "{}-"])
def test_negative_net_load_is_kept(negative):
    kw = (KW - 100).round(1)
    text = lines(kw, "time,Net kW", lambda t, v, **_: f"{t},{negative.format(-v) if v < 0 else v}")
    reading = read(text)
    assert_load(reading, kw)
    assert findings(reading, "negative")


@pytest.mark.parametrize("missing", ["", "-", "N/A", "null", "#N/A", "-9999", "-999.9", "99999"])
def test_missing_readings_are_gaps(missing):
    reading = read(plain_csv(KW.astype(object).mask(KW.index == KW.index[7], missing)))
    assert_load(reading, KW.drop(KW.index[7]))
    assert "gap of 1 hour from 12 Jun 2023 07:00" in findings(reading, "gaps")


def test_999_is_a_reading_where_others_are_near_it():
    kw = (KW * 10).mask(KW.index == KW.index[7], 999)
    assert_load(read(plain_csv(kw)), kw)


def test_duplicates_are_dropped_or_averaged_and_reported():
    extra = pd.Series([KW.iloc[3], KW.iloc[9] + 10], KW.index[[3, 9]])
    reading = read(plain_csv(pd.concat([KW, extra]).sort_index()))
    assert_load(reading, KW + 5 * (KW.index == KW.index[9]))
    assert "12 Jun 2023 03:00" in findings(reading, "duplicates")
    assert "12 Jun 2023 09:00" in findings(reading, "duplicates")


def test_stuck_values_and_spikes_are_reported_and_kept():
    kw = KW.copy()
    kw.iloc[10:18], kw.iloc[70] = 55.5, 4000
    reading = read(plain_csv(kw))
    assert_load(reading, kw)
    assert "55.5 kW for 8 hours from 12 Jun 2023 10:00" in findings(reading, "stuck")
    assert "1 spike, up to 4,000 kW" in findings(reading, "spikes")


def test_constant_load_is_pointed_out():
    assert "nothing to model" in findings(read(plain_csv(KW * 0 + 5, "kWh")), "stuck")
