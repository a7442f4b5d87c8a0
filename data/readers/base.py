"""What a reader is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...core.recording.runs import Recording
from ...core.support.errors import Lack, MissingOption
from ...core.support.messages import Message, Setting
from .options import InputOptions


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
class Reader:
    """`recognizes` is given a file's path and first bytes. `stations` lists an archive's.

    With `uses_neighbours`, the files beside a single named file may be read too. `companions`
    matches the names of the other files that belong in its folders, and `takes` lists the options
    that it heeds, of those that not every format needs. `choose` tells which of a folder's
    recognized files hold samples, and `siblings` which neighbours of a named file do.
    """

    name: str
    recognizes: Callable[[Path, bytes], bool]
    read: Callable[[Found, InputOptions], Recording]
    stations: Callable[[Found], Sequence[str]] = lambda _: ()
    uses_neighbours: bool = False
    companions: str = "$^"
    takes: tuple[str, ...] = ()
    choose: Callable[[Found, InputOptions], Sequence[Path]] = lambda found, _: found.files
    siblings: Callable[[Path, Path], bool] = lambda _named, _other: False


def choose_station(names: Sequence[str], wanted: str | None) -> str:
    """Among several, `wanted` chooses. A lone station needs no choice."""
    if len(names) == 1 and wanted is None:
        return names[0]
    matching = [name for name in names if wanted in (name, name.rpartition("/")[2])]
    if len(matching) != 1:
        problem = f"has no one station '{wanted}'" if wanted else "holds several stations"
        advice = Message("Choose with ", Setting("station"), f": {', '.join(names)}.")
        raise MissingOption(Lack(f"it {problem}.", advice))
    return matching[0]
