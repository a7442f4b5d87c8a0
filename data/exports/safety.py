"""Writing files whole, and keeping users' text from becoming anything else."""

import os
import re
import unicodedata
import uuid
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from ...core.support.errors import OutputError

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def write_whole(path: Path, content: bytes) -> None:
    """The file is replaced in one step, or stays as it was."""
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    except OSError as error:
        raise OutputError(
            f"{path} cannot be written: {error.strerror}. Check its folder, and the room there."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"Cannot make {folder}: {error.strerror}. Choose another.") from None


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
