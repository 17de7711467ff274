"""Readings that arrive by themselves: what came lately, the drop folder's files, the replay."""

import datetime as dt

from sqlalchemy import BigInteger
from sqlalchemy.orm import Mapped, mapped_column

from switchdash.store.base import IDS_NEVER_REUSED, Base, building_key, utc_now


class ArrivalRow(Base):
    """The latest few batches and files of a building, for people to look at."""

    __tablename__ = "arrivals"
    __table_args__ = IDS_NEVER_REUSED

    id: Mapped[int] = mapped_column(primary_key=True)
    building_id: Mapped[int] = building_key()
    route: Mapped[str]  # api or folder
    name: Mapped[str]  # of the token or the file
    outcome: Mapped[str]  # stored or refused
    detail: Mapped[str]
    at: Mapped[dt.datetime] = mapped_column(default=utc_now)


class DroppedFileRow(Base):
    """A file in a building's drop folder, as it was when last read."""

    __tablename__ = "dropped_files"

    building_id: Mapped[int] = building_key(primary_key=True)
    name: Mapped[str] = mapped_column(primary_key=True)  # within the drop folder, percent-encoded
    size_bytes: Mapped[int] = mapped_column(BigInteger)
    modified_ns: Mapped[int] = mapped_column(BigInteger)
    sha256: Mapped[str]
    refusal: Mapped[str | None]
    # A hash of the building's zone and answers. When they change, a refused file is tried again.
    read_with: Mapped[str]


class ReplayRow(Base):
    """There for as long as the building holds replayed readings."""

    __tablename__ = "replays"

    building_id: Mapped[int] = building_key(primary_key=True)
    began_at: Mapped[dt.datetime]  # where the building's own readings ended
    running: Mapped[bool]
