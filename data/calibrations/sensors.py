"""A sensor's response, from whatever file a user names."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...core.recording.response import Gain, Table
from ...core.support.errors import InputError, Setting
from ..support.faults import reading
from ..text.decode import decode_text
from ..text.file_kinds import EMI_CALIBRATION, is_something_else, kind_of_file
from ..text.units import in_volts, physical_unit
from . import emi, metronix, mtu5a, phoenix
from .measured import Measured


def given_response(
    channel: str, responses: Mapping[Any, Path], units_out: str, chopper: bool | None = None
) -> Table | None:
    if channel not in responses:
        return None
    return read_response(responses[channel], channel, units_out, chopper)


def read_response(
    path: Path, channel: str, units_out: str, chopper: bool | None = None, usual: str = ""
) -> Table:
    """A response table, or a maker's calibration file, found by its content.

    A table that names no voltage is taken to give `usual`, or without that, `units_out`.
    """
    with reading(path, "calibration"), np.errstate(all="ignore"):  # Table refuses what overflows
        kind, table = _read(path, channel, chopper)
        theirs, ours = in_volts(table.unit or usual), in_volts(units_out)
        return kind.of(
            path.name,
            table.frequency,
            table.values * (theirs / ours if theirs and ours else 1),
            units_in=physical_unit(channel),
            units_out=units_out,
            note=table.note and f"{path.name}: {table.note}",
        )


def dipole_stages(channel: str, metres: float, unit: str) -> tuple[Gain, ...]:
    if not (volts := in_volts(unit)):
        raise InputError(
            f"{channel} has a dipole length, so it must be in V or mV, not '{unit}'. "
            "Say which with ",
            Setting("units", {channel: "mV"}),
            ".",
        )
    name = f"dipole of {metres:g} m"
    return (Gain(name=name, factor=metres * 1e-6 / volts, units_in="mV/km", units_out=unit),)


def _read(path: Path, channel: str, chopper: bool | None) -> tuple[type[Table], Measured]:
    raw = path.read_bytes()
    if (kind := kind_of_file(path, raw)) and kind.role != "calibration":
        raise InputError(path, is_something_else(kind, "a calibration"))
    if phoenix.is_scal(raw):
        return Table, Measured(*phoenix.read_scal(raw), "mV")
    if mtu5a.is_coil_file(raw):
        return Table, Measured(*mtu5a.read_coil(raw), "mV")
    text = decode_text(raw, str(path))
    if re.match(r"\s*\{", text):
        if "cal_data" in text:
            return Table, Measured(*phoenix.read_json(text), "mV")
        content = json.loads(text)
        if found := metronix.from_json(content.get("sensor_calibration", content)):
            return metronix.CoilTable, Measured(*found, "mV")
        raise InputError("it holds no calibration table.")
    if EMI_CALIBRATION.search(text):
        return Table, emi.read_rsp(text, channel)
    if metronix.is_text_calibration(path, text):
        return metronix.CoilTable, Measured(*metronix.read_text_calibration(text, chopper), "mV")
    from .tables import read_table

    return Table, read_table(path, text, channel)
