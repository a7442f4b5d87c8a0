"""Metronix ADU: .ats files with their XML, and .atss files with their JSON."""

import json
import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from ...core.recording.response import Gain, Response, Stage
from ...core.recording.runs import Channel, Recording, Station, nanoseconds
from ...core.support.arrays import Complexes, Floats
from ...core.support.errors import InputError
from ..calibrations import metronix as coils
from ..calibrations.sensors import dipole_stages, given_response, read_response
from ..support.faults import reading
from ..text.decode import read_text
from ..text.units import conversion, in_physical_units
from .base import Found, Reader
from .files import files_in
from .options import InputOptions, MissingOption, channel_named
from .samples import BinarySamples, Piece, assemble_runs

_ATS = struct.Struct("<HhIfId13xB2s6sh6f2f16x3i")
_ATSS_NAME = re.compile(r"_T([EH][xyz])_(\d+(?:\.\d+)?)(Hz|s)\b", re.IGNORECASE)
SLICED_VERSION = 1080
SAME_PLACE = 0.002  # degrees


@dataclass(frozen=True)
class _File:
    """One channel as its file has it. `piece` has the stages from `unit` to the recorded number."""

    piece: Piece
    station: Station
    unit: str
    sensor: str
    serial: int
    chopper: bool
    dipole: float = 0.0
    table: tuple[Floats, Complexes] | None = None


def _recognizes(path: Path, head: bytes) -> bool:
    if path.suffix.lower() == ".atss":  # bare numbers: only the name and the JSON say what it is
        return True
    return (
        len(head) >= _ATS.size and bool(re.fullmatch(rb"[EH][xyz]", head[38:40])) and head[0] == 0
    )


def _read(found: Found, options: InputOptions) -> Recording:
    notes: list[str] = []
    files = []
    for path in found.files:
        with reading(path, "Metronix file"):
            read = _read_atss if path.suffix.lower() == ".atss" else _read_ats
            files.append(read(path, found.others, notes))
    station = next((f.station for f in files if f.station.latitude), files[0].station)
    for file in files:
        here, there = (
            np.array([s.latitude or 0, s.longitude or 0]) for s in (station, file.station)
        )
        if there.any() and abs(here - there).max() > SAME_PLACE:
            raise InputError("its files come from several places. Name one station's folder.")
    calibrations = files_in(options.calibration)
    pieces = [_calibrated(file, options, calibrations, found.others) for file in files]
    named = replace(station, name=station.name or found.name)
    return Recording(named, assemble_runs(pieces), notes=tuple(notes))


