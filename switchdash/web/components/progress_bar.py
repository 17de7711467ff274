"""A bar for work that is under way."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from switchdash.web.components.basics import aria


def progress_bar(fraction_done: float, doing: str) -> list[Any]:
    return [
        dmc.Progress(value=max(4, 100 * fraction_done), animated=True, **aria(label="Progress")),
        html.P(doing, className="muted", role="status", style={"margin": "8px 0 0"}),
    ]
