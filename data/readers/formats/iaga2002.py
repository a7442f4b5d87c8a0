"""IAGA-2002, the observatories' exchange format, as NOAA NCEI's description of it has it."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ....core.recording.runs import ArraySamples
from ....core.support.arrays import Floats
from ....core.support.errors import InputError, Message, Setting
from ...support.faults import reading
from ...text.decode import first_lines, read_text
from ...text.header import Heading
from ..base import Found, Reader, opening_lines
from ..options import InputOptions
from ..statements import Header, Part, Sensor, Series, Stated, StatedSite, Statement
from ..timing import find_timing

if TYPE_CHECKING:
    from ...text.table import TextTable

MISSING = (88888, 99999)  # not observed, and lost
_COLUMNS = re.compile(r"(?im)^\W*DATE\W+TIME\W+DOY\b(.*)$")
_LABELS = (
    "Format", "Source of Data", "Station Name", "IAGA Code", "Geodetic Latitude",
    "Geodetic Longitude", "Elevation", "Reported", "Sensor Orientation", "Digital Sampling",
    "Data Interval Type", "Data Type", "Publication Date", "DECBAS",
)  # fmt: skip
# However the sensors lay, the values are the elements that the columns name.
_IDLE = "Format|Sensor Orientation|Digital Sampling|Data Type|Publication Date|comments"
_SPAN = re.compile(r"(\d+)(?::(\d\d))? ?- ?(\d+)(?::(\d\d))?\s*\)")


def _parts(found: Found, _: InputOptions) -> Iterator[Part[Header]]:
    for path in found.files:
        with reading(path, "IAGA-2002 file"):
            text = "\n".join(opening_lines(path))
            if not (columns := _COLUMNS.search(text)):
                raise InputError("it lacks the line DATE TIME DOY that names its columns.")
            header = Header(path.name, dict(_fields(text[: columns.start()])), _IDLE)
            elements = set(_elements(columns))
            along_h = "E" in elements and not elements & {*"XD"} and "DECBAS" not in header
            latitude, east, elevation = (_number(header, label) for label in _LABELS[4:7])
            site = StatedSite(
                header.text("IAGA Code").upper(),
                latitude,
                east and (east + 180) % 360 - 180,
                elevation,
                "geomagnetic" if along_h else "geographic",
                operator=header.text("Source of Data"),
                location=header.text("Station Name"),
            )
            yield Part(path, site, header)


def _fields(above: str) -> Iterator[tuple[str, str]]:
    """A spreadsheet may have put its own delimiter between the words."""
    for line in filter(None, (line.strip(' \t\xa0,;|"') for line in above.split("\n"))):
        for label in _LABELS:
            if found := re.match(r"(?i)\W*" + r"\W+".join(label.split()) + r"\b(.*)", line):
                yield label, found[1].strip(' \t\xa0:=,;"[]')
                break
        else:
            yield ("comments", line) if line[0] == "#" else (line[:23].strip(), line[23:])


def _number(header: Header, label: str) -> float | None:
    found = re.match(r"[-+]?\d+([.,]\d+)?", header.text(label))
    return float(found[0].replace(",", ".")) if found else None


def _elements(columns: re.Match[str]) -> list[str]:
    """A column's last letter names its element."""
    return [title[-1] for title in re.findall(r"\w+", columns[1].upper())]


def _read(
    parts: Sequence[Part[Header]], found: Found, options: InputOptions, notes: list[str]
) -> Iterator[Stated]:
    for part in parts:
        with reading(part.file, "IAGA-2002 file"):
            yield from _read_file(part.file, part.content, options, notes)


def _read_file(
    path: Path, header: Header, options: InputOptions, notes: list[str]
) -> Iterator[Stated]:
    from ...text.table import TextTable
    from ...text.times import read_times

    text = read_text(path)
    columns = next(_COLUMNS.finditer(text))
    # The header's lines would pass for rows, so they are made comments.
    table = TextTable.parse(
        path, re.sub(r"(?m)^", "#", text[: columns.end()]) + text[columns.end() :]
    )
    notes += [f"{path.name}: {note}" for note in table.notes]
    stamps = read_times(table, [Heading()] * table.layout.width, options.date_order)
    if not (stamps and stamps.dated):
        raise InputError("its rows do not begin with a date and a time.")
    timing, said = find_timing(stamps.times, None, table.place), list[Statement]()
    notes += [f"{path.name}: {timing.note}"] if timing.note else []
    elements, reported = _elements(columns), header.text("Reported").upper()
    if reported and reported[:3] != "".join(elements[:3]):
        words = f"it reports {reported}, but its columns are {''.join(elements)}; those are used."
        said.append(Statement("channels", path.name, words, warns=True))
    fields, north = _components(_values(table, elements), header, options, said)
    lead = _lead(header.text("Data Interval Type"), 1 / timing.sample_rate, stamps.times[0], said)
    for name, values in fields.items():
        sensor = Sensor.named(name, azimuth={"hx": north, "hy": north + 90}.get(name), lead=lead)
        for start, samples in timing.stretches(values):
            yield Series(sensor, timing.sample_rate, start, ArraySamples(samples))
    yield from said
    yield header


