"""Walks every route, callback and page that the app has, so a new one is covered as it is added."""

import gzip
import json
import re
from functools import wraps

import pytest
from dash import Input, Output

from switchdash.service.access import tokens
from switchdash.web.access import OPEN, Role
from switchdash.web.access.guards import CALLBACK_ENDPOINT, route_requirement
from switchdash.web.access.rules import requirement_of
from switchdash.web.factory import create_app
from switchdash.web.routing import PAGES
from tests.web.access.visitors import add_people, csrf, dashboard, page_request, signed_in

OPEN_ROUTES = {"/assets/<path:filename>", "/healthz", "/setup", "/sign-in"}
POSTS_OF_A_VIEWER = {CALLBACK_ENDPOINT, "/password", "/sign-out"}
REACHED = 299
HOLDERS = {
    Role.VIEWER: {"viewer", "editor", "administrator"},
    Role.EDITOR: {"editor", "administrator"},
    Role.ADMINISTRATOR: {"administrator"},
    OPEN: {"stranger", "viewer", "editor", "administrator"},
}


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with dashboard(tmp_path_factory.mktemp("walk"), auth="local") as app:
        add_people()
        yield app


@pytest.fixture(scope="module")
def clients(app):
    stranger = app.server.test_client()
    stranger.get("/sign-in")
    return {"stranger": stranger} | {role.value: signed_in(app, role.value) for role in Role}


@pytest.fixture
def views_only_report(app, clients, monkeypatch):
    """Every view keeps its declaration but only says that it was reached."""
    for endpoint, view in app.server.view_functions.items():
        spy = wraps(view)(lambda **_: ("", REACHED))
        monkeypatch.setitem(app.server.view_functions, endpoint, spy)


def example_path(pattern):
    return re.sub(r"<any\(['\"]?(\w+)[^>]*>|<[^>]+>", lambda match: match[1] or "1", pattern)


def requests_to(app):
    for rule in app.server.url_map.iter_rules():
        for method in rule.methods - {"OPTIONS"}:
            yield rule, method, example_path(rule.rule)


def who_gets_through(clients, method, path, **request):
    statuses = {
        name: client.open(path, method=method, headers=csrf(client), **request).status_code
        for name, client in clients.items()
    }
    assert set(statuses.values()) <= {REACHED, 302, 401, 403}, (method, path, statuses)
    return {name for name, status in statuses.items() if status == REACHED}


def server_callbacks(app):
    return {output: spec for output, spec in app.callback_map.items() if "callback" in spec}


def test_only_the_listed_routes_are_open(app):
    rules = app.server.url_map.iter_rules()
    assert {r.rule for r in rules if route_requirement(app, r.endpoint) == OPEN} == OPEN_ROUTES


def test_each_route_admits_exactly_the_roles_it_declares(app, clients, views_only_report):
    for rule, method, path in requests_to(app):
        requirement = route_requirement(app, rule.endpoint)
        assert requirement, f"{rule} declares no role"
        admitted = who_gets_through(clients, method, path, json=page_request("/"))
        assert admitted == HOLDERS[requirement], (method, path)


def test_a_viewer_can_send_nothing_but_callbacks_and_their_own_account(app):
    writable = {
        rule.rule
        for rule, method, _ in requests_to(app)
        if method not in ("GET", "HEAD") and route_requirement(app, rule.endpoint) is Role.VIEWER
    }
    assert writable == POSTS_OF_A_VIEWER


def test_each_callback_admits_exactly_the_roles_it_declares(app, clients, views_only_report):
    declared = set()
    for output, spec in server_callbacks(app).items():
        role = requirement_of(spec["callback"])
        assert isinstance(role, Role), f"{spec['callback'].__name__} declares no role"
        admitted = who_gets_through(clients, "POST", CALLBACK_ENDPOINT, json={"output": output})
        assert admitted == HOLDERS[role], spec["callback"].__name__
        declared.add(role)
    assert declared == set(Role)


def test_each_page_is_drawn_only_for_the_roles_it_declares(clients):
    assert PAGES["/people"].role is Role.ADMINISTRATOR
    for page in PAGES.values():
        for role in Role:
            client, body = clients[role.value], page_request(example_path(page.path))
            answer = client.post(CALLBACK_ENDPOINT, json=body, headers=csrf(client))
            assert answer.status_code == 200
            is_closed = "This page is closed to you" in answer.text
            assert is_closed == (role.value not in HOLDERS[page.role]), (page.path, role)


def test_no_write_passes_without_the_csrf_token(app, clients, views_only_report):
    for _, method, path in requests_to(app):
        if method not in ("GET", "HEAD"):
            answer = clients["administrator"].open(path, method=method, json=page_request("/"))
            assert answer.status_code == 403, (method, path)


@pytest.mark.parametrize("role", [Role.VIEWER, Role.EDITOR])
def test_a_token_opens_the_api_up_to_its_role_and_nothing_else(app, views_only_report, role):
    headers = {"Authorization": f"Bearer {tokens.create_token(role, role, by='a test')}"}
    script = app.server.test_client(use_cookies=False)
    for rule, method, path in requests_to(app):
        requirement = route_requirement(app, rule.endpoint)
        if requirement != OPEN:
            status = script.open(path, method=method, headers=headers).status_code
            expected = path.startswith("/api/") and role.value in HOLDERS[requirement]
            assert (status == REACHED) == expected, (method, path)


def test_what_declares_no_role_is_closed_even_to_an_administrator(app):
    careless = create_app()
    careless.server.add_url_rule("/forgotten", view_func=lambda: "secret")
    careless.callback(Output("a", "children"), Input("b", "value"))(lambda _: "secret")
    client = signed_in(careless, "administrator")
    assert client.get("/forgotten").status_code == 403
    answer = client.post(CALLBACK_ENDPOINT, json={"output": "a.children"}, headers=csrf(client))
    assert answer.status_code == 403


@pytest.mark.parametrize("body", [b"", b"[]", b'{"output": []}', b'{"output": "no.such"}'])
def test_a_callback_that_cannot_be_named_is_refused(clients, body):
    client = clients["administrator"]
    request = {"data": body, "content_type": "application/json", "headers": csrf(client)}
    assert client.post(CALLBACK_ENDPOINT, **request).status_code == 400


def test_a_compressed_callback_is_refused(clients):
    client, body = clients["viewer"], gzip.compress(json.dumps(page_request("/")).encode())
    headers = {"Content-Encoding": "gzip", "Content-Type": "application/json", **csrf(client)}
    assert client.post(CALLBACK_ENDPOINT, data=body, headers=headers).status_code == 400


def test_a_stranger_learns_nothing_from_an_unknown_method(clients):
    assert clients["stranger"].delete("/_dash-layout").status_code == 401
