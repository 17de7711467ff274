"""Green Button and NEM12."""

import pandas as pd
import pytest

from tests.readers.made_up import (
    assert_load,
    findings,
    green_button,
    nem12,
    office_kw,
    question,
    read,
    refusal,
)

KW = office_kw("2023-11-04", minutes=15, timezone="America/Los_Angeles")
WH = "<e:uom>72</e:uom><e:flowDirection>1</e:flowDirection>"
US_RULES = "<e:dstOffset>3600</e:dstOffset><e:dstStartRule>360E2000</e:dstStartRule>"
MARKET = office_kw(minutes=30, timezone="Australia/Brisbane")


def test_green_button_follows_links_multipliers_and_the_sites_offset():
    feed = green_button(
        (KW * 50, "<e:uom>72</e:uom><e:flowDirection>19</e:flowDirection>"),
        (KW * 9, "<e:commodity>7</e:commodity><e:uom>169</e:uom>"),
        (KW * 2500, WH + "<e:powerOfTenMultiplier>-1</e:powerOfTenMultiplier>"),
        local_time=US_RULES + "<e:tzOffset>-28800</e:tzOffset>",
    )
    reading = read(feed)
    assert_load(reading, KW)
    assert reading.timezone == "America/Los_Angeles"
    assert_load(read(feed, meter="net"), KW * 0.8)


def test_green_button_with_the_wall_clock_written_as_utc():
    kw = office_kw()
    feed = green_button(
        (kw.tz_localize("UTC") * 1000, WH), local_time=US_RULES + "<e:tzOffset>0</e:tzOffset>"
    )
    assert_load(read(feed, timezone="America/Denver"), kw.tz_localize("America/Denver"))


def test_green_button_is_otherwise_in_utc():
    assert_load(read(green_button((KW * 250, WH)), timezone="Europe/Paris"), KW)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY b "bb"><!ENTITY c "&b;&b;">]><a>&c;</a>', "entities"),
        ('<!DOCTYPE a [<!ENTITY b SYSTEM "other.xml">]><a>&b;</a>', "entities"),
        ("<a>" * 100_000, "damaged"),
        (green_button((KW, WH))[:-500], "cut short"),
        ("<?xml version='1.0'?><bill><total>5</total></bill>", "no Green Button interval"),
        (green_button((KW.iloc[::48], WH)), "12 hours apart"),
    ],
    ids=lambda value: value[:20],
)
def test_xml_that_cannot_be_used(text, cause):
    assert cause in refusal(text)


def test_nem12_takes_consumption_on_market_time():
    text = nem12(
        ("N1", "B1", "kWh", MARKET / 10),
        ("N1", "Q1", "kVArh", MARKET),
        ("N1", "E1", "Wh", MARKET * 500),
    )
    assert_load(read(text, timezone="Australia/Perth"), MARKET)
    assert read(text).load_summary.first == MARKET.index[0]


def test_nem12_with_two_meters_asks():
    text = nem12(("N1", "E1", "kWh", MARKET), ("N2", "E1", "kWh", MARKET / 2))
    assert [answer.value for answer in question(text).answers] == ["N1 E1", "N2 E1", "all"]
    assert_load(read(text, meter="N2"), MARKET)


def test_nem12_whose_interval_changes():
    later = office_kw("2023-06-15", minutes=5, timezone="Australia/Brisbane")
    text = nem12(("N1", "E1", "kWh", MARKET / 2), ("N1", "E1", "kWh", later / 12))
    assert_load(read(text), pd.concat([MARKET, later]))


def test_nem12_null_days_are_missing_and_a_short_record_is_refused():
    text = nem12(("N1", "E1", "kWh", MARKET / 2))
    reading = read(text.replace(",A,", ",N,", 1).removesuffix("900\n"))
    assert_load(reading, MARKET.iloc[48:])
    assert findings(reading, "truncated")
    assert "Line 3" in refusal(text.replace(f",{MARKET.iloc[1] / 2},", ",", 1))
