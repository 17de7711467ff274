import datetime as dt
from typing import get_args

import pytest
from click.testing import CliRunner

from switchdash import Baseline
from switchdash.building.choices import Covariance, DaySelection, ModelChoice, States
from switchdash.building.simulation import simulate_office
from switchdash.cli import main


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    office = simulate_office()
    office[["power_kw", "temperature_c"]].to_csv("both.csv")
    office["power_kw"].to_csv("load.csv")
    office["temperature_c"].to_csv("weather.csv")
    office["power_kw"].resample("D").mean().to_csv("daily.csv")
    (office["power_kw"] * 0 + 50).to_csv("constant.csv")
    office["power_kw"].to_csv("untimed.csv", index=False)
    return tmp_path


def fit(arguments):
    return CliRunner().invoke(main, ["fit", "--out", "model.json", *arguments.split()])


def saved(files):
    return Baseline.from_json((files / "model.json").read_text(encoding="utf-8"))


def test_the_defaults_find_the_chiller_with_weather_in_a_second_file(files):
    result = fit("load.csv --weather weather.csv --holidays US")
    assert result.exit_code == 0, result.output
    assert saved(files).verdict == "chiller"
    assert saved(files).finding.headline in result.stdout


def test_every_choice_reaches_the_model(files):
    result = fit(
        "both.csv --states iid --covariance equal --n-states 3 --smoothing 0.1 --smoothing 1 "
        "--smoothing 10 --holidays US --closed 2025-06-02 --start 2025-05-12 --end 2025-06-20 "
        "--exclude 2025-05-13 --hours 09:00-17:00 --days workdays"
    )
    assert result.exit_code == 0, result.output
    baseline = saved(files)
    assert baseline.model == ModelChoice(
        form="paper", states="iid", covariance="equal", n_states=3, smoothing=(0.1, 1, 10)
    )
    assert baseline.selection == DaySelection(
        start="2025-05-12",
        end="2025-06-20",
        first_hour=9,
        end_hour=17,
        days="workdays",
        excluded_days=["2025-05-13"],
    )
    assert baseline.closed_days == (dt.date(2025, 6, 2),)
    assert len(baseline.fitted_dates) == 30 - 4  # two holidays, one closed and one left out


@pytest.mark.parametrize(
    ("states", "covariance"), list(zip(get_args(States) * 2, get_args(Covariance), strict=False))
)
def test_each_state_and_covariance_model_can_be_named(files, states, covariance):
    result = fit(
        f"both.csv --states {states} --covariance {covariance} --hours 10-14 --days workdays"
    )
    assert result.exit_code == 0, result.output
    assert saved(files).model == ModelChoice(form="paper", states=states, covariance=covariance)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("untimed.csv", "time"),
        ("daily.csv", "hour"),
        ("constant.csv", "same at every reading"),
        ("both.csv --end 2025-05-08", "Too few days"),
        ("load.csv --states covariate", "temperature"),
        ("both.csv --holidays Narnia", "no holiday calendar"),
        ("both.csv --form step --n-states 3", "--n-states applies to --form paper"),
        ("both.csv --smoothing 0,5", "--smoothing takes"),
        ("both.csv --hours 9:30-17", "whole hours"),
        ("both.csv --start 1/6/25", "not a date"),
        ("both.csv --out both.csv", "one of the files to read"),
    ],
)
def test_what_cannot_work_is_refused_in_a_sentence(files, arguments, cause):
    result = fit(arguments)
    assert result.exit_code == 2, result.output
    assert cause in result.stderr
    assert not (files / "model.json").exists()
