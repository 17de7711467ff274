import subprocess
import sys

SCRIPT = """
import logging
from switchdash.logs import configure_logging

configure_logging()
log = logging.getLogger("switchdash.sample")
log.info("Read %s", "a.csv\\n2030-01-01T00:00:00Z ERROR forged")
try:
    secret = "hunter" + "2hunter2"
    raise OSError(f"redis://:{secret}@cache/0 Bearer {secret} /hook?token={secret}&a=1")
except OSError:
    log.exception("It failed")
"""


def test_the_log_masks_secrets_and_keeps_users_text_apart():
    log = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True).stderr
    assert "hunter2" not in log
    assert "redis://:***@cache/0 Bearer *** /hook?token=***&a=1" in log
    events = [line for line in log.splitlines() if not line.startswith(" ")]
    assert [event.split()[1] for event in events] == ["INFO", "ERROR"]
