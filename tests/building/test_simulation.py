import pandas as pd

from switchdash.building.simulation import simulate_office


def test_a_longer_run_begins_with_the_shorter_one():
    short, long = simulate_office(days=10.5), simulate_office(days=30)
    pd.testing.assert_frame_equal(short, long[: len(short)])
    assert not short.equals(simulate_office(days=10.5, seed=1))


def test_the_chiller_runs_in_the_daytime_of_warm_workdays():
    office = simulate_office("2025-01-01", 365, interval_minutes=30)
    on = office[office["chiller_on"]]
    assert on.index.hour.min() == 7 and on.index.hour.max() == 18
    assert on.index.day_of_week.max() == 4
    assert not office.loc["2025-07-04", "chiller_on"].any()
    assert on["temperature_c"].mean() > office["temperature_c"].mean() + 8


def test_the_chiller_adds_its_load_and_can_be_left_out():
    office, plain = simulate_office(chiller_kw=40), simulate_office(chiller_kw=0)
    added_kw = office["power_kw"] - plain["power_kw"]
    assert not plain["chiller_on"].any()
    assert (added_kw[~office["chiller_on"]] == 0).all()
    assert 36 < added_kw[office["chiller_on"]].mean() < 44
