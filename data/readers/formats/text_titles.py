"""What the lines above a text recording's rows say of it."""

import re

from ...text.layout import Layout
from ...text.units import in_physical_units, in_volts

_RATE = re.compile(
    r"\bsampl\w*[ _-]?(?:rate|freq\w*)\W*?(?:[(\[]hz[)\]])?[\s:=]*(\d+(?:[.,]\d+)?)\s*(k?hz\b|$)",
    re.I,
)
_COUNT = re.compile(r"\bnumber of samples\W+(\d+)", re.I)
_UNIT = r"[(\[]?([^\s,;()\[\]\"]{1,20})"
_NAMED_UNIT = re.compile(
    rf"\b([ebh][xyz]?|electric|magnetic)(?: fields?)?(?: units?)?"
    rf"(?: (?:is |are )?in | ?[=:] ?){_UNIT}",
    re.I,
)
_UNITS_LINE = re.compile(r"\W*units?\b\W+(.*)", re.I)


def stated_rate(layout: Layout) -> float | None:
    for line in layout.above:
        if stated := _RATE.search(line.rstrip(' \t;,"')):
            return float(stated[1].replace(",", ".")) * (1000 if stated[2].lower() == "khz" else 1)
    return None


def stated_count(layout: Layout) -> int:
    return next((int(found[1]) for found in map(_COUNT.search, layout.above) if found), 0)


def stated_units(layout: Layout, channel: str) -> list[str]:
    """Each different one, from lines such as `E in V/m` or `unit = [mV]`."""
    names = (channel, channel[0], "electric") if channel[0] == "e" else (
        channel, "h", "b", f"b{channel[1]}", "magnetic"
    )  # fmt: skip
    words = []
    for line in (" ".join(line.split()) for line in layout.above):
        if named := _NAMED_UNIT.findall(line):
            words += [unit for name, unit in named if name.lower() in names]
        elif listed := _UNITS_LINE.match(line):
            words += re.findall(_UNIT, listed[1])
    words = [word.rstrip(".") for word in words]
    fields = {size: word for word in words if (size := in_physical_units(word, channel))}
    raw = {word.lower(): word for word in words if in_volts(word) or word.lower() == "counts"}
    # These exports are in mV, which only some of them say.
    if not raw and any(re.search(r"Equipment\W+EMI MT", line) for line in layout.above):
        raw = {"mv": "mV"}
    return list(fields.values() or raw.values())
