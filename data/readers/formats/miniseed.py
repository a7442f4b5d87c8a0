"""miniSEED, through ObsPy. A file's samples are unpacked when they are first needed."""

import io
import re
import threading
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ....core.recording.response import Response, Stage
from ....core.recording.runs import Channel, Recording, Station
from ....core.support.errors import InputError
from ....core.support.messages import Message, Setting, give
from ...support.faults import reading
from ..base import Found, Reader, choose_station
from ..files import files_in
from ..lacks import unknown_stage
from ..options import InputOptions, channel_named
from ..responses import POINTS_UP, stated_stages
from ..samples import Piece, assemble_runs, file_stamp, file_token
from . import edl
from .extra import foreign, optional_module
from .stationxml import read_inventory, response_stages

_FIELDS = {"F": "h", "Q": "e"}  # SEED's instrument codes
_AXES = {"N": "x", "1": "x", "X": "x", "E": "y", "2": "y", "Y": "y", "Z": "z", "3": "z"}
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


def _headers(found: Found, notes: list[str]) -> list[tuple[_Trace, Any]]:
    headers = []
    for path in found.files:
        with reading(path, "miniSEED file"), _LIBMSEED:
            for number, trace in enumerate(_load(path, True, notes)):
                stats = trace.stats
                headers.append((_Trace(path, file_stamp(path), number, stats.npts), stats))
    return headers


def _stations(found: Found) -> list[str]:
    return sorted({stats.station for _, stats in _headers(found, [])})


def _read(found: Found, options: InputOptions) -> Recording:
    notes: list[str] = []
    headers = _headers(found, notes)
    stations = sorted({stats.station for _, stats in headers})
    station = Station(choose_station(stations, options.station if len(stations) > 1 else None))
    inventory = read_inventory([*files_in(options.calibration), *found.others])
    own = [(t, s, _described(inventory, s, notes)) for t, s in headers if s.station == station.name]
    names = _names({stats.channel: known for _, stats, known in own})
    pieces, responses = [], dict[Any, Response]()
    for trace, stats, known in own:
        if not (name := edl.channel_of(trace.path) or names.get(stats.channel)):
            notes.append(f"The channel {stats.channel} is not used.")
            continue
        rate, azimuth = float(stats.sampling_rate), None
        if known is not None:
            place = map(float, (known.latitude, known.longitude, known.elevation))
            station = Station(station.name, *place)
            azimuth = None if known.azimuth is None else float(known.azimuth)
        key = (name, rate, trace.path if known is None else id(known))
        if key not in responses:
            upward = name == "hz" and known is not None and (known.dip or 0) < -45
            stages = _stages(trace.path, known, name, rate, options, notes)
            responses[key] = Response((*[POINTS_UP] * upward, *stages))
        pieces.append(
            Piece(name, rate, Channel(trace, stats.starttime.ns, responses[key], azimuth))
        )
    return Recording(station, assemble_runs(pieces, notes), notes=tuple(notes))


def _described(inventory: Any, stats: Any, notes: list[str]) -> Any:
    """The StationXML channel for most of a trace."""
    epochs = [
        channel
        for network in inventory
        for station in network
        for channel in station
        if (network.code, station.code, channel.location_code, channel.code)
        == (stats.network, stats.station, stats.location, stats.channel)
        and channel.is_active(starttime=stats.starttime, endtime=stats.endtime)
    ]

    def covered(channel: Any) -> float:
        first = max(stats.starttime, channel.start_date or stats.starttime)
        return float(min(stats.endtime, channel.end_date or stats.endtime) - first)

    if len({str(c.start_date) for c in epochs if covered(c) > 60}) > 1:
        notes.append(f"The set-up of {stats.channel} changes within a trace; the longest is used.")
    return max(epochs, key=covered, default=None)


def _names(described: dict[str, Any]) -> dict[str, str]:
    """By code. Numbers need not mean directions: Parkfield's dipoles are Q2 and Q3."""
    names = {code: name for code in described if (name := channel_named(code))}
    for letter, field in _FIELDS.items():
        codes = sorted(code for code in described if code[1:2] == letter)
        axes = {code: _AXES.get(code[2:]) for code in codes}
        level = [code for code in codes if _is_level(described[code], field, axes[code])]
        if len(level) > 1 and not {"x", "y"} <= {axes[code] for code in level}:
            axes |= dict.fromkeys(level) | _by_azimuth(level[:2], described)
        names |= {code: field + axis for code, axis in axes.items() if axis}
    return {code: name for code, name in names.items() if name != "ez"}


def _is_level(known: Any, field: str, axis: str | None) -> bool:
    if known is None or known.azimuth is None:
        return False
    return abs(known.dip or 0) < 45 and (field == "e" or axis != "z")


def _by_azimuth(pair: Sequence[str], described: dict[str, Any]) -> dict[str, str]:
    x, y = sorted(pair, key=lambda code: -abs(described[code].azimuth % 180 - 90))
    return {x: "x", y: "y"}


def _stages(
    path: Path, known: Any, name: str, rate: float, options: InputOptions, notes: list[str]
) -> tuple[Stage, ...]:
    described = known is not None and known.response and known.response.response_stages
    if described and name not in {*options.responses, *options.units}:
        if options.dipole(name):
            notes.append(
                Message(
                    Setting("dipoles"), f" is not used for {name}: the StationXML calibrates it."
                )
            )
        return response_stages(known, name, rate)
    if edl.channel_of(path):
        return edl.stages(name, options, notes)
    unit = next((unit for word, unit in _UNIT_IN_NAME.items() if word in path.name.lower()), "")
    if not (unit or options.calibrates(name)):
        advice = give(Setting("calibration", ...), Setting("gains", {name: ...}))
        return (unknown_stage(f"{name} has no response: no StationXML beside it has one.", advice),)
    return stated_stages(name, unit or "counts", options)


def _recognizes(path: Path, head: bytes) -> bool:
    return bool(re.match(rb"[\d \0]{6}[DRQM][ \0][\w ]{12}", head)) and b"\0" in head[:64]


READER = Reader(
    "miniSEED",
    _recognizes,
    _read,
    _stations,
    uses_neighbours=True,
    companions=rf"\.xml$|{edl.READER.companions}",
    takes=("dipoles", "units"),
)
