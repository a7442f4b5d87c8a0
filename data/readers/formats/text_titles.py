"""What the lines above a text recording's rows say of it."""

import re
from dataclasses import replace

from ....core.recording.runs import CHANNELS
from ...text.layout import Layout
from ...text.units import in_physical_units, in_volts
from ..statements import Header, Sensor, StatedSite

LONGEST_TITLE = 500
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
# A value ends where a delimiter is followed by the next name.
_FIELD = re.compile(
    r"([^\W\d][\w ()\[\]°./-]{0,40})[:=]\s*(.*?)(?=[,;|\t] *[^\W\d][\w ]{0,40}[:=]|$)"
)
_PLAIN_NUMBER = re.compile(r"([-+]?\d+(?:[.,]\d+)?) ?(°|deg(rees)?|m)?", re.I)
_MAGNETIC_NORTH = re.compile(r"magnetic (north|coordinates|frame)", re.I)
_SYNONYMS = {
    "lat": "latitude", "lon": "longitude", "long": "longitude", "elev": "elevation",
    "altitude": "elevation", "station": "site", "id": "name", "az": "azimuth",
}  # fmt: skip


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


class Titles:
    """The lines such as `latitude: 46.2`, but for those that the functions above understand."""

    def __init__(self, source: str, layout: Layout) -> None:
        fields = {}
        for line in layout.above:
            one = replace(layout, above=[line])
            if stated_rate(one) or stated_count(one) or any(stated_units(one, n) for n in CHANNELS):
                continue
            for key, value in _FIELD.findall(line[:LONGEST_TITLE]):
                words = re.findall(r"[^\W_]+", re.sub(r"[(\[].*", "", key.lower()))
                words.sort(key=lambda word: not Sensor.named(word).field)
                name = " ".join(_SYNONYMS.get(word, word) for word in words if word != "of")
                if name and not Sensor.named(name).field:
                    fields[name] = value.strip(' \t;,|"')
        self.header = Header(source, fields, "channel type|equipment|original filename")
        self._magnetic = any(map(_MAGNETIC_NORTH.search, layout.above))

    @property
    def site(self) -> StatedSite:
        text = self.header.text
        return StatedSite(
            "", self.number("latitude"), self.number("longitude"), self.number("elevation"),
            "geomagnetic" if self._magnetic else "", self.number("declination"),
            title=text("site") or text("site name"), operator=text("operator"),
            survey=text("survey"),
        )  # fmt: skip

    def number(self, name: str) -> float | None:
        """Only a plain one, in degrees or metres. Any other stays among the fields not used."""
        if found := _PLAIN_NUMBER.fullmatch(self.header.text(name)):
            return float(found[1].replace(",", "."))
        self.header.put_back(name)
        return None
