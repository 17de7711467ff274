"""A real server to kill while it is busy, and the checks that it lost nothing."""

import io
import json
import os
import re
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import count
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd
import requests

from switchdash.service import buildings, database, fits, imports, jobs, readings
from tests.servers import served_url, switchdash
from tests.temporary_service import wait_until

_CUT_OFF = (requests.ConnectionError, requests.exceptions.ChunkedEncodingError)
_FEED_START = pd.Timestamp("2020-01-01", tz="UTC")


class Site:
    """`switchdash serve` on the current temporary service."""

    def __init__(self, folder):
        self._log_path = folder / "server.log"
        self.start()

    def start(self):
        self.server = switchdash("serve", "--port", 0, log_path=self._log_path)
        self.url = served_url(self.server)

    def kill_server(self):
        self.server.kill()

    def kill_worker(self):
        with suppress(ProcessLookupError):
            os.kill(int(re.findall(r"began in process (\d+)", self.server.log)[-1]), signal.SIGKILL)

    def recover(self):
        """Start again if need be, and see every job to its end."""
        if self.server.popen.poll() is not None:
            self.start()
        wait_until(lambda: not jobs.list_jobs(active=True), timeout_seconds=300)
        if database.get_engine().dialect.name == "sqlite":
            with database.snapshot() as session:
                assert session.connection().exec_driver_sql("PRAGMA quick_check").scalar() == "ok"

    def post(self, path, **request):
        response = requests.post(self.url + path, **request)
        assert response.ok, response.text
        return response


@contextmanager
def live_feed(site):
    """Post readings one by one meanwhile. Afterwards, each that was acknowledged must be there."""
    building, acknowledged, stop = buildings.create_building("Fed").id, [], threading.Event()

    def send():
        with suppress(*_CUT_OFF):
            for number in count(1):
                stamp = (_FEED_START + pd.Timedelta(hours=number)).isoformat()
                reading = {"timestamp": stamp, "power_kw": number}
                batch = {"interval_minutes": 60, "readings": [reading]}
                site.post(f"/api/v1/buildings/{building}/readings", json=batch)
                acknowledged.append(number)
                if stop.wait(0.1):
                    return

    with ThreadPoolExecutor() as threads:
        sending = threads.submit(send)
        try:
            wait_until(lambda: acknowledged or sending.done())
            yield acknowledged
        finally:
            stop.set()
        sending.result()
    stored = list(readings.read_load(building)["power_kw"])
    assert stored in (acknowledged, [*acknowledged, len(acknowledged) + 1])


def kill_during_import(site, kill, share):
    """Import one file, then `kill()` that `share` of the way through importing the next.

    Returns whether the kill came before the second was acknowledged.
    """
    building = buildings.create_building("Imported").id
    files = [_meter_file(year) for year in (2021, 2022)]
    first, second = (_upload(site, building, file) for file in files)
    started = time.monotonic()
    first()
    seconds = time.monotonic() - started
    with ThreadPoolExecutor() as threads:
        importing = threads.submit(second)
        time.sleep(share * seconds)
        in_time = not importing.done()
        kill()
        acknowledged = 1
        with suppress(*_CUT_OFF):
            importing.result()
            acknowledged = 2

    recorded = len(imports.list_imports(building))
    assert recorded >= acknowledged
    expected = pd.concat(pd.read_csv(io.StringIO(file)) for file in files[:recorded])
    assert np.array_equal(readings.read_load(building)["power_kw"], expected["Power (kW)"])
    assert np.allclose(readings.read_temperature(building), expected["Temperature (°C)"])
    return in_time


def check_fitted_once(job):
    """Returns whether the fit had to start again."""
    job = jobs.get_job(job.id)
    assert job.status == "done", job
    assert [fit.id for fit in fits.list_fits(job.building_id)] == [job.result["fit_id"]]
    return job.attempts > 1


def _meter_file(year):
    times = pd.date_range(f"{year}-01-01", periods=35_040, freq="15min", tz="UTC", name="Start")
    rng = np.random.default_rng(year)
    columns = {
        "Power (kW)": rng.integers(200, 400, len(times)) / 4,
        "Temperature (°C)": rng.integers(100, 120, len(times)) / 10,
    }
    return pd.DataFrame(columns, times).to_csv()


def _upload(site, building, file):
    """Upload and preview as the page does. Returns what pressing its Import button does."""
    sent = site.post(f"/upload/files?building={building}", files={"files": ("meter.csv", file)})
    draft = int(parse_qs(urlsplit(sent.json()["address"]).query)["draft"][0])
    imports.preview(imports.get_draft(draft))
    (callback,) = (
        callback
        for callback in requests.get(f"{site.url}/_dash-dependencies").json()
        if "upload-action" in callback["inputs"][0]["id"]
    )
    button = {"action": "refuse", "number": 0, "type": "upload-action"}  # refuse conflicts
    click = {
        "output": callback["output"],
        "inputs": [[{"id": button, "property": "n_clicks", "value": 1}]],
        "state": [callback["state"][0] | {"value": draft}],
        "changedPropIds": [json.dumps(button, separators=(",", ":")) + ".n_clicks"],
    }
    return lambda: site.post("/_dash-update-component", json=click)
