"""Working out who sent a request."""

from flask import request
from werkzeug.exceptions import Unauthorized

from switchdash.service.access import accounts, sessions, tokens
from switchdash.service.access.roles import LOCAL_USER, Identity, Role
from switchdash.web.access.cookies import SESSION_COOKIE
from switchdash.web.access.proxies import name_from_proxy
from switchdash.web.access.site import current_mode, current_site

API_PATH = "/api/"


def identify() -> Identity | None:
    credentials = request.authorization
    if request.path.startswith(API_PATH) and credentials and credentials.type == "bearer":
        # Checked even with sign-in off, so that a revoked token always stops its script.
        if holder := tokens.token_identity(credentials.token or ""):
            return holder
        raise Unauthorized("This API token is unknown or was revoked. Ask for a new one.")
    settings = current_site().settings
    match current_mode():
        case "none":
            return LOCAL_USER
        case "proxy":
            name, default = name_from_proxy(), settings.proxy_default_role
            role = None if default == "none" else Role(default)
            return accounts.proxy_identity(name, role) if name else None
        case "local":
            secret = request.cookies.get(SESSION_COOKIE)
            return sessions.session_identity(secret, settings) if secret else None
