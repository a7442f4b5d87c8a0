"""A channel's response, from StationXML through ObsPy."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from ....core.recording.response import Delay, Stage, Table
from ....core.support.errors import InputError
from ...support.faults import reading
from ...text.decode import first_lines, read_text, without_declaration
from ...text.units import conversion
from .extra import foreign, optional_module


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


def response_stages(channel: Any, name: str, rate: float) -> tuple[Stage, ...]:
    stages = channel.response.response_stages
    lowest, highest = rate * 1e-8, rate * 0.45
    # ObsPy extends a spline beyond a list's ends (_call_eval_resp_for_frequencies, response.py).
    for rows in filter(None, (getattr(stage, "response_list_elements", None) for stage in stages)):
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
