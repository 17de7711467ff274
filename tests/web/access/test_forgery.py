"""Host, Origin, CSRF and the response headers. No request leaves the process."""

import pytest

from switchdash.web.access import Role
from switchdash.web.access.guards import CALLBACK_ENDPOINT, MAX_BODY_BYTES
from tests.web.access.visitors import PASSWORD, add_people, csrf, is_in, page_request, signed_in


@pytest.mark.parametrize(
    ("settings", "ours", "foreign"),
    [
        (
            {},
            ["localhost:8050", "127.0.0.1", "[::1]:8050"],
            ["other.example", "localhost.other.example", "192.0.2.7", "a@localhost", "[1]", "[::1"],
        ),
        ({"auth": "none", "host": "0.0.0.0"}, ["192.0.2.7:8050"], ["other.example"]),
        ({"auth": "local"}, ["energy.example"], []),
        ({"allowed_hosts": "Energy.example"}, ["energy.example:81", "127.0.0.1"], ["192.0.2.7"]),
    ],
)
def test_foreign_hosts_are_refused(build, settings, ours, foreign):
    client = build(**settings).server.test_client(use_cookies=False)
    for host in ours + foreign:
        status = client.get("/healthz", environ_overrides={"HTTP_HOST": host}).status_code
        assert status == (200 if host in ours else 400), host


def test_foreign_origins_are_refused(build):
    client = build().server.test_client()
    client.get("/")
    ours = ["http://localhost", "https://localhost"]
    for origin in [*ours, "http://other.example", "http://localhost:81", "null", ""]:
        headers = {"Origin": origin, **csrf(client)}
        answer = client.post(CALLBACK_ENDPOINT, json=page_request("/people"), headers=headers)
        assert answer.status_code == (200 if origin in ours else 403), origin
        assert is_in(client, headers=headers) == (origin in ours)


def test_with_no_sign_in_a_browser_still_needs_the_csrf_token(build):
    client, body = build().server.test_client(), page_request("/people")
    assert client.post(CALLBACK_ENDPOINT, json=body).status_code == 200
    headers = {"Origin": "http://localhost"}
    assert client.post(CALLBACK_ENDPOINT, json=body, headers=headers).status_code == 403


def test_a_planted_csrf_cookie_does_not_pass_for_a_session(build):
    app = build(auth="local")
    add_people(Role.ADMINISTRATOR)
    client = signed_in(app, "administrator")
    client.set_cookie("_csrf_token", "planted")
    assert client.post("/sign-out", headers=csrf(client)).status_code == 403
    client.get("/")
    assert client.post("/sign-out", headers=csrf(client)).status_code == 303


def test_signing_in_needs_the_forms_token(build):
    client = build(auth="local").server.test_client()
    add_people(Role.ADMINISTRATOR)
    client.get("/sign-in")
    answer = client.post("/sign-in", data={"name": "administrator", "password": PASSWORD})
    assert answer.status_code == 403 and not is_in(client)


def test_the_policy_allows_only_our_own_scripts(build):
    headers = build().server.test_client().get("/").headers
    policy = dict(part.split(" ", 1) for part in headers["Content-Security-Policy"].split("; "))
    assert all(s == "'self'" or s.startswith("'sha256-") for s in policy["script-src"].split())
    assert (policy["default-src"], policy["frame-ancestors"]) == ("'self'", "'none'")
    assert (headers["X-Content-Type-Options"], headers["Cache-Control"]) == ("nosniff", "no-store")


def test_an_oversized_form_is_refused_unread(build):
    client = build(auth="local").server.test_client()
    assert client.post("/sign-in", data={"name": "a" * MAX_BODY_BYTES}).status_code == 413
