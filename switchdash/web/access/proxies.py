"""Running behind a reverse proxy: its URL prefix, and the headers that only it may set."""

from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import request
from werkzeug.middleware.proxy_fix import ProxyFix

from switchdash.service.access.settings import AccessSettings
from switchdash.web.access.site import current_site, parse_address

_TRUSTED = "switchdash.trusted_proxy"


class BehindProxy:
    """WSGI middleware, so that the same settings hold under any server."""

    def __init__(self, app: WSGIApplication, settings: AccessSettings) -> None:
        self._proxies = settings.trusted_proxies
        self._prefix = settings.url_prefix
        self._direct = app
        self._forwarded = ProxyFix(app, x_for=1, x_proto=1)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if self._prefix:
            self._move_prefix(environ)
        peer = parse_address(environ.get("REMOTE_ADDR"))
        trusted = peer is not None and any(peer in network for network in self._proxies)
        environ[_TRUSTED] = trusted
        return (self._forwarded if trusted else self._direct)(environ, start_response)

    def _move_prefix(self, environ: WSGIEnvironment) -> None:
        """Proxies differ in whether they strip the prefix; both kinds work."""
        path = environ.get("PATH_INFO", "")
        if f"{path}/".startswith(f"{self._prefix}/"):
            environ["PATH_INFO"] = path.removeprefix(self._prefix)
        environ["SCRIPT_NAME"] = self._prefix


def name_from_proxy() -> str | None:
    """The user that a trusted proxy vouches for."""
    if not request.environ.get(_TRUSTED):
        return None
    header = request.headers.get(current_site().settings.proxy_user_header, "")
    # WSGI hands over a header's bytes as Latin-1; proxies send names as UTF-8.
    try:
        return header.encode("latin-1").decode() or None
    except UnicodeError:
        return header
