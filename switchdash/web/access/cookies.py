"""The dashboard's two cookies, and the attributes that they share."""

from datetime import timedelta

from flask import request
from werkzeug.wrappers import Response

from switchdash.web.access.site import current_site

SESSION_COOKIE = "switchdash_session"
CSRF_COOKIE = "_csrf_token"  # The name that Dash looks for.


def set_cookie(response: Response, name: str, value: str, *, httponly: bool = True) -> None:
    """Set a cookie for this dashboard's path alone; an empty value removes it."""
    response.set_cookie(
        name,
        value,
        max_age=timedelta(days=current_site().settings.session_max_days) if value else 0,
        path=request.script_root or "/",
        # The origin tells of TLS that a proxy ended without saying so.
        secure=request.is_secure or (request.origin or "").startswith("https:"),
        httponly=httponly,
        samesite="Lax",
    )
