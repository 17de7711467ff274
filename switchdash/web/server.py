"""Serving the dashboard on waitress."""

import gc
import logging
import shutil
import signal
import sys
import tempfile
from typing import Any

import waitress
from dash import Dash
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser

from switchdash.errors import InputError
from switchdash.logs import configure_logging
from switchdash.service import background
from switchdash.service.jobs.worker import compiling_kernels
from switchdash.settings import get_settings
from switchdash.version import VERSION

log = logging.getLogger(__name__)


class _Parser(HTTPRequestParser):
    """Keeps a body in memory when the disk has no room for it.

    Waitress would drop the connection. This way the request gets its sentence about a full disk.
    """

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        is_large = self.content_length >= self.adj.inbuf_overflow
        if is_large and self.content_length > _free_bytes():
            self.body_rcv.buf.overflow = self.content_length + 1


def _free_bytes() -> int:
    try:
        return shutil.disk_usage(tempfile.gettempdir()).free
    except OSError:  # no folder can be written at all
        return 0


class _Channel(HTTPChannel):
    parser_class = _Parser


def serve(app: Dash) -> None:
    """Serve, and run jobs, until Ctrl-C or SIGTERM."""
    configure_logging()
    server = _listen(app)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # waitress then stops in good order
    try:
        background.start()
        gc.freeze()  # the collector need not walk the libraries again and again
        host, port = _address(server)
        log.info("SwitchDash %s is serving at http://%s:%s/", VERSION, host, port)
        with compiling_kernels():
            server.run()
    finally:
        background.stop()
        log.info("SwitchDash has stopped")


def _listen(app: Dash) -> Any:
    settings = get_settings()
    sockets: dict[int, Any] = {}
    try:
        server = waitress.create_server(
            app.server,
            map=sockets,
            host=settings.host,
            port=settings.port,
            threads=settings.threads,
            connection_limit=500,  # a browser holds six
            max_request_body_size=256 * 2**20,  # a little over the largest upload
            outbuf_overflow=32 * 2**20,  # answers stay in memory, so a full disk can be reported
            asyncore_use_poll=True,
            ident="SwitchDash",
            clear_untrusted_proxy_headers=False,  # which proxy to believe is decided at sign-in
        )
    except (OSError, ValueError) as error:
        raise InputError(
            f"SwitchDash cannot listen on {settings.host}, port {settings.port}: "
            f"{getattr(error, 'strerror', None) or error}. Choose another with --host or --port."
        ) from error
    for listener in sockets.values():
        listener.channel_class = _Channel
    return server


def _address(server: Any) -> tuple[str, int]:
    """The port may have been left to the system. A name with two addresses gives two sockets."""
    several = getattr(server, "effective_listen", None)
    host, port = several[0] if several else (server.effective_host, server.effective_port)
    return f"[{host}]" if ":" in host else host, port
