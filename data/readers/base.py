"""What a reader is."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic

from .options import InputOptions
from .statements.kinds import Content, Part, Stated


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
