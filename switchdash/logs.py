"""Logging to standard error, a line an event, with secrets masked."""

import logging
import re
import time

from switchdash.settings import get_settings

# Our own messages hold no secrets. These catch what a library's error might quote.
_SECRETS = re.compile(
    r"""(://[^/\s:@]*:)\S+(?=@)        # the password in a URL
      | (\bBearer\s+)[\w.~+/=-]{8,}
      | ((?:password|token|secret)=)[^\s&'"]+""",
    re.IGNORECASE | re.VERBOSE,
)
_CHATTY_LIBRARIES = ("alembic", "celery", "kombu", "numba", "urllib3", "waitress")


class _Formatter(logging.Formatter):
    converter = staticmethod(time.gmtime)

    def format(self, record: logging.LogRecord) -> str:
        text = _SECRETS.sub(lambda m: f"{m[1] or m[2] or m[3]}***", super().format(record))
        # Indented, text from a user or a file cannot pass for an event of its own.
        return "\n    ".join(text.splitlines())


def configure_logging() -> None:
    handler = logging.StreamHandler()
    layout = "%(asctime)s %(levelname)s %(name)s[%(process)d] %(message)s"
    handler.setFormatter(_Formatter(layout, "%Y-%m-%dT%H:%M:%SZ"))
    logging.basicConfig(level=get_settings().log_level, handlers=[handler])
    for library in _CHATTY_LIBRARIES:
        logging.getLogger(library).setLevel(logging.WARNING)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # warns whenever a request waits
