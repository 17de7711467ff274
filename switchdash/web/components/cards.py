"""A page's answer, its figures, and the cards beneath them."""

from collections.abc import Sequence
from typing import Any

from dash import html

from switchdash.web.components import basics
from switchdash.web.components.basics import Tone


def answer(
    sentence: str, detail: Any = None, *, eyebrow: str | None = None, actions: Sequence[Any] = ()
) -> html.Header:
    """What a page leads with: its one heading, which answers the reader's question."""
    text = [
        html.Div(eyebrow, className="eyebrow") if eyebrow else None,
        html.H1(sentence),
        html.P(detail) if detail else None,
    ]
    return html.Header(
        [html.Div(text, className="answer-text"), basics.actions(*actions) if actions else None],
        className="answer",
    )


def stat(label: str, value: str, note: Any = None, tone: Tone | None = None) -> html.Div:
    return html.Div(
        [
            html.Div(label, className="stat-label"),
            html.Div(value, className="stat-value"),
            html.Div(note, className="stat-note") if note else None,
        ],
        className=f"card stat tone-{tone}" if tone else "card stat",
    )


def stats(*cards: html.Div | None) -> html.Div:
    return html.Div(list(cards), className="stats")


def card(
    title: str | None, *children: Any, subtitle: Any = None, actions: Sequence[Any] = ()
) -> html.Section:
    heading = html.Div([html.H2(title), html.P(subtitle, className="muted") if subtitle else None])
    head = html.Div([heading, basics.actions(*actions) if actions else None], className="card-head")
    return html.Section([head if title else None, *children], className="card")


def folded(title: str, *children: Any, is_open: bool = False) -> html.Details:
    """A card that shows only its title until it is opened."""
    return html.Details(
        [html.Summary(title), basics.stack(*children)], className="card folded", open=is_open
    )
