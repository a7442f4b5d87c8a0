"""One channel of a Metronix logger: an .ats file, or an .atss file with its JSON.

The sources are the vendor's, in bfrmtx/MTHotel: atsheader_def.h for .ats, and atss.md for the rest.
"""

import json
import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from ....core.recording.response import Gain, Response
from ....core.recording.runs import NOMINAL_AZIMUTH, Channel, Samples, Station, nanoseconds
from ....core.support.arrays import Complexes, Floats
from ....core.support.errors import InputError
from ....core.support.messages import Message, Setting
from ...calibrations import metronix as coils
from ...calibrations.metronix_boards import board_stages
from ...support.faults import reading
from ...text.decode import read_text, without_declaration
from ..samples import BinarySamples, MaskedSamples, Piece

# ATSHeader_80: each field's type and offset.
_ATS_FIELDS: Any = {
    "length": ("<u2", 0x00), "version": ("<i2", 0x02), "samples": ("<u4", 0x04),
    "rate": ("<f4", 0x08), "start": ("<u4", 0x0C), "millivolts_a_count": ("<f8", 0x10),
    "chopper": ("u1", 0x25), "channel": ("S2", 0x26), "sensor": ("S6", 0x28),
    "serial": ("<i2", 0x2E), "ends": (("<f4", (2, 3)), 0x30), "dipole": ("<f4", 0x48),
    "angle": ("<f4", 0x4C), "resistance": ("<f4", 0x50), "gain": ("<f4", 0x58),
    "place": (("<i4", (3,)), 0x60), "system": ("S12", 0x84), "wide": ("<i2", 0xAA),
    "lf_filters": ("u1", 0xB8), "hf_filters": ("u1", 0xE8), "board": ("S4", 0xFC),
}  # fmt: skip
_ATS = np.dtype(_ATS_FIELDS)
# The bits of `enum class ADU` in mt_base.h.
_LF_FILTERS = {1: "LF-RF-1", 2: "LF-RF-2", 16: "LF-LP-4HZ"}
_HF_FILTERS = {1: "HF-HP-1HZ", 2: "HF-HP-500HZ"}
_ATSS_NAME = re.compile(r"_T([EH][xyz])_(\d+(?:\.\d+)?)(Hz|s)\b", re.IGNORECASE)
SLICED_VERSION = 1080
UNCOUNTED = 2**32 - 1


@dataclass(frozen=True)
class ChannelFile:
    """`piece` has the stages from `unit` to the recorded number. `gain` is the preamplifier's."""

    piece: Piece
    station: Station
    unit: str
    sensor: str
    serial: int
    chopper: bool
    system: str
    upward: bool
    dipole: float = 0.0
    gain: float = 1.0
    table: tuple[Floats, Complexes] | None = None
    spare_table: tuple[Floats, Complexes] | None = None


def is_ats(head: bytes) -> bool:
    named = len(head) >= _ATS.itemsize and re.fullmatch(rb"[EH][xyz]", head[0x26:0x28])
    return bool(named) and (head[0] == 0 or struct.unpack_from("<h", head, 2) == (SLICED_VERSION,))


