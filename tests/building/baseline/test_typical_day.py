import datetime as dt

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from switchdash import Baseline, DaySelection, ModelChoice
from tests.building.baseline.offices import cv_rmse, f1, fitted_office, office, smooth_office


def coverage(frame, typical):
    return frame.power_kw.between(typical.lower_kw, typical.upper_kw).mean()


@pytest.mark.parametrize("make", [office, smooth_office])
def test_the_band_holds_nine_held_out_readings_in_ten(make):
    frame = make()
    held_out = (frame.index.day_of_year - 1) // 7 % 4 == 3
    baseline = Baseline.fit(frame[~held_out], "US")
    assert 0.86 < coverage(frame[held_out], baseline.predict(frame[held_out])) < 0.94
    assert coverage(baseline.held_out, baseline.held_out) == pytest.approx(0.9, abs=0.01)


def test_it_predicts_better_than_the_yardstick_and_the_plain_model():
    new = office("2025-01-01", seed=1)
    ours = cv_rmse(new, fitted_office().predict(new))
    for form in ("time-of-week", "paper"):
        other = Baseline.fit(office(), "US", model=ModelChoice(form=form), judge=False)
        assert ours < cv_rmse(new, other.predict(new))
        assert fitted_office().log_score(new).sum() > other.log_score(new).sum()


def test_a_prediction_never_reads_the_load():
    frame = office().loc["2024-07"]
    spoiled = frame.assign(power_kw="not a number")
    assert_frame_equal(fitted_office().predict(spoiled), fitted_office().predict(frame))


def test_the_states_average_to_the_typical_curve():
    frame = office().loc["2024-06"]
    states = fitted_office().states(frame)
    average = states.p_0 * states.kw_0 + states.p_1 * states.kw_1
    np.testing.assert_allclose(average, fitted_office().predict(frame).expected_kw)


def test_watts_and_kilowatts_give_the_same_model():
    frame = office()
    watts = frame.assign(power_kw=1000 * frame.power_kw)
    in_watts, in_kw = Baseline.fit(watts, "US").predict(frame), fitted_office().predict(frame)
    np.testing.assert_allclose(in_watts.upper_kw / 1000, in_kw.upper_kw, rtol=1e-3)


@pytest.mark.parametrize("interval_minutes", [5, 15, 30, 60])
def test_four_weeks_are_enough_at_any_interval(interval_minutes):
    frame = office("2024-05-27", 35, interval_minutes=interval_minutes)
    fitted, new = frame.loc[:"2024-06-23"], frame.loc["2024-06-24":]
    baseline = Baseline.fit(fitted, "US")
    assert baseline.interval_minutes == max(interval_minutes, 15)
    assert baseline.verdict == "chiller"
    assert f1(baseline.decode(new).p_on > 0.5, new.chiller_on) > 0.95
    assert cv_rmse(new, baseline.predict(new)) < 0.15


def test_ten_years_with_growth_are_followed():
    frame = smooth_office(start="2015-01-01", days=3680)
    frame["power_kw"] += np.linspace(0, 40, len(frame))
    new = frame.iloc[-28 * 24 :]
    assert cv_rmse(new, Baseline.fit(frame.iloc[: -len(new)], "US").predict(new)) < 0.04


def test_holidays_and_closed_days_look_like_days_off():
    noon = pd.DatetimeIndex(["2025-01-13 12:00", "2025-01-20 12:00", "2025-01-27 12:00"])
    baseline = fitted_office().with_closed_days([dt.date(2025, 1, 27)])
    monday, holiday, closed = baseline.predict(
        pd.DataFrame({"temperature_c": 5.0}, noon)
    ).expected_kw
    assert max(holiday, closed) < 0.7 * monday
    assert baseline.is_workday(noon).tolist() == [True, False, False]


def test_temperatures_beyond_those_fitted_are_marked():
    frame = office().loc["2024-07-10"]
    frame.loc["2024-07-10 15:00", "temperature_c"] = 48
    outside = fitted_office().predict(frame).temperature_outside
    assert outside[outside].index.hour.tolist() == [15]


def test_with_no_temperature_the_usual_one_is_taken_and_the_band_widens():
    frame = smooth_office()
    frame["power_kw"] += 3 * frame.temperature_c
    baseline, july = Baseline.fit(frame, "US"), frame.loc["2024-07"]
    known, assumed = baseline.predict(july), baseline.predict(july[[]])
    assert assumed.temperature_assumed.all()
    assert not known.temperature_assumed.any()
    assert assumed.expected_kw.mean() == pytest.approx(july.power_kw.mean(), rel=0.05)
    assert coverage(july, assumed) > 0.8
    assert (assumed.upper_kw - assumed.lower_kw > 2 * (known.upper_kw - known.lower_kw)).all()


def test_the_forecast_follows_the_morning():
    frame = office("2025-01-01", seed=1)
    morning = frame.assign(power_kw=frame.power_kw.where(frame.index.hour < 13))
    forecast, next_hour = fitted_office().forecast(morning), frame.index.hour == 13
    assert forecast[frame.index.hour < 13].isna().all(axis=None)
    typical = fitted_office().predict(frame)
    assert cv_rmse(frame[next_hour], forecast[next_hour]) < 0.85 * cv_rmse(
        frame[next_hour], typical[next_hour]
    )
    assert coverage(frame[frame.index.hour >= 13], forecast.dropna()) > 0.85


def test_past_only_decoding_ignores_later_readings():
    day = office().loc["2024-07-10"]
    changed = day.assign(power_kw=day.power_kw.where(day.index.hour < 12, 0))
    first, second = (fitted_office().decode(each, past_only=True) for each in (day, changed))
    assert_frame_equal(first.iloc[:12], second.iloc[:12])
    assert first.p_on.iloc[12] != second.p_on.iloc[12]


@pytest.mark.parametrize("form", ["auto", "free", "paper"])
def test_times_outside_the_selection_are_left_blank(form):
    frame = office("2024-05-01", 60)
    selection = DaySelection(
        first_hour=9, end_hour=17, days="workdays", excluded_days=["2024-05-02"]
    )
    baseline = Baseline.fit(frame, "US", selection=selection, model=ModelChoice(form=form))
    covered = baseline.is_workday(frame.index) & (frame.index.hour >= 9) & (frame.index.hour < 17)
    assert (baseline.predict(frame).expected_kw.notna() == covered).all()
    assert (baseline.decode(frame).p_on.notna() == covered).all()
    assert pd.Timestamp("2024-05-02") not in baseline.fitted_dates
    assert [part.curves_kw.shape for part in baseline.parts] == [(2, 8)]
