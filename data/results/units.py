"""The units in which result files give an impedance or a height."""

import re

import numpy as np

from ...core.events.resistivity import apparent_resistivity
from ...core.support.arrays import Complexes, Floats

OHM = 1 / (4e-4 * np.pi)  # in (mV/km)/nT
_SYMBOLS = {
    "milli": "m", "micro": "u", "µ": "u", "\u03bc": "u", "kilo": "k", "nano": "n", "volts?": "v",
    "met(er|re)s?": "m", "teslas?": "t", "amperes?": "a", "gammas?": "nt", "ohms|\u03c9": "ohm",
    "per|units?": "",
}  # fmt: skip
_IMPEDANCES = {
    **dict.fromkeys(("mvkmnt", "uvmnt", "kms", "field", "mt"), 1.0),
    **dict.fromkeys(("ohm", "vmam", "va", "si"), OHM),
    **dict.fromkeys(("vmt", "ms"), 1e-3),
    "mvmnt": 1e3,
    "vmnt": 1e6,
}
_LENGTHS = {"m": 1.0, "km": 1e3, "ft": 0.3048, "feet": 0.3048, "foot": 0.3048}


def impedance_unit(text: str) -> float | None:
    """Its size in (mV/km)/nT, or None if it is no unit of impedance."""
    return _IMPEDANCES.get(_symbols(text))


def length_unit(text: str) -> float | None:
    """Its size in metres, or None if it is no unit of length."""
    return _LENGTHS.get(_symbols(text))


def unit_by_resistivity(impedance: Complexes, resistivity: Floats, period: Floats) -> float | None:
    """The size of the known unit in which `impedance` gives the resistivities stated beside it."""
    sizes = np.sqrt(abs(resistivity) / apparent_resistivity(impedance, period))
    if not len(sizes := sizes[np.isfinite(sizes) & (sizes > 0)]):
        return None
    size = np.median(sizes)
    # Other axes or a static shift change it by far less than another unit does.
    return next((unit for unit in (1.0, OHM, 1e-3) if 0.3 < size / unit < 3), None)


def _symbols(text: str) -> str:
    text = text.lower()
    for word, symbol in _SYMBOLS.items():
        text = re.sub(word, symbol, text)
    return re.sub(r"[\W_]", "", text)
