"""Metronix coil calibrations, as text, in a run's XML, or in a channel's JSON.

The boards' analogue filters differ between channels, and so do not cancel. Their formulas are the
vendor's, from calibration.md and cal_synthetic.h in bfrmtx/MTHotel.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...core.recording.response import Gain, PolesZeros, Stage, Table
from ...core.support.arrays import Complexes, Floats
from ...core.support.errors import InputError

# No document of the vendor's says so. Its own demonstration site does, and so do the programs that
# read these files: TRACMT's Ats.cpp, for one, negates the dipole's length.
POLARITY = Gain(name="Metronix dipoles record -E", factor=-1.0, units_in="mV/km", units_out="mV/km")
_FILE_NAME = re.compile(
    r"(?:(?:mfs|shft|fgs)[-_]?(\d\d)[a-z]?|[a-z]*)[-_#]?(\d+)(?![\d])", re.IGNORECASE
)
_FREQUENCY = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?", re.IGNORECASE)
# In mV/nT at any frequency: gen_trf_fgs02, 03e and 05e in the vendor's cal_synthetic.h (MTHotel).
_FLUXGATES = {"02": 0.75, "03": 0.1, "05": 0.143}
_SECTION = re.compile(r"^\W*chopper\s*(on|off)\b", re.IGNORECASE | re.MULTILINE)
FASTEST_LF = 4096.0  # Hz; above it a logger records through its HF board
_OWN_RESISTANCE = 200.0  # ohm, in series with the electrodes'
# By logger and radio filter: the corner for a coil in Hz, and the capacitor for a dipole in F.
_RADIO = {
    (8, "LF-RF-1"): (30e3, 470e-12),
    (8, "LF-RF-2"): (10.5e3, 7.27e-9),
    (10, ""): (7.8e3, 6.8e-9),
}
_HIGH_PASS = {"HF-HP-1HZ": 1.0, "HF-HP-500HZ": 482.0}


@dataclass(frozen=True, kw_only=True)
class CoilTable(Table):
    """Below its corner, a coil with the chopper on is a first-order high-pass to any period."""

    @property
    def _continues(self) -> bool:
        # With the chopper off, a second high-pass takes the phase beyond 90 degrees.
        return 80 < self.phase_deg[0] <= 90.2

    def at(self, frequency: Floats) -> Complexes:
        measured = super().at(frequency)
        if not self._continues:
            return measured
        lowest = self.amplitude[0] * np.exp(1j * np.radians(self.phase_deg[0]))
        lag = np.tan(np.radians(max(0, 90 - self.phase_deg[0])))
        ratio = frequency / self.frequency[0]
        return np.where(
            ratio < 1, lowest * ratio * (1 + 1j * lag) / (1 + 1j * lag * ratio), measured
        )

    def summary(self) -> str:
        return super().summary() + (
            ", continued below as a first-order high-pass" if self._continues else ""
        )


def is_text_calibration(path: Path, text: str) -> bool:
    return bool(_SECTION.search(text) or re.match(r"(mfs|mtx|shft)[-_]?\d", path.name, re.I))


def find_file(sensor: str, serial: int, chopper: bool, files: Sequence[Path]) -> Path | None:
    """By names such as MFS06e560.txt, MTX893CHOPON.txt or MFS-06e_0560_chopper_on.json.

    The last is the vendor's form: gen_json_filename_from_blank in cal_base.h (bfrmtx/MTHotel).
    """
    other_state = re.compile(rf"chop(per)?[-_ ]?{'off' if chopper else 'on'}", re.IGNORECASE)
    model = re.search(r"\d\d", sensor)
    for file in files:
        named = _FILE_NAME.match(file.stem)
        if (
            named
            # A channel's own JSON header begins with the logger's number, and not with a model.
            and file.suffix.lower() in (".txt", ".cal", *([".json"] if named[1] else []))
            and int(named[2]) == serial
            and (not (named[1] and model) or named[1] == model[0])
            and not other_state.search(file.stem)
        ):
            return file
    return None


def fluxgate(sensor: str) -> Gain | None:
    named = re.match(r"FGS\W?(\d\d)", sensor, re.IGNORECASE)
    if not (named and named[1] in _FLUXGATES):
        return None
    return Gain(
        name=f"nominal {sensor}", factor=_FLUXGATES[named[1]], units_in="nT", units_out="mV"
    )


def read_text_calibration(text: str, chopper: bool | None) -> tuple[Floats, Complexes]:
    before, *parts = _SECTION.split(text)
    sections = {state.lower(): rows for state, rows in zip(parts[::2], parts[1::2], strict=True)}
    if chopper is None and len(sections) > 1:
        raise InputError(
            "it has tables for chopper on and off, and the recording does not say which it "
            "was. Give a copy with only the right one."
        )
    wanted = next(iter(sections), "") if chopper is None else "on" if chopper else "off"
    lines = map(_cells, (sections.get(wanted, "") if sections else before).split("\n"))
    rows = [cells for cells in lines if len(cells) == 3 and _FREQUENCY.fullmatch(cells[0])]
    if not rows:
        raise InputError(f"it has no table for chopper {wanted or 'on or off'}.")
    return coil_response(np.array(rows, float))


def _cells(line: str) -> list[str]:
    """A comma is a decimal mark where something else parts the cells."""
    line = line.replace('"', "").strip(" \t;,")
    parted = re.search(r"\d[\s;]", line)
    return re.split(r"[\s;]+", line.replace(",", "." if parted else " "))


def from_xml(root: Any, sensor_serial: int, chopper: bool) -> tuple[Floats, Complexes] | None:
    for calibration in root.iterfind("calibration_sensors/channel/calibration"):
        serial = (calibration.findtext("calibrated_item/ci_serial_number") or "").strip()
        rows = [
            [float(row.findtext(name)) for name in ("c1", "c2", "c3")]
            for row in calibration.iterfind("caldata")
            if row.get("chopper") == ("on" if chopper else "off")
        ]
        if serial.lstrip("0") == str(sensor_serial) and len(rows) > 1:
            return coil_response(np.array(rows))
    return None


def from_json(calibration: Mapping[str, Any]) -> tuple[Floats, Complexes] | None:
    rows = np.array([calibration.get(name, []) for name in "fap"], float).T
    hertz, phase = (str(calibration.get(f"units_{n}", "")).lower() for n in ("frequency", "phase"))
    if len(rows) < 2:
        return None
    if hertz not in ("", "hz") or not re.match("$|deg|rad|°", phase):
        raise InputError(f"its table is in '{hertz}' and '{phase}', not in Hz and degrees.")
    return coil_response(rows * [1, 1, 180 / np.pi if phase.startswith("rad") else 1])


def coil_response(rows: Floats) -> tuple[Floats, Complexes]:
    """In mV/nT, from rows of frequency, amplitude and phase in degrees."""
    frequency, amplitude, phase = rows[np.unique(rows[:, 0], return_index=True)[1]].T
    if len(frequency) < 2 or frequency[0] <= 0 or not (amplitude > 0).all():
        raise InputError("a coil's table needs two or more rows, with positive values.")
    # Tables are in V/(nT Hz) or in mV/nT, and some name the wrong one. Physics tells them apart:
    # a response rises by a decade a decade for every 90 degrees of phase.
    upto = min(3, len(frequency) - 1)
    slope = np.log(amplitude[upto] / amplitude[0]) / np.log(frequency[upto] / frequency[0])
    if slope < phase[: upto + 1].mean() / 90 - 0.5:
        amplitude = amplitude * frequency * 1000
    _refuse_steps(frequency, amplitude)
    return frequency, amplitude * np.exp(1j * np.radians(phase))


def _refuse_steps(frequency: Floats, amplitude: Floats) -> None:
    """Below its resonances a coil is at most of second order, so a steeper step is a splice."""
    excess = abs(np.diff(np.log(amplitude))) - 2 * np.diff(np.log(frequency))
    if len(steps := np.flatnonzero((excess > np.log(1.5)) & (frequency[1:] < 100))):
        at = steps[0]
        raise InputError(
            f"its amplitude jumps by a factor of {amplitude[at + 1] / amplitude[at]:.2g} between "
            f"{frequency[at]:g} and {frequency[at + 1]:g} Hz, which no coil does. Remove the rows "
            "that belong to another coil; long periods need no rows below 0.1 Hz."
        )


def generation(system: str) -> int:
    """8 for an ADU-08e; 0 if the name does not say."""
    named = re.search(r"ADU\W?(\d\d)", system, re.IGNORECASE)
    return int(named[1]) if named else 0


def is_board_filter(name: str) -> bool:
    """Or a board's own name. All others that the vendor lists are far above the band."""
    return bool(re.fullmatch(r"ADB-\w*|[LM]F-RF-\d|LF-LP-4HZ|HF-HP-(1|500)HZ", name.upper()))


