"""What the community's mt-io reads: Zonge Z3D, NIMS, LEMI-423 and others. Files load whole."""

import contextlib
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...core.recording.response import Delay, Gain, PolesZeros, Response, Stage, Table
from ...core.recording.runs import ArraySamples, Channel, Recording, Station
from ...core.support.errors import InputError
from ..calibrations.sensors import given_response
from ..support.faults import reading
from ..text.units import conversion, in_physical_units
from .base import Found, Reader
from .extra import optional_module
from .mth5_filters import fir_stage
from .options import InputOptions, MissingOption, channel_named
from .samples import Piece, assemble_runs


def _kind(path: Path, head: bytes) -> str | None:
    if b"GPS Brd" in head or path.suffix.lower() == ".z3d":
        return "zen"
    if b"LEMI423" in head or path.suffix.lower() == ".b423":
        return "lemi423"
    if head.lstrip().startswith(b">>>") or path.name.lower() == "data.bin":
        return "nims"
    return "usgs_ascii" if head.startswith(b"SurveyID:") else None


def _read(found: Found, options: InputOptions) -> Recording:
    pieces, station = [], Station(found.name)
    for path in found.files:
        with reading(path, "logger file"):
            for series in _load(path):
                if name := channel_named(series.component):
                    pieces.append(_piece(name, series, options))
                    place = series.station_metadata.location
                    station = Station(
                        series.station_metadata.id or found.name,
                        place.latitude,
                        place.longitude,
                        place.elevation,
                    )
    return Recording(station, assemble_runs(_with_unset_azimuths(pieces)))


def _load(path: Path) -> list[Any]:
    with path.open("rb") as stream:
        kind = _kind(path, stream.read(1024))
    # Its log goes to whatever standard output is when it is imported.
    with contextlib.redirect_stdout(sys.stderr):
        reader = optional_module("mt_io.reader", f"{kind} files")
        for package in ("mt_io", "mt_metadata", "mt_timeseries"):
            optional_module("loguru", "its log").logger.disable(package)
        try:
            loaded = reader.read_file(path, file_type=kind)
        except Exception as error:  # it has no one kind of error
            raise ValueError(error) from None
    if loaded is None:
        raise InputError("mt-io finds no samples in it.")
    return (
        [getattr(loaded, name) for name in loaded.channels]
        if hasattr(loaded, "channels")
        else [loaded]
    )


def _piece(name: str, series: Any, options: InputOptions) -> Piece:
    metadata = series.channel_metadata
    serial = str(getattr(getattr(metadata, "sensor", None), "id", None) or "")
    stages = [_stage(part) for part in series.channel_response.filters_list]
    has_sensor = (
        in_physical_units(stages[0].units_in if stages else metadata.units, name) is not None
    )
    if given := given_response(name, options.responses, "mV"):
        stages = [given, *stages[has_sensor:]]
    elif has_sensor:
        stages = [*conversion(stages[0].units_in if stages else metadata.units, name), *stages]
    else:
        raise MissingOption(
            f"{name} has no calibration for its sensor, serial number {serial or 'unknown'}. "
            f"Give it in mV for each nT or mV/km with --response {name}=FILE.",
            "responses",
        )
    start = int(series.data_array["time"].values[0].astype("datetime64[ns]").astype(np.int64))
    azimuth = metadata.measurement_azimuth
    channel = Channel(
        ArraySamples(series.ts), start, Response(tuple(stages)), azimuth, sensor=serial
    )
    return Piece(name, float(metadata.sample_rate or series.sample_rate), channel)


def _with_unset_azimuths(pieces: list[Piece]) -> list[Piece]:
    turned = {piece.name[0] for piece in pieces if piece.channel.azimuth}
    return [
        p if p.name[0] in turned else replace(p, channel=replace(p.channel, azimuth=None))
        for p in pieces
    ]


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


READER = Reader("mt-io", lambda path, head: _kind(path, head) is not None, _read)
