"""The deployment files and their manual, against the code."""

import re

from switchdash.discovery import import_modules
from switchdash.settings import PREFIX, EnvironmentSettings
from tests.servers import CHECKOUT


def every_setting():
    import_modules("switchdash.service")
    import_modules("switchdash.web")
    groups = EnvironmentSettings.__subclasses__()
    ours = [group for group in groups if group.__module__.startswith("switchdash.")]
    return {PREFIX + name.upper() for group in ours for name in group.model_fields}


def test_the_manual_lists_every_setting_and_no_other():
    table = (CHECKOUT / "docs" / "deployment.md").read_text().partition("## Settings")[2]
    assert set(re.findall(r"^\| `(SWITCHDASH_\w+)`", table, re.MULTILINE)) == every_setting()


def test_docker_sets_only_settings_that_exist():
    text = (CHECKOUT / "Dockerfile").read_text() + (CHECKOUT / "compose.yaml").read_text()
    assert {"SWITCHDASH_AUTH"} < set(re.findall(r"SWITCHDASH_\w+", text)) <= every_setting()
