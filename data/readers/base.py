"""What a reader is, and the files that a path stands for."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic

from ...core.support.errors import InputError
from ..text.decode import first_lines
from .options import InputOptions
from .statements.kinds import Content, Part, Stated

MOST_FILES = 200_000
SNIFFED_BYTES = 2**16


@dataclass(frozen=True)
class Found:
    """What the user named, the files of one format in it, and the other files among them."""

    path: Path
    files: Sequence[Path]
    others: Sequence[Path]

    @property
    def name(self) -> str:
        path = self.path.resolve()
        return path.name if path.is_dir() else path.stem


@dataclass(frozen=True)
class Reader(Generic[Content]):
    """`recognizes` is given a file's path and first bytes.

    `parts` tells what each file says of its site, from its header if it can. `read` is then given
    the parts of one station, and hands over all else that they state; it adds any damage that it
    finds to the list of notes. An archive has names for its stations, so that even a lone one
    cannot be given another.

    With `uses_neighbours`, the files beside a single named file may be read too. `companions`
    matches the names of the other files that belong in its folders, and `takes` lists the options
    that it heeds, of those that not every format needs. `choose` tells which of a folder's
    recognized files hold samples, and `siblings` which neighbours of a named file do.
    """

    name: str
    recognizes: Callable[[Path, bytes], bool]
    parts: Callable[[Found, InputOptions], Iterable[Part[Content]]]
    read: Callable[[Sequence[Part[Content]], Found, InputOptions, list[str]], Iterable[Stated]]
    is_archive: bool = False
    uses_neighbours: bool = False
    companions: str = "$^"
    takes: tuple[str, ...] = ()
    choose: Callable[[Found, InputOptions], Sequence[Path]] = lambda found, _: found.files
    siblings: Callable[[Path, Path], bool] = lambda _named, _other: False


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
