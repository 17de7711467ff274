from playwright.sync_api import expect

from switchdash.service.access import accounts, sessions, tokens
from switchdash.service.access.settings import AccessSettings
from switchdash.web.access import Role
from tests.browser import PHONE, fits_its_width, serving, settle, watched_page
from tests.web.access.visitors import PASSWORD, add_people, set_up_on, sign_in_on

AWKWARD_NAME = 'dom\\zoë.<b>"@energy.example'


def test_an_administrator_sets_up_and_manages_people_and_tokens(build, browser, caplog):
    server = build(auth="local").server
    with serving(server) as address, watched_page(browser, address, viewport=PHONE) as page:
        page.goto("/")
        set_up_on(page, "ana", caplog.text)
        page.get_by_label("Your account").click()
        page.get_by_role("menuitem", name="People and API tokens").click()

        page.get_by_label("User name").fill(AWKWARD_NAME)
        page.get_by_label("First password").fill(PASSWORD)
        page.get_by_role("button", name="Add person").click()
        person = page.get_by_role("listitem").filter(has_text=AWKWARD_NAME)
        person.get_by_role("textbox", name="Role of").click()
        page.get_by_role("option", name="Editor").click()
        dismiss(page, "now has the editor role")
        person.get_by_role("button", name="Password").click()
        person.get_by_label("New password").fill("warm air in the ducts")
        person.locator(".mantine-PasswordInput-visibilityToggle").click()
        person.get_by_role("button", name="Set").click()
        dismiss(page, "Changed the password")
        secret = sessions.sign_in(AWKWARD_NAME, "warm air in the ducts", "", AccessSettings())
        assert sessions.session_identity(secret, AccessSettings()).role is Role.EDITOR

        page.get_by_label("What will use it").fill("Meter feed")
        page.get_by_role("button", name="Create token").click()
        token = page.locator("#token-secret").inner_text()
        assert tokens.token_identity(token).role is Role.EDITOR
        assert fits_its_width(page)
        confirm(page, "Revoke")
        dismiss(page, "The token is revoked")
        assert tokens.token_identity(token) is None
        confirm(page, "Remove")
        expect(page.get_by_role("heading", name="1 person can sign in")).to_be_visible()


def dismiss(page, message):
    expect(page.get_by_text(message)).to_be_visible()
    page.evaluate("document.querySelectorAll('[role=alert] button').forEach(b => b.click())")
    settle(page)


def confirm(page, label):
    page.get_by_role("button", name=label).click()
    page.get_by_role("dialog").get_by_role("button", name=label).click()


def test_a_refused_callback_leads_to_sign_in_or_says_why(build, browser):
    server = build(auth="local").server
    add_people(Role.VIEWER, Role.ADMINISTRATOR)
    with serving(server) as address, watched_page(browser, address) as page:
        page.goto("/people")
        sign_in_on(page, "viewer")
        expect(page.get_by_text("This page is closed to you")).to_be_visible()
        assert page.problems == []

        accounts.set_role("viewer", Role.ADMINISTRATOR, by="a test")
        page.get_by_text("°F").click()
        expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
        page.problems.clear()  # the refused callback
        sign_in_on(page, "viewer")
        expect(page.get_by_role("heading", name="2 people can sign in")).to_be_visible()

        page.context.clear_cookies(name="_csrf_token")
        page.get_by_text("°C").click()
        expect(page.get_by_text("This page is out of date")).to_be_visible()
        page.problems.clear()
