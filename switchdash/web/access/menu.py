"""The header's account menu."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, get_relative_path, html

from switchdash.service.access.roles import Role
from switchdash.web.access.forgery import CSRF_FIELD, csrf_token
from switchdash.web.access.rules import allowed, current_user

PEOPLE_PATH = "/people"
PEOPLE_TITLE = "People and API tokens"


def user_menu() -> Any:
    """Who is signed in and what they can do about it; with no sign-in, a link to the tokens."""
    user = current_user()
    if user is None:
        return None
    people = get_relative_path(PEOPLE_PATH)
    if user.known_by == "nothing":
        name = dmc.VisuallyHidden(PEOPLE_TITLE)
        return dcc.Link(name, href=people, title=PEOPLE_TITLE, className="people-link")
    items: list[Any] = [dmc.MenuLabel(f"Signed in as {user.name} ({user.role})")]
    if allowed(Role.ADMINISTRATOR):
        items.append(dmc.MenuItem(PEOPLE_TITLE, href=people))
    if user.known_by == "session":
        items.append(
            dmc.MenuItem("Change password", href=get_relative_path("/password"), refresh=True)
        )
        items.append(dmc.MenuDivider())
        items.append(dmc.MenuItem("Sign out", className="sign-out"))  # see assets/access.js
    label: dict[str, Any] = {"aria-label": "Your account"}
    button = dmc.ActionIcon(user.name[0].upper(), variant="light", radius="xl", size="lg", **label)
    dropdown = dmc.MenuDropdown(items, className="user-menu")
    token = dcc.Input(type="hidden", name=CSRF_FIELD, value=csrf_token())
    sign_out = html.Form(
        token, id="sign-out", action=get_relative_path("/sign-out"), method="post", hidden=True
    )
    return html.Div([dmc.Menu([dmc.MenuTarget(button), dropdown], position="bottom-end"), sign_out])
