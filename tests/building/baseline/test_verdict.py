import numpy as np
import pandas as pd
import pytest

from switchdash import Baseline, DaySelection, ModelChoice
from tests.building.baseline.offices import f1, fitted_office, office, smooth_office
from tests.shared_data import shared_path


def with_extra(extra_kw):
    frame = smooth_office()
    return frame.assign(power_kw=frame.power_kw + extra_kw(frame))


def daily_temperature(frame):
    return frame.temperature_c.groupby(frame.index.normalize()).transform("mean")


def says_chiller(baseline):
    words = [baseline.finding.headline, *baseline.finding.evidence, *baseline.state_names]
    return "chiller" in " ".join(words).lower()


def test_a_chiller_is_found_with_its_hours():
    frame, baseline = office(), fitted_office()
    assert baseline.verdict == "chiller"
    assert baseline.state_names == ("Chiller off", "Chiller on")
    assert baseline.converged
    assert f1(baseline.decode(frame).p_on > 0.5, frame.chiller_on) > 0.99


def test_the_chiller_is_recognised_in_a_year_it_was_not_fitted_to():
    frame = office("2025-01-01", seed=1)
    assert f1(fitted_office().decode(frame).p_on > 0.5, frame.chiller_on) > 0.98


def test_a_chiller_left_on_at_night_is_seen_though_it_never_was_before():
    frame, night = (
        office().loc["2024-07-22":"2024-07-23"],
        slice("2024-07-22 22:00", "2024-07-23 03:00"),
    )
    frame.loc[night, "power_kw"] += 50
    assert (fitted_office().decode(frame).p_on[night] > 0.9).all()


def test_the_summary_holds_the_truth():
    frame = office()
    summary = fitted_office().chiller_summary(frame)
    on = frame.chiller_on
    true_kwh = (frame.power_kw - smooth_office().power_kw).sum()
    assert summary.running_hours.value == pytest.approx(on.sum(), abs=3)
    assert summary.starts.value == pytest.approx((on & ~on.shift(fill_value=False)).sum(), abs=2)
    assert summary.energy_kwh.lower < true_kwh < summary.energy_kwh.upper
    assert summary.energy_share.value == pytest.approx(true_kwh / frame.power_kw.sum(), rel=0.02)
    assert summary.usual_start_hour.lower == 7
    assert summary.usual_stop_hour.value == 19
    assert summary.balance_temperature_c.value == pytest.approx(20.5, abs=1)


def test_a_period_without_cooling_has_no_usual_times():
    summary = fitted_office().chiller_summary(office().loc["2024-01"])
    assert summary.running_hours.value < 0.5
    assert summary.usual_start_hour is summary.balance_temperature_c is None


def test_plant_enabled_for_the_summer_is_a_chiller():
    def summer(frame):
        return frame.index.month.isin([6, 7, 8, 9]) * (20 + 2 * frame.temperature_c)

    frame = with_extra(summer)
    baseline = Baseline.fit(frame, "US")
    assert baseline.verdict == "chiller"
    assert f1(baseline.decode(frame).p_on > 0.5, summer(frame) > 0) > 0.98


@pytest.mark.parametrize(
    ("extra_kw", "follows"),
    [
        (lambda frame: 50 * (daily_temperature(frame) < 5), "cold weather"),
        (lambda frame: 40 * (frame.index >= "2024-08-15"), "a lasting shift"),
        (lambda frame: 40 * frame.index.month.isin([6, 7, 8]), "a lasting shift"),
        (lambda frame: 40 * (frame.index.day_of_year // 14 % 3 > 0), "the calendar"),
    ],
    ids=["heating", "new tenant", "summer-long works", "terms"],
)
def test_two_levels_that_are_not_cooling_say_what_they_follow(extra_kw, follows):
    frame = with_extra(extra_kw)
    baseline = Baseline.fit(frame, "US")
    assert (baseline.verdict, baseline.finding.follows) == ("other", follows)
    assert not says_chiller(baseline)
    assert baseline.chiller_summary(frame) is None


@pytest.mark.parametrize("kw_per_degree", [0, 3])
def test_smooth_load_has_no_states(kw_per_degree):
    frame = with_extra(lambda frame: kw_per_degree * np.maximum(frame.temperature_c - 15, 0))
    baseline = Baseline.fit(frame, "US")
    assert (baseline.verdict, baseline.n_states) == ("none", 1)
    assert not says_chiller(baseline)
    assert (baseline.decode(frame).p_on == 0).all()


def test_without_temperature_nothing_is_called_a_chiller():
    baseline = Baseline.fit(office()[["power_kw"]], "US")
    assert baseline.verdict != "chiller"
    assert not says_chiller(baseline)
    assert "no outdoor temperature" in baseline.notes[0]


def test_a_paper_model_earns_the_name_only_by_finding_the_same_hours():
    summer = DaySelection(start="2024-05-01", end="2024-09-30", days="workdays")
    daytime = summer.model_copy(update={"first_hour": 9, "end_hour": 17})
    choice = ModelChoice(form="paper", states="covariate")
    assert Baseline.fit(office(), "US", selection=daytime, model=choice).verdict == "chiller"
    shifted = office()
    shifted.loc["2024-10-15":, "power_kw"] += 300
    year = DaySelection(days="workdays")
    baseline = Baseline.fit(shifted, "US", selection=year, model=ModelChoice(form="paper"))
    assert baseline.verdict == "other"
    assert not says_chiller(baseline)


@pytest.mark.parametrize(
    ("name", "holidays", "verdict"),
    [
        ("bdg2_Bear_education_Fannie", "US", "chiller"),
        ("bdg2_Rat_public_Corinne", "US", "chiller"),
        ("bdg2_Rat_education_Elsie", "US", "chiller"),
        ("bdg2_Rat_office_Avis", "US", "other"),
        ("bdg1_PrimClass_Jaden", "GB-ENG", "other"),
        ("cambridge_b35", "GB-ENG", "none"),
    ],
)
def test_real_buildings(name, holidays, verdict):
    frame = pd.read_csv(shared_path(f"buildings/{name}.csv"), index_col=0, parse_dates=True)
    assert Baseline.fit(frame, holidays).verdict == verdict
