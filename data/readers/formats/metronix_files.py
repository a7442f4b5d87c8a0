"""One channel of a Metronix logger: an .ats file, or an .atss file with its JSON.

The sources are the vendor's, in bfrmtx/MTHotel: atsheader_def.h for .ats, and atss.md for the rest.
"""

import json
import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ....core.recording.health import (
    BATTERY,
    CONTACT_RESISTANCE,
    DC_OFFSET,
    GPS_LOCK,
    SATELLITES,
    TEMPERATURE,
    Reading,
)
from ....core.recording.response import Gain
from ....core.recording.runs import NOMINAL_AZIMUTH, Samples, nanoseconds
from ....core.support.arrays import Complexes, Floats
from ....core.support.errors import InputError, Message, Setting
from ...calibrations import metronix as coils
from ...support.faults import reading
from ...text.decode import read_text, without_declaration
from ..samples import BinarySamples, MaskedSamples
from ..statements import (
    Header,
    Part,
    Sensor,
    Series,
    Stated,
    StatedSite,
    Statement,
    if_set,
    measured,
)

CoilRows = tuple[Floats, Complexes]
# ATSHeader_80: each field's type and offset, but for those that the vendor marks as external.
_ATS_FIELDS: Any = {
    "length": ("<u2", 0x00), "version": ("<i2", 0x02), "samples": ("<u4", 0x04),
    "rate": ("<f4", 0x08), "start": ("<u4", 0x0C), "millivolts_a_count": ("<f8", 0x10),
    "GMT_offset": ("<i4", 0x18), "original_rate": ("<f4", 0x1C), "logger_serial": ("<u2", 0x20),
    "board_serial": ("<u2", 0x22), "socket": ("u1", 0x24), "chopper": ("u1", 0x25),
    "channel": ("S2", 0x26), "sensor": ("S6", 0x28), "serial": ("<i2", 0x2E),
    "ends": (("<f4", (2, 3)), 0x30), "dipole": ("<f4", 0x48), "angle": ("<f4", 0x4C),
    "resistance": ("<f4", 0x50), "DC_offset": ("<f4", 0x54), "gain": ("<f4", 0x58),
    "second_gain": ("<f4", 0x5C), "place": (("<i4", (3,)), 0x60), "clock_status": ("S1", 0x80),
    "UTC_offset": ("<i2", 0x82), "system": ("S12", 0x84), "measurement": ("S4", 0x9C),
    "DC_correction": ("<f8", 0xA0), "input_divider": ("i1", 0xA9), "wide": ("<i2", 0xAA),
    "self_test": ("S2", 0xAC), "lf_filters": ("u1", 0xB8), "hf_filters": ("u1", 0xE8),
    "many_samples": ("<u8", 0xF0), "external_gain": ("<f4", 0xF8), "board": ("S4", 0xFC),
    "client": ("S16", 0x100), "contractor": ("S16", 0x110), "area": ("S16", 0x120),
    "survey": ("S16", 0x130), "operator": ("S16", 0x140), "site": ("S112", 0x150),
    "comments": ("S288", 0x200), "remote_site": ("S112", 0x320), "emap_site": ("S112", 0x390),
}  # fmt: skip
_ATS = np.dtype(_ATS_FIELDS)
# The gains and the divider are in the millivolts for each count (calibration.md).
_ATS_IDLE = r"original_rate|\w+_serial|DC_\w+|second_gain|input_divider|client|contractor|wide"
# The bits of `enum class ADU` in mt_base.h.
_FILTER_BITS = {
    "lf_filters": {
        1: "LF-RF-1", 2: "LF-RF-2", 4: "LF-RF-3", 8: "LF-RF-4", 16: "LF-LP-4HZ", 32: "MF-RF-1",
        64: "MF-RF-2",
    },
    "hf_filters": {1: "HF-HP-1HZ", 2: "HF-HP-500HZ"},
}  # fmt: skip
_ATSS_NAME = re.compile(r"_T([A-Z][xyz])_(\d+(?:\.\d+)?)(Hz|s)\b", re.IGNORECASE)
_HAS_FIX = {"C": True, "N": False}  # by the clock's status; "-" is unknown
MOST_BATTERY_VOLTS = 50  # an ADU-07 counts tenths of a volt
SLICED_VERSION = 1080
UNCOUNTED = 2**32 - 1


@dataclass(frozen=True)
class ChannelFile:
    """`logger` leads from the sensor's unit to the file's numbers. `gain` is the preamplifier's."""

    path: Path
    series: Series
    stated: Sequence[Stated]
    socket: int
    model: str
    serial: int
    chopper: bool
    system: str
    filters: Sequence[str]
    resistance: float
    logger: tuple[Gain, ...] = ()
    dipole: float = 0.0
    gain: float = 1.0
    table: CoilRows | None = None


