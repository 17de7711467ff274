"""The queue of jobs, and the turns of the periodic tasks."""

import datetime as dt
from typing import Any

from sqlalchemy import JSON
from sqlalchemy.orm import Mapped, mapped_column

from switchdash.store.base import IDS_NEVER_REUSED, Base, building_key, utc_now


class JobRow(Base):
    __tablename__ = "jobs"
    __table_args__ = IDS_NEVER_REUSED

    id: Mapped[int] = mapped_column(primary_key=True)
    kind: Mapped[str]
    building_id: Mapped[int | None] = building_key()
    params: Mapped[dict[str, Any]]
    bulk: Mapped[bool]

    status: Mapped[str] = mapped_column(default="queued", index=True)
    attempts: Mapped[int] = mapped_column(default=0)
    progress: Mapped[float] = mapped_column(default=0.0)
    message: Mapped[str] = mapped_column(default="")
    result: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))
    error: Mapped[str | None]

    created_at: Mapped[dt.datetime] = mapped_column(default=utc_now)
    started_at: Mapped[dt.datetime | None]
    finished_at: Mapped[dt.datetime | None]
    lease_ends_at: Mapped[dt.datetime | None]  # renewed for as long as the worker lives


class PeriodicTaskRow(Base):
    __tablename__ = "periodic_tasks"

    name: Mapped[str] = mapped_column(primary_key=True)
    due_at: Mapped[dt.datetime]