def _read_ats(path: Path, others: Sequence[Path], notes: list[str]) -> _File:
    with path.open("rb") as stream:
        head = stream.read(_ATS.size)
    length, version, claimed, rate, start, bit, chopper, kind, sensor, serial, *rest = _ATS.unpack(
        head
    )
    (x1, y1, _, x2, y2, _, dipole, angle), (latitude, longitude, centimetres) = rest[:8], rest[8:]
    if version >= SLICED_VERSION:
        raise InputError("sliced ATS files are not read. Export the slices as plain .ats or .atss.")
    name, dtype = kind.decode().lower(), "<i8" if version == 81 and _is_wide(path) else "<i4"
    held = max(0, (path.stat().st_size - length) // np.dtype(dtype).itemsize)
    if held < claimed < 2**32 - 1:
        notes.append(f"{path.name} claims {claimed} samples but holds {held}; those are used.")
    azimuth = None
    if name[0] == "e" and (x1, y1) != (x2, y2):
        dipole, azimuth = np.hypot(x2 - x1, y2 - y1), np.degrees(np.arctan2(y2 - y1, x2 - x1))
    elif angle:
        azimuth = angle
    counts = Response((Gain(name="logger", factor=1 / bit, units_in="mV", units_out="counts"),))
    samples = BinarySamples(
        path, length, min(held, claimed) if claimed < 2**32 - 1 else held, dtype
    )
    channel = Channel(samples, start * 10**9, counts, None if azimuth is None else float(azimuth))
    return _File(
        Piece(name, float(str(np.float32(rate))), channel),
        Station("", latitude / 3.6e6, longitude / 3.6e6, centimetres / 100),
        "mV",
        sensor.split(b"\0")[0].decode(errors="replace"),
        serial,
        bool(chopper),
        float(dipole),
        _table_in_xml(path, others, serial, bool(chopper)) if name[0] == "h" else None,
    )


def _is_wide(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(0xAC)[0xAA:] == b"\x01\0"


def _table_in_xml(
    path: Path, others: Sequence[Path], serial: int, chopper: bool
) -> tuple[Floats, Complexes] | None:
    from defusedxml import ElementTree

    for xml in others:
        if xml.parent == path.parent and xml.suffix.lower() == ".xml":
            with reading(xml, "XML file"):
                if table := coils.from_xml(ElementTree.parse(xml).getroot(), serial, chopper):
                    return table
    return None


def _read_atss(path: Path, others: Sequence[Path], notes: list[str]) -> _File:
    named, header = _ATSS_NAME.search(path.stem), path.with_suffix(".json")
    if not (named and header in others):
        raise InputError("an .atss file needs its .json beside it, and a name like …_TEx_128Hz.")
    meta: dict[str, Any] = json.loads(read_text(header))
    moment = datetime.fromisoformat(meta.get("datetime") or f"{meta['date']}T{meta['time']}")
    start = nanoseconds(moment) + round(meta.get("fracs", 0) * 1e9)
    rate = float(named[2]) if named[3].lower() == "hz" else 1 / float(named[2])
    name = channel_named(named[1]) or named[1]
    angle = float(meta.get("azimuth", meta.get("angle", 0)))
    samples = BinarySamples(path, 0, path.stat().st_size // 8, "<f8")
    calibration = meta.get("sensor_calibration", {})
    place = (float(meta.get(key, 0)) for key in ("latitude", "longitude", "elevation"))
    return _File(
        # The coils' angles are often left at 0, and then Hy is not along Hx.
        Piece(name, rate, Channel(samples, start, azimuth=angle or None)),
        Station(str(meta.get("site", "")), *place),
        meta["units"],
        str(calibration.get("sensor", "")),
        int(calibration.get("serial", 0)),
        bool(calibration.get("chopper", 0)),
        table=coils.from_json(calibration),
    )


def _calibrated(
    file: _File, options: InputOptions, calibrations: Sequence[Path], others: Sequence[Path]
) -> Piece:
    channel = file.piece.channel
    stages = (*_sensor_stages(file, options, calibrations, others), *channel.response.stages)
    sensor = f"{file.sensor} {file.serial or ''}".strip()
    return replace(file.piece, channel=replace(channel, response=Response(stages), sensor=sensor))


def _sensor_stages(
    file: _File, options: InputOptions, calibrations: Sequence[Path], others: Sequence[Path]
) -> tuple[Stage, ...]:
    name = file.piece.name
    if given := given_response(name, options.responses, file.unit, file.chopper):
        return (given,)
    if in_physical_units(file.unit, name):
        return conversion(file.unit, name)
    if name[0] == "e":
        if metres := options.dipole(name) or file.dipole:
            return dipole_stages(name, metres, file.unit)
        raise MissingOption(f"{name} has no dipole length. Give --dipole {name}=METRES.", "dipoles")
    path = coils.find_file(file.sensor, file.serial, file.chopper, calibrations)
    if not path and file.table:
        title = "the run's own calibration"
        return (coils.CoilTable.of(title, *file.table, units_in="nT", units_out="mV"),)
    if path := path or coils.find_file(file.sensor, file.serial, file.chopper, others):
        return (read_response(path, name, "mV", file.chopper),)
    raise MissingOption(
        f"{name} has no calibration for its coil, {file.sensor} serial number {file.serial}, "
        f"chopper {'on' if file.chopper else 'off'}. Give --calibration DIR, "
        f"or --response {name}=FILE.",
        "calibration",
    )


READER = Reader("Metronix", _recognizes, _read, uses_neighbours=True)
