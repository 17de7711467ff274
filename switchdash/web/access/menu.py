from dash.development.base_component import Component


def user_menu() -> Component | None:
    return None
