"""Keeping users' text from becoming anything else."""

import re
import unicodedata
from urllib.parse import quote

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")


def readable(text: str) -> str:
    """A file's name that is not UTF-8 has stand-ins for its bytes, which nothing can store or show.

    They are read as Western European letters.
    """
    if text.isascii():
        return text
    return _STRAY_BYTES.sub(
        lambda found: found[0].encode(errors="surrogateescape").decode("cp1252", "replace"), text
    )


def safe_file_name(name: str) -> str:
    """One file name, on any system, that stays in its folder."""
    plain = re.sub(r"[^\w.-]+", "_", readable(name)).strip("._-")[:60] or "station"
    return f"_{plain}" if _RESERVED.fullmatch(plain) else plain


def plain_identifier(name: str) -> str:
    """What other programs accept as a station's ID."""
    letters = unicodedata.normalize("NFKD", readable(name)).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9_-]+", "_", letters).strip("_-")[:60] or "station"


def escaped(text: str) -> str:
    """On one line, in ASCII, with nothing that marks a block. `unquote` gives it back."""
    return quote(readable(text), safe=" \"#$'()*+,/:;=?@[\\]^`{}", errors="replace")


def spreadsheet_text(text: str) -> str:
    """So that a spreadsheet does not take it for a formula."""
    text = readable(text)
    return f"'{text}" if text.lstrip()[:1] in tuple("=+-@") or text[:1] in tuple("\t\r") else text
