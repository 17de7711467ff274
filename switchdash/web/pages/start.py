"""The start page: the buildings, somewhere to drop a file, and the example."""

from typing import Any

import dash_mantine_components as dmc
from dash import Input, Output

from switchdash.service import example
from switchdash.web import components as ui
from switchdash.web.access import Role, callback
from switchdash.web.navigation import building_url, go_to
from switchdash.web.routing import Query, page


@page("/", title="Buildings", role=Role.VIEWER, order=10)
def layout(query: Query) -> list[Any]:
    return [ui.answer("Buildings"), dmc.Button("Try the example", id="try-example")]


@callback(
    Input("try-example", "n_clicks"),
    running=[(Output("try-example", "loading"), True, False)],
    role=Role.EDITOR,
    prevent_initial_call=True,
)
def try_example(clicks: int | None) -> None:
    if clicks:
        go_to(building_url(example.open_example().id, "results"))
