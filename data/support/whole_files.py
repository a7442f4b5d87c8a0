"""Writing files whole, or not at all."""

import errno
import os
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from ...core.support.errors import OutputError


def write_whole(path: Path, content: bytes) -> None:
    """The file is replaced in one step, or stays as it was."""
    write_together({path: content})


def write_together(files: Mapping[Path, bytes]) -> None:
    """All are on the disk before any is replaced, so a full one leaves them all as they were.

    If one then cannot be replaced, the error says which are new.
    """
    drafts = {path: path.with_name(f".{uuid.uuid4().hex}.part") for path in files}
    replaced: list[Path] = []
    try:
        for path, draft in drafts.items():
            with draft.open("xb") as stream:
                stream.write(files[path])
                stream.flush()
                os.fsync(stream.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
            replaced.append(path)
    except OSError as error:
        state = _state(list(files), replaced)
        raise OutputError(path, f" cannot be written: {_why(error, draft, path)}{state}") from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def _state(paths: list[Path], replaced: list[Path]) -> str:
    if len(paths) == 1:
        return ""
    if not replaced:
        return f" None of the {len(paths)} files was written, and earlier ones are as they were."
    new, old = (
        ", ".join(path.name for path in some) for some in (replaced, paths[len(replaced) :])
    )
    return f" These are new: {new}. These were not written, and may be there from before: {old}."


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
