"""A sensor's response, from whatever file a user names."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...core.recording.response import Gain, Table
from ...core.support.arrays import Complexes, Floats
from ...core.support.errors import InputError
from ..support.faults import reading
from ..text.decode import decode_text
from ..text.units import in_physical_units, physical_unit
from . import metronix, phoenix


def given_response(
    channel: str, responses: Mapping[Any, Path], units_out: str, chopper: bool | None = None
) -> Table | None:
    if channel not in responses:
        return None
    return read_response(responses[channel], channel, units_out, chopper)


def read_response(path: Path, channel: str, units_out: str, chopper: bool | None = None) -> Table:
    """A response table, or a Phoenix or Metronix calibration, found by its content."""
    with reading(path, "calibration"):
        kind, (frequency, values) = _read(path, chopper)
        return kind.of(
            path.name, frequency, values, units_in=physical_unit(channel), units_out=units_out
        )


def dipole_stages(channel: str, metres: float, unit: str) -> tuple[Gain, ...]:
    size = in_physical_units(f"{unit}/km", channel)
    if size is None:
        raise InputError(f"{channel} has a dipole length, so it must be in V or mV, not '{unit}'.")
    name = f"dipole of {metres:g} m"
    return (Gain(name=name, factor=metres / 1000 / size, units_in="mV/km", units_out=unit),)


def _read(path: Path, chopper: bool | None) -> tuple[type[Table], tuple[Floats, Complexes]]:
    raw = path.read_bytes()
    if phoenix.is_scal(raw):
        return Table, phoenix.read_scal(raw)
    text = decode_text(raw, str(path))
    if re.match(r"\s*\{", text):
        if "cal_data" in text:
            return Table, phoenix.read_json(text)
        content = json.loads(text)
        if found := metronix.from_json(content.get("sensor_calibration", content)):
            return metronix.CoilTable, found
        raise InputError("it holds no calibration table.")
    if metronix.is_text_calibration(path, text):
        return metronix.CoilTable, metronix.read_text_calibration(text, chopper)
    from .tables import read_table

    return Table, read_table(path, text)
