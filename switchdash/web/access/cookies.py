"""The dashboard's two cookies, and the attributes that they share."""

from datetime import timedelta
from typing import Any

from flask import request
from werkzeug.wrappers import Response

from switchdash.web.access.site import current_site

SESSION_COOKIE = "switchdash_session"
CSRF_COOKIE = "_csrf_token"  # The name that Dash looks for.


def set_session_cookie(response: Response, secret: str | None) -> None:
    """None removes it."""
    lifetime = timedelta(days=current_site().settings.session_max_days if secret else 0)
    _set(response, SESSION_COOKIE, secret or "", max_age=lifetime, httponly=True)


def set_csrf_cookie(response: Response, token: str) -> None:
    """It has no expiry, since a page on a wall display stays open for months."""
    _set(response, CSRF_COOKIE, token)


def _set(response: Response, name: str, value: str, **attributes: Any) -> None:
    response.set_cookie(
        name,
        value,
        path=request.script_root or "/",
        # The origin tells of TLS that a proxy ended without saying so.
        secure=request.is_secure or (request.origin or "").startswith("https:"),
        samesite="Lax",
        **attributes,
    )
