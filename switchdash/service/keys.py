"""Secret keys that every process of a deployment shares."""

import secrets

from sqlalchemy import delete

from switchdash.service.database import insert_if_absent, snapshot, transaction
from switchdash.store.properties import PropertyRow


def secret_key(purpose: str) -> str:
    """A random key, made on first use and kept in the database."""
    name = f"{purpose}_key"
    with snapshot() as session:
        if row := session.get(PropertyRow, name):
            return row.value
    with transaction() as session:
        insert_if_absent(PropertyRow, name=name, value=secrets.token_hex(32))
        return session.get_one(PropertyRow, name).value


def forget_key(purpose: str) -> None:
    with transaction() as session:
        session.execute(delete(PropertyRow).where(PropertyRow.name == f"{purpose}_key"))
