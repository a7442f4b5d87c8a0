"""Listing the files that a path stands for."""

import os
from pathlib import Path

from ...core.support.errors import InputError
from ..text.decode import first_lines

MOST_FILES = 200_000
SNIFFED_BYTES = 2**16


def files_in(path: Path | None) -> list[Path]:
    """The file itself, or all in and below the folder but the hidden ones."""
    if path is None:
        return []
    if not path.is_dir():
        if not path.is_file():
            problem = "is not a regular file" if path.exists() else "does not exist"
            raise InputError(path, f" {problem}. Check the path.")
        return [path]
    files: list[Path] = []
    for folder, below, names in os.walk(path):
        below[:] = [name for name in below if not name.startswith(".")]
        files += [Path(folder, name) for name in names if not name.startswith(".")]
        if len(files) > MOST_FILES:
            raise InputError(path, f" holds over {MOST_FILES} files. Name one station's folder.")
    return sorted(filter(Path.is_file, files), key=lambda file: file.parts)  # with case, anywhere


def opening_lines(path: Path) -> list[str]:
    """The whole lines among a text file's first bytes."""
    with path.open("rb") as stream:
        head = stream.read(SNIFFED_BYTES)
    return first_lines(head)[: -1 if len(head) == SNIFFED_BYTES else None]
