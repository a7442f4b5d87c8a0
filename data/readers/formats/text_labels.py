"""The channel that a column's title, or a text file's name, stands for."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ....core.recording.runs import CHANNELS
from ...text.layout import Layout
from ...text.units import in_physical_units, in_volts
from ..options import REMOTE_MARK, channel_named, remote_channel_named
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
_JOINED = re.compile(r"(?=([bhe][xyz]))")
_MARK = re.compile(REMOTE_MARK)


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


def channel_in_name(path: Path) -> str | None:
    """As a word of its own, as in site_Hx.txt or e3.txt."""
    words = _words(path)
    named = {
        channel_named(word) or word: word
        for word in words
        if (channel_named(word) and word[-1] in "xyz123") or re.fullmatch(r"[eh][3-9]", word)
    }
    return named.popitem()[1] if len(named) == 1 else None


def channels_in_names(files: Sequence[Path]) -> dict[Path, str]:
    """Also joined to other letters, as in S01Bx.txt, where a sister file differs only in that.

    By itself, that would find ey in survey.txt and hz in 128Hz.txt.
    """
    sisters: dict[tuple[Path, str, str], dict[Path, str]] = {}
    for file in files:
        for found in _JOINED.finditer(name := file.name.lower()):
            around = (file.parent, name[: found.start()], name[found.start() + 2 :])
            sisters.setdefault(around, {})[file] = found[1]
    joined = {file: some[file] for some in sisters.values() if len(some) > 1 for file in some}
    names = {file: own for file in files if (own := joined.get(file) or channel_in_name(file))}
    return _with_remotes(names, files)


def _words(path: Path) -> list[str]:
    return re.split(r"[^a-z0-9]+", path.name.lower())


def _with_remotes(names: dict[Path, str], files: Sequence[Path]) -> dict[Path, str]:
    """A remote's coils become hrx and hry, and its other channels have no name.

    A mark, as in remote_hx.txt or S1RHx.txt, counts beside a file of that channel with none.
    """
    found, spelt = dict(names), {file.name.lower() for file in names}
    marked = {file for file in names if _is_marked(file, spelt)}
    plain = {channel_named(name) for file, name in names.items() if file not in marked}
    for file in files:
        words = list(filter(remote_channel_named, _words(file)))
        channel = channel_named(names.get(file, ""))
        if channel and channel in plain and file in marked:
            del found[file]
            if channel in ("hx", "hy"):
                found[file] = f"hr{channel[1]}"
        elif len(words) == 1 and (not channel or words[0][-2:] == names[file]):
            found[file] = words[0]
    return found


def _is_marked(file: Path, spelt: set[str]) -> bool:
    name = file.name.lower()
    if any(map(_MARK.fullmatch, _words(file))):
        return True
    unmarked = {name[: mark.start()] + name[mark.end() :] for mark in _MARK.finditer(name)}
    return bool(unmarked & spelt)
