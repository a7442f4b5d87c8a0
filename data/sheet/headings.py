"""Which column a heading means, as crews word it, and what it says of the cells below."""

import re
import unicodedata
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

from ...core.recording.runs import CHANNELS
from ...core.support.errors import InputError
from .cells import Numeric, number, require_no_error, split_unit
from .columns import COLUMNS

LONGEST = 80  # characters; more is a sentence
_SYNONYMS = {
    "latitude": "lat latitud breite gps_lat gps_latitude",
    "longitude": "lon long lng longitud gps_lon gps_long gps_longitude",
    "elevation": "elev elevacion gps_elevation",
    "declination": "decl declinacion declinaison deklination magnetic_declination mag_dec mag_decl",
    "remotes": "remote remote_reference remote_ref remote_site remote_station",
    "sample_rate": "sampling_rate sampling_frequency sample_frequency samplerate",
    "notes": "note comment comments remarks",
}
# These may mean something else, so each gives way to the column's name and to those before it.
_LOOSE = {
    "station": "site stn sta estacion station_id site_id stationid siteid station_code site_code "
    "station_name site_name stationname sitename mt_station mt_site station_no site_no "
    "station_number site_number sounding name id code",
    "path": "file folder input file_name filename directory",
    "elevation": "altitude altitud alt height hohe",
    "declination": "dec",
    "sample_rate": "rate",
}
_NAMES = (
    {word: (name, rank) for name, ws in _LOOSE.items() for rank, word in enumerate(ws.split(), 1)}
    | {word: (name, 0) for name, words in _SYNONYMS.items() for word in words.split()}
    | {name: (name, 0) for name in COLUMNS}
)
_OF_CHANNEL = {
    **dict.fromkeys(("dipole", "dipole_length", "length_dipole", "len", "dipole_len"), "length"),
    **dict.fromkeys(("az", "azi", "azm", "azimut", "dipole_azimuth", "coil_azimuth"), "azimuth"),
    **dict.fromkeys(("bearing", "direction", "orientation"), "azimuth"),
    "units": "unit",
}
_JOINS = (
    re.compile(r"(?<=[a-z])(?=[A-Z])"),
    re.compile(r"(?i)(?<=^[ebh][xyz])|(?=[ebh][xyz]\b)"),
)
_SIDES = {"north": "n", "south": "s", "east": "e", "west": "w"}
_SIDES |= {word: side for side in "nsew" for word in (side, f"deg{side}")}
# They change nothing: these datums lie within metres of each other.
_ASIDES = re.compile(
    r"in|decimal|dec|gps|asl|amsl|msl|wgs(84)?|84|gda(94|2020)?|nad83|etrs89|d+|above|sea|level"
)
# After a column's name, these say that it is that column, in a form that is not read.
_OTHER_UNITS = re.compile(
    r"ft|feet|[ckm]m|yd|yards|rad(ians)?|gon|mils|min(utes)?|sec(onds)?|[mk]hz|db|ddmm"
    r"|mag(netic)?|true"
)


@dataclass(frozen=True)
class Heading:
    """`name` is the column's in COLUMNS. The lowest `rank` is the surest word for it.

    `size` is that of the unit that it names, `side` its hemisphere, and `unread` any other words.
    """

    text: str
    name: str
    rank: int = 0
    size: float | None = None
    side: str = ""
    unread: tuple[str, ...] = ()

    def value(self, cell: str, mark: str) -> Any:
        """`mark` is the sheet's decimal mark."""
        column = COLUMNS[self.name]
        require_no_error(cell)
        if column.parse:
            unsaid = (
                self.side and self.side == column.sides[1] and not re.search("(?i)[nsew]", cell)
            )
            return column.parse(f"{cell} {self.side}" if unsaid else str(cell))
        digits, unit = split_unit(cell)
        size = column.units.get(unit.lower().replace(".", "").replace(" ", ""))
        if unit and not size:
            raise ValueError(
                "it is not a number" + "".join(f" of {u}" for u in [*column.units][:1])
            )
        if size and self.size and size != self.size:
            raise ValueError("its heading names another unit")
        return number(digits, "." if isinstance(cell, Numeric) else mark) * (size or self.size or 1)


