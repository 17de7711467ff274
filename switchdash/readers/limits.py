"""How much one upload may hold."""

from switchdash.errors import InputError

MAX_BYTES = 200_000_000
MAX_READINGS = 5_000_000
MAX_FILES = 1_000
MAX_COLUMNS = 4_000
MAX_CELLS = 60_000_000

_WAY_ON = "Export a shorter period or fewer meters, and upload the parts one after another."


class TooLarge(InputError):
    """A limit was passed. Unlike an unreadable sheet, this always refuses the whole upload."""

    def __init__(self, what: str) -> None:
        super().__init__(f"This is too large to read: it holds more than {what}. {_WAY_ON}")


def check_bytes(count: int) -> None:
    if count > MAX_BYTES:
        raise TooLarge(f"{MAX_BYTES // 1_000_000} MB once unpacked")


def check_readings(count: int) -> None:
    if count > MAX_READINGS:
        raise TooLarge(f"{MAX_READINGS:,} readings")


def check_lines(text: str) -> None:
    check_readings(text.count("\n") - 1_000)  # room for headers and notes


def check_files(count: int) -> None:
    if count > MAX_FILES:
        raise TooLarge(f"{MAX_FILES:,} files")


def check_cells(rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise TooLarge(f"{MAX_COLUMNS:,} columns")
    if rows * columns > MAX_CELLS:
        raise TooLarge(f"{MAX_CELLS:,} cells")
