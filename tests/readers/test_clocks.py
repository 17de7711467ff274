"""Zones, clock changes and intervals."""

import time

import numpy as np
import pandas as pd
import pytest

from switchdash.readers import Options, read_files
from tests.readers.made_up import (
    assert_load,
    findings,
    lines,
    office_kw,
    plain_csv,
    read,
    refusal,
    source,
    warnings,
)

CHANGES = [
    ("Europe/Berlin", "2023-03-25"),
    ("Europe/Berlin", "2023-10-28"),
    ("America/Chicago", "2023-03-11"),
    ("America/Chicago", "2023-11-04"),
    ("Australia/Sydney", "2023-04-01"),
]


def by_the_old_clock(t, v, **_):
    return f"{t.tz_localize(None) + pd.Timedelta(minutes=15):%Y-%m-%d %H:%M},{v}"


WRITINGS = {
    "starts": ("time,kW", "{t:%Y-%m-%d %H:%M},{v}"),
    "ends": ("time,kW", "{end:%Y-%m-%d %H:%M},{v}"),
    "ends by the old clock": ("time,kW", by_the_old_clock),
    "from and to": ("from,to,kW", "{t:%Y-%m-%d %H:%M},{end:%Y-%m-%d %H:%M},{v}"),
    "offsets": ("time,kW", "{t:%Y-%m-%dT%H:%M:%S%z},{v}"),
    "abbreviations": ("time,kW", "{t:%d-%b-%y %I:%M %p %Z},{v}"),
    "a column of zones": ("time,zone (tz),kW", "{t:%Y-%m-%d %H:%M,%Z},{v}"),
    "counted": (
        "date,interval,kW",
        lambda t, v, **_: f"{t.date()},{(t - t.normalize()).total_seconds() / 900 + 1:.0f},{v}",
    ),
}


@pytest.mark.parametrize(("zone", "start"), CHANGES)
@pytest.mark.parametrize("writing", WRITINGS)
def test_short_and_long_days_keep_every_reading(zone, start, writing):
    kw = office_kw(start, minutes=15, timezone=zone)
    text = lines(kw, *WRITINGS[writing])
    header, *rows = text.splitlines()
    for written in (text, "\n".join([header, *rows[::-1]])):
        reading = read(written, timezone=zone)
        assert_load(reading, kw)
        assert warnings(reading) == []
    without_zone = read(text)
    assert without_zone.load_summary.total_kwh == pytest.approx(kw.sum() / 4)
    assert without_zone.load_summary.first.tz_localize(None) == pd.Timestamp(start)


@pytest.mark.parametrize("start", ["2023-03-25", "2023-10-28"])
def test_day_rows_with_46_or_50_half_hours(start):
    kw = office_kw(start, minutes=30, timezone="Europe/London")
    rows = [f"{day},{','.join(map(str, values))}" for day, values in kw.groupby(kw.index.date)]
    header = "Date," + ",".join(f"kW_{n}" for n in range(1, 51))
    assert_load(read("\n".join([header, *rows]), timezone="Europe/London"), kw)


def test_a_repeated_hour_in_the_wrong_zone_keeps_its_energy_and_warns():
    kw = office_kw("2023-11-04", timezone="America/New_York")
    reading = read(plain_csv(kw), timezone="Europe/Berlin")
    assert reading.load_summary.total_kwh == pytest.approx(kw.sum())
    assert "Check the time zone" in findings(reading, "clock_change")


def test_a_repeated_hour_with_equal_readings_is_no_duplicate_but_a_doubled_file_is():
    kw = office_kw("2023-11-04", timezone="America/New_York")
    kw.iloc[26] = kw.iloc[25]
    assert_load(read(plain_csv(kw), timezone="America/New_York"), kw)
    doubled = read(plain_csv(pd.concat([kw, kw])), timezone="America/New_York")
    assert_load(doubled, kw)
    assert "73 duplicate readings" in findings(doubled, "duplicates")


def test_readings_in_a_skipped_hour_keep_their_energy_or_show_a_fixed_clock():
    kw = office_kw("2023-03-25")
    reading = read(plain_csv(kw), timezone="Europe/Berlin")
    assert reading.load_summary.total_kwh == pytest.approx(kw.sum())
    assert "clocks skipped" in findings(reading, "clock_change")
    fixed = read(plain_csv(kw), timezone="Europe/Berlin", clock="standard")
    assert_load(fixed, kw.tz_localize("Etc/GMT-1"))


@pytest.mark.parametrize(
    ("header", "row", "zone"),
    [
        ("Time (UTC),kW", "{t},{v}", "UTC"),
        ("time,kW", "{t:%Y-%m-%dT%H:%M}Z,{v}", "UTC"),
        ("Time (GMT+02:00),kW", "{t},{v}", "Etc/GMT-2"),
        ("Time (EST),kW", "{t},{v}", "Etc/GMT+5"),
        ("Time zone,Asia/Tokyo\nTime,kW", "{t},{v}", "Asia/Tokyo"),
        ("time,kW,timezone", "{t},{v},US/Pacific", "US/Pacific"),
        ("All times are in UTC\nTime,kW", "{t},{v}", "UTC"),
        ("Zone,x\nTime zone,(UTC-06:00) Central Time\nTime,kW", "{t},{v}", "America/Chicago"),
    ],
)
def test_a_stated_clock_wins_over_the_buildings(header, row, zone):
    kw = office_kw()
    assert_load(read(lines(kw, header, row), timezone="America/Chicago"), kw.tz_localize(zone))


