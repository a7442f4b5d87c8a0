"""What mt-io reads: Zonge Z3D and NIMS, but for their calibration. Files load whole.

mt-io joins whatever records it finds, so that after a lost one all samples would be early. So
each file gets the times that it states itself.
"""

import contextlib
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....core.recording.health import CONTACT_RESISTANCE, SATELLITES, TEMPERATURE, Reading
from ....core.recording.runs import CHANNELS, ArraySamples
from ....core.support.errors import InputError
from ...calibrations import zonge
from ...support.faults import reading
from ..base import Found, Reader
from ..options import InputOptions
from ..responses import Calibration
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
from ..timing import Timing
from . import nims_responses, zen_responses
from .extra import foreign, optional_module

Stretches = Iterator[tuple[int, NDArray[Any]]]  # each after so many nanoseconds
WEEK = 7 * 86400
_NIMS_IDLE = r".*(wire|system|gps|run).*"  # mt-io applies these
_ZEN_IDLE = (
    r"ch_(cmp|number|xyz\d|cres|azimuth|length)|rx_(\wspace|xyz\d|\wazimuth|stn)|(cal|gdp|job)_\w+"
    r"|line_name|survey_type|station|notes|count|m_tell|find_metadata|fn|fid|logger|coil_cal"
    r"|_\w+"  # mt-io's own bookkeeping
)


@dataclass(frozen=True)
class Loaded:
    """`stages` calibrates each channel, and `stretches` puts one's samples at their times."""

    channels: Sequence[Any]
    stages: Mapping[str, Callable[[InputOptions, str], Calibration]]
    stretches: Callable[[NDArray[Any]], Stretches] = lambda samples: iter([(0, samples)])
    stated: Sequence[Stated] = ()
    operator: str = ""
    health: tuple[Reading, ...] = ()


def load(path: Path, kind: str) -> Loaded:
    # Its log goes to whatever standard output is when it is imported.
    with contextlib.redirect_stdout(sys.stderr):
        module = optional_module(f"mt_io.{kind}", f"{kind} files")
        for package in ("mt_io", "mt_metadata", "mt_timeseries"):
            optional_module("loguru", "its log").logger.disable(package)
        with foreign():
            return _LOADERS[kind](module, path)


def _channels(run: Any) -> list[Any]:
    if run is None:
        raise InputError("mt-io finds no samples in it.")
    return [getattr(run, name) for name in run.channels]


