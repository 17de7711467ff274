"""Keeping other sites' pages from acting here: the Host, Origin and CSRF token checks."""

import hashlib
import secrets
from urllib.parse import urlsplit

from flask import Response, g, request
from werkzeug.exceptions import BadRequest, Forbidden

from switchdash.web.access.cookies import CSRF_COOKIE, SESSION_COOKIE, set_csrf_cookie
from switchdash.web.access.rules import current_user
from switchdash.web.access.site import current_mode, current_site, is_loopback, parse_address

CSRF_HEADER = "X-CSRFToken"  # Dash copies the cookie into this header by itself.
CSRF_FIELD = "csrf_token"
_SAFE_METHODS = {"GET", "HEAD", "OPTIONS"}


def check_host() -> None:
    """Refuse names that are not ours, since any site can point a name of its own at us."""
    if not _is_our_name(urlsplit(f"//{request.host}").hostname or ""):
        raise BadRequest(
            "SwitchDash does not answer under this host name. Open it at its usual address, "
            "or add the name to SWITCHDASH_ALLOWED_HOSTS."
        )


def _is_our_name(name: str) -> bool:
    site = current_site()
    if is_loopback(name) or name in site.settings.allowed_hosts:
        return True
    if not name or site.settings.allowed_hosts:
        return False
    if current_mode() != "none":
        return True  # A browser sends no credentials to a borrowed name.
    return parse_address(name) is not None and not site.on_loopback


def check_origin() -> None:
    # The scheme is not compared: a proxy may have ended TLS without saying so.
    host = request.host.lower().removesuffix(":443")
    if request.origin is not None and request.origin.lower().partition("://")[2] != host:
        raise Forbidden(
            "The request came from a page of another site, so it was refused. "
            "Behind a proxy, pass on the browser's Host header, with its port."
        )


def check_csrf_token() -> None:
    if request.method in _SAFE_METHODS or not _could_be_forged():
        return
    sent = request.headers.get(CSRF_HEADER)
    if sent is None and request.mimetype == "application/x-www-form-urlencoded":
        sent = request.form.get(CSRF_FIELD)
    if not secrets.compare_digest((sent or "").encode(), csrf_token().encode()):
        raise Forbidden(
            "This page is out of date, or the browser blocks cookies. Reload it and try again."
        )


def _could_be_forged() -> bool:
    """A browser adds no API token by itself, and names an origin whenever it posts."""
    user = current_user()
    if user is None or user.known_by in ("session", "proxy"):
        return True
    return user.known_by == "nothing" and request.origin is not None


def csrf_token() -> str:
    """This browser's token: derived from its session, so that nobody else can plant one."""
    if "csrf_token" not in g:
        if session := request.cookies.get(SESSION_COOKIE):
            g.csrf_token = hashlib.sha256(f"csrf {session}".encode()).hexdigest()
        else:
            g.csrf_token = request.cookies.get(CSRF_COOKIE) or secrets.token_hex(32)
    return g.csrf_token


def send_csrf_cookie(response: Response) -> Response:
    # Pages alone carry it: files fetched side by side would each set another.
    if response.mimetype == "text/html" and request.cookies.get(CSRF_COOKIE) != csrf_token():
        set_csrf_cookie(response, csrf_token())
    return response
