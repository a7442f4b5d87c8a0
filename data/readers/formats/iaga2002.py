"""IAGA-2002, the observatories' exchange format, as NOAA NCEI's description of it has it."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ....core.recording.response import Response
from ....core.recording.runs import ArraySamples, Channel, Recording, Station
from ....core.support.arrays import Floats
from ....core.support.errors import InputError
from ....core.support.messages import Message, Setting
from ...support.faults import reading
from ...text.decode import first_lines, read_text
from ...text.header import Heading, stated_value
from ..base import Found, Reader, choose_station
from ..options import InputOptions
from ..responses import stated_stages
from ..samples import Piece, assemble_runs
from ..timing import find_timing

if TYPE_CHECKING:
    from ...text.table import TextTable

MISSING = (88888, 99999)  # not observed, and lost
_HEADER = re.compile(r"(?im)^\W*DATE\W+TIME\W+DOY\b(.*)$")


def _by_station(found: Found) -> dict[str, list[Path]]:
    stations: dict[str, list[Path]] = {}
    for path in found.files:
        with reading(path), path.open("rb") as stream:
            named = re.search(
                r"(?i)IAGA\W+CODE[ \t,;\"]+(\w+)", "\n".join(first_lines(stream.read(4096)))
            )
        stations.setdefault(named[1].upper() if named else found.name, []).append(path)
    return stations


def _read(found: Found, options: InputOptions) -> Recording:
    from ...text.table import TextTable
    from ...text.times import read_times

    stations = _by_station(found)
    station = Station(
        choose_station(list(stations), options.station if len(stations) > 1 else None)
    )
    pieces, notes = [], list[str]()
    for path in stations[station.name]:
        with reading(path, "IAGA-2002 file"):
            text = read_text(path)
            if not (header := _HEADER.search(text)):
                raise InputError("it lacks the line DATE TIME DOY that names its columns.")
            # The header's lines would pass for rows, so they are made comments.
            above = re.sub(r"(?m)^", "#", text[: header.end()])
            table = TextTable.parse(path, above + text[header.end() :])
            notes += [f"{path.name}: {note}" for note in table.notes]
            stamps = read_times(table, [Heading()] * table.layout.width, options.date_order)
            if not (stamps and stamps.dated):
                raise InputError("its rows do not begin with a date and a time.")
            timing = find_timing(stamps.times, None, table.place)
            notes += [f"{path.name}: {timing.note}"] * bool(timing.note)
            fields, north = _components(table, re.findall(r"\w+", header[1].upper()), notes)
            for name, values in fields.items():
                response = Response(stated_stages(name, "", options))
                azimuth = {"hx": north, "hy": north + 90}.get(name)
                for start, samples in timing.stretches(values):
                    channel = Channel(ArraySamples(samples), start, response, azimuth)
                    pieces.append(Piece(name, timing.sample_rate, channel))
            station = _placed(station.name, table)
    return Recording(station, assemble_runs(pieces, notes), notes=tuple(notes))


def _components(
    table: "TextTable", titles: list[str], notes: list[str]
) -> tuple[dict[str, Floats], float]:
    """In nT, and the true azimuth of hx. A column's last letter names its element."""
    first = max(i for i, cell in enumerate(table.layout.sample[0]) if cell) + 1 - len(titles)
    element = {}
    for column, title in enumerate(titles, first):
        values = table.numbers(column)
        values = np.where(np.isin(np.floor(values), MISSING), np.nan, values)
        if np.isfinite(values).any():
            element[title[-1]] = values
    # D and I are in minutes of arc.
    declination, dip = (np.radians(element.get(key, np.nan) / 60) for key in "DI")
    if {"H", "I"} <= set(element):
        element.setdefault("Z", element["H"] * np.tan(dip))
    # The USGS gives D and E from a baseline, in tenths of minutes (get_geo_from_obs in its
    # geomag-algorithms). A D that is near the baseline has it in already.
    stated = re.match(r"\d+", stated_value(table.layout, "DECBAS"))
    baseline = (float(stated[0]) / 600 + 180) % 360 - 180 if stated else 0.0
    if {"X", "Y"} <= set(element):
        x, y, north = element["X"], element["Y"], 0.0
    elif {"H", "D"} <= set(element):
        x, y = element["H"] * np.cos(declination), element["H"] * np.sin(declination)
        usual = (np.degrees(np.nanmedian(declination)) + 180) % 360 - 180
        north = baseline if abs(usual) < abs(usual - baseline) else 0.0
        if abs(np.nanmedian(element["H"])) < 1000:
            raise InputError("its H has no baseline, so D cannot be turned into nT. Ask for XYZ.")
    elif {"H", "E"} <= set(element):
        x, y, north = element["H"], element["E"], baseline
        if not stated:
            notes.append(
                Message(
                    "H and E lie along magnetic north. Give ",
                    Setting("declination"),
                    " for true axes.",
                )
            )
    else:
        raise InputError(
            f"it has values of {', '.join(element) or 'nothing'}: no X and Y, or H and D."
        )
    return {"hx": x, "hy": y} | ({"hz": element["Z"]} if "Z" in element else {}), north


def _placed(name: str, table: "TextTable") -> Station:
    stated = (
        re.match(r"-?\d+([.,]\d+)?", stated_value(table.layout, label))
        for label in (r"Geodetic\W+Latitude", r"Geodetic\W+Longitude", "Elevation")
    )
    latitude, east, elevation = (s and float(s[0].replace(",", ".")) for s in stated)
    return Station(name, latitude, east and (east + 180) % 360 - 180, elevation)


def _recognizes(path: Path, head: bytes) -> bool:
    return any(re.match(r"(?i)\W*Format\W+IAGA-?2002", line) for line in first_lines(head)[:6])


READER = Reader(
    "IAGA-2002", _recognizes, _read, lambda found: list(_by_station(found)), takes=("units",)
)
