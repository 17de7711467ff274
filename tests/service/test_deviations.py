import pytest

from switchdash.service import alerts, deviations, fits
from tests.offices import CHILLER_KW, add_office, new_weeks, office_baseline, with_added

SUNDAY = "2025-07-27"


def latest(frame, **settings):
    building = add_office(frame, **settings)
    return deviations.latest_day(building, fits.current_fit(building.id))


def test_the_day_in_progress_is_forecast_from_its_morning(service):
    morning = new_weeks()[: f"{SUNDAY} 09:00"]
    plain, raised = latest(morning), latest(with_added(morning, SUNDAY, "2026", 9))
    assert (plain.totals.hours, len(plain.forecast), plain.is_workday) == (10, 14, False)
    assert raised.totals.excess_kwh - plain.totals.excess_kwh == pytest.approx(90)
    assert 90 + 9 < raised.heading_for_kwh - plain.heading_for_kwh < 24 * 9
    assert plain.heading_for_kwh == pytest.approx(new_weeks()["power_kw"][SUNDAY].sum(), rel=0.05)


def test_the_chiller_now_and_since_when(service):
    frame = new_weeks()[: f"{SUNDAY} 13:00"]
    resting = latest(frame).state
    running = latest(with_added(frame, f"{SUNDAY} 10:00", "2026", CHILLER_KW)).state
    assert (resting.p_on < 0.01, resting.since) == (True, None)
    assert running.p_on > 0.9
    assert running.since.hour in (10, 11)


def test_only_the_example_has_its_last_day_as_today(service):
    frame = new_weeks()[: f"{SUNDAY} 09:00"]
    assert latest(frame, is_example=True).is_today
    assert not latest(frame).is_today


def test_a_check_of_the_alerts_leaves_the_page_what_it_would_have_worked_out(service, monkeypatch):
    frame = new_weeks()[: f"{SUNDAY} 09:00"]
    alone, building = latest(frame), add_office(frame, timezone="Asia/Tokyo")
    alerts.evaluate(building.id)
    monkeypatch.delattr(deviations, "period_table")
    day = deviations.latest_day(building, fits.current_fit(building.id))
    assert day.recent.year.to_numpy() == pytest.approx(alone.recent.year.to_numpy(), abs=0.5)
    assert day.heading_for_kwh == pytest.approx(alone.heading_for_kwh, abs=0.1)


def test_the_state_now_is_the_one_that_past_readings_alone_give(service):
    frame = new_weeks()[:"2025-07-22 10:00"]
    past_only = office_baseline().decode(frame, past_only=True)["p_on"].iloc[-1]
    assert latest(frame).state.p_on == pytest.approx(past_only, abs=1e-4)
