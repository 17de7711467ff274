"""Refusals that a caller may want to tell apart, as the HTTP API does by status code."""

from switchdash.errors import InputError


class NotFoundError(InputError):
    """What was asked for does not exist, or no longer does."""


class ConflictError(InputError):
    """Someone else changed it first."""


class StorageError(InputError):
    """The database is full, busy, damaged or out of reach. The request may be tried again."""
