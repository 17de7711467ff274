"""Links that choose among a page's views, or step through them."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from switchdash.web import components as ui
from switchdash.web.components.basics import aria


def switch(label: str, links: Mapping[str, Any], chosen: str) -> html.Nav:
    """`links` maps each address to its label."""
    options = [
        html.Div(dcc.Link(text, href=href), **(aria(current="true") if href == chosen else {}))
        for href, text in links.items()
    ]
    return html.Nav(options, className="switch", **aria(label=label))


def step_link(label: str, href: str, *, back: bool, possible: bool) -> dcc.Link:
    return dcc.Link(
        [ui.icon("chevron-left" if back else "chevron-right"), dmc.VisuallyHidden(label)],
        href=href,
        className="button square" + ("" if possible else " at-limit"),
    )
