"""The settings of sign-in and of running behind a proxy."""

import re
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, IPvAnyNetwork, field_validator
from pydantic_settings import NoDecode

from switchdash.settings import EnvironmentSettings, load

Mode = Literal["none", "local", "proxy"]


def _split(value: object) -> object:
    return value.lower().replace(",", " ").split() if isinstance(value, str) else value


_COMMA_SEPARATED = BeforeValidator(_split)


class AccessSettings(EnvironmentSettings):
    auth: Mode | None = None
    url_prefix: str = ""
    allowed_hosts: Annotated[tuple[str, ...], NoDecode, _COMMA_SEPARATED] = ()
    trusted_proxies: Annotated[tuple[IPvAnyNetwork, ...], NoDecode, _COMMA_SEPARATED] = ()
    proxy_user_header: str = "X-Forwarded-User"
    proxy_default_role: Literal["none", "viewer", "editor"] = "viewer"
    session_idle_hours: float = Field(12, gt=0, le=24 * 365)
    session_max_days: float = Field(14, gt=0, le=365)

    @field_validator("url_prefix")
    @classmethod
    def _tidy_prefix(cls, prefix: str) -> str:
        path = f"/{prefix.strip('/')}".rstrip("/")
        if not re.fullmatch(r"(/[\w-][\w.-]*)*", path, re.ASCII):
            raise ValueError("give a path such as /switchdash")
        return path

    @field_validator("allowed_hosts")
    @classmethod
    def _bare_names(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        if not all(re.fullmatch(r"[\w.-]+|\[[0-9a-f:]+\]", name) for name in names):
            raise ValueError("list names such as energy.example.org, with no scheme or port")
        return tuple(name.strip("[]") for name in names)


def access_settings() -> AccessSettings:
    return load(AccessSettings)
