"""User names, passwords and random secrets: what is acceptable, and how each is hashed."""

import hashlib
import secrets
import unicodedata
from functools import cache

from werkzeug.security import check_password_hash, generate_password_hash

from switchdash.errors import InputError

MIN_PASSWORD_LENGTH = 12
_MAX_PASSWORD_LENGTH = 256
_MIN_DIFFERENT_CHARACTERS = 5
_MAX_NAME_LENGTH = 100


def folded_name(name: str) -> str:
    """The one spelling that is stored: "Ana " and "ana" are the same person."""
    return unicodedata.normalize("NFKC", name).casefold().strip()


def is_valid_name(name: str) -> bool:
    # A comma is how a server joins a header that was sent twice.
    return 0 < len(name) <= _MAX_NAME_LENGTH and name.isprintable() and "," not in name


def checked_name(name: str) -> str:
    if not is_valid_name(name):
        raise InputError(
            f"Give a name of 1 to {_MAX_NAME_LENGTH} characters, on one line and without commas."
        )
    return name


def hash_new_password(password: str, name: str) -> str:
    if not MIN_PASSWORD_LENGTH <= len(password) <= _MAX_PASSWORD_LENGTH:
        raise InputError(
            f"A password needs at least {MIN_PASSWORD_LENGTH} characters, and at most "
            f"{_MAX_PASSWORD_LENGTH}. A few unrelated words work well."
        )
    if len(set(password)) < _MIN_DIFFERENT_CHARACTERS or folded_name(password) == folded_name(name):
        raise InputError("That password is too easy to guess. A few unrelated words work well.")
    return generate_password_hash(unicodedata.normalize("NFKC", password), method="scrypt")


def password_matches(password: str, stored_hash: str | None) -> bool:
    """Takes as long with no hash, so that the wait does not tell which names exist."""
    typed = unicodedata.normalize("NFKC", password)
    return check_password_hash(stored_hash or _hash_of_nothing_known(), typed)


@cache
def _hash_of_nothing_known() -> str:
    return generate_password_hash(new_secret(), method="scrypt")


def new_secret() -> str:
    return secrets.token_hex(24)


def digest(secret: str) -> str:
    """A fast hash is enough for a random secret, which cannot be found by guessing."""
    return hashlib.sha256(secret.encode()).hexdigest()
