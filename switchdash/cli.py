"""The `switchdash` command. Its subcommands are found in `switchdash.commands`."""

from typing import Any

import click

from switchdash.discovery import import_modules
from switchdash.errors import InputError
from switchdash.version import VERSION


class _Refusal(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise _Refusal(str(error)) from error


def _top_level_commands() -> list[click.Command]:
    found = [
        value
        for module in import_modules("switchdash.commands")
        for value in vars(module).values()
        if isinstance(value, click.Command)
    ]
    groups = [command for command in found if isinstance(command, click.Group)]
    nested = [command for group in groups for command in group.commands.values()]
    return [command for command in found if command not in nested]


@click.group(
    "switchdash",
    cls=_Commands,
    commands=_top_level_commands(),
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(VERSION, message="SwitchDash %(version)s")
def main() -> None:
    """See when a building's chiller ran, and how a day compares with a typical one."""
