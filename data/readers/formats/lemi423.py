"""LEMI-423: a header of text, then binary records. Its factors give the size of a count.

A record has the second, the sample's number within it, and five counts (bvkay/LEMI-423_Reader).
"""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....core.recording.health import BATTERY, GPS_LOCK, SATELLITES, Reading
from ....core.recording.response import Gain
from ....core.support.arrays import Floats, Integers
from ....core.support.errors import InputError, Setting
from ...calibrations.sensors import read_response
from ...support.faults import reading
from ..base import Found, Reader
from ..missing_options import unknown_stage
from ..options import InputOptions
from ..responses import Calibration, stated_stages, voltage_sensor
from ..samples import file_token, read_array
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
from ..timing import LONGEST_FILLED_GAP
from .lemi_responses import coil_stages, flat_coil_doubt

_FACTORS = {"hx": "Kmx", "hy": "Kmy", "hz": "Kmz", "ex": "Ke1", "ey": "Ke2"}  # as in a record
# Above 1,000 m there is no blank after %Alt.
_FIELD = re.compile(r"^%(Alt|\w+)[ =]*(.*)", re.MULTILINE)
_IDLE = r"LEMI423|FIRMWARE|MADE|Date|Time|Current|Free|A([xyz]|e[12])|[KA](te|Uin|c)"
HEADER_BYTES = 1024
RECORD = np.dtype([("second", "<u4"), ("sample", "<u2"), ("counts", "<i4", 5), ("rest", "V4")])
PROBE_STEP = 2**14  # records; between two that are in step, none is looked at until it is read
FEWEST_IN_STEP = 8  # fewer are taken for damaged stamps
_BLANK = np.iinfo(np.int64).min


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
            health = _health(part.content)
            for spans in own:
                start = spans[0].number * 10**9 // rate
                for column, each in enumerate(sensors):
                    samples = RecordSamples(part.file, rate, spans, column)
                    yield Series(each, rate, start, samples, health=health)
            yield part.content
            if (pieces := sum(map(len, own))) > 1:
                text = f"its times jump {pieces - 1} times; each record is put at its own."
                yield Statement("timing", part.file.name, text, used=True, warns=True)
            used = sum(span.count for spans in own for span in spans)
            if (unused := record_count(part.file) - used) > 0:
                text = f"{unused} records are blank or have no sound time, and are left out."
                yield Statement("timing", part.file.name, text, warns=True)
    yield Statement("other", "each record's clock state and checksum", "not used.")


def _health(header: Header) -> tuple[Reading, ...]:
    """At the file's start. The satellites and the kind of fix follow the altitude."""
    battery = if_set(BATTERY, header.text("Ubat").removesuffix("V"))
    if not (gps := re.search(r"m (\d\d?) (\d)$", header.text("Alt"))):
        return battery
    return (*battery, *measured(SATELLITES, gps[1]), *measured(GPS_LOCK, gps[2] != "0"))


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


@dataclass(frozen=True)
class Span:
    """`count` records from the file's `record` on, the first of them sample `number` since 1970."""

    record: int
    count: int
    number: int

    @property
    def stop(self) -> int:
        return self.number + self.count


@dataclass(frozen=True)
class RecordSamples:
    """NaN between the spans, and where a record's stamp is out of step with its neighbours'."""

    path: Path
    rate: int
    spans: tuple[Span, ...]
    column: int

    def __len__(self) -> int:
        return self.spans[-1].stop - self.spans[0].number

    @property
    def token(self) -> str:
        return file_token(self.path, f"{self.spans[0].record} {self.column}")

    def read(self, start: int, stop: int) -> Floats:
        values = np.full(stop - start, np.nan)
        first, last = self.spans[0].number + start, self.spans[0].number + stop
        for span in self.spans[bisect_right(self.spans, first, key=lambda span: span.stop) :]:
            begin, end = max(first, span.number), min(last, span.stop)
            if begin >= end:
                break
            records = _records(self.path, span.record + begin - span.number, end - begin)
            in_step = _numbers(records, self.rate) == np.arange(begin, end)
            values[begin - first : end - first] = np.where(
                in_step, records["counts"][:, self.column], np.nan
            )
        return values


def record_count(path: Path) -> int:
    return max(0, path.stat().st_size - HEADER_BYTES) // RECORD.itemsize


def sample_rate(path: Path) -> int:
    """By how far the samples are counted before a new second; 0 if none begins."""
    count = record_count(path)
    for first in range(0, count, PROBE_STEP):
        records = _records(path, first, min(PROBE_STEP + 1, count - first))
        turns = (np.diff(records["second"]) == 1) & (records["sample"][1:] == 0)
        if turns.any():
            counts = np.bincount(records["sample"][:-1][turns])
            return len(counts) - int(counts[::-1].argmax())  # a lost record only lowers it
    return 0


def stretches(path: Path, rate: int) -> list[tuple[Span, ...]]:
    """Each has spans in the order of time, with only short gaps between them."""
    found: list[list[Span]] = []
    for span in _spans(path, rate):
        last = found[-1][-1] if found else None
        if last and last.number - last.record == span.number - span.record:
            found[-1][-1] = Span(last.record, span.stop - last.number, last.number)
        elif last and 0 <= span.number - last.stop <= LONGEST_FILLED_GAP:
            found[-1].append(span)
        else:
            found.append([span])
    return list(map(tuple, found))


def _spans(path: Path, rate: int) -> Iterator[Span]:
    """Of records in step. Those of neighbouring probes share a record."""
    count = record_count(path)
    probes = [*range(0, count - 1, PROBE_STEP), count - 1]
    numbers = [int(_numbers(_records(path, at, 1), rate)[0]) for at in probes]
    for (first, begin), (last, end) in pairwise(zip(probes, numbers, strict=True)):
        if end - begin == last - first:
            yield Span(first, last + 1 - first, begin)
            continue
        own = _numbers(_records(path, first, last + 1 - first), rate)
        edges = np.array([0, *np.flatnonzero(np.diff(own) != 1) + 1, len(own)])
        for at in np.flatnonzero(np.diff(edges) >= FEWEST_IN_STEP).tolist():
            start, stop = int(edges[at]), int(edges[at + 1])
            yield Span(first + start, stop - start, int(own[start]))


def _records(path: Path, first: int, count: int) -> NDArray[Any]:
    return read_array(path, RECORD, count, HEADER_BYTES + first * RECORD.itemsize)


def _numbers(records: NDArray[Any], rate: int) -> Integers:
    numbers = records["second"].astype(np.int64) * rate + records["sample"]
    return np.where((records["second"] > 0) & (records["sample"] < rate), numbers, _BLANK)
