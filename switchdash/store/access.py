"""Accounts, sessions and API tokens. Every secret is stored as a hash."""

import datetime as dt

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from switchdash.store.base import IDS_NEVER_REUSED, Base, utc_now


class AccountRow(Base):
    __tablename__ = "accounts"

    name: Mapped[str] = mapped_column(primary_key=True)
    role: Mapped[str]
    password_hash: Mapped[str | None]  # None for someone whom a proxy signs in
    created_at: Mapped[dt.datetime] = mapped_column(default=utc_now)
    signed_in_at: Mapped[dt.datetime | None]


class SessionRow(Base):
    __tablename__ = "sessions"

    secret_hash: Mapped[str] = mapped_column(primary_key=True)
    account_name: Mapped[str] = mapped_column(
        ForeignKey("accounts.name", ondelete="CASCADE"), index=True
    )
    created_at: Mapped[dt.datetime] = mapped_column(default=utc_now)
    used_at: Mapped[dt.datetime] = mapped_column(default=utc_now)


class TokenRow(Base):
    __tablename__ = "api_tokens"
    __table_args__ = IDS_NEVER_REUSED

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(unique=True)
    role: Mapped[str]
    secret_hash: Mapped[str] = mapped_column(unique=True)
    created_by: Mapped[str]
    created_at: Mapped[dt.datetime] = mapped_column(default=utc_now)
    used_at: Mapped[dt.datetime | None]


class AttemptRow(Base):
    """A try at a password or code that has failed, or is still being checked."""

    __tablename__ = "sign_in_attempts"

    id: Mapped[int] = mapped_column(primary_key=True)
    name_hash: Mapped[str]  # People do type their password where the name belongs.
    address: Mapped[str]
    made_at: Mapped[dt.datetime] = mapped_column(default=utc_now)


class SetupCodeRow(Base):
    __tablename__ = "setup_codes"

    code_hash: Mapped[str] = mapped_column(primary_key=True)
