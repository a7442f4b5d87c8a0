"""What a calibration file gives."""

from typing import NamedTuple

import numpy as np

from ...core.support.arrays import Complexes, Floats
from ...core.support.errors import InputError


class Measured(NamedTuple):
    """`values` are in `unit` for each nT or mV/km. `note` warns of what had to be guessed."""

    frequency: Floats
    values: Complexes
    unit: str = ""
    note: str = ""


def from_polar(amplitude: Floats, radians: Floats) -> Complexes:
    require_amplitudes(amplitude)
    return np.asarray(amplitude * np.exp(1j * radians))


def require_amplitudes(amplitude: Floats) -> None:
    """A negative one would pass for a reversed sign, where the columns mean something else."""
    if negative := int((amplitude < 0).sum()):
        raise InputError(
            f"{negative} of a calibration's {len(amplitude)} amplitudes are negative. If its "
            "columns are real and imaginary parts, or in dB, say so in their headings. Give a "
            "reversed sign as a phase of 180 degrees."
        )
