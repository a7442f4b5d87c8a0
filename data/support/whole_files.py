"""Writing files whole, or not at all."""

import errno
import os
import uuid
from contextlib import suppress
from pathlib import Path

from ...core.support.errors import OutputError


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
        raise OutputError(path, f" cannot be written: {_why(error, draft, path)}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _why(error: OSError, draft: Path, path: Path) -> str:
    # Windows refuses to replace a file that a program has open, as Excel has, or that is read-only.
    if isinstance(error, PermissionError) and draft.exists() and path.is_file():
        return (
            "it may be open in another program, such as Excel, or be read-only. Close it, or "
            "write to another file."
        )
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return f"{error.strerror}. Make room on its disk, or write to another."
    return f"{error.strerror}. Check its name and its folder, or write to another."


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError("Cannot make ", folder, f": {error.strerror}. Choose another.") from None
