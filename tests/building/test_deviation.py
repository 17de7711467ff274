import numpy as np
import pandas as pd
import pytest

from switchdash import InputError
from switchdash.building.deviation import Totals, against_typical, daily_energy
from tests.offices import CHILLER_KW, new_weeks, office_baseline, with_added


def totals(frame, **simulation):
    return Totals.of(against_typical(office_baseline(**simulation), frame))


def test_extra_chiller_hours_are_put_down_to_the_chiller():
    sunday = new_weeks().loc["2025-07-20"]
    plain = totals(sunday)
    running = totals(with_added(sunday, "2025-07-20 10:00", "2025-07-20 16:00", CHILLER_KW))
    assert running.hours_on - plain.hours_on == pytest.approx(6, abs=0.2)
    assert running.state_excess_kwh - plain.state_excess_kwh == pytest.approx(330, rel=0.15)


def test_a_load_left_on_all_day_is_not():
    tuesday = new_weeks().loc["2025-07-22"]
    plain, raised = totals(tuesday), totals(tuesday.assign(power_kw=tuesday["power_kw"] + 8))
    assert raised.excess_kwh - plain.excess_kwh == pytest.approx(8 * 24)
    assert raised.state_excess_kwh - plain.state_excess_kwh == pytest.approx(0, abs=10)


def test_without_states_the_excess_is_split_between_busy_and_quiet_hours():
    frame = new_weeks(chiller_kw=0)
    changed = with_added(frame, "2025-07-22 10:00", "2025-07-22 12:00", 10)
    changed = with_added(changed, "2025-07-20 10:00", "2025-07-20 13:00", 10)  # a Sunday
    plain, raised = totals(frame, chiller_kw=0), totals(changed, chiller_kw=0)
    assert raised.excess_kwh - plain.excess_kwh == pytest.approx(50)
    assert raised.busy_excess_kwh - plain.busy_excess_kwh == pytest.approx(20)
    assert raised.state_excess_kwh == raised.hours_on == 0


@pytest.mark.parametrize(("date", "hours"), [("2025-03-09", 23), ("2025-11-02", 25)])
def test_a_day_on_which_the_clocks_change_keeps_its_energy(date, hours):
    index = pd.date_range(date, periods=hours, freq="h", tz="America/New_York")
    table = against_typical(office_baseline(), pd.DataFrame({"power_kw": 70.0}, index))
    assert daily_energy(table)["used_kwh"].to_dict() == {pd.Timestamp(date): 70 * hours}


def test_order_repeats_and_resolution_change_nothing():
    frame = new_weeks()[:"2025-07-16"]
    shuffled = pd.concat([frame, frame[:30]]).sample(frac=1, random_state=0)
    assert totals(shuffled) == totals(frame)
    quarters = pd.concat([frame.shift(n * 15, freq="min") for n in range(4)])
    assert totals(quarters).excess_kwh == pytest.approx(totals(frame).excess_kwh)


def test_gaps_count_for_nothing():
    day = new_weeks().loc["2025-07-22"]
    kept = np.arange(24) % 6 != 5
    blanked = day.assign(power_kw=day["power_kw"].where(kept))
    assert totals(blanked).used_kwh == pytest.approx(day["power_kw"][kept].sum())
    assert totals(day[kept]).hours == totals(blanked).hours == 20


def test_a_frame_without_load_or_times_is_refused():
    with pytest.raises(InputError, match="power_kw"):
        totals(new_weeks()[["temperature_c"]])
    with pytest.raises(InputError, match="DatetimeIndex"):
        totals(new_weeks().reset_index())
