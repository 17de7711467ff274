"""Dashboards with chosen settings, and clients that behave as a browser does."""

import re
from contextlib import contextmanager

from switchdash.service.access import accounts
from switchdash.web.access import Role
from switchdash.web.factory import create_app
from tests.temporary_service import temporary_service

PASSWORD = "cold water in the pipes"


@contextmanager
def dashboard(data_dir, **settings):
    with temporary_service(data_dir, **settings):
        yield create_app()


def add_people(*roles):
    """An account for each role, named after it."""
    for role in roles or Role:
        accounts.add_account(role.value, role, PASSWORD, by="a test")


def csrf(client):
    cookie = client.get_cookie("_csrf_token")
    return {"X-CSRFToken": cookie.value} if cookie else {}


def submit(client, path, *, headers=None, **fields):
    """Open a form and send it."""
    client.get(path, headers=headers)
    token = client.get_cookie("_csrf_token").value
    return client.post(path, data={"csrf_token": token, **fields}, headers=headers)


def signed_in(app, name, password=PASSWORD):
    client = app.server.test_client()
    assert submit(client, "/sign-in", name=name, password=password).status_code == 303
    assert client.get("/").status_code == 200
    return client


def is_in(client, **request):
    return client.get("/_dash-layout", **request).status_code == 200


def page_request(path):
    """The body with which the browser asks for a page's content."""
    outputs = [("shell", "children"), ("site-links", "children"), ("page-shown", "data")]
    inputs = [("url", "pathname", path), ("url", "search", ""), ("page-version", "data", None)]
    return {
        "output": ".." + "...".join(f"{id}.{name}" for id, name in outputs) + "..",
        "outputs": [{"id": id, "property": name} for id, name in outputs],
        "inputs": [{"id": id, "property": name, "value": value} for id, name, value in inputs],
        "changedPropIds": [],
    }


def sign_in_on(page, name, password=PASSWORD):
    page.get_by_label("User name").fill(name)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()


def code_in(log):
    return re.search(r"one-time code: (\S+)", log)[1]


def set_up_on(page, name, log):
    page.get_by_label("One-time code").fill(code_in(log))
    page.get_by_label("User name").fill(name)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_label("The same again").fill(PASSWORD)
    page.get_by_role("button", name="Make administrator").click()
