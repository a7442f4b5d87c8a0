"""Phoenix MTU-5C and its family: a recording's folder, as laid out in the vendor's DAA09, p. 2."""

import json
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from ....core.recording.response import Gain, Response, Stage
from ....core.recording.runs import NOMINAL_AZIMUTH, Channel, Recording, Station
from ....core.support.errors import InputError
from ...calibrations.phoenix import MILLIVOLTS, POLARITY, channel_mismatch, find_file, low_pass
from ...calibrations.sensors import dipole_stages, read_response
from ...support.faults import reading
from ...text.decode import read_text
from ..base import Found, Reader, choose_station
from ..files import files_in
from ..lacks import unknown_coil, unknown_dipole
from ..options import InputOptions
from ..samples import Piece, assemble_runs
from .phoenix_files import DECIMATED, FULL_SCALE, NATIVE, Header, is_of_kind, stretches

# An MTU-8A has a second set of sockets for coils.
_SOCKETS = {
    "hx": ("H1", "H4"),
    "hy": ("H2", "H5"),
    "hz": ("H3", "H6"),
    "ex": ("E1",),
    "ey": ("E2",),
}
_INVERTED = Gain(name="polarity inverted in EMpower", factor=-1.0)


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
    headers = {}
    for file in files:
        with reading(file, "Phoenix file"):
            headers[file] = Header.of(file)
    notes: list[str] = []
    with reading(metadata, "recmeta.json"):
        meta = json.loads(read_text(metadata))
        station = _station(meta, found.name)
        leap = int(meta.get("timing", {}).get("tm_leapSecAtRecStart", 18)) * 10**9
        calibrations = files_in(options.calibration) or list(found.others)
        recorded = {header.index for header in headers.values()}
        channels = _channels(meta, recorded, options, calibrations, notes)
    pieces = []
    for file, header in headers.items():
        if header.index not in channels:
            continue
        name, setup = channels[header.index]
        with reading(file, "Phoenix file"):
            if header.kind == NATIVE:
                counts = setup["response"].then(header.counts_a_volt())
                setup = setup | {"response": counts, "full_scale": FULL_SCALE - 1}
            for start, samples in stretches(file, header, notes):
                pieces.append(
                    Piece(name, header.sample_rate, Channel(samples, start - leap, **setup))
                )
    return Recording(station, assemble_runs(pieces, notes), notes=tuple(notes))


def _station(meta: dict[str, Any], name: str) -> Station:
    layout = meta.get("layout", {})
    place = (meta.get("timing", {}).get(key) for key in ("gps_lat", "gps_lon", "gps_alt"))
    latitude, longitude, elevation = (None if v is None else float(v) for v in place)
    declination = float(layout.get("Declination", 0))
    return Station(
        str(layout.get("Station_Name") or name), latitude, longitude, elevation, declination
    )


def _channels(
    meta: dict[str, Any],
    recorded: Collection[int],
    options: InputOptions,
    calibrations: list[Path],
    notes: list[str],
) -> dict[int, tuple[str, dict[str, Any]]]:
    """By index: its name, and the fields of its Channel that all its files share."""
    mapping = meta["channel_map"]["mapping"]
    indices = {entry["tag"]: entry["idx"] for entry in mapping if entry["idx"] in recorded}
    settings = {entry["tag"]: entry for entry in meta["chconfig"]["chans"]}
    tags = {
        name: tag
        for name, sockets in _SOCKETS.items()
        if (tag := next((socket for socket in sockets if socket in indices), None))
    }
    if unused := sorted(set(indices) - set(tags.values())):
        notes.append(f"The channels {', '.join(unused)} are not used.")
    if unlike := len({settings[tag].get("lp") for tag in tags.values()}) > 1:
        notes.append("The channels have different low-pass settings; nominal filters are undone.")
    receiver = find_file(str(meta.get("instid")), calibrations, (".rxcal",))
    channels = {}
    for name, tag in tags.items():
        own = settings[tag]
        stages = [*_sensor_stages(name, own, options, calibrations)]
        if corner := float(own.get("lp") or 0):
            stages += [low_pass(corner)] * unlike + _receiver_stages(receiver, tag, corner, notes)
        key = "E_Azimuth" if name[0] == "e" else "H1_Azimuth" if tag < "H4" else "H4_Azimuth"
        turn = float(meta.get("layout", {}).get(key, 0)) * (name != "hz")
        channels[indices[tag]] = (
            name,
            {
                "response": Response(tuple(stages)),
                "azimuth": NOMINAL_AZIMUTH[name] + turn,
                "sensor": f"{own.get('type_name', '')} {own.get('serial', '')}".strip(),
            },
        )
    return channels


def _receiver_stages(file: Path | None, tag: str, corner: float, notes: list[str]) -> list[Stage]:
    """The correction is of a percent, so a file that cannot be used stops nothing."""
    if file is None:
        return []
    try:
        with reading(file, "receiver calibration"):
            return [channel_mismatch(file.read_bytes(), tag, corner, file.name)]
    except InputError as error:
        notes.append("The receiver's calibration is not applied. " + error.message)
        return []


def _sensor_stages(
    name: str, settings: dict[str, Any], options: InputOptions, calibrations: list[Path]
) -> tuple[Stage, ...]:
    inverted = (_INVERTED,) if settings.get("polInv") else ()
    file = options.responses.get(name)  # type: ignore[call-overload]
    if name[0] == "e" and not file:
        metres = options.dipole(name) or settings["length1"] + settings["length2"]
        if not metres > 0:
            return (unknown_dipole(name),)
        return (*inverted, *dipole_stages(name, metres, "V"))
    file = file or find_file(str(settings.get("serial")), calibrations)
    if file is None:
        return (unknown_coil(name, f"serial number {settings.get('serial')}", "its .scal file"),)
    polarity = (POLARITY,) if name[0] == "h" else ()
    return (*polarity, *inverted, read_response(file, name, "mV"), MILLIVOLTS)


READER = Reader(
    "Phoenix MTU-5C",
    lambda _, head: is_of_kind(DECIMATED, head),
    _read,
    lambda found: list(_folders(found)),
    companions=r"\.(json|bak|log|pri|scal|rxcal)$|^stats$",
    takes=("dipoles",),
)
NATIVE_READER = replace(
    READER, name="Phoenix native", recognizes=lambda _, head: is_of_kind(NATIVE, head)
)
