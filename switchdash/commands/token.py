"""API tokens, from the server's command line."""

import click

from switchdash.errors import InputError
from switchdash.service.access.roles import COMMAND_LINE, TOKEN_ROLES, Role


@click.group()
def token() -> None:
    """Create, list and revoke API tokens."""


@token.command("create")
@click.argument("name")
@click.option(
    "--role",
    type=click.Choice([role.value for role in TOKEN_ROLES]),
    default=Role.EDITOR.value,
    show_default=True,
    help="An editor may send readings and start fits; a viewer may only read.",
)
def create_token(name: str, role: str) -> None:
    """Print a new token. It cannot be shown again."""
    from switchdash.service.access import tokens

    click.echo(tokens.create_token(name, Role(role), by=COMMAND_LINE))


@token.command("list")
def list_tokens() -> None:
    """Print each token's name, role and last use."""
    from switchdash.service.access import tokens

    for listed in tokens.list_tokens():
        used = listed.used_at.isoformat(timespec="minutes") if listed.used_at else "never used"
        click.echo(f"{listed.name}\t{listed.role}\t{used}")


@token.command("revoke")
@click.argument("name")
def revoke_token(name: str) -> None:
    """Stop a token from working, at once."""
    from switchdash.service.access import tokens

    found = next((listed for listed in tokens.list_tokens() if listed.name == name), None)
    if found is None:
        raise InputError(f"No token is named {name}. See `switchdash token list`.")
    tokens.revoke_token(found.id, by=COMMAND_LINE)
    click.echo(f"Revoked {name}.")
