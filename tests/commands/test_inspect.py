import json

import pytest
from click.testing import CliRunner

from switchdash.cli import main
from switchdash.commands import _reading
from switchdash.readers.decisions import TOPICS
from tests.readers.made_up import lines, office_kw, outdoor_c, plain_csv

KW = office_kw()


@pytest.fixture
def inspect(tmp_path):
    def inspect(text, *flags):
        (tmp_path / "file").write_text(text, encoding="utf-8")
        return CliRunner().invoke(main, ["inspect", str(tmp_path / "file"), *flags])

    return inspect


def test_a_meter_file_as_json(inspect):
    facts = json.loads(inspect(plain_csv(KW.drop(KW.index[5])), "--json").stdout)
    assert (facts["kind"], facts["interval_minutes"]) == ("meter", 60)
    assert facts["first_interval_start"] == "2023-06-12T00:00"
    assert facts["last_interval_start"] == "2023-06-14T23:00"
    assert facts["total_kwh"] == pytest.approx(KW.sum() - KW.iloc[5])
    assert facts["warnings"] == ["The load has a gap of 1 hour from 12 Jun 2023 05:00."]


def test_times_are_on_the_clock_of_the_zone_given(inspect):
    text = lines(KW, "time,kW", "{t:%FT%R}+00:00,{v}")
    facts = json.loads(inspect(text, "--json", "--timezone", "Asia/Kolkata").stdout)
    assert facts["first_interval_start"] == "2023-06-12T05:30+05:30"


@pytest.mark.parametrize("heading", ["Temperature", "Value"])
def test_unit_also_answers_for_a_weather_file(inspect, heading):
    facts = json.loads(inspect(plain_csv(outdoor_c(), heading), "--json", "--unit", "°F").stdout)
    assert facts["kind"] == "weather"
    assert facts["mean_temperature_c"] == pytest.approx((15 - 32) / 1.8, abs=0.01)
    assert "total_kwh" not in facts


def test_a_question_names_its_flag_and_exits_with_2(inspect):
    asked = inspect(plain_csv(KW, "Usage"), "--json")
    assert (asked.exit_code, asked.stdout) == (2, "")
    assert "--unit" in asked.stderr
    assert "Load unit: kW" in inspect(plain_csv(KW, "Usage"), "--unit", "kW").stdout


def test_every_question_has_a_flag():
    assert set(_reading._FLAGS) == {"timezone", *TOPICS}


def test_a_missing_file_or_a_folder_is_refused(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        result = CliRunner().invoke(main, ["inspect", str(path)])
        assert result.exit_code == 2
        assert "cannot be opened" in result.stderr