def is_ats(head: bytes) -> bool:
    named = len(head) >= 0x100 and re.fullmatch(rb"[EH][xyz]", head[0x26:0x28])
    return bool(named) and (head[0] == 0 or struct.unpack_from("<h", head, 2) == (SLICED_VERSION,))


def read_ats(path: Path, others: Sequence[Path]) -> Part[ChannelFile]:
    with path.open("rb") as stream:
        head = stream.read(_ATS.itemsize)
    length = struct.unpack_from("<H", head)[0]
    record = np.frombuffer(head[: max(length, 0x100)].ljust(_ATS.itemsize, b"\0"), _ATS)[0]
    name = record["channel"].decode().lower()
    header = Header(name, {key: record[key] for key in _ATS_FIELDS if key != "channel"}, _ATS_IDLE)
    if header["version"] >= SLICED_VERSION:
        raise InputError("sliced ATS files are not read. Export the slices as plain .ats or .atss.")
    stated: list[Stated] = [header]
    samples, claimed = _ats_samples(path, header)
    dipole, azimuth, tilt = _direction(name, header, stated)
    series = Series(
        Sensor.named(name, azimuth=azimuth, tilt=tilt, unit="mV"),
        float(header.text("rate")),
        int(header["start"]) * 10**9,
        _masked(samples, path, others, stated),
        claimed=claimed,
        health=(
            *_contact(name, header["resistance"]),
            *if_set(DC_OFFSET, header["DC_offset"], scale=1e-3),
            *measured(GPS_LOCK, _HAS_FIX.get(header.text("clock_status"))),
        ),
    )
    filters = [
        words.get(1 << bit, f"{key}[{bit}]")
        for key, words in _FILTER_BITS.items()
        for bit in range(8)
        if header[key] >> bit & 1
    ]
    factor = 1 / float(header["millivolts_a_count"])
    file = ChannelFile(
        path, series, stated, int(header["socket"]), header.text("sensor"), int(header["serial"]),
        bool(header["chopper"]), header.text("system"), [f"ADB-{header.text('board')}", *filters],
        float(header["resistance"]),
        (Gain(name="logger", factor=factor, units_in="mV", units_out="counts"),),
        dipole, float(header["gain"]),
    )  # fmt: skip
    latitude, longitude, centimetres = header["place"].tolist()  # the angles in milliseconds
    site = StatedSite(
        "", latitude / 3.6e6, longitude / 3.6e6, centimetres / 100, title=header.text("site"),
        operator=header.text("operator"), survey=header.text("survey"),
        location=header.text("area"),
    )  # fmt: skip
    return Part(path, site, file)


def _contact(name: str, ohms: Any) -> tuple[Reading, ...]:
    """The self-test measures a coil's input too, where the figure says nothing."""
    return if_set(CONTACT_RESISTANCE, ohms) if name[0] == "e" else ()


