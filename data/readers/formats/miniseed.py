"""miniSEED, through ObsPy. A file's samples are unpacked when they are first needed."""

import io
import re
import threading
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import NDArray

from ....core.recording.response import Stage
from ....core.recording.runs import SlicedSamples
from ....core.support.errors import InputError, Message, Setting, give
from ...support.faults import reading
from ..base import Found, Reader, files_in
from ..missing_options import unknown_stage
from ..options import InputOptions
from ..responses import stated_stages
from ..samples import file_stamp, file_token
from ..statements import Part, Sensor, Series, Stated, StatedSite, Statement
from . import edl
from .edl import Recorder
from .extra import foreign, optional_module
from .stationxml import also_stated, epochs_of, field_of, read_inventory, response_stages, site_of

_FIELDS = {"F": "h", "Q": "e"}  # SEED's instrument codes
_AXES = {"N": "x", "X": "x", "E": "y", "Y": "y", "Z": "z"}
# MTpy names its calibrated copies of an Earth Data Logger's files so.
_UNIT_IN_NAME = {"nanotesla": "nT", "microvoltpermeter": "µV/m"}
_LIBMSEED = threading.Lock()  # its error handlers are global


@dataclass(frozen=True)
class _Trace:
    """One channel's unbroken stretch in a file, and its lazy samples."""

    path: Path
    stamp: str
    number: int
    count: int

    def __len__(self) -> int:
        return self.count

    @property
    def token(self) -> str:
        return file_token(self.path, self.number)

    def read(self, start: int, stop: int) -> NDArray[Any]:
        with reading(self.path, "miniSEED file"):
            if file_stamp(self.path) != self.stamp:
                raise InputError("it has changed since it was opened. Open it again.")
            with _LIBMSEED:
                values: NDArray[Any] = _unpacked(self.path.absolute(), self.stamp)[self.number].data
            if len(values) != self.count:
                raise InputError("its records hold other samples than their headers say.")
        return values[start:stop]


class _Described(NamedTuple):
    """A trace with ObsPy's header, and its station and channel in StationXML, or None.

    They hold for its `samples`.
    """

    trace: _Trace
    stats: Any
    station: Any
    channel: Any
    samples: range


@lru_cache(maxsize=16)  # two files for each channel of a site and its remote
def _unpacked(path: Path, _stamp: str) -> Any:
    return _load(path, False, [])


def _load(path: Path, headers_only: bool, notes: list[str]) -> Any:
    obspy = optional_module("obspy", "miniSEED")
    with foreign(), warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        # From bytes: ObsPy takes a name for a pattern or an address.
        stream = obspy.read(io.BytesIO(path.read_bytes()), "MSEED", headonly=headers_only)
    notes += [f"{path.name}: {warning.message}" for warning in heard[:1]]
    return stream


def _parts(found: Found, options: InputOptions) -> Iterator[Part[_Described]]:
    """Each trace, since StationXML places each channel and epoch by itself."""
    inventory = read_inventory([*files_in(options.calibration), *found.others])
    for path in found.files:
        notes: list[str] = []
        with reading(path, "miniSEED file"), _LIBMSEED:
            traces = [trace.stats for trace in _load(path, True, notes)]
        for number, stats in enumerate(traces):
            trace = _Trace(path, file_stamp(path), number, stats.npts)
            for first, stop, station, channel in epochs_of(inventory, stats, notes):
                site = StatedSite() if channel is None else site_of(station, channel)
                named = replace(site, name=stats.station, keeper=stats.network)
                described = _Described(trace, stats, station, channel, range(first, stop))
                yield Part(path, named, described, notes)


def _read(
    parts: Sequence[Part[_Described]], found: Found, options: InputOptions, notes: list[str]
) -> Iterator[Stated]:
    traces = sorted((part.content for part in parts), key=lambda one: one.stats.location)
    located = len({one.stats.location for one in traces}) > 1
    recorder = Recorder.of(found.others, parts[0].site.name)
    sensors: dict[object, Sensor] = {}
    for trace, stats, station, known, some in traces:
        rate, code = float(stats.sampling_rate), edl.code_of(trace.path) or stats.channel
        label = f"{stats.location or '--'}.{code}" if located else code
        key = (label, rate, trace.path if known is None else id(known))
        if key not in sensors:
            stages = partial(_stages, trace.path, known, rate, recorder, options)
            sensors[key] = replace(_sensor(code, known), label=label, calibration=stages)
            yield from () if known is None else also_stated(station, known, label, rate)
        if rate:  # a log has none
            start_ns = stats.starttime.ns + round(some.start / rate * 1e9)
            whole = len(some) == len(trace)
            samples = trace if whole else SlicedSamples(trace, some.start, some.stop)
            yield Series(sensors[key], rate, start_ns, samples)
    yield from recorder.headers


def _sensor(code: str, known: Any) -> Sensor:
    """By SEED's codes for the instrument and the orientation, and by its StationXML."""
    sensor, last = Sensor.named(code), code[2:]
    if not sensor.field and len(code) == 3:
        field = _FIELDS.get(code[1]) or ("" if known is None else field_of(known))
        sensor = Sensor(code, field, _AXES.get(last, ""), Sensor.named(field + last).usual)
    if known is None:
        return sensor
    azimuth, dip = (None if a is None else float(a) for a in (known.azimuth, known.dip))
    serial = (known.sensor and known.sensor.serial_number) or ""
    return replace(sensor, azimuth=azimuth, tilt=dip, serial=serial)


def _stages(
    path: Path, known: Any, rate: float, recorder: Recorder, options: InputOptions, name: str
) -> Iterator[Stage | Statement]:
    described = known is not None and known.response and known.response.response_stages
    unit = next((unit for word, unit in _UNIT_IN_NAME.items() if word in path.name.lower()), "")
    if described and name not in {*options.responses, *options.units}:
        if options.dipole(name):
            text = Message(Setting("dipoles"), " is not used: the StationXML calibrates it.")
            yield Statement("units", name, text, warns=True)
        yield from response_stages(known, name, rate)
        return
    if described:
        yield Statement("filters", name, "the StationXML's response gives way to the set-up.")
    if code := edl.code_of(path):
        yield from recorder.stages(code, options, name)
    elif unit or options.calibrates(name):
        yield from stated_stages(name, unit or "counts", options)
    else:
        advice = give(Setting("calibration", ...), Setting("gains", {name: ...}))
        yield unknown_stage(f"{name} has no response: no StationXML beside it has one.", advice)


def _recognizes(path: Path, head: bytes) -> bool:
    return bool(re.match(rb"[\d \0]{6}[DRQM][ \0][\w ]{12}", head)) and b"\0" in head[:64]


READER = Reader(
    "miniSEED",
    _recognizes,
    _parts,
    _read,
    uses_neighbours=True,
    companions=rf"\.xml$|{edl.READER.companions}",
    takes=("dipoles", "units"),
)
