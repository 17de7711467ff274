import pytest

from switchdash.service.buildings import create_building
from switchdash.web.factory import create_app


@pytest.fixture
def client(service):
    return create_app().server.test_client()


@pytest.fixture
def building(service):
    return create_building("Town hall", "Europe/London")
