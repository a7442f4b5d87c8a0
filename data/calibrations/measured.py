"""What a calibration file gives."""

from typing import NamedTuple

from ...core.support.arrays import Complexes, Floats


class Measured(NamedTuple):
    """`values` are in `unit` for each nT or mV/km. `note` warns of what had to be guessed."""

    frequency: Floats
    values: Complexes
    unit: str = ""
    note: str = ""
