"""Earth Data Logger PR6-24: a file for each channel and few minutes, with the start in its name.

The names, and that the numbers are µV at the logger's input, are from mt-io's uoa/pr624.py, which
cites the vendor's manual EDM 021, section 4.2.9. Files in miniSEED go to that format's reader.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ....core.recording.response import Response, Stage
from ....core.recording.runs import Channel, Recording, Station, nanoseconds
from ....core.support.arrays import Floats
from ....core.support.errors import InputError, Lack, MissingOption
from ....core.support.messages import Message, Setting, give
from ...support.faults import reading
from ...text.decode import first_lines, looks_like_text, read_text
from ...text.layout import NUMBER
from ..base import Found, Reader, choose_station
from ..lacks import lacks_in
from ..options import InputOptions, channel_named
from ..responses import stated_stages
from ..samples import Piece, assemble_runs, file_stamp, file_token

_NAME = re.compile(r"(.*?)_?(\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d[0-5]\d)\.(B[XYZ]|E[XY])", re.I)
_ROW = re.compile(r"^[ \t\"]*(?:[-+.\d]|nan\b)", re.MULTILINE | re.IGNORECASE)
_SETTING = re.compile(r"""^[ \t]*(\w+)[ \t]*=[ \t"']*([^\s"';]*)""", re.MULTILINE)


@dataclass(frozen=True)
class _File:
    """Its lines are counted when it is opened, and parsed when they are first needed."""

    path: Path
    stamp: str
    name: str
    start_ns: int
    count: int

    def __len__(self) -> int:
        return self.count

    @property
    def token(self) -> str:
        return file_token(self.path, "")

    def read(self, start: int, stop: int) -> NDArray[Any]:
        with reading(self.path, "Earth Data Logger file"):
            if file_stamp(self.path) != self.stamp:
                raise InputError("it has changed since it was opened. Open it again.")
            values = _parsed(self.path.absolute(), self.stamp)
            if len(values) != self.count:
                raise InputError("it has lines that are not one number each. Remove them.")
        return values[start:stop]


@lru_cache(maxsize=16)  # two files for each channel of a site and its remote
def _parsed(path: Path, _stamp: str) -> Floats:
    from ...text.table import TextTable

    table = TextTable.parse(path, _whole_lines(path, []), single_column=True)
    if table.layout.filled != [0]:
        raise InputError("it has lines that are not one number each. Remove them.")
    return table.numbers(0)


def _whole_lines(path: Path, notes: list[str]) -> str:
    """The logger ends every line, but an editor may not. A short one with no end was cut."""
    text = read_text(path)
    ended, _, last = text.rpartition("\n")
    widths = [len(number.lstrip("+-")) for number in (last.strip(), *ended[-200:].split()[-3:])]
    if not last.strip() or widths[0] == max(widths):
        return text
    notes.append(f"{path.name}: its last line may be cut short, and is left out.")
    return ended


def channel_of(path: Path) -> str | None:
    named = _NAME.fullmatch(path.name)
    return named and channel_named(named[3])


def stages(name: str, options: InputOptions, notes: list[str]) -> tuple[Stage, ...]:
    if options.dipole(name) and name not in options.gains:
        notes.append(
            Message(
                f"{name} is taken as µV at the electrodes. If it passed an amplifier, as in a "
                "terminal box, give ",
                Setting("gains", {name: ...}),
                ".",
            )
        )
    return stated_stages(name, "µV", options)


def _by_station(found: Found) -> dict[str, list[tuple[Path, re.Match[str]]]]:
    stations: dict[str, list[tuple[Path, re.Match[str]]]] = {}
    for path in found.files:
        if named := _NAME.fullmatch(path.name):
            stations.setdefault(named[1] or found.name, []).append((path, named))
    return stations


def _read(found: Found, options: InputOptions) -> Recording:
    stations = _by_station(found)
    station = choose_station(list(stations), options.station if len(stations) > 1 else None)
    files, notes = [], list[str]()
    for path, named in stations[station]:
        with reading(path, "Earth Data Logger file"):
            start = nanoseconds(datetime.strptime(named[2], "%y%m%d%H%M%S"))
            count = len(_ROW.findall(_whole_lines(path, notes)))
            files.append(_File(path, file_stamp(path), channel_of(path) or "", start, count))
    files.sort(key=lambda file: (file.name, file.start_ns))
    rate = _sample_rate(files, _settings(found.others, station), options.sample_rate, notes)
    responses = {n: Response(stages(n, options, notes)) for n in sorted({f.name for f in files})}
    channels = [(f.name, Channel(f, f.start_ns, responses[f.name])) for f in files]
    if rate is None:
        no_rate = Lack("its sample rate is not known.", give(Setting("sample_rate", ...)))
        raise MissingOption(no_rate, *lacks_in(channels))
    pieces = [Piece(name, rate, channel) for name, channel in channels]
    return Recording(Station(station), assemble_runs(pieces, notes), notes=tuple(notes))


def _settings(others: Sequence[Path], station: str) -> dict[str, str]:
    """Those of the station's recorder.ini."""
    every = [
        {key.lower(): value for key, value in _SETTING.findall(read_text(file))}
        for file in others
        if file.name.lower() == "recorder.ini"
    ]
    own = [ini for ini in every if ini.get("station_long_identifier", "").rstrip("_") == station]
    return next(iter(own or every), {})


def _sample_rate(
    files: Sequence[_File], settings: dict[str, str], given: float | None, notes: list[str]
) -> float | None:
    """recorder.ini is out of date once files are decimated, so their lengths must bear it out."""
    stated = float(settings.get("channel_0_samplerate") or 0)
    full = stated * 60 * float(settings.get("mseed_filesize") or 0)  # which is in minutes
    # A gap after a file only lowers its rate.
    shown = max(
        (
            one.count * 1e9 / (following.start_ns - one.start_ns)
            for one, following in pairwise(files)
            if one.name == following.name and following.start_ns > one.start_ns
        ),
        default=0.0,
    )
    if stated and (shown == stated or (shown < stated and max(map(len, files)) == full)):
        known = stated
    else:
        known = shown if shown.is_integer() else 0.0
    if not (rate := given or known or stated):
        return None
    if known and abs(rate / known - 1) > 1e-3:
        notes.append(
            Message(
                f"The files' lengths say {known:g} Hz, but ",
                Setting("sample_rate", rate),
                " is used.",
            )
        )
    elif not given and stated and rate != stated:
        notes.append(f"recorder.ini says {stated:g} Hz, but the files' lengths say {rate:g} Hz.")
    elif not (given or known):
        notes.append(
            Message(
                f"Only recorder.ini says {rate:g} Hz. If it is wrong, give ",
                Setting("sample_rate", ...),
                ".",
            )
        )
    return rate


def _recognizes(path: Path, head: bytes) -> bool:
    if not (channel_of(path) and looks_like_text(head)):
        return False
    return any(NUMBER.fullmatch(line.strip(' \t;"')) for line in first_lines(head)[:6])


READER = Reader(
    "Earth Data Logger",
    _recognizes,
    _read,
    lambda found: list(_by_station(found)),
    companions=r"^recorder\.ini$|\d{12}\.(?!b[xyz]|e[xy])\w+$",
    takes=("dipoles", "units"),
)
