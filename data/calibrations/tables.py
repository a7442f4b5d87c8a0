"""Response tables: frequency, amplitude and phase, or real and imaginary parts."""

from pathlib import Path

import numpy as np

from ...core.support.arrays import Complexes, Floats
from ...core.support.errors import InputError
from ..text.header import Heading, find_headings
from ..text.table import TextTable

_ROLES = {
    "frequency": ("frequency", "freq", "f", "hz", "frequencyhz", "freqhz"),
    "period": ("period",),
    "amplitude": ("amplitude", "amp", "magnitude", "mag", "gain", "abs"),
    "phase": ("phase", "phs", "phi", "angle", "phasedeg"),
    "real": ("real", "re"),
    "imaginary": ("imaginary", "imag", "im"),
}
_HERTZ = {"": 1.0, "hz": 1.0, "khz": 1e3, "rad/s": 1 / (2 * np.pi)}
_FORM = "Give the columns frequency_hz,amplitude,phase_deg."


def read_table(path: Path, text: str) -> tuple[Floats, Complexes]:
    table = TextTable.parse(path, text)
    headings = find_headings(table.layout, lambda heading: _role(heading) is not None)
    if headings is None:
        if table.layout.width != 3:
            raise InputError(f"it has {table.layout.width} columns and no header. {_FORM}")
        headings = [Heading("frequency"), Heading("amplitude"), Heading("phase", "deg")]
    if table.notes and "cut short" in table.notes[0]:
        raise InputError(f"its last line is cut short. {_FORM}")
    columns = {
        role: (table.numbers(i), heading.unit)
        for i, heading in enumerate(headings)
        if (role := _role(heading))
    }
    if len(columns) < sum(_role(heading) is not None for heading in headings):
        raise InputError(f"two of its columns have the same meaning. {_FORM}")
    frequency = _frequency(columns)
    if {"real", "imaginary"} <= set(columns):
        return frequency, columns["real"][0] + 1j * columns["imaginary"][0]
    if missing := [role for role in ("amplitude", "phase") if role not in columns]:
        raise InputError(f"it has no column for the {missing[0]}. {_FORM}")
    amplitude, unit = columns["amplitude"]
    amplitude = 10 ** (amplitude / 20) if unit.lower() == "db" else amplitude
    return frequency, amplitude * np.exp(1j * _radians(*columns["phase"]))


def _role(heading: Heading) -> str | None:
    return next((role for role, names in _ROLES.items() if heading.name in names), None)


def _frequency(columns: dict[str, tuple[Floats, str]]) -> Floats:
    if "frequency" in columns:
        values, unit = columns["frequency"]
        if factor := 1e-3 if unit == "mHz" else _HERTZ.get(unit.lower()):
            return values * factor
    elif "period" in columns and columns["period"][1].lower() in ("", "s", "sec"):
        return 1 / np.where(columns["period"][0] > 0, columns["period"][0], -1)
    raise InputError(f"it has no column of frequencies in Hz or of periods in s. {_FORM}")


def _radians(phase: Floats, unit: str) -> Floats:
    if unit.lower().startswith(("rad", "mrad")):
        return phase * (1e-3 if unit.lower().startswith("m") else 1)
    if not unit.lower().startswith(("deg", "°")) and 0 < abs(phase).max() <= 2 * np.pi:
        raise InputError(
            "its phases could be degrees or radians. Name the column phase_deg or phase_rad."
        )
    return np.radians(phase)
