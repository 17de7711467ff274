"""Slowing down guesses. The count is in the database, so it spans processes and restarts."""

import datetime as dt
import math

from sqlalchemy import and_, delete, select

from switchdash.errors import InputError
from switchdash.service.access.credentials import digest
from switchdash.service.database import transaction
from switchdash.store.access import AttemptRow
from switchdash.store.base import utc_now

WINDOW = dt.timedelta(minutes=15)
# The tight limit is per address, so that one machine cannot lock a colleague out everywhere.
PER_NAME_AND_ADDRESS = 5
PER_NAME = 25
PER_ADDRESS = 100


class TooManyAttemptsError(InputError):
    def __init__(self, wait: dt.timedelta) -> None:
        self.wait_seconds = math.ceil(wait.total_seconds())
        minutes = math.ceil(self.wait_seconds / 60)
        super().__init__(f"Too many wrong attempts. Wait {minutes} min, then try again.")


def count_attempt(name: str, address: str) -> None:
    """Count an attempt before it is checked, so that sending many at once gains nothing."""
    same_name, same_address = AttemptRow.name_hash == digest(name), AttemptRow.address == address
    limits = [
        (and_(same_name, same_address), PER_NAME_AND_ADDRESS),
        (same_name, PER_NAME),
        (same_address, PER_ADDRESS),
    ]
    now = utc_now()
    with transaction() as session:
        session.execute(delete(AttemptRow).where(AttemptRow.made_at <= now - WINDOW))
        newest_first = select(AttemptRow.made_at).order_by(AttemptRow.made_at.desc())
        blocking = [
            made_at
            for condition, limit in limits
            if (made_at := session.scalar(newest_first.where(condition).offset(limit - 1)))
        ]
        if blocking:
            raise TooManyAttemptsError(max(blocking) + WINDOW - now)
        session.add(AttemptRow(name_hash=digest(name), address=address))


def forget_attempts(name: str) -> None:
    with transaction() as session:
        session.execute(delete(AttemptRow).where(AttemptRow.name_hash == digest(name)))
