"""Phoenix MTU-5C and its family: a recording's folder, with continuous and burst rates."""

import json
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ...core.recording.response import Gain, Response
from ...core.recording.runs import NOMINAL_AZIMUTH, Channel, Recording, Station
from ...core.support.errors import InputError
from ..calibrations.phoenix import find_file
from ..calibrations.sensors import dipole_stages, read_response
from ..support.faults import reading
from ..text.decode import read_text
from .base import Found, Reader, choose_station
from .files import files_in
from .options import InputOptions, MissingOption
from .samples import BinarySamples, Piece, assemble_runs

HEADER, BURST_HEADER = 128, 32
_FIELDS = struct.Struct("<BB18xIBIH28xHb")
_TAGS = {"H1": "hx", "H2": "hy", "H3": "hz", "E1": "ex", "E2": "ey"}
_MILLIVOLTS = Gain(name="receiver", factor=1e-3, units_in="mV", units_out="V")
_POLARITY = Gain(name="Phoenix coils record -H", factor=-1.0, units_in="nT", units_out="nT")
_INVERTED = Gain(name="polarity inverted in EMpower", factor=-1.0)
CONTINUOUS_UP_TO = 150.0  # Hz; faster rates are recorded in bursts


@dataclass(frozen=True)
class _Header:
    version: int
    started: int  # seconds since 1970, on the GPS clock
    index: int
    sequence: int
    file_seconds: int
    sample_rate: float

    @classmethod
    def of(cls, raw: bytes) -> "_Header":
        _, version, started, index, sequence, seconds, base, exponent = _FIELDS.unpack_from(raw)
        return cls(version, started, index, sequence, seconds, base * 10.0**exponent)


def _recognizes(path: Path, head: bytes) -> bool:
    return len(head) >= HEADER and head[0] == 2 and head[2:4] == b"\x80\0" and head[4:7].isalpha()


def _folders(found: Found) -> dict[str, list[Path]]:
    folders: dict[str, list[Path]] = {}
    for file in found.files:
        folders.setdefault(file.absolute().parent.parent.name, []).append(file)
    return folders


def _read(found: Found, options: InputOptions) -> Recording:
    folders = _folders(found)
    files = folders[choose_station(list(folders), options.station if len(folders) > 1 else None)]
    beside = {f.name: f for f in found.others if f.parent == files[0].parent.parent}
    # EMpower's copy has what was corrected after the field: serials, lengths and azimuths.
    metadata = beside.get("empower_recmeta.json") or beside.get("recmeta.json")
    if metadata is None:
        raise InputError(
            "a Phoenix recording needs its recmeta.json. Name the folder that holds it."
        )
    notes: list[str] = []
    with reading(metadata, "recmeta.json"):
        meta = json.loads(read_text(metadata))
        layout, timing = meta.get("layout", {}), meta.get("timing", {})
        tags = {entry["idx"]: entry["tag"] for entry in meta["channel_map"]["mapping"]}
        settings = {entry["tag"]: entry for entry in meta["chconfig"]["chans"]}
        leap = int(timing.get("tm_leapSecAtRecStart", 18))
        place = (timing.get(key) for key in ("gps_lat", "gps_lon", "gps_alt"))
        latitude, longitude, elevation = (None if v is None else float(v) for v in place)
        station = Station(
            str(layout.get("Station_Name") or found.name),
            latitude,
            longitude,
            elevation,
            declination=float(layout.get("Declination", 0)),
        )
        if len({entry.get("lp") for entry in settings.values() if entry.get("on")}) > 1:
            notes.append("The channels have different low-pass settings, which is not corrected.")
    calibrations = [*files_in(options.calibration)] or list(found.others)

    @cache
    def response(tag: str) -> Response:
        with reading(metadata, "recmeta.json"):
            return _response(_TAGS[tag], settings[tag], options, calibrations)

    pieces = []
    for file in files:
        with reading(file, "Phoenix file"), file.open("rb") as stream:
            header = _Header.of(stream.read(HEADER))
            if (tag := tags.get(header.index)) not in _TAGS:
                continue
            name = _TAGS[tag]
            turn = layout.get("E_Azimuth" if name[0] == "e" else "H1_Azimuth", 0)
            azimuth = NOMINAL_AZIMUTH[name] + float(turn) * (name != "hz")
            sensor = (
                f"{settings[tag].get('type_name', '')} {settings[tag].get('serial', '')}".strip()
            )
            for second, samples in _stretches(file, header, stream, notes):
                start = round((second - leap) * 1000) * 10**6
                channel = Channel(samples, start, response(tag), azimuth, sensor=sensor)
                pieces.append(Piece(name, header.sample_rate, channel))
    return Recording(station, assemble_runs(pieces), notes=tuple(notes))


def _stretches(
    path: Path, header: _Header, stream: Any, notes: list[str]
) -> Iterator[tuple[float, BinarySamples]]:
    size = path.stat().st_size
    if header.sample_rate <= CONTINUOUS_UP_TO:
        # The decimation filters take the recording's first second to fill.
        since = max(1, (header.sequence - 1) * header.file_seconds)
        yield header.started + since, BinarySamples(path, HEADER, (size - HEADER) // 4, "<f4")
        return
    at = HEADER
    while at + BURST_HEADER <= size:
        stream.seek(at)
        second, count = struct.unpack("<II", stream.read(8))
        at += BURST_HEADER
        if not (count and 0 <= second - header.started < 400 * 86400):
            notes.append(
                f"{path.name} is damaged from byte {at - BURST_HEADER}; the rest is left out."
            )
            return
        if count > (size - at) // 4:
            notes.append(f"{path.name} ends within a burst; its whole samples are used.")
            count = (size - at) // 4
        yield second, BinarySamples(path, at, count, "<f4")
        at += 4 * count


def _response(
    name: str, settings: dict[str, Any], options: InputOptions, calibrations: list[Path]
) -> Response:
    inverted = (_INVERTED,) if settings.get("polInv") else ()
    file = options.responses.get(name)  # type: ignore[call-overload]
    if name[0] == "e" and not file:
        metres = options.dipole(name) or settings["length1"] + settings["length2"]
        if not metres > 0:
            raise MissingOption(
                f"{name} has no dipole length. Give --dipole {name}=METRES.", "dipoles"
            )
        return Response((*inverted, *dipole_stages(name, metres, "V")))
    file = file or find_file(str(settings.get("serial")), calibrations)
    if file is None:
        raise MissingOption(
            f"{name} has no calibration for its coil, serial number {settings.get('serial')}. Give "
            f"the folder with its .scal file as --calibration DIR, or --response {name}=FILE.",
            "calibration",
        )
    polarity = (_POLARITY,) if name[0] == "h" else ()
    return Response((*polarity, *inverted, read_response(file, name, "mV"), _MILLIVOLTS))


READER = Reader("Phoenix MTU-5C", _recognizes, _read, lambda found: list(_folders(found)))
