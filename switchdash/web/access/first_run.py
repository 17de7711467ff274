"""Putting the one-time code for the first administrator in the log."""

import logging

from flask import current_app

from switchdash.service.access import accounts, setup_codes
from switchdash.web.access.site import current_site

log = logging.getLogger(__name__)


def announce_setup_code() -> None:
    """Log a code, once for each app, if nobody is administrator yet."""
    if current_app.config.get("SETUP_CODE_ANNOUNCED") or accounts.has_administrator():
        return
    log.warning(
        "No administrator yet. Open %s/setup and enter this one-time code: %s",
        current_site().settings.url_prefix,
        setup_codes.issue_code(),
    )
    current_app.config["SETUP_CODE_ANNOUNCED"] = True
