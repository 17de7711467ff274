import datetime as dt
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from switchdash.service import periodic
from switchdash.store.base import utc_now
from tests.temporary_service import on_both_databases


@pytest.fixture
def advance(service, monkeypatch):
    """No tasks but the test's own, on a clock that stands still until it is advanced."""
    now = [utc_now()]
    monkeypatch.setattr(periodic, "_tasks", {})
    monkeypatch.setattr(periodic, "utc_now", lambda: now[-1])
    return lambda seconds: now.append(now[-1] + dt.timedelta(seconds=seconds))


def one_round(_=None):
    scheduler = periodic.Scheduler()
    scheduler.tick()
    scheduler.close()


@on_both_databases
def test_among_many_servers_a_task_runs_once_a_turn(advance):
    runs = []
    periodic.periodic("count", every_seconds=60)(lambda: runs.append(1))
    for seconds, expected in [(0, 1), (59, 1), (2, 2)]:
        advance(seconds)
        with ThreadPoolExecutor(4) as servers:
            list(servers.map(one_round, range(4)))
        assert len(runs) == expected


def test_a_faulty_task_is_logged_and_comes_round_again(advance, caplog):
    periodic.periodic("faulty", every_seconds=60)(lambda: 1 / 0)
    one_round()
    advance(61)
    one_round()
    assert caplog.text.count("Periodic task faulty met a fault") == 2


def test_a_turn_passes_on_only_when_its_server_falls_silent(advance):
    release, others = threading.Event(), []
    periodic.periodic("slow", every_seconds=1)(release.wait)
    silent = periodic.Scheduler()
    silent.tick()
    periodic.periodic("slow", every_seconds=1)(lambda: others.append(1))
    try:
        for seconds, expected in [(10, 0), (11, 1)]:
            advance(seconds)
            one_round()
            assert len(others) == expected
    finally:
        release.set()
        silent.close()
