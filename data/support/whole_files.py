"""Writing files whole, or not at all."""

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
        raise OutputError(
            path, f" cannot be written: {error.strerror}. Check its folder, and the room there."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"Cannot make {folder}: {error.strerror}. Choose another.") from None
