"""Units of the magnetic and the electric field."""

import re
from functools import lru_cache

from ...core.recording.response import Gain
from ...core.support.errors import Lack, Message, MissingOption, Setting

_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}
_SPELLINGS = (
    ("µ|μ|micro", "u"), ("kilo", "k"), ("milli", "m"), ("nano", "n"), ("pico", "p"),
    ("teslas?", "t"), ("volts?", "v"), ("met(er|re)s?", "m"), ("amperes?", "a"),
    ("gammas?|\u03b3", "nt"), (r"\s*per\s*|_per_|_", "/"), (r"[\s\[\]()]", ""),
)  # fmt: skip
NANOTESLA_AN_AMPERE_PER_METRE = 400 * 3.141592653589793


def physical_unit(channel: str) -> str:
    return "nT" if channel.startswith("h") else "mV/km"


def uncalibrated(channel: str, unit: str) -> Lack:
    """With the settings that lead from a channel's field to numbers in `unit`."""
    field, response = physical_unit(channel), Setting("responses", {channel: ...})
    if channel[0] == "e" and in_volts(unit):
        ways = Message(Setting("dipoles", {channel: ...}), ", or ", response)
    else:
        gain = Setting("gains", {channel: ...})
        ways = Message(response, ", or ", gain, f" with its numbers for each {field}")
    cause = f"{channel} is in '{unit}', not in a unit such as {field}, and has no calibration."
    return Lack(cause, Message("Give ", ways, "."))


@lru_cache(maxsize=1024)
def in_physical_units(unit: str, channel: str) -> float | None:
    """How many nT or mV/km one `unit` is; None if it is not a unit of that channel's field."""
    for spelling, short in _SPELLINGS:
        unit = re.sub(spelling, short, unit.lower())
    if channel.startswith("h"):
        if found := re.fullmatch(r"([munpf]?)t", unit):
            return _PREFIXES[found[1]] / 1e-9
        if found := re.fullmatch(r"([mun]?)a/m", unit):
            return _PREFIXES[found[1]] * NANOTESLA_AN_AMPERE_PER_METRE
    elif found := re.fullmatch(r"([mun]?)v/?(k?)m", unit):
        return _PREFIXES[found[1]] / _PREFIXES[found[2]] / 1e-6
    return None


def in_volts(unit: str) -> float | None:
    """How many volts one `unit` is; None if it is no voltage."""
    size = in_physical_units(f"{unit}/m", "ex")
    return size and size * 1e-6


def conversion(unit: str, channel: str) -> tuple[Gain, ...]:
    """The stage from the physical unit to `unit`, if they differ."""
    size = in_physical_units(unit, channel)
    if size is None:
        raise MissingOption(uncalibrated(channel, unit))
    if abs(size - 1) < 1e-12:
        return ()
    return (Gain(name="unit", factor=1 / size, units_in=physical_unit(channel), units_out=unit),)
