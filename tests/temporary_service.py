"""A service of its own for a test or a benchmark, and waiting on it."""

import os
import time
from contextlib import contextmanager
from unittest import mock

import pytest

from switchdash.service import background, cache, database

on_both_databases = pytest.mark.parametrize("service", ["sqlite", "postgresql"], indirect=True)
on_sqlite = pytest.mark.parametrize("service", ["sqlite"], indirect=True)


@contextmanager
def temporary_service(data_dir, **settings):
    """Point this process and its children at `data_dir`. `workers=2` sets SWITCHDASH_WORKERS."""
    environment = {k: v for k, v in os.environ.items() if not k.startswith("SWITCHDASH_")}
    # At its usual low priority, a worker would hardly get a turn beside other tests.
    defaults = {"data_dir": data_dir, "workers": 1, "worker_niceness": 0}
    for name, value in (defaults | settings).items():
        environment[f"SWITCHDASH_{name.upper()}"] = str(value)
    _let_go()
    with mock.patch.dict(os.environ, environment, clear=True):
        try:
            yield data_dir
        finally:
            _let_go()


def wait_until(condition, timeout_seconds=120):
    """The condition's first true value."""
    deadline = time.monotonic() + timeout_seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still not true: {condition}"
        time.sleep(0.02)
    return value


def _let_go():
    background.stop()
    cache.close()
    database.close()
