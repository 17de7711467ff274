from contextlib import ExitStack

import pytest

from tests.web.access.visitors import dashboard


@pytest.fixture
def build(tmp_path):
    """Builds a dashboard on an empty service: `build(auth="local")`."""
    with ExitStack() as stack:
        yield lambda **settings: stack.enter_context(dashboard(tmp_path / "data", **settings))
