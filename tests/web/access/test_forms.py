import logging

import pytest

from switchdash.service.access import accounts, throttle
from switchdash.web.access import Role
from tests.web.access.visitors import PASSWORD, add_people, code_in, csrf, is_in, signed_in, submit

ADMINISTRATOR = {"name": "administrator", "password": PASSWORD}


@pytest.fixture
def app(build):
    app = build(auth="local", trusted_proxies="127.0.0.1")
    add_people(Role.ADMINISTRATOR)
    return app


def test_the_code_in_the_log_makes_one_administrator(build, caplog):
    app = build(auth="local")
    code = code_in(caplog.text)
    form = {"code": code, "name": "ana", "password": PASSWORD, "again": PASSWORD}
    first, second = app.server.test_client(), app.server.test_client()
    assert code not in first.get("/", follow_redirects=True).text
    assert "not the one-time code" in submit(first, "/setup", **form | {"code": "AAAA"}).text
    assert "differ" in submit(first, "/setup", **form | {"again": "something else"}).text
    submit(first, "/setup", **form)
    submit(second, "/setup", **form | {"name": "bo"})
    assert is_in(first) and not is_in(second)
    assert [account.name for account in accounts.list_accounts()] == ["ana"]


def test_sign_in_returns_to_our_own_pages_only(app):
    client = signed_in(app, "administrator")
    foreign = ["//other.example", "https://other.example", "/\\other.example", "/\t/other.example"]
    for destination in ["/buildings/1/day?date=2026-01-05", *foreign]:
        location = client.get("/sign-in", query_string={"next": destination}).location
        assert location == ("/" if destination in foreign else destination)


def test_the_session_cookie_is_hidden_from_scripts_and_secure_over_tls(app):
    for scheme in ("http", "https"):
        client = app.server.test_client()
        submit(client, "/sign-in", headers={"X-Forwarded-Proto": scheme}, **ADMINISTRATOR)
        cookie = client.get_cookie("switchdash_session")
        assert cookie.http_only and cookie.same_site == "Lax"
        assert cookie.secure == (scheme == "https")


def test_a_copy_of_the_cookie_is_useless_after_sign_out(app):
    client, copy = signed_in(app, "administrator"), app.server.test_client()
    copy.set_cookie("switchdash_session", client.get_cookie("switchdash_session").value)
    assert is_in(copy)
    client.post("/sign-out", headers=csrf(client))
    assert not is_in(client) and not is_in(copy)


def test_changing_a_password_signs_out_every_other_browser(app):
    here, there = signed_in(app, "administrator"), signed_in(app, "administrator")
    new = {"password": "warm air in the ducts", "again": "warm air in the ducts"}
    assert "current password is wrong" in submit(here, "/password", current="no", **new).text
    assert is_in(there)
    submit(here, "/password", current=PASSWORD, **new)
    assert is_in(here) and not is_in(there)
    assert submit(there, "/sign-in", **ADMINISTRATOR).status_code == 400


def test_guessing_is_throttled_by_the_address_that_the_proxy_reports(app):
    client, guesser = app.server.test_client(), {"X-Forwarded-For": "192.0.2.7"}
    for _ in range(throttle.PER_NAME_AND_ADDRESS):
        submit(client, "/sign-in", headers=guesser, name="Administrator", password="a guess")
    refusal = submit(client, "/sign-in", headers=guesser, **ADMINISTRATOR)
    assert refusal.status_code == 429 and 0 < int(refusal.headers["Retry-After"]) <= 900
    submit(client, "/sign-in", headers={"X-Forwarded-For": "192.0.2.8"}, **ADMINISTRATOR)
    assert is_in(client)


def test_what_was_typed_stays_text_and_out_of_the_log(app, caplog):
    caplog.set_level(logging.DEBUG, "switchdash")
    client = app.server.test_client()
    page = submit(client, "/sign-in", name='"><b>mistyped\x00', password=PASSWORD).text
    assert "<b>" not in page and "&lt;b&gt;mistyped" in page and PASSWORD not in page
    submit(client, "/sign-in", **ADMINISTRATOR)
    assert "Wrong password" in caplog.text and "administrator signed in" in caplog.text
    for secret in ("mistyped", PASSWORD, client.get_cookie("switchdash_session").value):
        assert secret not in caplog.text