def _nims(module: Any, path: Path) -> Loaded:
    """A block holds one second, and a counter of one byte. Some have a GPS time too."""
    nims = module.NIMS(path)
    nims.read_nims()
    header = Header(path.name, nims.header_dict, _NIMS_IDLE)
    channels, stated = _channels(nims.to_runts()), list[Stated]([header])
    operator = header.text("operator")
    box, lengths = str(nims.box_id or ""), {"ex": nims.ex_length, "ey": nims.ey_length}
    stages = {n: partial(nims_responses.stages, n, box, lengths.get(n) or 0.0) for n in CHANNELS}
    stamps = [(int(at), own[0].time_stamp) for at, own in nims.stamps if own[0].gps_type == "GPRMC"]
    blocks = np.array([at for at, _ in stamps]).clip(0, len(nims.info_array) - 1)
    seconds = np.array([(moment - stamps[0][1]).total_seconds() for _, moment in stamps])
    plain = np.arange(len(nims.info_array))
    counted = np.cumsum([0, *np.maximum(np.diff(nims.info_array["sequence"]) % 256, 1)])
    numbers = min((counted, plain), key=lambda numbers: np.ptp(seconds - numbers[blocks]))
    if (off := np.ptp(seconds - numbers[blocks])) > 1:
        text = f"its GPS times stray by {off:.0f} s from its blocks, which is not corrected."
        stated.append(Statement("timing", path.name, text, warns=True))
    health = _temperature(nims.info_array["box_temp"])
    if not (lost := int(numbers[-1] - plain[-1])):
        return Loaded(channels, stages, stated=stated, operator=operator, health=health)
    rate = int(nims.sample_rate)
    places = (numbers[:, None] * rate + np.arange(rate)).ravel()
    earlier = int(numbers[blocks[0]] - blocks[0])  # mt-io counts back from the first GPS time
    timing = Timing(rate, (places - earlier * rate) * (10**9 // rate), places)
    stated.append(_lost(path, lost))
    return Loaded(channels, stages, timing.stretches, stated, operator, health)


def _temperature(degrees: NDArray[Any]) -> tuple[Reading, ...]:
    """Of each second. The rare extremes are left out, since a damaged block gives any number."""
    known = degrees[np.isfinite(degrees)]
    return measured(TEMPERATURE, *np.quantile(known, [0.001, 0.999])) if known.any() else ()


def _zen(module: Any, path: Path) -> Loaded:
    """A GPS stamp comes before each second. mt-io also drops every sample that is 0."""
    z3d = module.Z3D(path)
    z3d.read_z3d()
    with path.open("rb") as stream:
        head = stream.read(min(zonge.HEAD_BYTES, z3d.metadata.m_tell))
    serial = str(z3d.coil_number or "") if z3d.component.startswith("h") else ""
    stages = partial(zen_responses.stages, head, zonge.read_board(head), z3d.dipole_length, serial)
    # mt-io's own reading of the coil's table is not used, and must not fail.
    z3d.metadata.cal_ant = None
    z3d.metadata.ch_number = serial or z3d.metadata.ch_number
    stamps, raw, rate = z3d.gps_stamps, z3d.raw_data, int(z3d.sample_rate)
    edges = z3d.get_gps_stamp_index(raw, z3d.header.old_version)[-len(stamps) :]
    blocks = [block[stamps.dtype.itemsize // 4 :] for block in np.split(raw, edges)[1:]]
    blocks[-1] = np.trim_zeros(blocks[-1], "b")[:rate]  # the file is padded
    seconds = ((np.floor(stamps["time"]) - np.floor(stamps["time"][0])) % WEEK).astype(int).tolist()
    runs: list[tuple[int, list[NDArray[Any]]]] = []
    for at, (second, block) in enumerate(zip(seconds, blocks, strict=True)):
        if at < len(blocks) - 1:
            if abs(len(block) - rate) > 1:
                continue
            block = np.append(block, block[-1:])[:rate]
        if not runs or second != runs[-1][0] + len(runs[-1][1]):
            runs.append((second, []))
        runs[-1][1].append(block)
    header = Header(path.name, vars(z3d.metadata), _ZEN_IDLE)
    stated: list[Stated] = [header]
    if lost := seconds[-1] + 1 - sum(len(own) for _, own in runs):
        stated.append(_lost(path, lost))
    if header.get("board_cal") is not None:
        stated.append(Statement("filters", "", "The boards' own calibrations are not used."))
    if (unit := header.text("unit_length")) not in ("", "m"):
        text = f"its lengths are said to be in '{unit}', but are taken as metres."
        stated.append(Statement("units", path.name, text, warns=True))
    # ZenACQ's l_commit_set_meta.m puts y to the left of x where z is positive up.
    x, y = header.number("rx_xazimuth"), header.number("rx_yazimuth")
    is_left = x is not None and y is not None and round(y - x) % 360 == 270
    positive = header.text("rx_zpositive") or ("up" if is_left else "")
    if positive not in ("", "down"):
        text = f"z is said to be positive {positive}, which is not used: it is taken as down."
        stated.append(Statement("sign", "", text, warns=True))
    # ZenACQ writes ohms, in a record that mt-io skips. In a genuine file, what mt-io takes for
    # each stamp's satellites and battery is neither: 27 and 35 V.
    ohms = re.findall(rb"(?i)CH\.CRES=([\d.]+)", head) if z3d.component.startswith("e") else ()
    health = (
        *if_set(CONTACT_RESISTANCE, *ohms),
        *measured(SATELLITES, getattr(z3d.header, "numsats", None)),
        *_temperature(stamps["temperature"]),
    )
    return Loaded(
        [z3d.to_channelts()],
        {z3d.component: stages},
        lambda _: ((second * 10**9, np.concatenate(own)) for second, own in runs),
        stated,
        health=health,
    )


def _lost(path: Path, seconds: int) -> Statement:
    text = f"{seconds} s of records are missing inside it; the rest keep their times."
    return Statement("timing", path.name, text, used=True, warns=True)


_LOADERS = {"nims": _nims, "zen": _zen}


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
        yield Series(sensor, rate, start + after_ns, ArraySamples(samples), health=loaded.health)


READER = Reader(
    "mt-io",
    lambda path, head: _kind(path, head) is not None,
    _parts,
    _read,
    takes=("dipoles", "units"),
)
