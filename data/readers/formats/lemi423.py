"""LEMI-423: a header of text, then binary records. Its factors give the size of a count."""

import re
from collections.abc import Iterator, Sequence
from functools import cache, partial
from pathlib import Path

from ....core.recording.response import Gain
from ....core.support.errors import InputError
from ....core.support.messages import Setting
from ...calibrations.sensors import read_response
from ...support.faults import reading
from ..base import Found, Reader
from ..lacks import unknown_stage
from ..options import InputOptions
from ..responses import Calibration, stated_stages, voltage_sensor
from ..statements import Header, Part, Sensor, Series, Stated, StatedSite, Statement
from .lemi423_records import HEADER_BYTES, RecordSamples, record_count, sample_rate, stretches
from .lemi_responses import coil_stages, flat_coil_doubt

_FACTORS = {"hx": "Kmx", "hy": "Kmy", "hz": "Kmz", "ex": "Ke1", "ey": "Ke2"}  # as in a record
# Above 1,000 m there is no blank after %Alt.
_FIELD = re.compile(r"^%(Alt|\w+)[ =]*(.*)", re.MULTILINE)
_IDLE = r"LEMI423|FIRMWARE|MADE|Date|Time|Ubat|Current|Free|A([xyz]|e[12])|[KA](te|Uin|c)"


def _parts(found: Found, _: InputOptions) -> Iterator[Part[Header]]:
    headers = {path: _header(path) for path in found.files}
    blank = [path for path, header in headers.items() if not header]
    if len(blank) == len(headers):
        raise InputError("it has no LEMI-423 header. Copy it again from the card.")
    notes = [f"{path.name} has no header, and is left out." for path in blank]
    for path, header in headers.items():
        if header:
            with reading(path, "LEMI-423 file"):
                name = "" if found.path.is_dir() else path.resolve().parent.name
                latitude, longitude, elevation = _place(header)
                yield Part(path, StatedSite(name, latitude, longitude, elevation), header, notes)


def _header(path: Path) -> Header:
    with path.open("rb") as stream:
        text = stream.read(HEADER_BYTES).decode("latin-1").replace("\r", "\n")
    return Header(path.name, dict(_FIELD.findall(text)) if "LEMI423" in text else {}, _IDLE)


def _place(header: Header) -> Iterator[float | None]:
    """Until the GPS has a fix, the fields have no digits."""
    for key, sides in (("Lat", "NS"), ("Lon", "EW"), ("Alt", "m")):
        match = re.match(rf"(-?\d+\.?\d*) ?, ?([{sides}])", header.text(key))
        if not match:
            header.put_back(key)
            yield None
        elif key == "Alt":
            yield float(match[1])
        else:
            degrees, minutes = divmod(float(match[1]), 100)
            yield (degrees + minutes / 60) * (1 if match[2] == sides[0] else -1)


def _read(
    parts: Sequence[Part[Header]], found: Found, options: InputOptions, notes: list[str]
) -> Iterator[Stated]:
    @cache
    def sensor(name: str, factor: float) -> Sensor:
        return Sensor.named(name, calibration=partial(_stages, factor, options))

    rates = [sample_rate(part.file) for part in parts]
    if not any(rates):
        raise InputError("it has less than a second of sound records.")
    for part, own_rate in zip(parts, rates, strict=True):
        with reading(part.file, "LEMI-423 file"):
            rate = own_rate or max(rates)  # a last file may be shorter than a second
            sensors = [sensor(name, _factor(part.content, key)) for name, key in _FACTORS.items()]
            own = stretches(part.file, rate) if record_count(part.file) else []
            for spans in own:
                start = spans[0].number * 10**9 // rate
                for column, each in enumerate(sensors):
                    yield Series(each, rate, start, RecordSamples(part.file, rate, spans, column))
            yield part.content
            if (pieces := sum(map(len, own))) > 1:
                text = f"its times jump {pieces - 1} times; each record is put at its own."
                yield Statement("timing", part.file.name, text, used=True, warns=True)
            used = sum(span.count for spans in own for span in spans)
            if (unused := record_count(part.file) - used) > 0:
                text = f"{unused} records are blank or have no sound time, and are left out."
                yield Statement("timing", part.file.name, text, warns=True)
    yield Statement("other", "each record's clock state and checksum", "not used.")


def _factor(header: Header, key: str) -> float:
    factor = header.number(key)
    if not (factor and 1e-30 < abs(factor) < 1e30):
        raise InputError(f"its header has no sound {key}, the size of a count.")
    return factor


def _stages(factor: float, options: InputOptions, name: str) -> Calibration:
    """Counts x Ke are µV in mt-io and in bvkay/LEMI-423_Reader. Both are by one author, whose
    results with them match the vendor's lemimt at genuine sites, once H is scaled as it is here.
    """
    unit = "µV" if name[0] == "e" else "pT"
    if name[0] == "e":
        yield from voltage_sensor(name, unit, "", options)
    elif path := options.response(name):
        yield from coil_stages(read_response(path, name, "mV"), options, name)
    elif options.calibrates(name):
        yield from stated_stages(name, "mV", options)
        yield flat_coil_doubt(options, name)
    else:
        yield unknown_stage(
            f"{name} has no calibration for its sensor.",
            *("Give ", Setting("responses", {name: ...}), ", normalized to 1 or in mV/nT."),
        )
    yield Gain(name="logger", factor=1 / factor, units_in=unit, units_out="counts")


READER = Reader(
    "LEMI-423",
    lambda path, head: head.startswith(b"%LEMI423") or path.suffix.lower() == ".b423",
    _parts,
    _read,
    takes=("dipoles", "units"),
)
