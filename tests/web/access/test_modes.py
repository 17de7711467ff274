"""Which sign-in applies by default, and the proxy mode. No request leaves the process."""

import pytest

from switchdash.errors import InputError
from switchdash.service.access import accounts, tokens
from switchdash.web.access import Role
from tests.web.access.visitors import add_people, code_in, is_in, submit

ELSEWHERE = {"REMOTE_ADDR": "192.0.2.7"}
PROXY = {"auth": "proxy", "trusted_proxies": "127.0.0.1, 198.51.100.0/24"}


def as_user(name):
    return {"X-Forwarded-User": name}


@pytest.mark.parametrize(
    ("settings", "is_open"),
    [
        ({}, True),
        ({"host": "localhost"}, True),
        ({"host": "::1"}, True),
        ({"host": "0.0.0.0"}, False),
        ({"host": "::"}, False),
        ({"host": "energy.example"}, False),
        ({"url_prefix": "/energy"}, False),
        ({"allowed_hosts": "energy.example"}, False),
        ({"trusted_proxies": "127.0.0.1"}, False),
        ({"auth": "local"}, False),
        ({"auth": "none", "host": "0.0.0.0"}, True),
    ],
)
def test_sign_in_is_off_only_for_a_private_dashboard(build, settings, is_open):
    assert is_in(build(**settings).server.test_client()) == is_open


def test_under_another_wsgi_server_only_this_machine_is_spared_sign_in(build, caplog):
    client = build().server.test_client()
    assert is_in(client, environ_overrides={"REMOTE_ADDR": "::ffff:127.0.0.1"})
    assert not is_in(client, environ_overrides=ELSEWHERE)
    assert not is_in(client, environ_overrides={"REMOTE_ADDR": ""})
    assert not is_in(client, environ_overrides={"SERVER_NAME": "0.0.0.0"})
    assert not is_in(client, headers={"X-Forwarded-For": "192.0.2.7"})
    assert "one-time code" not in caplog.text
    page = client.get("/setup", environ_overrides=ELSEWHERE)
    assert "Make the first administrator" in page.text
    assert "one-time code" in caplog.text


def test_turning_sign_in_off_on_a_network_is_warned_of(build, caplog):
    build(auth="none", host="0.0.0.0")
    assert "Sign-in is off" in caplog.text


@pytest.mark.parametrize("settings", [{}, {"auth": "local"}, PROXY])
def test_the_health_check_needs_no_sign_in(build, settings):
    assert build(**settings).server.test_client().get("/healthz").json == {"status": "ok"}


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"auth": "off"}, "SWITCHDASH_AUTH"),
        ({"auth": "proxy"}, "SWITCHDASH_TRUSTED_PROXIES"),
        ({"trusted_proxies": "nginx"}, "SWITCHDASH_TRUSTED_PROXIES"),
        ({"url_prefix": "https://energy.example/x"}, "SWITCHDASH_URL_PREFIX"),
        ({"allowed_hosts": "energy.example:8050"}, "SWITCHDASH_ALLOWED_HOSTS"),
    ],
)
def test_a_setting_that_cannot_work_is_refused_by_name(build, settings, named):
    with pytest.raises(InputError, match=named):
        build(**settings)


def test_the_identity_header_counts_only_from_a_trusted_proxy(build):
    client = build(**PROXY).server.test_client()
    assert is_in(client, headers=as_user("ana"))
    assert is_in(client, headers=as_user("ana"), environ_overrides={"REMOTE_ADDR": "198.51.100.9"})
    assert not is_in(client)
    assert not is_in(client, headers=as_user("ana, bo"))
    disguised = {**as_user("ana"), "X-Forwarded-For": "127.0.0.1"}
    assert not is_in(client, headers=disguised, environ_overrides=ELSEWHERE)


def test_the_identity_header_means_nothing_with_local_accounts(build):
    client = build(auth="local", trusted_proxies="127.0.0.1").server.test_client()
    add_people(Role.ADMINISTRATOR)
    assert not is_in(client, headers=as_user("administrator"))


def test_a_proxys_user_has_the_role_of_their_account_or_the_default(build):
    client = build(**PROXY, proxy_user_header="Remote-User").server.test_client()
    accounts.add_account("Zoë", Role.EDITOR, None, by="a test")
    for sent, shown in [("ZOË", "zoë (editor)"), ("bo", "bo (viewer)")]:
        headers = {"Remote-User": sent.encode().decode("latin-1")}
        assert f"Signed in as {shown}" in str(client.get("/_dash-layout", headers=headers).json)


def test_unlisted_users_can_be_turned_away(build):
    client = build(**PROXY, proxy_default_role="none").server.test_client()
    assert client.get("/", headers=as_user("bo")).location == "/setup"
    accounts.add_account("ana", Role.ADMINISTRATOR, None, by="a test")
    assert is_in(client, headers=as_user("ana"))
    refusal = client.get("/", headers=as_user("bo"))
    assert refusal.status_code == 403 and "bo has no access" in refusal.text


def test_behind_a_proxy_the_code_makes_its_holder_administrator(build, caplog):
    client = build(**PROXY).server.test_client()
    code = code_in(caplog.text)
    assert submit(client, "/setup", headers=as_user("ana"), code=code, name="bo").status_code == 303
    assert [(a.name, a.role) for a in accounts.list_accounts()] == [("ana", Role.ADMINISTRATOR)]


@pytest.mark.parametrize("path", ["/energy/people", "/people"])
def test_a_prefix_works_whether_or_not_the_proxy_strips_it(build, path):
    answer = build(url_prefix="energy/").server.test_client().get(path)
    assert answer.location == "/energy/sign-in?next=/people"


@pytest.mark.parametrize(("auth", "without_token"), [("none", 201), ("local", 401)])
def test_a_script_needs_a_token_once_sign_in_is_on(build, auth, without_token):
    script = build(auth=auth).server.test_client()

    def add_building(name, headers=None):
        return script.post(
            "/api/v1/buildings", json={"name": name, "timezone": "UTC"}, headers=headers
        )

    headers = {"Authorization": f"Bearer {tokens.create_token('feed', Role.EDITOR, by='a test')}"}
    assert add_building("Annex").status_code == without_token
    assert add_building("Depot", headers).status_code == 201
    tokens.revoke_token(tokens.list_tokens()[0].id, by="a test")
    refusal = add_building("Library", headers)
    assert refusal.status_code == 401 and "revoked" in refusal.json["error"]
    assert refusal.headers["WWW-Authenticate"] == "Bearer"
