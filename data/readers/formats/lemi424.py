"""LEMI-424: text at 1 Hz. Pages are those of the vendor's user manual, revision 4."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ....core.recording.health import BATTERY, GPS_LOCK, SATELLITES, TEMPERATURE, Reading
from ....core.recording.runs import ArraySamples
from ....core.support.arrays import Floats
from ....core.support.errors import InputError, Message, Setting
from ...support.faults import reading
from ...text.decode import first_lines
from ..base import Found, Reader
from ..leap_seconds import outside_leap_seconds
from ..options import InputOptions, channel_named
from ..responses import Calibration, stated_stages
from ..statements import Part, Sensor, Series, Stated, StatedSite, Statement, measured
from ..timing import Timing
from .lemi_responses import lemi424_sign_doubt

if TYPE_CHECKING:
    from ...text.table import TextTable

_LINE = re.compile(r"\d{4}( \d\d?){5}( -?[\d.,]+){9}.*\d [NS] [\d.,]+ [EW] ")
# p. 23: the time in UTC, B in nT, two temperatures, E1 to E4, the battery, and the place.
_COLUMNS = {"bx": 6, "by": 7, "bz": 8, "e1": 11, "e2": 12, "e3": 13, "e4": 14}
_SPARE = ("e3", "e4")
_ELEVATION, _LATITUDE, _LONGITUDE = 16, 17, 19
_HEALTH = {TEMPERATURE: 9, BATTERY: 15, SATELLITES: 21, GPS_LOCK: 22}  # a fix of 0 is none


def _parts(found: Found, options: InputOptions) -> Iterator[Part[list[Series]]]:
    """Each stretch between long gaps, since the rows themselves say where they are from."""
    from ...text.table import TextTable

    for path in found.files:
        with reading(path, "LEMI-424 file"):
            table = TextTable.read(path)
            notes = [f"{path.name}: {note}" for note in table.notes]
            timing = _timing(table, notes)
            columns = {
                sensor: list(timing.stretches(table.numbers(column)))
                for sensor, column in _sensors(table, options, notes).items()
            }
            rate, health = timing.sample_rate, _health(table, timing)
            for at, site in enumerate(_sites(table, timing)):
                readings = tuple(health.get(at, ()))
                series = [
                    Series(sensor, rate, own[at][0], ArraySamples(own[at][1]), health=readings)
                    for sensor, own in columns.items()
                ]
                yield Part(path, site, series, notes)


def _read(
    parts: Sequence[Part[list[Series]]], found: Found, options: InputOptions, notes: list[str]
) -> Iterator[Stated]:
    yield from (series for part in parts for series in part.content)
    yield Statement("other", "the sensor's temperature", "no bearing on the result.")
    if bare := [n for n in ("ex", "ey") if not (options.calibrates(n) or n in options.omit)]:
        text = Message(
            "taken as mV/km, which holds if the dipole lengths were entered in the logger. If they "
            "were left at 1 m, give ",
            *(Setting("dipoles", dict.fromkeys(bare, ...)), "."),
        )
        yield Statement("units", " and ".join(bare), text, used=True, warns=True)


def _stages(options: InputOptions, name: str) -> Calibration:
    """E is in µV/m (p. 23), after division by a length (p. 20) that is 1 m unless set (p. 16).

    bvkay/mt-processing-2026 (docs/guide/instruments.md) also has nT and mV/km. A genuine file
    from New Mexico has a total field of 48,100, with z positive: nT, and z down.
    """
    yield from stated_stages(name, "µV" if options.dipole(name) else "", options)
    if name[0] == "e":
        yield lemi424_sign_doubt(name)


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


def _sensors(table: "TextTable", options: InputOptions, notes: list[str]) -> dict[Sensor, int]:
    columns = _COLUMNS
    if len(given := options.channels or ()) == table.layout.width:
        columns = {name: i for i, text in enumerate(given) if (name := channel_named(text))}
    elif given:
        why = f" is not used: it must name all {table.layout.width} columns."
        notes.append(Message(Setting("channels"), why))
    stages = partial(_stages, options)
    return {
        Sensor.named(name, calibration=stages, spare=name in _SPARE): column
        for name, column in columns.items()
    }


def _health(table: "TextTable", timing: Timing) -> dict[int, list[Reading]]:
    """By the number of the stretch."""
    health: dict[int, list[Reading]] = {}
    for quantity, column in _HEALTH.items():
        with suppress(InputError):  # the samples do not need this column
            columns = timing.stretches(table.numbers(column)) if column < table.layout.width else ()
            for at, (_, values) in enumerate(columns):
                if len(known := values[np.isfinite(values)]):
                    fraction = quantity.is_fraction
                    ends = [np.mean(known > 0)] if fraction else [known.min(), known.max()]
                    health.setdefault(at, []).extend(measured(quantity, *ends))
    return health


def _sites(table: "TextTable", timing: Timing) -> Iterator[StatedSite]:
    """One for each stretch. Until the GPS has a fix, the place is 0."""
    if table.layout.width <= _LONGITUDE + 1:
        yield from (StatedSite() for _ in timing.stretches(table.numbers(0)))
        return
    columns = (_degrees(table, _LATITUDE), _degrees(table, _LONGITUDE), table.numbers(_ELEVATION))
    for stretch in zip(*map(timing.stretches, columns), strict=True):
        place = np.array([values for _, values in stretch])
        fixed = place[:, np.isfinite(place).all(axis=0) & place[:2].any(axis=0)]
        yield StatedSite("", *np.median(fixed, axis=1).tolist()) if fixed.size else StatedSite()


def _degrees(table: "TextTable", column: int) -> Floats:
    """From degrees and minutes, with the hemisphere in the next column."""
    degrees, minutes = np.divmod(table.numbers(column), 100)
    signs = np.where(np.isin(table.words(column + 1), ("S", "W")), -1, 1)
    return np.asarray((degrees + minutes / 60) * signs)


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
    _parts,
    _read,
    companions=r"\.(inf|def|log)$",
    takes=("channels", "dipoles", "units"),
)
