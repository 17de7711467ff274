"""The settings that an app was built with, and which kind of sign-in follows from them."""

from dataclasses import dataclass
from ipaddress import IPv4Address, IPv6Address, ip_address

from flask import current_app, request

from switchdash.errors import InputError
from switchdash.service.access.settings import AccessSettings, Mode, access_settings
from switchdash.settings import get_settings

_PROXY_HEADERS = ("Forwarded", "Via", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP")


@dataclass(frozen=True)
class Site:
    settings: AccessSettings
    on_loopback: bool

    @property
    def mode(self) -> Mode | None:
        """None if the settings describe a private dashboard; each request then has to show it."""
        settings = self.settings
        behind_proxy = settings.url_prefix or settings.trusted_proxies or settings.allowed_hosts
        return settings.auth or ("local" if behind_proxy or not self.on_loopback else None)


def read_site() -> Site:
    settings = access_settings()
    if settings.auth == "proxy" and not settings.trusted_proxies:
        raise InputError(
            "SWITCHDASH_AUTH=proxy believes a header, so it must know who may send it. "
            "Set SWITCHDASH_TRUSTED_PROXIES to the address of the proxy."
        )
    return Site(settings, is_loopback(get_settings().host))


def url_prefix() -> str:
    """The path that the dashboard is served under, such as "/energy"; empty at a host's root."""
    return access_settings().url_prefix


def current_site() -> Site:
    return current_app.extensions["access"]


def current_mode() -> Mode:
    return current_site().mode or ("none" if _stayed_on_this_machine() else "local")


def _stayed_on_this_machine() -> bool:
    """Another WSGI server listens where it likes, so the request itself is the evidence."""
    peer = parse_address(request.remote_addr)
    listener = parse_address(request.environ.get("SERVER_NAME"))
    return (
        peer is not None
        and peer.is_loopback
        and (listener is None or listener.is_loopback)
        and not any(header in request.headers for header in _PROXY_HEADERS)
    )


def parse_address(text: str | None) -> IPv4Address | IPv6Address | None:
    """The IP address that `text` spells, or None if it is a name."""
    try:
        address = ip_address((text or "").strip("[]"))
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def is_loopback(host: str) -> bool:
    address = parse_address(host)
    return address.is_loopback if address else host.lower() == "localhost"