def test_utc_and_local_columns_side_by_side():
    kw = office_kw("2023-01-09", timezone="Europe/Berlin")
    text = lines(kw, "UTC,Local time,kW", lambda t, v, **_: f"{t.tz_convert(None)},{t:%F %R},{v}")
    assert_load(read(text, timezone="Europe/Berlin"), kw)


def test_an_abbreviation_means_what_it_does_in_the_buildings_zone():
    kw = office_kw(timezone="Asia/Shanghai")
    assert_load(read(lines(kw, *WRITINGS["abbreviations"]), timezone="Asia/Shanghai"), kw)


@pytest.mark.parametrize(
    ("likely", "chosen"), [("Europe/Paris", "Europe/Paris"), ("Asia/Tokyo", "Europe/Berlin")]
)
@pytest.mark.parametrize("writing", ["starts", "offsets"])
def test_the_likely_zone_is_taken_unless_the_file_contradicts_it(likely, chosen, writing):
    text = lines(office_kw("2023-10-28", timezone="Europe/Paris"), *WRITINGS[writing])
    assert read_files([source(text)], Options(likely_timezone=likely)).timezone == chosen


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the zone of a process cannot be set here")
def test_the_servers_zone_changes_nothing():
    kw = office_kw("2023-10-28", timezone="Europe/Berlin")
    epochs = lines(kw, "time,kW", lambda t, v, **_: f"{t.timestamp():.0f},{v}")
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("TZ", "Pacific/Auckland")
            time.tzset()
            assert_load(read(plain_csv(kw), timezone="Europe/Berlin"), kw)
            assert_load(read(epochs), kw)
    finally:
        time.tzset()


def test_an_unknown_zone_is_refused():
    assert "not a time zone" in refusal(plain_csv(office_kw()), timezone="../Mars")


@pytest.mark.parametrize("minutes", [1, 5, 10, 15, 20, 30, 60])
def test_energy_becomes_power_at_any_interval(minutes):
    kw = office_kw(days=1, minutes=minutes)
    reading = read(plain_csv(kw * minutes / 60, "kWh"))
    assert_load(reading, kw)
    assert reading.load_summary.interval_minutes == minutes


@pytest.mark.parametrize("order", [(60, 15), (15, 60), (30, 5)])
@pytest.mark.parametrize("stamps", ["start", "end"])
def test_an_interval_that_changes_part_way(order, stamps):
    parts = [office_kw(f"2023-06-1{2 + 2 * n}", 2, minutes) for n, minutes in enumerate(order)]
    row = "{t},{v}" if stamps == "start" else "{end},{v}"
    rows = [lines(kw * minutes / 60, "", row) for kw, minutes in zip(parts, order, strict=True)]
    reading = read("time,kWh\n" + "".join(rows))
    assert_load(reading, pd.concat(parts))
    assert "changes part-way" in findings(reading, "interval")


def test_a_gap_is_not_a_longer_interval():
    kw = office_kw(minutes=15)
    kept = kw.drop(kw.index[[10, 11, 12, 50, 52, 54]])
    reading = read(plain_csv(kept / 4, "kWh"))
    assert_load(reading, kept)
    assert "4 gaps, 1.5 hours in all" in findings(reading, "gaps")


def test_stamps_a_few_seconds_off_are_put_on_the_grid():
    kw = office_kw(minutes=15)
    jitter = pd.to_timedelta(np.random.default_rng(0).integers(-20, 20, len(kw)), unit="s")
    assert_load(read(lines(kw.set_axis(kw.index + jitter), "time,kW", "{t},{v}")), kw)


def test_irregular_readings_each_last_until_the_next():
    seconds = np.random.default_rng(0).integers(2, 20, 300) * 60
    kw = office_kw(minutes=10).iloc[:300]
    kw.index = kw.index[0] + pd.to_timedelta(seconds.cumsum(), unit="s")
    reading = read(plain_csv(kw))
    assert_load(reading, kw)
    np.testing.assert_array_equal(reading.load["seconds"][:-1], seconds[1:])
    assert "irregular" in findings(reading, "irregular")
    assert read(plain_csv(kw, "kWh")).load_summary.total_kwh == pytest.approx(kw.sum())


def test_part_of_a_day_is_taken_as_starts_and_says_so():
    kw = office_kw().iloc[5:40]
    reading = read(plain_csv(kw))
    assert_load(reading, kw)
    assert "taken as the start" in findings(reading, "stamps")
    assert_load(read(plain_csv(kw), stamps="end"), kw.shift(-1, freq="h"))


def test_a_lone_reading_takes_the_buildings_interval():
    text = "time,kWh\n2023-06-12 10:15,5\n"
    assert "interval cannot be told" in refusal(text)
    assert read_files([source(text)], Options(interval_minutes=15)).load["power_kw"].item() == 20
