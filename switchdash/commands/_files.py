"""The files that commands read and write."""

from pathlib import Path

import click

from switchdash.errors import InputError

INPUT_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
OUTPUT_FILE = click.Path(dir_okay=False, path_type=Path)


def check_output(out: Path, *sources: Path | None) -> None:
    """Before the work, so that none of it is wasted."""
    if not out.parent.is_dir():
        raise InputError(f"There is no folder {out.parent}. Make it, or choose another --out.")
    if out.exists() and any(source and out.samefile(source) for source in sources):
        raise InputError(f"{out} is one of the files to read. Choose another --out.")


def write_output(out: Path, text: str) -> None:
    try:
        out.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(
            f"{out} cannot be written: {error.strerror}. Choose another --out."
        ) from error