@lru_cache(maxsize=2048)
def heading_of(text: str) -> Heading | None:
    """Whatever its case, blanks, unit or order of words. None for a column of the crew's own."""
    if len(text) > LONGEST:
        return None
    outside, _, bracketed = re.sub(r"[\[{]", "(", text).partition("(")
    # A capital starts a word in ExAzimuth, but not in kHz. In EXAZIMUTH, a channel ends one.
    for parted in (outside, *(join.sub(" ", outside) for join in _JOINS)):
        words = _words(parted)
        for count in range(len(words), 0, -1):
            if known := _named(words[:count]):
                heading = _qualified(text, *known, words[count:])
                if all(map(_OTHER_UNITS.fullmatch, heading.unread)):
                    return _qualified(text, *known, words[count:] + _words(bracketed))
                break
    return None


def header_strength(cells: list[str]) -> int:
    """How many columns a row names; 0 if it is no header, as the title `Site;North ridge;;;`."""
    names = {heading.name for heading in map(heading_of, filter(None, cells)) if heading}
    is_header = {"station", "path"} & names and (
        len(names) > 1 or all(cells) or sum(map(bool, cells)) > 2
    )
    return len(names) if is_header else 0


def checked_headings(texts: list[str]) -> list[Heading | None]:
    """None for those that are not used. A slip of the pen or an unknown unit is refused."""
    headings = list(map(heading_of, texts))
    surest: dict[str, int] = {}
    for heading in filter(None, headings):
        surest[heading.name] = min(heading.rank, surest.get(heading.name, heading.rank))
    for text in (text for text, heading in zip(texts, headings, strict=True) if not heading):
        _require_no_slip(text, set(surest))
    used = [one if one and one.rank == surest[one.name] else None for one in headings]
    for heading in filter(None, used):
        units = [*COLUMNS[heading.name].units]
        if (units and heading.unread) or "db" in heading.unread:
            wanted = f"in {units[0]}" if units else "a plain factor"
            raise InputError(
                f"the column '{heading.text}' must be {wanted}, with nothing else in its heading. "
                f"Did you mean '{heading.name}'?"
            )
    return used


def _words(text: str) -> list[str]:
    text = re.sub("[°º]", " deg ", text.lower()).replace("a.s.l", "asl")
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
    )
    return re.findall(r"[^\W_]+", letters)


def _named(words: list[str]) -> tuple[str, int] | None:
    """A channel may come first or last, as ex, bx or MTpy's e_xaxis."""
    joined = re.sub(r"\b([ebh]) ?([xyz])(?: ?axis)?\b", r"\1\2", " ".join(words))
    words = re.sub(r"\bb(?=[xyz]\b)", "h", joined).split()
    if channels := [word for word in words if word in CHANNELS]:
        rest = "_".join(word for word in words if word not in CHANNELS)
        if known := _NAMES.get("_".join([*channels, _OF_CHANNEL.get(rest, rest)])):
            return known
    return _NAMES.get("_".join(words))


def _qualified(text: str, name: str, rank: int, words: list[str]) -> Heading:
    column, sizes, side, unread = COLUMNS[name], set(), "", []
    for word in words:
        if word in column.units:
            sizes.add(column.units[word])
        elif _SIDES.get(word, "?") in (column.sides or ("n" if name.endswith("azimuth") else "")):
            side += _SIDES[word] if column.sides else ""
        elif not (column.units and _ASIDES.fullmatch(word)):
            unread.append(word)
    if len(sizes) > 1:
        unread += words
    # With both letters, as in (N/S), each cell has its own.
    return Heading(text, name, rank, max(sizes, default=None), side * (len(side) == 1), (*unread,))


def _require_no_slip(text: str, present: set[str]) -> None:
    """A column that changes the numbers must not pass for one of the crew's own."""
    words = _words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.split(r"[\[({]", text[:LONGEST])[0]))
    close = get_close_matches("_".join(words), COLUMNS, 1, 0.84)
    if not close or close[0] in present:
        return
    meant = close[0]
    of_other_channel = meant[:2] in CHANNELS and meant[3:] in words
    if COLUMNS[meant].option not in ("", "station", "path", "header") and not of_other_channel:
        raise InputError(f"the column '{text}' is not known. Did you mean '{meant}'?")
