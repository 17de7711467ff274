"""Which page an address shows."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from werkzeug.exceptions import HTTPException
from werkzeug.routing import Map, Rule

from switchdash.web.access import Role

BUILDING_PATH = "/buildings/<int:building_id>"

Query = dict[str, str]
Layout = TypeVar("Layout", bound=Callable[..., Any])


@dataclass(frozen=True)
class Page:
    path: str
    title: str
    role: Role
    layout: Callable[..., Any]
    icon: str | None
    order: int | None

    @property
    def is_of_a_building(self) -> bool:
        return self.path.startswith(BUILDING_PATH)


PAGES: dict[str, Page] = {}
_routes = Map(strict_slashes=False)


def page(
    path: str, *, title: str, role: Role, icon: str | None = None, order: int | None = None
) -> Callable[[Layout], Layout]:
    """Register `layout(query)`, which returns what the page holds, at `path`.

    With an `order`, the page is listed in the header, lowest first.
    """

    def register(layout: Layout) -> Layout:
        PAGES[path] = Page(path, title, role, layout, icon, order)
        _routes.add(Rule(path, endpoint=path))
        return layout

    return register


def building_page(
    tab: str, *, title: str, role: Role, icon: str, order: int
) -> Callable[[Layout], Layout]:
    """Register `layout(building, query)` as a tab of every building.

    Tabs are listed by `order`, with a rule between one hundred and the next.
    """
    path = f"{BUILDING_PATH}/{tab}".rstrip("/")
    return page(path, title=title, role=role, icon=icon, order=order)


def find_page(path: str) -> tuple[Page | None, int | None]:
    """The page at a path without the URL prefix, and the id of its building if it has one."""
    try:
        endpoint, arguments = _routes.bind("").match(path)
    except HTTPException:
        return None, None
    return PAGES[endpoint], arguments.get("building_id")
