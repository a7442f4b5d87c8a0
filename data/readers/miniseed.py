"""miniSEED with StationXML, through ObsPy. Files load whole."""

import io
import re
from pathlib import Path
from typing import Any

import numpy as np

from ...core.recording.response import Gain, Response, Stage, Table
from ...core.recording.runs import ArraySamples, Channel, Recording, Station
from ..calibrations.sensors import given_response
from ..support.faults import reading
from ..text.units import conversion
from .base import Found, Reader, choose_station
from .extra import optional_module
from .files import files_in
from .options import InputOptions, MissingOption
from .samples import Piece, assemble_runs

_FIELDS = {"F": "h", "Q": "e"}  # SEED's instrument codes
_AXES = {"N": "x", "1": "x", "X": "x", "E": "y", "2": "y", "Y": "y", "Z": "z", "3": "z"}


def _traces(found: Found, headers_only: bool = False) -> list[Any]:
    obspy = optional_module("obspy", "miniSEED")
    traces = []
    for path in found.files:
        with reading(path, "miniSEED file"):
            try:  # from bytes: ObsPy takes a name for a pattern or an address
                traces += obspy.read(io.BytesIO(path.read_bytes()), "MSEED", headonly=headers_only)
            except Exception as error:  # it has no one kind of error
                raise ValueError(error) from None
    return traces


def _stations(found: Found) -> list[str]:
    return sorted({trace.stats.station for trace in _traces(found, headers_only=True)})


def _read(found: Found, options: InputOptions) -> Recording:
    station = Station(choose_station(_stations(found), options.station))
    inventory = _inventory([*files_in(options.calibration), *found.others])
    pieces = []
    for trace in _traces(found):
        stats = trace.stats
        name = _FIELDS.get(stats.channel[1:2], "?") + _AXES.get(stats.channel[2:3], "?")
        if stats.station != station.name or "?" in name or name == "ez":
            continue
        selected = inventory.select(
            stats.network, stats.station, stats.location, stats.channel, stats.starttime
        )
        known = next((c for network in selected for s in network for c in s), None)
        given = given_response(name, options.responses, "counts")
        if not given and not (known and known.response and known.response.response_stages):
            raise MissingOption(
                f"{trace.id} ({name}) has no response. Put its StationXML beside it, or in the "
                "folder given as --calibration DIR.",
                "calibration",
            )
        if known is not None:
            station = Station(
                station.name, *map(float, (known.latitude, known.longitude, known.elevation))
            )
        channel = Channel(
            ArraySamples(trace.data),
            stats.starttime.ns,
            Response((given,) if given else _stages(known, name, stats.sampling_rate)),
            None if known is None or known.azimuth is None else float(known.azimuth),
        )
        pieces.append(Piece(name, float(stats.sampling_rate), channel))
    return Recording(station, assemble_runs(pieces))


def _inventory(files: list[Path]) -> Any:
    obspy = optional_module("obspy", "StationXML")
    inventory = obspy.Inventory()
    for path in files:
        if path.suffix.lower() == ".xml" and b"FDSNStationXML" in (raw := path.read_bytes())[:2000]:
            with reading(path, "StationXML file"):
                optional_module("defusedxml.ElementTree", "XML").fromstring(raw)  # no entities
                inventory += obspy.read_inventory(io.BytesIO(raw), "STATIONXML")
    return inventory


def _stages(channel: Any, name: str, rate: float) -> tuple[Stage, ...]:
    stages = channel.response.response_stages
    unit = stages[0].input_units
    frequency = rate * np.geomspace(1e-8, 0.45, 1500)
    first_unit, stages[0].input_units = unit, "M/S"  # or ObsPy rescales units that it half knows
    try:
        values = channel.response.get_evalresp_response_for_frequencies(
            frequency, output="VEL", hide_sensitivity_mismatch_warning=True
        )
    finally:
        stages[0].input_units = first_unit
    table = Table.of("StationXML", frequency, values, units_in=unit, units_out="counts")
    upward = name == "hz" and (channel.dip or 0) < -45
    flip = (Gain(name="the sensor points up", factor=-1.0),) if upward else ()
    return (*flip, *conversion(unit, name), table)


def _recognizes(path: Path, head: bytes) -> bool:
    return bool(re.match(rb"[\d \0]{6}[DRQM][ \0][\w ]{12}", head)) and b"\0" in head[:64]


READER = Reader("miniSEED", _recognizes, _read, _stations, uses_neighbours=True)
