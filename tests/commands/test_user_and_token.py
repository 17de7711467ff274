import pytest
from click.testing import CliRunner

from switchdash.cli import main
from switchdash.service.access import sessions, tokens
from switchdash.service.access.settings import AccessSettings

pytestmark = pytest.mark.usefixtures("service")


def run(command, typed=None, status=0):
    result = CliRunner().invoke(main, command, input=typed)
    assert result.exit_code == status, result.output
    return result.stderr if status else result.stdout


def test_accounts_are_managed_from_the_command_line():
    run("user add Ana --role administrator", "cold water in the pipes\r\n")
    assert sessions.sign_in("ana", "cold water in the pipes", "192.0.2.7", AccessSettings())
    run("user add bo --role viewer --no-password")
    run("user role bo editor")
    run("user password bo", " warm air in the ducts \n")
    assert sessions.sign_in("bo", " warm air in the ducts ", "192.0.2.7", AccessSettings())
    run("user remove bo", "n\n", status=1)
    assert run("user list") == "ana\tadministrator\nbo\teditor\n"
    run("user remove bo --yes")
    assert run("user list") == "ana\tadministrator\n"


def test_a_refusal_is_a_sentence_and_status_2():
    assert "at least 12 characters" in run("user add ana --role viewer", "", status=2)
    assert "no account named bo" in run("user role bo editor", status=2)
    assert "No token is named feed" in run("token revoke feed", status=2)


def test_a_token_is_printed_alone_and_can_be_revoked():
    secret = run("token create feed").strip()
    assert run("token list") == "feed\teditor\tnever used\n"
    assert tokens.token_identity(secret).role == "editor"
    run("token revoke feed")
    assert tokens.token_identity(secret) is None
