import datetime as dt

import pandas as pd

from switchdash.building.calendar import holiday_calendars, workdays

WEEK = pd.date_range("2024-08-26", periods=7)  # its Monday is a holiday in England alone


def test_regions_have_their_own_holidays():
    assert workdays(WEEK, "GB-ENG", []).tolist() == [0, 1, 1, 1, 1, 0, 0]
    assert workdays(WEEK, "GB-SCT", []).tolist() == [1, 1, 1, 1, 1, 0, 0]
    assert holiday_calendars()["GB-ENG"] == "United Kingdom: England"


def test_a_country_has_its_own_weekend():
    assert workdays(WEEK, "SA", []).tolist() == [1, 1, 1, 1, 0, 0, 1]


def test_closed_days_count_without_a_calendar():
    assert workdays(WEEK, None, [dt.date(2024, 8, 28)]).tolist() == [1, 1, 0, 1, 1, 0, 0]
