"""Accounts, from the server's command line."""

import sys

import click

from switchdash.service.access.roles import COMMAND_LINE, Role

_ROLES = click.Choice(Role, case_sensitive=False)


@click.group()
def user() -> None:
    """Add, list, change and remove people's accounts."""


@user.command("add")
@click.argument("name")
@click.option("--role", type=_ROLES, required=True)
@click.option("--no-password", is_flag=True, help="For someone whom a proxy signs in.")
def add_user(name: str, role: Role, no_password: bool) -> None:
    """Add an account. The password is asked for, or read from standard input."""
    from switchdash.service.access import accounts

    accounts.add_account(name, role, None if no_password else _read_password(), by=COMMAND_LINE)
    click.echo(f"Added {name} as {role}.")


@user.command("list")
def list_users() -> None:
    """Print each account's name and role."""
    from switchdash.service.access import accounts

    for account in accounts.list_accounts():
        click.echo(f"{account.name}\t{account.role}")


@user.command("password")
@click.argument("name")
def set_password(name: str) -> None:
    """Set a new password, end the account's sessions and lift its sign-in delay."""
    from switchdash.service.access import accounts

    accounts.set_password(name, _read_password(), by=COMMAND_LINE)
    click.echo(f"Changed the password of {name}.")


@user.command("role")
@click.argument("name")
@click.argument("role", type=_ROLES)
def set_role(name: str, role: Role) -> None:
    """Change an account's role."""
    from switchdash.service.access import accounts

    accounts.set_role(name, role, by=COMMAND_LINE)
    click.echo(f"{name} has the {role} role.")


@user.command("remove")
@click.argument("name")
@click.confirmation_option(prompt="Remove this account?")
def remove_user(name: str) -> None:
    """Remove an account and end its sessions."""
    from switchdash.service.access import accounts

    accounts.remove_account(name, by=COMMAND_LINE)
    click.echo(f"Removed {name}.")


def _read_password() -> str:
    """Never an argument, which would stay in the shell's history and show in `ps`."""
    if sys.stdin.isatty():
        return click.prompt("Password", hide_input=True, confirmation_prompt=True)
    return sys.stdin.readline().rstrip("\r\n")
