"""What mt-io reads: Zonge Z3D and NIMS, but for their calibration. Files load whole."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ....core.recording.runs import ArraySamples
from ...support.faults import reading
from ..base import Found, Reader
from ..options import InputOptions
from ..statements import Part, Sensor, Series, Stated, StatedSite, Statement
from .mt_io_files import Loaded, load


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
    sensor = Sensor.named(
        series.component,
        azimuth=metadata.measurement_azimuth,
        calibration=partial(loaded.stages[series.component], options),
        serial=serial,
    )
    rate = float(metadata.sample_rate or series.sample_rate)
    start = int(series.data_array["time"].values[0].astype("datetime64[ns]").astype(np.int64))
    for after_ns, samples in loaded.stretches(series.ts):
        yield Series(sensor, rate, start + after_ns, ArraySamples(samples))


READER = Reader(
    "mt-io",
    lambda path, head: _kind(path, head) is not None,
    _parts,
    _read,
    takes=("dipoles", "units"),
)
