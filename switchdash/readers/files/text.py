"""Bytes to text, whichever encoding they were saved in."""

import codecs
import re

from charset_normalizer import from_bytes

from switchdash.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN_CODE_PAGES = ("cp1252", "cp850", "mac_roman")
_WESTERN_SIGNS = frozenset("äöüÄÖÜßéèêàâçÉÈáíóúñÁÍÓÚÑôîûùëïåøæãõ°º²³µ€£–’\xa0")
_CONTROL = re.compile("[\x01-\x08\x0e-\x19]")
_SAMPLE_BYTES = 65_536
_READABLE = "Upload a CSV file, a spreadsheet, Green Button XML or NEM12."


def decode(content: bytes) -> str:
    """The text, with "\\n" for every kind of line end."""
    if content.startswith(b"%PDF"):
        raise InputError(f"This is a PDF, whose tables cannot be read reliably. {_READABLE}")
    text = _decode(content)
    head = text[:_SAMPLE_BYTES]
    if len(_CONTROL.findall(head)) > len(head) / 50:
        raise InputError(f"This is neither text nor a spreadsheet. {_READABLE}")
    for old, new in (("\r\r\n", "\n"), ("\r\n", "\n"), ("\r", "\n")) if "\r" in text else ():
        text = text.replace(old, new)
    for stray in "\0\ufeff\x1a":
        text = text.replace(stray, "")
    if not text or text.isspace():
        raise InputError("The file is empty. Export it again.")
    return text


def _decode(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    head = content[:_SAMPLE_BYTES]
    if head.count(0) > len(head) / 4:
        little_endian = head[1::2].count(0) > head[::2].count(0)
        return content.decode("utf-16-le" if little_endian else "utf-16-be", errors="replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return content.decode(_code_page(head), errors="replace")


def _code_page(head: bytes) -> str:
    """A meter file has too few letters for statistics, so the Western pages get the first try."""
    foreign = bytes(byte for byte in head if byte > 127)
    if len(foreign) <= 2 * len(re.findall(rb"[\xc2\xc3][\x80-\xbf]", head)) + 1 and (
        b"\xc2" in foreign or b"\xc3" in foreign
    ):
        return "utf-8"

    def familiar(encoding: str) -> int:
        return sum(sign in _WESTERN_SIGNS for sign in foreign.decode(encoding, errors="replace"))

    # Western languages seldom have several accented letters in a row; other alphabets always do.
    if not re.search(rb"[\x80-\xff]{4}", head):
        return max(_WESTERN_CODE_PAGES, key=familiar)
    guess = from_bytes(head).best()
    return guess.encoding if guess else "cp1252"