def _lead(interval_type: str, interval: float, stamp_ns: int, said: list[Statement]) -> float:
    """The seconds from a stamp to the middle of what was averaged, as in 1-minute (00:30-01:29).

    The span's unit is not written. It is the one that makes the span about an interval long.
    """
    if not (span := _SPAN.search(interval_type)):
        if interval_type:
            text = f"'{interval_type}' names no span, so the values are taken as at their stamps."
            said.append(Statement("timing", "", text))
        return 0.0
    first, last = (
        int(a) * 60 + int(b) if b else int(a) for a, b in (span.group(1, 2), span.group(3, 4))
    )
    for unit in (1.0, 60.0, 3600.0, 1e-3):
        if 0.5 <= (last - first) * unit / interval <= 2:
            after = (first + last) / 2 * unit - int(stamp_ns) % round(interval * 1e9) / 1e9
            lead = round(interval / 2 - (interval / 2 - after) % interval, 6)
            text = f"By '{interval_type}', the values are centred {lead:g} s after their stamps."
            said.append(Statement("timing", "", text, used=True))
            said.append(Statement("filters", "", "The observatory's smoothing is not undone."))
            return lead
    text = f"'{interval_type}' does not fit rows {interval:g} s apart, and is not used."
    said.append(Statement("timing", "", text, warns=True))
    return 0.0


def _values(table: "TextTable", elements: list[str]) -> dict[str, Floats]:
    first = max(i for i, cell in enumerate(table.layout.sample[0]) if cell) + 1 - len(elements)
    found = {}
    for column, element in enumerate(elements, first):
        values = table.numbers(column)
        values = np.where(np.isin(np.floor(values), MISSING), np.nan, values)
        if np.isfinite(values).any():
            found[element] = values
    return found


def _components(
    element: dict[str, Floats], header: Header, options: InputOptions, said: list[Statement]
) -> tuple[dict[str, Floats], float]:
    """In nT, and the true azimuth of hx."""
    # D and I are in minutes of arc.
    declination, dip = (np.radians(element.get(key, np.nan) / 60) for key in "DI")
    if {"H", "I"} <= set(element):
        element.setdefault("Z", element["H"] * np.tan(dip))
    # The USGS gives D and E from a baseline, in tenths of minutes (get_geo_from_obs in its
    # geomag-algorithms). A D that is near the baseline has it in already.
    stated = re.match(r"-?\d+", header.text("DECBAS"))
    baseline = (float(stated[0]) / 600 + 180) % 360 - 180 if stated else 0.0
    if {"X", "Y"} <= set(element):
        x, y, north = element["X"], element["Y"], 0.0
    elif {"H", "D"} <= set(element):
        x, y = element["H"] * np.cos(declination), element["H"] * np.sin(declination)
        usual = (np.degrees(np.nanmedian(declination)) + 180) % 360 - 180
        north = baseline if abs(usual) < abs(usual - baseline) else 0.0
        if abs(np.nanmedian(element["H"])) < 1000:
            raise InputError("its H has no baseline, so D cannot be turned into nT. Ask for XYZ.")
        varies = header.text("Data Type").lower().startswith("v")
        if varies and not stated and abs(usual) < 0.5 and options.declination is None:
            lead = "D is a variation about 0, so it may be from magnetic north. If so, give "
            said.append(
                Statement("frame", "", Message(lead, Setting("declination"), "."), warns=True)
            )
    elif {"H", "E"} <= set(element):
        x, y, north = element["H"], element["E"], baseline
    else:
        raise InputError(
            f"it has values of {', '.join(element) or 'nothing'}: no X and Y, or H and D."
        )
    if baseline:
        fate = "turns the axes" if north else "is in the values already"
        said.append(Statement("frame", "DECBAS", f"{baseline:.2f} degrees {fate}.", bool(north)))
    said += (
        Statement("channels", e, "not used, as no channel of MT.") for e in element if e in "FG"
    )
    return {"hx": x, "hy": y} | ({"hz": element["Z"]} if "Z" in element else {}), north


def _recognizes(path: Path, head: bytes) -> bool:
    return any(re.match(r"(?i)\W*Format\W+IAGA-?2002", line) for line in first_lines(head)[:6])


READER = Reader("IAGA-2002", _recognizes, _parts, _read, takes=("units",))
