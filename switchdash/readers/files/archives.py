"""Zip and gzip, unpacked within the limits."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from switchdash.errors import InputError
from switchdash.readers import limits

_MAX_DEPTH = 3
_CHUNK_BYTES = 1 << 22
_WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    NotImplementedError,
    OverflowError,
    ValueError,
)


@dataclass(frozen=True)
class Source:
    """A file's name, which is only ever shown, and its bytes."""

    name: str
    content: bytes

    @classmethod
    def from_path(cls, path: str | Path) -> "Source":
        path = Path(path)
        try:
            limits.check_bytes(path.stat().st_size)
            with path.open("rb") as file:
                return cls(path.name, file.read(limits.MAX_BYTES + 1))
        except OSError as error:
            raise InputError(f"{path} cannot be opened: {error.strerror}.") from error


@dataclass(frozen=True)
class Member:
    """A file that is no archive, and the position of the upload that it came in."""

    name: str
    content: bytes
    upload: int
    is_workbook: bool = False


class _Budget:
    """The bytes and files unpacked so far, over all the files of one upload."""

    def __init__(self) -> None:
        self.bytes = 0
        self.files = 0

    def spend(self, size: int, files: int = 1) -> None:
        self.bytes += size
        self.files += files
        limits.check_bytes(self.bytes)
        limits.check_files(self.files)

    def read(self, stream: IO[bytes] | gzip.GzipFile) -> bytes:
        """Declared sizes can lie, so the limit is checked on what really comes out."""
        unpacked = io.BytesIO()
        while chunk := stream.read(_CHUNK_BYTES):
            limits.check_bytes(self.bytes + unpacked.tell() + len(chunk))
            unpacked.write(chunk)
        return unpacked.getvalue()


def unpack(sources: Sequence[Source]) -> list[Member]:
    budget = _Budget()
    members: list[Member] = []
    for upload, source in enumerate(sources):
        try:
            members += _unpack(Member(source.name, source.content, upload), budget, depth=0)
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(
                f"{source.name} is a damaged archive or workbook. Download or save it again."
            ) from error
    return members


def _unpack(member: Member, budget: _Budget, depth: int) -> Iterator[Member]:
    is_gzip = member.content.startswith(b"\x1f\x8b")
    if not is_gzip and not member.content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        budget.spend(len(member.content))
        is_workbook = member.content.startswith(b"\xd0\xcf\x11\xe0")
        yield Member(member.name, member.content, member.upload, is_workbook)
    elif depth >= _MAX_DEPTH:
        raise InputError(
            f"{member.name} is an archive inside several others. Unpack it and upload its files."
        )
    elif is_gzip:
        content = budget.read(gzip.GzipFile(fileobj=io.BytesIO(member.content)))
        yield from _unpack(Member(member.name, content, member.upload), budget, depth + 1)
    else:
        yield from _unzip(member, budget, depth)


def _unzip(member: Member, budget: _Budget, depth: int) -> Iterator[Member]:
    # Counted before the directory is parsed, which takes memory for every entry.
    limits.check_files(member.content.count(b"PK\x01\x02") // 4)
    with zipfile.ZipFile(io.BytesIO(member.content)) as archive:
        declared = sum(entry.file_size for entry in archive.infolist())
        if _WORKBOOK_MEMBERS.intersection(archive.namelist()):
            budget.spend(declared)
            yield Member(member.name, member.content, member.upload, is_workbook=True)
            return
        limits.check_bytes(budget.bytes + declared)
        entries = [entry for entry in archive.infolist() if not _is_litter(entry)]
        if not entries:
            raise InputError(f"{member.name} is an empty archive. Download it again.")
        budget.spend(0)
        for entry in sorted(entries, key=lambda entry: entry.filename):
            _check_openable(member.name, entry)
            with archive.open(entry) as stream:
                inner = Member(entry.filename, budget.read(stream), member.upload)
            yield from _unpack(inner, budget, depth + 1)


def _check_openable(archive_name: str, entry: zipfile.ZipInfo) -> None:
    if entry.flag_bits & 1:
        raise InputError(f"{archive_name} has a password. Unpack it and upload its files.")
    # Python unpacks the other methods with no cap on the output of one read.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(
            f"{archive_name} is packed by an unusual method. Unpack it and upload its files."
        )


def _is_litter(entry: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(entry.filename)
    return entry.is_dir() or "__MACOSX" in path.parts or path.name.startswith((".", "~$"))
