"""What StationXML states of a channel, through ObsPy."""

import io
import math
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ....core.recording.response import Delay, Stage, Table
from ....core.support.errors import InputError
from ...calibrations.measured import require_amplitudes
from ...support.faults import reading
from ...text.decode import first_lines, read_text, without_declaration
from ...text.units import conversion, in_physical_units
from ..statements import Header, Stated, StatedSite, Statement
from ..statements.kinds import frame_named
from .extra import foreign, optional_module

_FRAME, _DECLINATION = "station.orientation.reference_frame", "station.location.declination.value"
MAX_UNSTATED_SECONDS = 60  # an epoch's dates are often rounded to the minute


class Epoch(NamedTuple):
    """A trace's samples from `first` up to `stop`, and their station and channel, or None."""

    first: int
    stop: int
    station: Any
    channel: Any


def read_inventory(files: list[Path]) -> Any:
    obspy = optional_module("obspy", "StationXML")
    inventory = obspy.Inventory()
    for path in filter(is_stationxml, files):
        with reading(path, "StationXML file"), foreign():
            raw = without_declaration(read_text(path)).encode()
            optional_module("defusedxml.ElementTree", "XML").fromstring(raw)  # no entities
            inventory += obspy.read_inventory(io.BytesIO(raw), "STATIONXML")
    return inventory


def is_stationxml(path: Path) -> bool:
    if path.suffix.lower() != ".xml":
        return False
    with reading(path), path.open("rb") as stream:
        return any("FDSNStationXML" in line for line in first_lines(stream.read(4096)))


def epochs_of(inventory: Any, stats: Any, notes: list[str]) -> list[Epoch]:
    """A trace's parts, as the set-up changes. Samples between two set-ups are left out."""
    stated = [
        Epoch(
            _sample_at(stats, channel.start_date, 0),
            _sample_at(stats, channel.end_date, stats.npts),
            station,
            channel,
        )
        for network in inventory
        for station in network
        for channel in station
        if (network.code, station.code, channel.location_code, channel.code)
        == (stats.network, stats.station, stats.location, stats.channel)
        and channel.is_active(starttime=stats.starttime, endtime=stats.endtime)
    ]
    lasting = [epoch for epoch in stated if epoch.stop > epoch.first]
    if not lasting:
        station, channel = stated[0][2:] if stated else (None, None)
        return [Epoch(0, stats.npts, station, channel)]
    parts: list[Epoch] = []
    for first, stop in pairwise(sorted({at for epoch in lasting for at in epoch[:2]})):
        # An epoch that was never closed gives way to the next.
        active = [epoch for epoch in lasting if epoch.first <= first < epoch.stop]
        if latest := max(active, key=_start_of, default=None):
            if parts and _set_up(parts[-1]) == _set_up(latest):
                first = parts.pop().first
            parts.append(latest._replace(first=first, stop=stop))
    rate = stats.sampling_rate
    if (between := sum(b.first - a.stop for a, b in pairwise(parts)) / rate) > MAX_UNSTATED_SECONDS:
        notes.append(f"{between:g} s of {stats.channel} lie between two set-ups, and are left out.")
    if (beyond := (parts[0].first + stats.npts - parts[-1].stop) / rate) > MAX_UNSTATED_SECONDS:
        notes.append(
            f"{beyond:g} s of {stats.channel} lie outside the dates in its StationXML, whose "
            "nearest set-up is used for them."
        )
    parts[0] = parts[0]._replace(first=0)
    parts[-1] = parts[-1]._replace(stop=stats.npts)
    return parts


def _sample_at(stats: Any, date: Any, undated: int) -> int:
    """The first from that moment on, within the trace."""
    if date is None:
        return undated
    number = math.ceil((date - stats.starttime) * stats.sampling_rate - 1e-3)
    return int(min(max(number, 0), stats.npts))


def _start_of(epoch: Epoch) -> float:
    return -math.inf if epoch.channel.start_date is None else epoch.channel.start_date.timestamp