def _ats_samples(path: Path, header: Header) -> tuple[Samples, int]:
    """And how many it claims."""
    dtype = "<i8" if header["version"] >= 81 and header["wide"] == 1 else "<i4"
    length, claimed, many = (int(header[key]) for key in ("length", "samples", "many_samples"))
    held = max(0, (path.stat().st_size - length) // np.dtype(dtype).itemsize)
    claimed = (many or held) if claimed == UNCOUNTED else claimed
    return BinarySamples(path, length, min(held, claimed), dtype), claimed


def _direction(
    name: str, header: Header, stated: list[Stated]
) -> tuple[float, float | None, float | None]:
    """Length, azimuth and tilt: from the two ends, for coils too (pos2angle)."""
    north, east, down = np.diff(header["ends"].astype(float), axis=0)[0].tolist()
    length, level = float(np.linalg.norm([north, east, down])), float(np.hypot(north, east))
    angle, old_length = float(header["angle"]), float(header["dipole"])
    if not np.isfinite([length, angle]).all():
        raise InputError("the sensor's position is not a number: the header must be damaged.")
    if length >= 0.001:
        azimuth, tilt = np.degrees(np.arctan2([east, down], [north, level])).round(4).tolist()
        return length, azimuth if level >= 0.001 else None, tilt
    # The length and the angle are "not used any more"; only a file of their time means them.
    if header["version"] < 80 or old_length > 0:
        return old_length, angle or None, None
    if angle and name != "hz" and angle != NOMINAL_AZIMUTH.get(name):
        text = Message(
            f"no position, and an angle of {angle:g} degrees in a field that Metronix no longer "
            "uses. If that is its direction, give ",
            *(Setting("azimuths", {name: round(angle, 4)}), "."),
        )
        stated.append(Statement("directions", name, text, warns=True))
    return 0.0, None, None


class RunXml:
    """The XML files in the folder of a run."""

    def __init__(self, others: Sequence[Path], notes: list[str], folder: Path) -> None:
        from defusedxml import ElementTree

        self._roots: dict[Path, Any] = {}
        for xml in others:
            if xml.parent == folder and xml.suffix.lower() == ".xml":
                with reading(xml, "XML file"):
                    try:
                        text = without_declaration(read_text(xml))
                        self._roots[xml] = ElementTree.fromstring(text)
                    except (ElementTree.ParseError, InputError):  # as when the power fails
                        notes.append(f"{xml.name} is empty or damaged, and is passed over.")

    def table(self, serial: int, chopper: bool) -> CoilRows | None:
        for xml, root in self._roots.items():
            with reading(xml, "XML file"):
                if table := coils.from_xml(root, serial, chopper):
                    return table
        return None

    @cached_property
    def health(self) -> tuple[Reading, ...]:
        """The state of the hardware at the run's start."""
        nodes = (node for root in self._roots.values() for node in root.iter())
        readings: list[Reading] = []
        for status in (node for node in nodes if node.tag.endswith("HwStatus")):
            volts = status.findtext("System/Voltage")
            tenths = any(r.lowest > MOST_BATTERY_VOLTS for r in measured(BATTERY, volts))
            readings += if_set(BATTERY, volts, scale=0.1 if tenths else 1.0)
            readings += measured(SATELLITES, status.findtext("GPS/NumSats"))
            readings += measured(TEMPERATURE, status.findtext("System/Temperature"))
        return tuple(readings)


def read_atss(path: Path, others: Sequence[Path]) -> Part[ChannelFile]:
    named, beside = _ATSS_NAME.search(path.stem), path.with_suffix(".json")
    if not (named and beside in others):
        raise InputError("an .atss file needs its .json beside it, and a name like …_TEx_128Hz.")
    name = named[1].lower()
    header = Header(name, json.loads(read_text(beside)))
    coil = Header(name, header.get("sensor_calibration", {}), "datetime|operator|units_amplitude")
    stated: list[Stated] = [header, coil]
    moment = datetime.fromisoformat(header.text("datetime") or f"{header['date']}T{header['time']}")
    azimuth = header.number("azimuth" if "azimuth" in header else "angle")
    tilt = header.number("tilt" if "tilt" in header else "dip")
    if "tilt" not in header and tilt == 90 and name[1] != "z":  # as in the vendor's own old files
        stated.append(Statement("tilt", name, "its dip of 90 is taken as one that was not set."))
        tilt = None
    series = Series(
        Sensor.named(name, azimuth=azimuth, tilt=tilt, unit=str(header["units"])),
        float(named[2]) if named[3].lower() == "hz" else 1 / float(named[2]),
        nanoseconds(moment) + round((header.number("fracs") or 0) * 1e9),
        _masked(BinarySamples(path, 0, path.stat().st_size // 8, "<f8"), path, others, stated),
        health=_contact(name, header.get("resistance")),
    )
    socket = re.search(r"_C(\d+)_", path.stem)
    file = ChannelFile(
        path, series, stated, int(socket[1]) if socket else 0, coil.text("sensor"),
        int(coil.get("serial", 0)), bool(coil.get("chopper", 0)), path.stem,
        re.findall(r"[^\s,]+", header.text("filter").upper().replace("_", "-")),
        header.number("resistance") or 0.0, table=coils.from_json(coil),
    )  # fmt: skip
    latitude, longitude, elevation = map(header.number, ("latitude", "longitude", "elevation"))
    return Part(path, StatedSite(header.text("site"), latitude, longitude, elevation), file)


def _masked(samples: Samples, path: Path, others: Sequence[Path], stated: list[Stated]) -> Samples:
    """An .atmm beside it holds pairs of uint64, each a stretch to leave out (atss.md, atmm.h)."""
    mask = path.with_suffix(".atmm")
    if mask not in others:
        return samples
    with reading(mask, "mask"):
        spans = np.frombuffer(mask.read_bytes(), "<u8").reshape(-1, 2).clip(max=len(samples))
    text = f"marks {len(spans)} stretches, which count as missing."
    stated.append(Statement("timing", mask.name, text, used=True, warns=True))
    return MaskedSamples(samples, tuple((first, stop) for first, stop in spans.tolist()))
