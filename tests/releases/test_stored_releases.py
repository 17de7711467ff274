"""Whatever a release stored, every later one must open. See record.py."""

import gzip
import json
from pathlib import Path

import pytest

from switchdash import Baseline, InputError
from switchdash.service import backups, buildings, readings
from switchdash.service.access import sessions
from switchdash.service.access.settings import AccessSettings
from switchdash.version import VERSION
from tests.releases.contents import PASSWORD, assert_holds, describe_model, describe_service
from tests.temporary_service import on_sqlite

HERE = Path(__file__).parent
each_release = pytest.mark.parametrize(
    "release", [path.name for path in sorted(HERE.glob("*.*.*/"))]
)


def stored(release, name):
    return gzip.decompress((HERE / release / f"{name}.gz").read_bytes())


def recorded(release):
    return json.loads(stored(release, "recorded.json"))


def check_service(release):
    assert_holds(describe_service(), recorded(release)["service"])
    assert sessions.sign_in("editor", PASSWORD, "127.0.0.1", AccessSettings())


@each_release
@on_sqlite
def test_its_database_and_its_models_open_whole(service, release):
    service.mkdir()
    (service / "switchdash.db").write_bytes(stored(release, "switchdash.db"))
    check_service(release)

    frame = readings.building_frame(buildings.list_buildings()[0].id)
    for name, expected in recorded(release)["models"].items():
        assert_holds(describe_model(stored(release, f"model-{name}.json"), frame), expected, name)


@each_release
@pytest.mark.parametrize("service", ["postgresql"], indirect=True)
def test_its_backup_restores_into_postgresql(service, release, tmp_path):
    (tmp_path / "backup.db").write_bytes(stored(release, "switchdash.db"))
    backups.restore(tmp_path / "backup.db")
    check_service(release)


def test_a_model_from_a_newer_release_is_refused_by_name():
    model = json.loads(stored(VERSION, "model-automatic.json"))
    with pytest.raises(InputError, match=r"newer SwitchDash .*format version 99"):
        Baseline.from_json(json.dumps(model | {"format_version": 99}))