def _set_up(epoch: Epoch) -> tuple[Any, ...]:
    channel = epoch.channel
    return channel.response, channel.azimuth, channel.dip, channel.latitude, channel.longitude


def site_of(station: Any, channel: Any) -> StatedSite:
    """The format's azimuths are true ones, so a comment that says otherwise only casts doubt."""
    comments = _comments(station)
    declination = comments.number(_DECLINATION)
    frame = frame_named(comments.text(_FRAME)) or "geographic"
    return StatedSite(
        "", float(channel.latitude), float(channel.longitude), float(channel.elevation),
        "" if frame != "geographic" and declination else frame, declination,
        location=(station.site and station.site.name) or "",
    )  # fmt: skip


def field_of(channel: Any) -> str:
    """e or h, if its response starts from such a unit."""
    stages = (channel.response and channel.response.response_stages) or ()
    unit = (stages[0].input_units or "") if stages else ""
    return next((name[0] for name in ("hx", "ex") if in_physical_units(unit, name)), "")


def also_stated(station: Any, channel: Any, label: str, rate: float) -> Iterator[Stated]:
    if channel.sample_rate and abs(rate / channel.sample_rate - 1) > 1e-3:
        text = f"recorded at {rate:g} Hz, but its StationXML is for {channel.sample_rate:g} Hz."
        yield Statement("timing", label, text, warns=True)
    yield from (_comments(station), _comments(channel))
    yield Header(label, {"depth": channel.depth})


def _comments(node: Any) -> Header:
    """mt-metadata keeps there what StationXML has no element for."""
    fields = {(c.subject or "comment").removeprefix("mt."): c.value for c in node.comments}
    idle = r"run.*|station\.(provenance|orientation|location|run_list|data_type).*"
    return Header(node.code, fields, idle)


def response_stages(channel: Any, name: str, rate: float) -> tuple[Stage, ...]:
    stages = channel.response.response_stages
    lowest, highest = rate * 1e-8, rate * 0.45
    # ObsPy extends a spline beyond a list's ends (_call_eval_resp_for_frequencies, response.py).
    for rows in filter(None, (getattr(stage, "response_list_elements", None) for stage in stages)):
        require_amplitudes(np.array([float(row.amplitude) for row in rows]))
        listed = [float(row.frequency) for row in rows]
        lowest, highest = max(lowest, min(listed)), min(highest, max(listed))
    if not lowest < highest:
        raise InputError(f"the response of {name} lists no frequency that {rate:g} Hz can record.")
    frequency = np.geomspace(lowest, highest, 1500)
    unit, stages[0].input_units = stages[0].input_units, "M/S"  # or ObsPy rescales some units
    try:
        with foreign():
            values = channel.response.get_evalresp_response_for_frequencies(
                frequency, output="VEL", hide_sensitivity_mismatch_warning=True
            )
    finally:
        stages[0].input_units = unit
    table = Table.of("StationXML", frequency, values, units_in=unit, units_out="counts")
    seconds = sum(map(_delay_left_out, stages))
    delay = [Delay(name="StationXML", seconds=seconds)] if seconds else []
    return (*conversion(unit, name), table, *delay)


def _delay_left_out(stage: Any) -> float:
    """ObsPy gives a symmetric filter no phase, as if the times were always corrected for it.

    mt-metadata writes a channel's time offset so: one tap, a delay, and no correction
    (TimeDelayFilter.to_obspy).
    """
    taps = [float(t) for t in getattr(stage, "numerator", getattr(stage, "coefficients", []))]
    symmetric = getattr(stage, "symmetry", "NONE") != "NONE" or taps == taps[::-1]
    has_phase = any(getattr(stage, part, None) for part in ("denominator", "poles", "zeros"))
    if has_phase or not symmetric:
        return 0.0
    return float(stage.decimation_delay or 0) - float(stage.decimation_correction or 0)
