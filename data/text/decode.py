"""The one place where bytes become text."""

import codecs
import re
from pathlib import Path

from ...core.support.errors import InputError
from ..support.faults import reading

# Digits and signs are the same in every legacy code page, so numbers cannot be misread. A unit
# that comes out garbled is refused as unknown.
LEGACY = "cp1252"
LFS_POINTER = "only a Git LFS pointer, not the file itself. Fetch that with `git lfs pull`."
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    with reading(path):
        return decode_text(path.read_bytes(), str(path))


def decode_text(raw: bytes, name: str) -> str:
    """With \\n for every kind of line end, and no byte-order mark."""
    if is_lfs_pointer(raw):
        raise InputError(Path(name), f" is {LFS_POINTER}")
    text = _decode(raw)
    if "\0" in text.rstrip("\0"):
        raise InputError(Path(name), " is not text. If it is a spreadsheet, save it as CSV.")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\0\x1a")


def without_declaration(xml: str) -> str:
    """Once XML is decoded, the encoding that it declares no longer holds."""
    return re.sub(r"<\?xml\s[^>]*>", "", xml, count=1)


def is_lfs_pointer(head: bytes) -> bool:
    """What a clone without Git LFS has in place of a large file."""
    return bool(re.match(rb"version https://(git-lfs|hawser)\.github\.com/spec/", head))


def looks_like_text(head: bytes) -> bool:
    text = _decode(head)
    return "\0" not in text and sum(not (c.isprintable() or c.isspace()) for c in text) <= 4


def first_lines(head: bytes) -> list[str]:
    """Of a file's first bytes, to tell its format by."""
    return _decode(head).lstrip("\ufeff").splitlines()


def encoding_of(raw: bytes) -> str:
    if wide := _wide_encoding(raw):
        return wide
    try:
        raw.decode()
    except UnicodeDecodeError:
        return LEGACY
    return "utf-8"


def _decode(raw: bytes) -> str:
    if wide := _wide_encoding(raw):
        return raw.decode(wide, "replace")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.removeprefix(codecs.BOM_UTF8).decode(LEGACY, "replace")


def _wide_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    even, odd = raw[:400:2].count(0), raw[1:400:2].count(0)
    if min(even, odd) == 0 and max(even, odd) > 0.4 * len(raw[:400]):
        return "utf-16-be" if even else "utf-16-le"
    return None
