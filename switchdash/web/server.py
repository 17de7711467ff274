"""Serving the dashboard on waitress."""

import logging
import signal
import sys
from typing import Any

import waitress
from dash import Dash

from switchdash.errors import InputError
from switchdash.logs import configure_logging
from switchdash.service import background
from switchdash.service.jobs.worker import compiling_kernels
from switchdash.settings import get_settings
from switchdash.version import VERSION

log = logging.getLogger(__name__)


def serve(app: Dash) -> None:
    """Serve, and run jobs, until Ctrl-C or SIGTERM."""
    configure_logging()
    server = _listen(app)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # waitress then stops in good order
    try:
        background.start()
        host, port = _address(server)
        log.info("SwitchDash %s is serving at http://%s:%s/", VERSION, host, port)
        with compiling_kernels():
            server.run()
    finally:
        background.stop()
        log.info("SwitchDash has stopped")


def _listen(app: Dash) -> Any:
    settings = get_settings()
    try:
        return waitress.create_server(
            app.server,
            host=settings.host,
            port=settings.port,
            threads=settings.threads,
            connection_limit=500,  # a browser holds six
            max_request_body_size=256 * 2**20,  # a little over the largest upload
            asyncore_use_poll=True,
            ident="SwitchDash",
            clear_untrusted_proxy_headers=False,  # which proxy to believe is decided at sign-in
        )
    except (OSError, ValueError) as error:
        raise InputError(
            f"SwitchDash cannot listen on {settings.host}, port {settings.port}: "
            f"{getattr(error, 'strerror', None) or error}. Choose another with --host or --port."
        ) from error


def _address(server: Any) -> tuple[str, int]:
    """The port may have been left to the system. A name with two addresses gives two sockets."""
    several = getattr(server, "effective_listen", None)
    host, port = several[0] if several else (server.effective_host, server.effective_port)
    return f"[{host}]" if ":" in host else host, port
