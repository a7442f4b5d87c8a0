"""What the community's mt-io reads: Zonge Z3D and NIMS. Files load whole."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ....core.recording.response import Delay, Gain, PolesZeros, Stage, Table
from ....core.recording.runs import ArraySamples
from ...support.faults import reading
from ...text.units import in_physical_units
from ..base import Found, Reader
from ..options import InputOptions
from ..responses import stated_stages, voltage_sensor
from ..statements import Part, Sensor, Series, Stated, StatedSite, Statement
from .mt_io_files import Loaded, load
from .mth5_filters import fir_stage


def _kind(path: Path, head: bytes) -> str | None:
    if b"GPS Brd" in head or path.suffix.lower() == ".z3d":
        return "zen"
    return "nims" if head.lstrip().startswith(b">>>") or path.name.lower() == "data.bin" else None


def _parts(found: Found, _: InputOptions) -> Iterator[Part[Loaded]]:
    for path in found.files:
        with reading(path, "logger file"):
            with path.open("rb") as stream:
                loaded = load(path, _kind(path, stream.read(1024)) or "")
            yield Part(path, _site(loaded), loaded)


def _site(loaded: Loaded) -> StatedSite:
    metadata = loaded.channels[0].station_metadata
    place = metadata.location
    # NIMS' azimuths are from magnetic north, and its GPS gives the declination (nims/nims.py).
    magnetic = "magnetic" in str(metadata.orientation.reference_frame)
    return StatedSite(
        metadata.id or "", place.latitude, place.longitude, place.elevation,
        "geomagnetic" if magnetic else "", float(np.nan_to_num(place.declination.value or 0)),
        operator=loaded.operator or metadata.acquired_by.author or "",
    )  # fmt: skip


def _read(
    parts: Sequence[Part[Loaded]], found: Found, options: InputOptions, notes: list[str]
) -> Iterator[Stated]:
    for part in parts:
        with reading(part.file, "logger file"):
            for series in part.content.channels:
                yield from _of_channel(series, part.content, options)
            yield from part.content.stated


def _of_channel(series: Any, loaded: Loaded, options: InputOptions) -> Iterator[Stated]:
    metadata = series.channel_metadata
    if not Sensor.named(series.component).field:
        yield Statement("channels", series.component, "not used, as no channel of MT.")
        return
    serial = str(getattr(getattr(metadata, "sensor", None), "id", None) or "")
    stages = [_stage(part) for part in series.channel_response.filters_list]
    sensor = Sensor.named(
        series.component,
        azimuth=metadata.measurement_azimuth,
        calibration=partial(_stages, stages, str(metadata.units), serial, options),
        serial=serial,
    )
    rate = float(metadata.sample_rate or series.sample_rate)
    start = int(series.data_array["time"].values[0].astype("datetime64[ns]").astype(np.int64))
    for after_ns, samples in loaded.stretches(series.ts):
        yield Series(sensor, rate, start + after_ns, ArraySamples(samples))


def _stages(
    stages: list[Stage], own_unit: str, serial: str, options: InputOptions, name: str
) -> Iterator[Stage]:
    unit = stages[0].units_in if stages else own_unit
    has_sensor = in_physical_units(unit, name) is not None
    if has_sensor and (name in options.responses or (stages and options.dipole(name))):
        has_sensor, unit, stages = False, stages[0].units_out if stages else unit, stages[1:]
    if has_sensor and name not in options.responses:
        yield from stated_stages(name, unit, options)
    else:
        yield from voltage_sensor(name, unit, serial, options)
    yield from stages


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
    "mt-io",
    lambda path, head: _kind(path, head) is not None,
    _parts,
    _read,
    takes=("dipoles", "units"),
)