def board_stages(
    channel: str, rate: float, system: str, filters: Collection[str], resistance: float
) -> tuple[Stage, ...]:
    """`filters` are the vendor's names, in upper case. `resistance` is the electrodes', in ohm."""
    stages = [
        PolesZeros(name=name, poles=(complex(-2 * np.pi * corner),), zeros=(0j,), factor=1.0)
        for name, corner in _HIGH_PASS.items()
        # A BB board has both sets of filters (ats_base.py).
        if name in filters and not {"ADB-LF", "ADB-MF"} & set(filters)
    ]
    if stages or rate > FASTEST_LF or "ADB-HF" in filters:
        return tuple(stages)
    if "LF-LP-4HZ" in filters:
        stages.append(PolesZeros.low_pass("LF-LP-4Hz", 4.0, order=2))
    for (logger, name), (corner, farad) in _RADIO.items():
        if logger == generation(system) and (not name or name in filters):
            title = f"radio filter {name}".strip()
            if channel[0] == "e":
                ohm = resistance if 0 < resistance < np.inf else 0.0
                corner = 1 / (2 * np.pi * (ohm + _OWN_RESISTANCE) * farad)
                title += f" with electrodes of {ohm:.0f} ohm"
            stages.append(PolesZeros.low_pass(title, corner, order=1))
    return tuple(stages)
