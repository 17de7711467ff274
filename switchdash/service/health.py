"""Whether this server can do its work."""

from sqlalchemy import select

from switchdash.service.database import snapshot, write_problem
from switchdash.service.errors import StorageError
from switchdash.store.properties import PropertyRow


def check() -> None:
    """Raise StorageError if the database cannot be read, or the latest write to it failed."""
    with snapshot() as session:
        session.execute(select(PropertyRow.name).limit(1))
    if problem := write_problem():
        raise StorageError(problem)