def read_ats(path: Path, others: Sequence[Path], notes: list[str]) -> ChannelFile:
    header = np.fromfile(path, _ATS, 1)[0]
    if header["version"] >= SLICED_VERSION:
        raise InputError("sliced ATS files are not read. Export the slices as plain .ats or .atss.")
    name, sensor, system, board = (
        header[key].split(b"\0")[0].decode(errors="replace").strip()
        for key in ("channel", "sensor", "system", "board")
    )
    name, rate = name.lower(), float(str(header["rate"]))
    dtype = "<i8" if header["version"] >= 81 and header["wide"] == 1 else "<i4"
    length, claimed = int(header["length"]), int(header["samples"])
    held = max(0, (path.stat().st_size - length) // np.dtype(dtype).itemsize)
    if held < claimed < UNCOUNTED:
        notes.append(f"{path.name} claims {claimed} samples but holds {held}; those are used.")
    samples = BinarySamples(
        path, length, held if claimed == UNCOUNTED else min(held, claimed), dtype
    )
    filters = {
        f"ADB-{board}",
        *(word for bit, word in _LF_FILTERS.items() if header["lf_filters"] & bit),
        *(word for bit, word in _HF_FILTERS.items() if header["hf_filters"] & bit),
    }
    factor = 1 / float(header["millivolts_a_count"])
    stages = (
        *board_stages(name, rate, system, filters, float(header["resistance"])),
        Gain(name="logger", factor=factor, units_in="mV", units_out="counts"),
    )
    dipole, azimuth, upward = _direction(name, header, notes)
    start = int(header["start"]) * 10**9
    channel = Channel(_masked(samples, path, others, notes), start, Response(stages), azimuth)
    latitude, longitude, centimetres = header["place"].tolist()  # the angles in milliseconds
    serial, chopper = int(header["serial"]), bool(header["chopper"])
    return ChannelFile(
        Piece(name, rate, channel),
        Station("", latitude / 3.6e6, longitude / 3.6e6, centimetres / 100),
        "mV",
        sensor,
        serial,
        chopper,
        system,
        upward,
        dipole,
        float(header["gain"]),
        _table_in_xml(path, others, serial, chopper, notes) if name[0] == "h" else None,
    )


def _direction(name: str, header: Any, notes: list[str]) -> tuple[float, float | None, bool]:
    """Length, azimuth, and whether it points up: from the two ends, for coils too (pos2angle)."""
    north, east, down = np.diff(header["ends"].astype(float), axis=0)[0].tolist()
    length, angle = float(np.linalg.norm([north, east, down])), float(header["angle"])
    if not np.isfinite([length, angle]).all():
        raise InputError("the sensor's position is not a number: the header must be damaged.")
    if length >= 0.001:
        level = name != "hz" and np.hypot(north, east) >= 0.001
        azimuth = round(float(np.degrees(np.arctan2(east, north))), 4) if level else None
        return length, azimuth, name == "hz" and down < -length / 2
    # The length and the angle are "not used any more"; only a file of their time means them.
    if header["version"] < 80 or header["dipole"] > 0:
        return float(header["dipole"]), angle or None, False
    if angle and name != "hz" and angle != NOMINAL_AZIMUTH.get(name):
        notes.append(
            Message(
                f"{name} has no position, and an angle of {angle:g} degrees in a field that "
                "Metronix no longer uses. If that is its direction, give ",
                Setting("azimuths", {name: round(angle, 4)}),
                ".",
            )
        )
    return 0.0, None, False


def _table_in_xml(
    path: Path, others: Sequence[Path], serial: int, chopper: bool, notes: list[str]
) -> tuple[Floats, Complexes] | None:
    from defusedxml import ElementTree

    for xml in others:
        if xml.parent == path.parent and xml.suffix.lower() == ".xml":
            with reading(xml, "XML file"):
                try:
                    root = ElementTree.fromstring(without_declaration(read_text(xml)))
                except (ElementTree.ParseError, InputError):  # as when the power fails
                    notes.append(f"{xml.name} is empty or damaged, and is passed over.")
                    continue
                if table := coils.from_xml(root, serial, chopper):
                    return table
    return None


def read_atss(path: Path, others: Sequence[Path], notes: list[str]) -> ChannelFile:
    named, header = _ATSS_NAME.search(path.stem), path.with_suffix(".json")
    if not (named and header in others):
        raise InputError("an .atss file needs its .json beside it, and a name like …_TEx_128Hz.")
    meta: dict[str, Any] = json.loads(read_text(header))
    moment = datetime.fromisoformat(meta.get("datetime") or f"{meta['date']}T{meta['time']}")
    start = nanoseconds(moment) + round(meta.get("fracs", 0) * 1e9)
    rate = float(named[2]) if named[3].lower() == "hz" else 1 / float(named[2])
    name, filters = (
        named[1].lower(),
        str(meta.get("filter", "")).upper().replace(" ", "").split(","),
    )
    stages = board_stages(name, rate, path.stem, filters, float(meta.get("resistance", 0)))
    samples = _masked(BinarySamples(path, 0, path.stat().st_size // 8, "<f8"), path, others, notes)
    angle = float(meta.get("azimuth", meta.get("angle", 0)))
    calibration = meta.get("sensor_calibration", {})
    place = (float(meta.get(key, 0)) for key in ("latitude", "longitude", "elevation"))
    return ChannelFile(
        Piece(name, rate, Channel(samples, start, Response(stages), angle)),
        Station(str(meta.get("site", "")), *place),
        str(meta["units"]),
        str(calibration.get("sensor", "")),
        int(calibration.get("serial", 0)),
        bool(calibration.get("chopper", 0)),
        path.stem,
        name == "hz" and float(meta.get("tilt", meta.get("dip", 0))) < -45,  # 90 is down
        table=coils.from_json(calibration),
    )


def _masked(samples: Samples, path: Path, others: Sequence[Path], notes: list[str]) -> Samples:
    """An .atmm beside it holds pairs of uint64, each a stretch to leave out (atss.md, atmm.h)."""
    mask = path.with_suffix(".atmm")
    if mask not in others:
        return samples
    with reading(mask, "mask"):
        spans = np.frombuffer(mask.read_bytes(), "<u8").reshape(-1, 2).clip(max=len(samples))
    notes.append(f"{mask.name} marks {len(spans)} stretches, which count as missing.")
    return MaskedSamples(samples, tuple((first, stop) for first, stop in spans.tolist()))
