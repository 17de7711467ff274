import pytest

from switchdash.errors import InputError
from switchdash.service import background, buildings
from switchdash.settings import get_settings
from tests.servers import free_port
from tests.temporary_service import temporary_service


def test_variables_are_read_and_empty_ones_count_as_unset(tmp_path):
    with temporary_service(tmp_path, port=9000, log_level="debug", database_url=""):
        settings = get_settings()
    assert (settings.port, settings.log_level, settings.database_url) == (9000, "DEBUG", None)


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"workers": "0"}, "SWITCHDASH_WORKERS"),
        ({"broker_url": "amqp://me:hunter2@127.0.0.1"}, "SWITCHDASH_BROKER_URL"),
        ({"database_url": "mysql://me:hunter2@127.0.0.1/db"}, "SWITCHDASH_DATABASE_URL"),
        ({"database_url": "hunter2"}, "SWITCHDASH_DATABASE_URL"),
    ],
)
def test_a_bad_setting_is_named_but_not_quoted(tmp_path, settings, named):
    with temporary_service(tmp_path, **settings), pytest.raises(InputError, match=named) as refusal:
        buildings.list_buildings()
    assert "hunter2" not in str(refusal.value)


def test_a_broker_without_a_shared_database_is_refused(tmp_path):
    with (
        temporary_service(tmp_path, broker_url=f"redis://127.0.0.1:{free_port()}"),
        pytest.raises(InputError, match="need both"),
    ):
        background.start()


def test_a_data_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "file").touch()
    with (
        temporary_service(tmp_path / "file" / "data"),
        pytest.raises(InputError, match="SWITCHDASH_DATA_DIR"),
    ):
        buildings.list_buildings()
