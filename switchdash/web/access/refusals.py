"""Telling a browser or a script why its request was refused."""

from urllib.parse import quote

from flask import jsonify, make_response, redirect, render_template, request, url_for
from werkzeug.exceptions import HTTPException, Unauthorized
from werkzeug.wrappers import Response

from switchdash.service.access import accounts
from switchdash.web.access.identity import API_PATH
from switchdash.web.access.proxies import name_from_proxy
from switchdash.web.access.site import current_mode


def refuse(error: HTTPException) -> Response:
    status, reason = error.code or 400, error.description
    if not _wants_a_page():
        response = make_response(jsonify(error=reason), status)
        if isinstance(error, Unauthorized) and request.path.startswith(API_PATH):
            response.headers["WWW-Authenticate"] = "Bearer"
        return response
    if isinstance(error, Unauthorized):
        if current_mode() == "local":
            return redirect(url_for("access.sign_in", next=_path_to_return_to()))
        if name_from_proxy() and not accounts.has_administrator():
            return redirect(url_for("access.set_up"))
        status, reason = 403, _why_the_proxy_did_not_do()
    return make_response(render_template("access/refused.html", reason=reason), status)


def _wants_a_page() -> bool:
    if request.path.startswith((API_PATH, "/_")):
        return False
    return request.method in ("GET", "HEAD") or "text/html" in request.accept_mimetypes.values()


def _path_to_return_to() -> str | None:
    if request.method != "GET" or request.full_path == "/?":
        return None
    query = request.query_string.decode(errors="replace")
    return quote(request.path) + (f"?{query}" if query else "")


def _why_the_proxy_did_not_do() -> str:
    if name := name_from_proxy():
        return f"{name} has no access to SwitchDash yet. Ask an administrator to add you."
    return (
        "This dashboard is reached through your organisation's sign-in, which did not say who "
        "you are. Open it at its usual address."
    )
