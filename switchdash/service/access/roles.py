"""The roles, and the person or script that holds one."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal


class Role(StrEnum):
    """Each role may do all that the ones before it may."""

    VIEWER = "viewer"
    EDITOR = "editor"
    ADMINISTRATOR = "administrator"

    def includes(self, other: "Role") -> bool:
        order = list(Role)
        return order.index(self) >= order.index(other)


TOKEN_ROLES = (Role.VIEWER, Role.EDITOR)


@dataclass(frozen=True)
class Identity:
    """Who is behind a request, and how that is known."""

    name: str
    role: Role
    known_by: Literal["session", "proxy", "token", "nothing"]


# Whoever reaches a dashboard that has no sign-in.
LOCAL_USER = Identity("local user", Role.ADMINISTRATOR, "nothing")

# Stands for a name in the log and in a token's record.
COMMAND_LINE = "the command line"
