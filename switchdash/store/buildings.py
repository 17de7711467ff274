"""Buildings: their settings, and a summary of their readings."""

import datetime as dt
from typing import Any

from sqlalchemy.orm import Mapped, mapped_column

from switchdash.store.base import IDS_NEVER_REUSED, Base, utc_now


class BuildingRow(Base):
    __tablename__ = "buildings"
    __table_args__ = IDS_NEVER_REUSED

    id: Mapped[int] = mapped_column(primary_key=True)
    created_at: Mapped[dt.datetime] = mapped_column(default=utc_now)
    version: Mapped[int] = mapped_column(default=1)  # counts edits of the settings

    name: Mapped[str]
    timezone: Mapped[str]
    holidays: Mapped[str | None]
    closed_days: Mapped[list[str]]
    price_per_kwh: Mapped[float | None]
    currency: Mapped[str]
    co2_kg_per_kwh: Mapped[float | None]
    alert_sensitivity: Mapped[str]
    state_names: Mapped[list[str]]
    is_example: Mapped[bool]

    import_answers: Mapped[dict[str, Any]] = mapped_column(default=dict)

    # Kept up to date with the readings, so that a list of buildings need not open them.
    readings_hash: Mapped[str] = mapped_column(default="")
    interval_minutes: Mapped[int | None]
    first_reading_at: Mapped[dt.datetime | None]
    last_reading_at: Mapped[dt.datetime | None]
