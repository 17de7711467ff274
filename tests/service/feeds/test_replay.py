import datetime as dt

import pytest
from click.testing import CliRunner

from switchdash.commands.replay import replay as replay_command
from switchdash.errors import InputError
from switchdash.service import alerts, jobs, readings
from switchdash.service.buildings import get_building
from switchdash.service.example import open_example, present
from switchdash.service.feeds import replay
from tests.buildings import add_building


def command(*arguments):
    result = CliRunner().invoke(replay_command, arguments, catch_exceptions=False)
    assert result.exit_code == 0
    return result.output


def play(hours):
    for _ in range(hours):
        replay.advance()
    return get_building(1)


def test_it_starts_stops_and_leaves_no_trace(service):
    assert "no replay" in command("stop")
    example = open_example()
    assert replay.replay_of(play(1)) is None
    command()
    assert present(play(2)) - present(example) == dt.timedelta(hours=2)
    today = present(example).date()
    assert readings.building_frame(1, today, today)["temperature_c"].notna().all()
    command("stop")
    assert present(play(2)) - present(example) == dt.timedelta(hours=2)
    assert not replay.replay_of(get_building(1)).running
    command("reset")
    assert get_building(1) == example and replay.replay_of(example) is None


def test_it_ends_by_itself_and_can_be_played_again(service, monkeypatch):
    monkeypatch.setattr(replay, "LENGTH", dt.timedelta(hours=3))
    example = open_example()
    replay.start(example.id)
    ended = replay.replay_of(play(5))
    assert ended.finished and not ended.running
    assert ended.reached - example.last_reading_at == replay.LENGTH
    replay.start(example.id)
    assert play(1).last_reading_at - example.last_reading_at == dt.timedelta(hours=1)


def test_the_first_night_raises_an_alert(service):
    example = open_example()
    jobs.run_pending()
    alerts.evaluate(example.id)
    alerts.take_news()
    replay.start(example.id)
    play(14)
    alerts.evaluate(example.id)
    assert any(alert.excess_kwh > 300 for alert in alerts.take_news())


def test_a_real_building_is_never_replayed(service):
    with pytest.raises(InputError, match="Only the example"):
        replay.start(add_building().id)
