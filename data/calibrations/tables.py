"""Response tables: frequency, amplitude and phase, or real and imaginary parts."""

import re
from pathlib import Path

import numpy as np

from ...core.support.arrays import Floats
from ...core.support.errors import InputError
from ..text.file_kinds import STRATAGEM_FREQUENCIES, STRATAGEM_SUFFIX
from ..text.header import Heading, find_headings, stated_value
from ..text.layout import Layout
from ..text.table import TextTable
from ..text.units import in_physical_units, physical_unit
from .measured import Measured, require_amplitudes

_ROLES = {
    "frequency": ("frequency", "freq", "f", "hz", "frequencyhz", "freqhz"),
    "period": ("period",),
    "amplitude": ("amplitude", "amp", "magnitude", "mag", "gain", "abs"),
    "phase": ("phase", "phs", "phas", "phi", "angle", "phasedeg"),
    "real": ("real", "re"),
    "imaginary": ("imaginary", "imag", "im"),
}
_HERTZ = {"": 1.0, "hz": 1.0, "khz": 1e3, "rad/s": 1 / (2 * np.pi)}
_FORM = "Give the columns frequency_hz,amplitude,phase_deg."
_COLUMNS = ("frequency", "amplitude", "phase")
# The imaginary part comes first. Only so does a genuine coil's phase fall from 53 degrees at 5 Hz
# as its amplitude rises, as a high-pass's must.
_STRATAGEM_COLUMNS = ("frequency", "imaginary", "real")
_STRATAGEM_SCALE = (
    "it is read as a Stratagem's table of imaginary and real parts. It states no unit, so its "
    "scale is unconfirmed: check the resistivity against a known result."
)
# As resistics writes them above its tables, and people do.
_STATED = {
    "gain": r"static[ _]?gain",
    "amplitude": r"(?:magnitude|amplitude)[ _]?units?",
    "phase": r"phase[ _]?units?",
}


def read_table(path: Path, text: str, channel: str) -> Measured:
    table = TextTable.parse(path, text)
    headings = find_headings(table.layout, lambda heading: _role(heading) is not None)
    named, notes = headings is not None, list[str]()
    if headings is None:
        if table.layout.width != 3:
            raise InputError(f"it has {table.layout.width} columns and no header. {_FORM}")
        is_stratagem = _is_stratagem(path, table.numbers(0))
        headings = [Heading(name) for name in (_STRATAGEM_COLUMNS if is_stratagem else _COLUMNS)]
        if is_stratagem:
            _require_coil(channel)
            notes.append(_STRATAGEM_SCALE)
    if table.notes and "cut short" in table.notes[0]:
        raise InputError(f"its last line is cut short. {_FORM}")
    stated = {role: stated_value(table.layout, label) for role, label in _STATED.items()}
    columns = {
        role: (table.numbers(i), heading.unit or stated.get(role, ""))
        for i, heading in enumerate(headings)
        if (role := _role(heading))
    }
    if len(columns) < sum(_role(heading) is not None for heading in headings):
        raise InputError(f"two of its columns have the same meaning. {_FORM}")
    frequency = _frequency(columns)
    if {"real", "imaginary"} <= set(columns):
        values, unit = columns["real"][0] + 1j * columns["imaginary"][0], columns["real"][1]
    elif missing := [role for role in ("amplitude", "phase") if role not in columns]:
        raise InputError(f"it has no column for the {missing[0]}. {_FORM}")
    else:
        amplitude, unit = columns["amplitude"]
        amplitude = 10 ** (amplitude / 20) if unit.lower() == "db" else amplitude
        phase, angle = columns["phase"]
        require_amplitudes(amplitude)  # before their slope is asked for the phases' unit
        angle = angle or ("" if named else _unnamed_angle(frequency, amplitude, phase, notes))
        values = amplitude * np.exp(1j * _radians(phase, angle))
    if stated["gain"] and (gain := float(stated["gain"].replace(",", "."))) != 1:
        notes.append(f"its amplitudes are multiplied by its static gain, {gain:g}.")
        values = values * gain
    output, factor = _per_field_unit(unit, channel, frequency)
    return Measured(frequency, np.asarray(values * factor), output, " ".join(notes))


def is_response_table(layout: Layout) -> bool:
    headings = find_headings(layout, lambda heading: _role(heading) is not None) or ()
    roles = set(map(_role, headings))
    return bool(roles & {"frequency", "period"} and roles & {"amplitude", "real"})


def _is_stratagem(path: Path, frequency: Floats) -> bool:
    start = tuple(frequency[: len(STRATAGEM_FREQUENCIES)])
    return start == STRATAGEM_FREQUENCIES or bool(
        re.fullmatch(STRATAGEM_SUFFIX, path.suffix.lower())
    )


def _require_coil(channel: str) -> None:
    if channel[0] != "h":
        raise InputError(
            "it is a Stratagem's table, which holds no dipole's length, so it serves only a coil. "
            f"For {channel}, give frequency_hz,imaginary,real as recorded for each mV/km."
        )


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


def _per_field_unit(unit: str, channel: str, frequency: Floats) -> tuple[str, Floats | float]:
    """From an amplitude's unit such as V/(nT Hz): the V, and what makes it one for each nT."""
    output, _, below = re.sub(r"[ _]per[ _]", "/", unit).partition("/")
    below, per_hertz = re.subn(r"(?i)[ */.·]*hz", "", below)
    if size := in_physical_units(below, channel):
        return output.strip(), frequency**per_hertz / size
    if in_physical_units(below, "ex" if channel[0] == "h" else "hx"):
        raise InputError(f"its amplitudes are in {unit}, so it is not for {channel}.")
    if below and in_physical_units(output, channel):
        raise InputError(
            f"its amplitudes are in {unit}, which is the inverse of a response. "
            f"Give what is recorded for each {physical_unit(channel)}."
        )
    return "", 1.0


def _unnamed_angle(frequency: Floats, amplitude: Floats, phase: Floats, notes: list[str]) -> str:
    """An amplitude that changes by a decade a decade goes with 90 degrees, and not with 1.57."""
    if not 0 < abs(phase).max() <= 2 * np.pi:
        return "deg"
    order = np.argsort(frequency)
    with np.errstate(all="ignore"):
        slope = np.diff(np.log(amplitude[order])) / np.diff(np.log(frequency[order]))
    steep = abs(slope) > 0.3
    ratio = abs(phase[order][1:] + phase[order][:-1])[steep] / (np.pi * abs(slope[steep]))
    angle = "radians" if steep.any() and 0.4 < np.median(ratio) < 2.5 else "degrees"
    notes.append(f"its phases are taken as {angle}. Name the column phase_deg or phase_rad.")
    return angle


def _radians(phase: Floats, unit: str) -> Floats:
    if unit.lower().startswith(("rad", "mrad")):
        return phase * (1e-3 if unit.lower().startswith("m") else 1)
    if not unit.lower().startswith(("deg", "°")) and 0 < abs(phase).max() <= 2 * np.pi:
        raise InputError(
            "its phases could be degrees or radians. Name the column phase_deg or phase_rad."
        )
    return np.radians(phase)
