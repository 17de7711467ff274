"""What every response tells the browser: the content security policy and its companions."""

import dash
from flask import Response

_POLICY = (
    "default-src 'self'",
    "style-src 'self' 'unsafe-inline'",  # Plotly and Mantine style their elements inline.
    "img-src 'self' data: blob:",  # Heat maps, and "download as PNG".
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
)


def add_security_headers(app: dash.Dash, response: Response) -> Response:
    """Add the headers that `response` has not chosen for itself."""
    scripts = " ".join(["script-src 'self'", *app.csp_hashes()])
    defaults = {
        "Content-Security-Policy": "; ".join([scripts, *_POLICY]),
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "same-origin",
        "Cache-Control": "no-store",
    }
    for name, value in defaults.items():
        response.headers.setdefault(name, value)
    return response
