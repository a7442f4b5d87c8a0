"""Earth Data Logger PR6-24: a file for each channel and few minutes, with the start in its name.

The names, and that the numbers are µV at the logger's input, are from mt-io's uoa/pr624.py, which
cites the vendor's manual EDM 021, section 4.2.9. Files in miniSEED go to that format's reader.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ....core.recording.response import Stage
from ....core.recording.runs import nanoseconds
from ....core.support.arrays import Floats
from ....core.support.errors import InputError, Lack, Message, Setting, give
from ...support.faults import reading
from ...text.decode import first_lines, looks_like_text, read_text
from ...text.layout import NUMBER
from ..base import Found, Reader
from ..options import InputOptions
from ..responses import stated_stages
from ..samples import file_stamp, file_token
from ..statements import Header, Part, Sensor, Series, Stated, StatedSite, Statement

_NAME = re.compile(r"(.*?)_?(\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d[0-5]\d)\.(B[XYZ]|E[XY])", re.I)
_ROW = re.compile(r"^[ \t\"]*(?:[-+.\d]|nan\b)", re.MULTILINE | re.IGNORECASE)
_SETTING = re.compile(r"""^[ \t]*(\w+)[ \t]*=[ \t"']*([^\s"';]*)""", re.MULTILINE)
_USUAL_ORDER = ("BX", "BY", "BZ", "EX", "EY")
_GAINS = {"high_gain": 10.0, "very_low_gain": 0.4}
_IDLE = (
    r"station_\w+|user_text|messagelog_size|mseed_filesize|file_align|disk_full|delete_old_data"
    r"|endian|day_logs|channel\.\d+\.(\w+_id|samplerate|format|trigger|(high|very_low)_gain)"
)


@dataclass(frozen=True)
class _File:
    """Its lines are counted when it is opened, and parsed when they are first needed."""

    path: Path
    stamp: str
    code: str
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


def code_of(path: Path) -> str:
    """The channel in a file's name, if the name is this logger's."""
    named = _NAME.fullmatch(path.name)
    return named[3].upper() if named else ""


def _parts(found: Found, _: InputOptions) -> Iterator[Part[re.Match[str]]]:
    for path in found.files:
        if named := _NAME.fullmatch(path.name):
            yield Part(path, StatedSite(named[1] or found.name), named)


def _read(
    parts: Sequence[Part[re.Match[str]]], found: Found, options: InputOptions, notes: list[str]
) -> Iterator[Stated]:
    recorder = Recorder.of(found.others, parts[0].site.name)
    by_rate: dict[float, list[_File]] = {}
    for part in parts:
        with reading(path := part.file, "Earth Data Logger file"):
            start = nanoseconds(datetime.strptime(part.content[2], "%y%m%d%H%M%S"))
            count = len(_ROW.findall(_whole_lines(path, notes)))
        file = _File(path, file_stamp(path), code_of(path), start, count)
        by_rate.setdefault(recorder.sample_rate(file.code), []).append(file)
    sensors = {
        code: Sensor.named(code, label=code, calibration=partial(recorder.stages, code, options))
        for code in sorted({code_of(part.file) for part in parts})
    }
    for stated, files in by_rate.items():
        files.sort(key=lambda file: (file.code, file.start_ns))
        rate = _sample_rate(files, stated, recorder.file_seconds, options.sample_rate, notes)
        if rate is None:
            yield Lack("its sample rate is not known.", give(Setting("sample_rate", ...)))
        rate = rate or 1.0
        for file, due in _due_counts(files, rate, recorder.file_seconds):
            yield Series(sensors[file.code], rate, file.start_ns, file, file.path.name, due)
    yield from recorder.headers


def _due_counts(
    files: Sequence[_File], rate: float, file_seconds: float
) -> Iterator[tuple[_File, int]]:
    """The lines have no times, so only their number shows that some are missing.

    A file has as many as its sister channels. It is full if the next follows on the logger's beat.
    """
    most: dict[int, int] = {}
    for file in files:
        most[file.start_ns] = max(most.get(file.start_ns, 0), file.count)
    starts = sorted(most)
    beat = round(file_seconds * 1e9)
    for start, following in pairwise(starts):
        if beat and following - start == beat and not following % beat:
            most[start] = max(most[start], round(file_seconds * rate))
    return ((file, most[file.start_ns]) for file in files)


def _sample_rate(
    files: Sequence[_File], stated: float, seconds: float, given: float | None, notes: list[str]
) -> float | None:
    """recorder.ini is out of date once files are decimated, so their lengths must bear it out."""
    full = stated * seconds
    # A gap after a file only lowers its rate.
    shown = max(
        (
            one.count * 1e9 / (following.start_ns - one.start_ns)
            for one, following in pairwise(files)
            if one.code == following.code and following.start_ns > one.start_ns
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
    if not (code_of(path) and looks_like_text(head)):
        return False
    return any(NUMBER.fullmatch(line.strip(' \t;"')) for line in first_lines(head)[:6])


READER = Reader(
    "Earth Data Logger",
    _recognizes,
    _parts,
    _read,
    companions=r"^recorder\.ini$|\d{12}\.(?!b[xyz]|e[xy])\w+$",
    takes=("dipoles", "units"),
)


@dataclass(frozen=True)
class Recorder:
    """A station's settings. One that was restarted may have several files of them."""

    headers: Sequence[Header]

    @classmethod
    def of(cls, files: Sequence[Path], station: str) -> "Recorder":
        every = [_settings(file) for file in files if file.name.lower() == "recorder.ini"]
        own = [ini for ini in every if ini.text("station_long_identifier").rstrip("_") == station]
        return cls(own or every)

    def sample_rate(self, code: str) -> float:
        """0 if it is not stated."""
        rates = (
            ini.number(f"channel.{number}.samplerate")
            for ini in self.headers
            for number in (_number_of(ini, code), 0)
        )
        return next(filter(None, rates), 0.0)

    @property
    def file_seconds(self) -> float:
        return 60 * next(filter(None, (ini.number("mseed_filesize") for ini in self.headers)), 0.0)

    def stages(self, code: str, options: InputOptions, name: str) -> Iterator[Stage | Statement]:
        """Of the channel whose files end in `code`."""
        yield from stated_stages(name, "µV", options)
        if options.dipole(name) and name not in options.gains:
            text = Message(
                "taken as µV at the electrodes. If it passed an amplifier, as in a terminal box, "
                "give ",
                *(Setting("gains", {name: ...}), "."),
            )
            yield Statement("units", name, text, used=True, warns=True)
        # By mt-io's reading of the manual the numbers are µV at any gain, but MTpy divides by it.
        for key, factor in _GAINS.items():
            if any(
                _is_on(ini.text(f"channel.{_number_of(ini, code)}.{key}")) for ini in self.headers
            ):
                text = Message(
                    f"recorder.ini sets {key}, which is not applied, as the numbers should be µV "
                    f"at any gain. If they are {factor:g} times that, multiply ",
                    *(Setting("gains"), f" by {factor:g}."),
                )
                yield Statement("units", name, text, warns=True)


def _settings(path: Path) -> Header:
    with reading(path):
        pairs = _SETTING.findall(read_text(path))
    fields = {
        re.sub(r"^channel_(\d+)_", r"channel.\1.", key.lower()): value for key, value in pairs
    }
    return Header(path.name, fields, _IDLE)


def _number_of(ini: Header, code: str) -> int | None:
    named = (n for n in range(12) if ini.text(f"channel.{n}.long_id").upper() == code)
    return next(named, _USUAL_ORDER.index(code) if code in _USUAL_ORDER else None)


def _is_on(value: str) -> bool:
    return value.lower() not in ("", "0", "no", "off", "false")
