"""The wheel, unpacked and run away from the checkout."""

import os
import re
import subprocess
import sys
import zipfile

import pytest
import requests

from switchdash import Baseline
from tests.servers import CHECKOUT, Process, served_url


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder]
    subprocess.run([*build, CHECKOUT], check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site-packages")
    return folder / "site-packages"


def away_from_the_checkout(installed, tmp_path):
    return {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(installed)}}


def test_the_wheel_has_every_file_of_the_package_and_its_assets_and_data(installed):
    def files(folder):
        found = (path for path in folder.rglob("*") if path.is_file())
        return {path.relative_to(folder) for path in found if "__pycache__" not in path.parts}

    package = installed / "switchdash"
    assert files(CHECKOUT / "switchdash") <= files(package)
    for name in ("assets", "data"):
        assert files(package / "bundled" / name) == files(CHECKOUT / name)


def test_serve_finds_its_assets_and_the_example(installed, service, tmp_path):
    options = away_from_the_checkout(installed, tmp_path)
    where = "from switchdash.resources import *; print(ASSETS_DIR, EXAMPLE_DATA_DIR, sep='\\n')"
    folders = subprocess.check_output([sys.executable, "-c", where], text=True, **options)
    assert [folder.startswith(str(installed)) for folder in folders.splitlines()] == [True, True]

    command = [sys.executable, "-m", "switchdash", "serve", "--port", 0]
    with Process(command, tmp_path / "log", **options) as server:
        url = served_url(server)
        assets = re.findall(r'"(/assets/[^"]+)"', requests.get(url).text)
        assert len(assets) > 3
        assert {requests.get(url + asset).status_code for asset in assets} == {200}
    assert "Traceback" not in server.log


def test_fit_saves_a_model_of_the_bundled_example(installed, tmp_path):
    example = next((installed / "switchdash" / "bundled" / "data").glob("*.csv"))
    # The lightest form, since this copy of the package has compiled nothing yet.
    command = ["-m", "switchdash", "fit", example, "--form", "time-of-week", "--out", "model.json"]
    options = away_from_the_checkout(installed, tmp_path)
    subprocess.run([sys.executable, *command], check=True, **options)
    assert len(Baseline.from_json((tmp_path / "model.json").read_text()).fitted_dates) > 365
