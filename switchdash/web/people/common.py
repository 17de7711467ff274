"""What the lists of accounts and of tokens share."""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import Any

from dash import html

from switchdash.service.access.roles import Role
from switchdash.web import formatting
from switchdash.web.access import current_user


def own_name() -> str:
    user = current_user()
    assert user is not None  # The guards let only administrators this far.
    return user.name


def role_choices(roles: Iterable[Role]) -> list[Any]:
    return [{"value": role.value, "label": role.capitalize()} for role in roles]


def time_ago(moment: dt.datetime) -> str:
    """Relative, since the reader's time zone is not known."""
    elapsed = dt.datetime.now(dt.UTC) - moment
    if elapsed.days > 0:
        return f"{formatting.count(elapsed.days, 'day')} ago"
    hours = elapsed // dt.timedelta(hours=1)
    return f"{formatting.count(hours, 'hour')} ago" if hours > 0 else "within the last hour"


def entry(name: Any, note: str, controls: Sequence[Any]) -> html.Li:
    """One line of a list; on a phone its controls go beneath it."""
    text = html.Div([html.Div(name, className="entry-name"), html.Div(note, className="muted")])
    return html.Li([text, html.Div(list(controls), className="actions")])
