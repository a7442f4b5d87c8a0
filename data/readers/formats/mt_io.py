"""What the community's mt-io reads: Zonge Z3D, NIMS and LEMI-423. Files load whole."""

import contextlib
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ....core.recording.response import Delay, Gain, PolesZeros, Response, Stage, Table
from ....core.recording.runs import ArraySamples, Channel, Recording, Station
from ....core.support.errors import InputError
from ....core.support.messages import Message, Setting, joined
from ...calibrations.sensors import read_response
from ...support.faults import reading
from ...text.units import in_physical_units, physical_unit
from ..base import Found, Reader
from ..lacks import unknown_stage
from ..options import InputOptions, channel_named
from ..responses import stated_stages
from ..samples import Piece, assemble_runs, unset_y_azimuths
from .extra import foreign, optional_module
from .mth5_filters import fir_stage


def _kind(path: Path, head: bytes) -> str | None:
    if b"GPS Brd" in head or path.suffix.lower() == ".z3d":
        return "zen"
    if b"LEMI423" in head or path.suffix.lower() == ".b423":
        return "lemi423"
    return "nims" if head.lstrip().startswith(b">>>") or path.name.lower() == "data.bin" else None


def _read(found: Found, options: InputOptions) -> Recording:
    pieces, notes, station = [], list[str](), Station(found.name)
    for path in found.files:
        with reading(path, "logger file"):
            for series in _load(path):
                if name := channel_named(series.component):
                    pieces.append(_piece(name, series, options, notes))
                    station = _station(series.station_metadata, found.name)
    return Recording(station, assemble_runs(unset_y_azimuths(pieces), notes), notes=tuple(notes))


def _station(metadata: Any, name: str) -> Station:
    place = metadata.location
    # NIMS' azimuths are from magnetic north, and its GPS gives the declination (nims/nims.py).
    magnetic = "magnetic" in str(metadata.orientation.reference_frame)
    declination = float(np.nan_to_num(place.declination.value or 0)) if magnetic else 0.0
    return Station(
        metadata.id or name, place.latitude, place.longitude, place.elevation, declination
    )


def _load(path: Path) -> list[Any]:
    with path.open("rb") as stream:
        kind = _kind(path, stream.read(1024))
    # Its log goes to whatever standard output is when it is imported.
    with contextlib.redirect_stdout(sys.stderr):
        reader = optional_module("mt_io.reader", f"{kind} files")
        for package in ("mt_io", "mt_metadata", "mt_timeseries"):
            optional_module("loguru", "its log").logger.disable(package)
        with foreign():
            loaded = reader.read_file(path, file_type=kind)
    if loaded is None:
        raise InputError("mt-io finds no samples in it.")
    return (
        [getattr(loaded, name) for name in loaded.channels]
        if hasattr(loaded, "channels")
        else [loaded]
    )


def _piece(name: str, series: Any, options: InputOptions, notes: list[str]) -> Piece:
    metadata = series.channel_metadata
    serial = str(getattr(getattr(metadata, "sensor", None), "id", None) or "")
    stages = [_stage(part) for part in series.channel_response.filters_list]
    if lemi_coil := bool(stages and stages[0].name.startswith("lemi423_linear_h")):
        # lemi/lemi423.py labels this stage nT, but it is the logger's: the coil is not in the file.
        stages[0] = replace(stages[0], units_in="mV")
    unit = stages[0].units_in if stages else str(metadata.units)
    has_sensor = in_physical_units(unit, name) is not None
    if has_sensor and (name in options.responses or (stages and options.dipole(name))):
        has_sensor, unit, stages = False, stages[0].units_out if stages else unit, stages[1:]
    if path := next((file for key, file in options.responses.items() if key == name), None):
        table = read_response(path, name, unit, usual="mV")
        if lemi_coil and max(table.amplitude) < 2 and name not in options.gains:
            notes.append(
                Message(
                    f"{path.name} seems to be normalized to 1, and is taken as mV/nT. Give the "
                    "coil's sensitivity too, as in ",
                    Setting("gains", {name: 400}),
                    ".",
                )
            )
        stages = [table, *stages]
    elif has_sensor or options.calibrates(name):
        stages = [*stated_stages(name, unit, options), *stages]
    else:
        ways = [Setting(way, {name: ...}) for way in ["dipoles"] * (name[0] == "e") + ["responses"]]
        cause = f"{name} has no calibration for its sensor, serial number {serial or 'unknown'}."
        unit = f" in mV for each {physical_unit(name)}."
        stages = [unknown_stage(cause, "Give ", joined(", or ", *ways), unit), *stages]
    start = int(series.data_array["time"].values[0].astype("datetime64[ns]").astype(np.int64))
    azimuth = metadata.measurement_azimuth
    channel = Channel(
        ArraySamples(series.ts), start, Response(tuple(stages)), azimuth, sensor=serial
    )
    return Piece(name, float(metadata.sample_rate or series.sample_rate), channel)


def _stage(part: Any) -> Stage:
    common: dict[str, Any] = {
        "name": part.name,
        "units_in": part.units_in,
        "units_out": part.units_out,
    }
    match part.type:
        case "coefficient":
            return Gain(factor=part.gain, **common)
        case "time delay":
            return Delay(seconds=part.delay, **common)
        case "zpk":
            poles, zeros = (tuple(map(complex, roots)) for roots in (part.poles, part.zeros))
            return PolesZeros(poles=poles, zeros=zeros, factor=part.total_gain, **common)
        case "fir":
            rate = part.decimation_input_sample_rate
            return fir_stage(
                part.coefficients, part.symmetry, rate, part.gain, part.gain_frequency, common
            )
    values = part.gain * np.asarray(part.amplitudes) * np.exp(1j * np.asarray(part.phases))
    return Table.of(common.pop("name"), np.asarray(part.frequencies), values, **common)


READER = Reader(
    "mt-io", lambda path, head: _kind(path, head) is not None, _read, takes=("dipoles", "units")
)
