"""`switchdash serve` under a URL prefix, behind the real nginx as docs/deployment.md sets it up."""

import re
import subprocess
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from switchdash.building.simulation import simulate_office
from switchdash.discovery import import_modules
from switchdash.web.access import Role
from switchdash.web.routing import PAGES
from tests.browser import settle, watched_page
from tests.buildings import add_building, add_fit
from tests.servers import CHECKOUT, Process, find_program, free_port, served_url, switchdash
from tests.temporary_service import wait_until
from tests.web.access.visitors import PASSWORD, set_up_on

MANUAL = (CHECKOUT / "docs" / "deployment.md").read_text()
LOCATION, PASSWORD_FILE_LINES = re.findall(r"```nginx\n(.*?)```", MANUAL, re.DOTALL)
SETTINGS = re.findall(r"^(SWITCHDASH_(?:URL_PREFIX|TRUSTED_PROXIES))=(.*)", MANUAL, re.MULTILINE)
NGINX = """
daemon off; master_process off; pid nginx.pid; error_log stderr;
events {}
http {
    access_log off;
    client_body_temp_path body; proxy_temp_path proxy;
    fastcgi_temp_path unused; uwsgi_temp_path unused; scgi_temp_path unused;
    server {
        listen 127.0.0.1:PORT ssl;
        ssl_certificate certificate.pem; ssl_certificate_key key.pem;
        LOCATION
    }
}
"""
SELF_SIGNED = (
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=localhost "
    "-keyout key.pem -out certificate.pem"
)


@pytest.fixture
def building(service):
    building = add_building()
    add_fit(building)
    return building


@pytest.fixture
def behind_nginx(building, tmp_path, monkeypatch):
    """Yields the dashboard's public address, and its process."""

    @contextmanager
    def start(auth, location):
        nginx, port = find_program("nginx"), free_port()
        openssl = [find_program("openssl"), *SELF_SIGNED.split()]
        subprocess.run(openssl, cwd=tmp_path, check=True, capture_output=True)
        for name, value in [*SETTINGS, ("SWITCHDASH_AUTH", auth)]:
            monkeypatch.setenv(name, value)
        with switchdash("serve", "--port", 0, log_path=tmp_path / "server.log") as server:
            location = location.replace("http://127.0.0.1:8050", served_url(server))
            configuration = NGINX.replace("PORT", str(port)).replace("LOCATION", location)
            (tmp_path / "nginx.conf").write_text(configuration)
            command = [nginx, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"]
            with Process(command, tmp_path / "nginx.log") as proxy:
                wait_until(lambda: (tmp_path / "nginx.pid").exists() or proxy.popen.poll())
                assert proxy.popen.poll() is None, proxy.log
                yield f"https://127.0.0.1:{port}/switchdash/", server

    return start


def visit_every_page(page, building, role):
    """Anything outside the prefix is nginx's 404, and so a console error."""
    import_modules("switchdash.web")
    for listed in PAGES.values():
        if role.includes(listed.role):
            path = listed.path.replace("<int:building_id>", str(building.id))
            go = "href => dash_clientside.set_props('url', {href})"
            page.evaluate(go, f"/switchdash{path}")
            page.wait_for_function(
                "path => window.switchdashPath === path", arg=f"/switchdash{path}"
            )
            settle(page)
            assert "cannot be shown" not in page.inner_text("#page"), path
            links = page.eval_on_selector_all("a[href^='/']", "all => all.map(a => a.pathname)")
            assert [link for link in links if not link.startswith("/switchdash/")] == [], path


def upload_more_than_nginx_takes_by_default(page):
    readings = simulate_office(days=330, interval_minutes=15).to_csv().encode()
    assert len(readings) > 2**20
    page.get_by_role("link", name="Add a building").click()
    expect(page.get_by_role("heading", name="Add a building")).to_be_visible()
    file = {"name": "simulated.csv", "mimeType": "text/csv", "buffer": readings}
    page.locator("input[type=file]").set_input_files(file)
    expect(page).to_have_url(re.compile(r"/switchdash/upload\?."))
    settle(page)


def test_local_accounts_under_a_prefix(browser, behind_nginx, building):
    with (
        behind_nginx("local", LOCATION) as (address, server),
        watched_page(browser, address, ignore_https_errors=True) as page,
    ):
        page.goto(address.rstrip("/"))
        set_up_on(page, "ana", server.log)
        settle(page)
        cookies = {cookie["name"]: cookie for cookie in page.context.cookies()}
        assert cookies["switchdash_session"]["secure"]
        assert cookies["switchdash_session"]["path"] == "/switchdash"
        visit_every_page(page, building, Role.ADMINISTRATOR)
        upload_more_than_nginx_takes_by_default(page)

        page.get_by_label("Your account").click()
        page.get_by_role("menuitem", name="Sign out").click()
        expect(page).to_have_url(f"{address}sign-in")
        assert page.request.get("_dash-layout").status == 401
        assert PASSWORD not in server.log


def test_a_viewer_signed_in_by_nginx(browser, behind_nginx, building, tmp_path):
    """A page that sent an editor's callback for a viewer would show here as a console error."""
    (tmp_path / "switchdash.htpasswd").write_text(f"bo:{{PLAIN}}{PASSWORD}\n")
    location = LOCATION.replace("{\n", "{\n" + PASSWORD_FILE_LINES)
    visitor = {
        "ignore_https_errors": True,
        "http_credentials": {"username": "bo", "password": PASSWORD},
        "extra_http_headers": {"X-Forwarded-User": "someone else"},
    }
    with (
        behind_nginx("proxy", location) as (address, _),
        watched_page(browser, address, **visitor) as page,
    ):
        page.goto(address)
        settle(page)
        visit_every_page(page, building, Role.VIEWER)
        page.get_by_label("Your account").click()
        expect(page.get_by_text("Signed in as bo (viewer)")).to_be_visible()
