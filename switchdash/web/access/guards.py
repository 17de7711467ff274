import dash
import flask

from switchdash.service.access.roles import LOCAL_USER
from switchdash.web.access.rules import bind_callbacks


def install(app: dash.Dash) -> None:
    bind_callbacks(app)

    @app.server.before_request
    def identify() -> None:
        flask.g.identity = LOCAL_USER
