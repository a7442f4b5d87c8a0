"""Keeping users' text from becoming anything else: in names, in files and in Excel."""

import codecs
import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from urllib.parse import quote

LONGEST_IDENTIFIER = 60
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
    """What other programs accept as a station's ID.

    A name that would lose letters, digits or a minus sign gets a digest, and so stays distinct.
    """
    parts = unicodedata.normalize("NFKD", readable(name))
    letters = parts.encode("ascii", "ignore").decode()
    plain = re.sub(r"[^A-Za-z0-9_-]+", "_", letters).strip("_-")
    is_lost = any(c.isalnum() and not c.isascii() for c in parts) or re.match(r"\s*[-−]\d", parts)
    if is_lost or len(plain) > LONGEST_IDENTIFIER or not plain:
        return _with_digest(plain, name)
    return plain


def distinct_identifiers(names: Collection[str]) -> dict[str, str]:
    """By name. Of Peña and Pena, or A 1 and A_1, the one that had to change gets a digest."""
    plain = {name: plain_identifier(name) for name in names}
    count = Counter(map(str.lower, plain.values()))
    return {
        name: own if own == name or count[own.lower()] == 1 else _with_digest(own, name)
        for name, own in plain.items()
    }


def _with_digest(plain: str, name: str) -> str:
    whole = unicodedata.normalize("NFC", readable(name)).encode(errors="replace")
    digest = hashlib.sha256(whole).hexdigest()[:6]
    return f"{plain[: LONGEST_IDENTIFIER - 7]}_{digest}" if plain else f"S{digest}"


def escaped(text: str) -> str:
    """On one line, in ASCII, with nothing that marks a block. `unquote` gives it back."""
    return quote(readable(text), safe=" \"#$'()*+,/:;=?@[\\]^`{}", errors="replace")


def spreadsheet_text(text: str) -> str:
    """So that a spreadsheet does not take it for a formula."""
    text = readable(text)
    return f"'{text}" if text.lstrip()[:1] in tuple("=+-@") or text[:1] in tuple("\t\r") else text


def for_excel(table: bytes) -> bytes:
    """UTF-8, with a byte-order mark if Excel would garble it without one.

    ASCII gets none, since a script that reads plain UTF-8 takes it for part of the first heading.
    """
    return table if table.isascii() else codecs.BOM_UTF8 + table
