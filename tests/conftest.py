import os

import pytest

from switchdash.service import background
from tests.temporary_service import temporary_service


@pytest.fixture(scope="session", autouse=True)
def _away_from_real_data(tmp_path_factory):
    """A test that forgets `service` must still not touch the developer's own buildings."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("SWITCHDASH_")]:
            patch.delenv(name)
        patch.setenv("XDG_DATA_HOME", str(tmp_path_factory.mktemp("data-home")))
        yield


@pytest.fixture
def service(tmp_path):
    """An empty service, whose data folder this is. Jobs wait for `jobs.run_pending()`."""
    with temporary_service(tmp_path / "data") as data_dir:
        yield data_dir


@pytest.fixture
def workers(service):
    """The same with a real worker process and the periodic tasks."""
    background.start()
    return service
