"""LEMI-424: text at 1 Hz. Pages are those of the vendor's user manual, revision 4."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ....core.recording.response import Response
from ....core.recording.runs import ArraySamples, Channel, Recording, Station
from ....core.support.messages import Message, Setting
from ...support.faults import reading
from ...text.decode import first_lines
from ..base import Found, Reader
from ..leap_seconds import outside_leap_seconds
from ..options import InputOptions, channel_named
from ..responses import stated_stages
from ..samples import Piece, assemble_runs
from ..timing import Timing

if TYPE_CHECKING:
    from ...text.table import TextTable

_LINE = re.compile(r"\d{4}( \d\d?){5}( -?[\d.,]+){9}.*\d [NS] [\d.,]+ [EW] ")
# p. 23: the time in UTC, B in nT, two temperatures, E1 to E4, the battery, and the place.
_COLUMNS = {"hx": 6, "hy": 7, "hz": 8, "ex": 11, "ey": 12}
_ELEVATION, _LATITUDE, _LONGITUDE = 16, 17, 19


def _read(found: Found, options: InputOptions) -> Recording:
    from ...text.table import TextTable

    pieces, notes, station = [], [], Station(found.name)
    # E is in µV/m (p. 23), after division by a length (p. 20) that is 1 m unless entered (p. 16).
    responses = {
        name: Response(stated_stages(name, "µV" if options.dipole(name) else "", options))
        for name in _COLUMNS
    }
    for path in found.files:
        with reading(path, "LEMI-424 file"):
            table = TextTable.read(path)
            notes += [f"{path.name}: {note}" for note in table.notes]
            timing = _timing(table, notes)
            for name, column in _columns(table, options, notes).items():
                for start, samples in timing.stretches(table.numbers(column)):
                    channel = Channel(ArraySamples(samples), start, responses[name])
                    pieces.append(Piece(name, timing.sample_rate, channel))
            if table.layout.width > _LONGITUDE + 1:
                latitude, longitude = (
                    _degrees(float(np.nanmedian(table.numbers(at))), table.words(at + 1)[-1])
                    for at in (_LATITUDE, _LONGITUDE)
                )
                elevation = float(np.nanmedian(table.numbers(_ELEVATION)))
                station = Station(found.name, latitude, longitude, elevation)
    if bare := [name for name in ("ex", "ey") if not options.calibrates(name)]:
        notes.append(
            Message(
                f"{' and '.join(bare)}: taken as mV/km, which holds if the dipole lengths were "
                "entered in the logger. If they were left at 1 m, give ",
                Setting("dipoles", dict.fromkeys(bare, ...)),
                ".",
            )
        )
    return Recording(station, assemble_runs(pieces, notes), notes=tuple(notes))


def _timing(table: "TextTable", notes: list[str]) -> Timing:
    """When the GPS sets the clock back, seconds come twice."""
    from ...text.times import from_parts

    times = from_parts(*map(table.numbers, range(6)))
    rows, leaps = outside_leap_seconds(times)
    notes += leaps
    latest = np.maximum.accumulate(np.where(rows, times, 0))
    if (late := rows & np.concatenate([[False], times[1:] <= latest[:-1]])).any():
        notes.append(
            f"{table.path.name}: from {table.place(int(late.argmax()))} on, {late.sum()} rows "
            "are no later than one before them, and are left out."
        )
    rows &= ~late
    times = times[rows]
    step = int(np.median(np.diff(times))) if len(times) > 8 else 10**9  # a copy may be thinned
    return Timing(
        1e9 / step, times, np.round((times - times[0]) / step).astype(np.int64), kept=rows
    )


def _columns(table: "TextTable", options: InputOptions, notes: list[str]) -> dict[str, int]:
    if len(given := options.channels or ()) == table.layout.width:
        return {name: i for i, text in enumerate(given) if (name := channel_named(text))}
    if given:
        notes.append(
            Message(
                Setting("channels"), f" is not used: it must name all {table.layout.width} columns."
            )
        )
    return _COLUMNS


def _degrees(degrees_and_minutes: float, hemisphere: str) -> float:
    degrees, minutes = divmod(degrees_and_minutes, 100)
    return (degrees + minutes / 60) * (-1 if hemisphere in ("S", "W") else 1)


def _recognizes(path: Path, head: bytes) -> bool:
    for line in first_lines(head)[:6]:
        marks = r'[\s;|"]+' if re.search(r"\d[\s;|]+-?\d", line) else r'[\s,"]+'
        cells = re.sub(marks, " ", line).strip()
        if _LINE.match(cells):
            return True
        if any(map(channel_named, cells.replace(",", " ").split())):  # a header makes it a table
            break
    return False


READER = Reader(
    "LEMI-424",
    _recognizes,
    _read,
    companions=r"\.(inf|def|log)$",
    takes=("channels", "dipoles", "units"),
)
