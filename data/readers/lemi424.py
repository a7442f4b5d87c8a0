"""LEMI-424: text at 1 Hz, already in nT and mV/km."""

import re
from pathlib import Path

import numpy as np

from ...core.recording.response import Response
from ...core.recording.runs import ArraySamples, Channel, Recording, Station
from ..calibrations.sensors import dipole_stages, given_response
from ..support.faults import reading
from .base import Found, Reader
from .options import InputOptions
from .samples import Piece, assemble_runs
from .timing import find_timing

_LINE = re.compile(rb"\s*\d{4}( +\d\d?){5}( +-?\d+\.\d+){9}")
_COLUMNS = {"hx": 6, "hy": 7, "hz": 8, "ex": 11, "ey": 12}
_ELEVATION, _LATITUDE, _LONGITUDE = 16, 17, 19


def _read(found: Found, options: InputOptions) -> Recording:
    from ..text.table import TextTable
    from ..text.times import from_parts

    pieces, notes, station = [], [], Station(found.name)
    responses = {name: _response(name, options) for name in _COLUMNS}
    for path in found.files:
        with reading(path, "LEMI-424 file"):
            table = TextTable.read(path)
            notes += [f"{path.name}: {note}" for note in table.notes]
            timing = find_timing(from_parts(*map(table.numbers, range(6))), None, table.place)
            for name, column in _COLUMNS.items():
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
    if not options.dipoles:
        notes.append(
            "E1 and E2 are taken as mV/km, which holds if the dipole lengths were entered in the "
            "logger. If it recorded mV, give --dipole ex=METRES and ey=METRES."
        )
    return Recording(station, assemble_runs(pieces), notes=tuple(notes))


def _response(name: str, options: InputOptions) -> Response:
    if given := given_response(name, options.responses, "recorded units"):
        return Response((given,))
    metres = options.dipole(name)
    return Response(dipole_stages(name, metres, "mV") if metres else ())


def _degrees(degrees_and_minutes: float, hemisphere: str) -> float:
    degrees, minutes = divmod(degrees_and_minutes, 100)
    return (degrees + minutes / 60) * (-1 if hemisphere in ("S", "W") else 1)


def _recognizes(path: Path, head: bytes) -> bool:
    return bool(_LINE.match(head) and re.search(rb"\d [NS] +[\d.]+ [EW] ", head[:400]))


READER = Reader("LEMI-424", _recognizes, _read)
