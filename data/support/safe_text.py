"""Keeping users' text from becoming anything else."""

import re
import unicodedata
from urllib.parse import quote

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def safe_file_name(name: str) -> str:
    """One file name, on any system, that stays in its folder."""
    plain = re.sub(r"[^\w.-]+", "_", name).strip("._-")[:60] or "station"
    return f"_{plain}" if _RESERVED.fullmatch(plain) else plain


def plain_identifier(name: str) -> str:
    """What other programs accept as a station's ID."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9_-]+", "_", letters).strip("_-")[:60] or "station"


def escaped(text: str) -> str:
    """On one line, in ASCII, with nothing that marks a block. `unquote` gives it back."""
    return quote(text, safe=" \"#$'()*+,/:;=?@[\\]^`{}", errors="replace")


def spreadsheet_text(text: str) -> str:
    """So that a spreadsheet does not take it for a formula."""
    return f"'{text}" if text.lstrip()[:1] in tuple("=+-@") or text[:1] in tuple("\t\r") else text
