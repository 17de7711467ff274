"""The error that users are meant to read."""


class InputError(ValueError):
    """A file, setting or request cannot work.

    The message is shown as it stands, so it names the cause and the way on in plain words.
    """
