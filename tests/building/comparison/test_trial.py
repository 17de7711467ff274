import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from switchdash import Baseline
from switchdash.building.choices import DaySelection
from switchdash.building.comparison.candidates import model_of
from switchdash.building.comparison.contrasts import Disagreement, hidden_weeks
from switchdash.building.comparison.ranking import rank
from switchdash.building.comparison.trial import Trial
from switchdash.building.simulation import simulate_office
from switchdash.errors import InputError

CODES = ("auto", "single", "time-of-week", "markov/by-state")


@pytest.fixture(scope="module")
def office():
    return simulate_office()


@pytest.fixture(scope="module")
def trial(office):
    return Trial.of(office, "US")


@pytest.fixture(scope="module")
def results(trial):
    return {code: trial.score(model_of(code)) for code in CODES}


def test_a_short_period_hides_every_day_once_and_a_year_every_other_week(trial):
    assert sorted(day for days in trial.rounds for day in days) == list(trial.grid.dates)
    year = Trial.of(simulate_office(days=364))
    weeks = [sorted(set((days - year.grid.dates[0]).days // 7)) for days in year.rounds]
    assert weeks == [list(range(3, 52, 4)), list(range(1, 52, 4))]
    assert [len(days) for days in year.rounds] == [91, 91]


@pytest.mark.parametrize("code", ["auto", "markov/by-state"])
def test_the_scores_are_those_of_fits_that_never_had_the_hidden_load(office, trial, results, code):
    predicted, log_scores = [], []
    for days in trial.rounds:
        hidden = office.index.normalize().isin(days)
        seen = office.assign(power_kw=office["power_kw"].mask(hidden))
        fit = Baseline.fit(seen, "US", model=model_of(code), judge=False)
        predicted.append(fit.predict(seen)[hidden])
        log_scores.append(fit.log_score(office)[days])
    typical, load = pd.concat(predicted).sort_index(), office["power_kw"]
    error, (score, _) = load - typical["expected_kw"], results[code]
    assert score.log_scores == pytest.approx(pd.concat(log_scores).sort_index().tolist())
    assert score.cv_rmse == pytest.approx(np.sqrt((error**2).mean()) / load.mean())
    assert score.nmbe == pytest.approx(error.sum() / load.sum())
    assert score.coverage == load.between(typical["lower_kw"], typical["upper_kw"]).mean()
    assert score.aic == pytest.approx(Baseline.fit(office, "US", model=model_of(code)).aic)


def test_a_real_chiller_puts_the_switching_model_ahead_of_both_yardsticks(results):
    ranking = rank(score for score, _ in results.values())
    assert ranking[0].score.model.form == "auto"
    assert ranking[0].score.verdict == "chiller"
    assert [row.standing for row in ranking if row.score.n_states == 1] == ["behind", "behind"]
    assert not any(row.score.approximate for row in ranking)


def test_a_spike_is_scored_by_no_model(office, results):
    spiked = office.copy()
    spiked.iloc[300, 0] *= 1000
    score, _ = Trial.of(spiked, "US").score(model_of("time-of-week"))
    assert score.log_score == pytest.approx(results["time-of-week"][0].log_score, abs=0.2)


def test_chosen_days_and_hours_of_a_five_minute_meter_across_a_clock_change():
    office = simulate_office("2025-10-06", 42, interval_minutes=5, timezone="America/New_York")
    left_out = dt.date(2025, 10, 7)
    selection = DaySelection(first_hour=9, end_hour=13, days="workdays", excluded_days=[left_out])
    trial = Trial.of(office.drop(columns="temperature_c"), selection=selection)
    score, curves = trial.score(model_of("single"))
    assert len(score.log_scores) == len(score.squared_errors) == 29
    assert np.isfinite(curves.held_out_kw).sum() == 29 * 16
    assert (curves.workday_kw.shape, len(curves.other_day_kw)) == ((1, 16), 0)
    with pytest.raises(InputError, match="needs outdoor temperature"):
        trial.score(model_of("covariate/equal"))


def test_a_lone_weekend_is_never_hidden(office):
    kept = (office.index.day_of_week < 5) | (office.index < "2025-05-12")
    trial = Trial.of(office[kept])
    assert len(trial.grid.dates) == 42
    assert len(trial.score(model_of("single"))[0].log_scores) == 40


def test_a_sampled_likelihood_is_marked_as_approximate(office):
    selection = DaySelection(first_hour=6, end_hour=20, days="workdays")
    score, _ = Trial.of(office, selection=selection).score(model_of("iid/unrestricted/2/1.0"))
    assert score.approximate


def test_too_few_days_are_refused(office):
    with pytest.raises(InputError, match="there are 19 with readings"):
        Trial.of(office[: 19 * 24])


def test_progress_only_rises(trial):
    fractions = []
    trial.score(model_of("single"), lambda fraction, _: fractions.append(fraction))
    assert fractions == sorted(fractions)
    assert 0 <= fractions[0] < 0.2 < 0.8 < fractions[-1] <= 1


def test_contrasts_point_to_where_models_differ(trial, results):
    one, index = results["auto"][1], trial.frame.index
    changed = (index.hour == 7) & (index >= "2025-05-19") & (index < "2025-05-24")
    other = replace(
        one,
        p_on=np.where(changed, 1 - one.p_on.round(), one.p_on),
        held_out_kw=one.held_out_kw + 10 * changed,
    )
    found = Disagreement.of(index, [one, other])
    assert found.readings.tolist() == changed.tolist()
    assert found.share_by_hour.idxmax() == 7
    weeks = hidden_weeks(trial.frame, [one, other])
    assert next(iter(weeks)) == pd.Timestamp("2025-05-19")
    assert [len(week) for week in weeks.values()] == [7 * 24] * 8
