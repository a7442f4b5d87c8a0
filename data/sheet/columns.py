"""The columns of a field sheet, and the set-up that each one gives."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from ...core.recording.runs import CHANNELS
from ...core.support.errors import InputError
from .cells import angle, number, yes


def _text(cell: str, mark: str) -> str:
    return cell


def _names(cell: str, mark: str) -> list[str]:
    return re.split(r"[\s,;+]+", cell.strip(",;+ "))


def _pairs(cell: str, mark: str) -> list[list[str]]:
    names = _names(cell, mark)
    return [names[at : at + 2] for at in range(0, len(names), 2)]


@dataclass(frozen=True)
class Column:
    """It gives `option` of the set-up, or its entry `key`. With no option, it is for people.

    `units` are the spellings that its heading may have in brackets.
    """

    option: str = ""
    key: str = ""
    parse: Callable[[str, str], Any] = _text
    units: tuple[str, ...] = ()


_METRES, _DEGREES = ("m", "metres", "meters"), ("deg", "degrees", "°", "degn", "dege", "°n", "°e")
COLUMNS: dict[str, Column] = {
    "station": Column("station"),
    "path": Column("path"),
    "latitude": Column("latitude", "", angle, _DEGREES),
    "longitude": Column("longitude", "", angle, _DEGREES),
    "elevation": Column("elevation", "", number, _METRES),
    "declination": Column("declination", "", angle, _DEGREES),
    **{f"{name}_length": Column("dipoles", name, number, _METRES) for name in ("ex", "ey")},
    **{f"{n}_azimuth": Column("azimuths", n, angle, _DEGREES) for n in CHANNELS if n != "hz"},
    "flip": Column("flip", "", _names),
    "swap": Column("swap", "", _pairs),
    "clock_offset": Column("clock_offset", "", number, ("s", "sec", "seconds")),
    "clock_drift": Column("clock_drift", "", number, ("ppm",)),
    "remotes": Column("remotes"),
    "magnetic_from": Column("magnetic_from"),
    "sample_rate": Column("sample_rate", "", number, ("hz", "sps")),
    "channels": Column("channels", "", _names),
    "date_order": Column("date_order"),
    "calibration": Column("calibration"),
    **{f"{name}_response": Column("responses", name) for name in CHANNELS},
    **{f"{name}_gain": Column("gains", name, number) for name in CHANNELS},
    **{f"{name}_unit": Column("units", name) for name in CHANNELS},
    **{name: Column("header", name) for name in ("operator", "survey", "location")},
    **dict.fromkeys(("start", "end", "found", "notes"), Column()),
}
WRITTEN = tuple(COLUMNS)
COLUMNS |= {f"{name}_reversed": Column("flip", name, yes) for name in CHANNELS}
_SYNONYMS = {
    "site": "station", "name": "station", "id": "station", "station_id": "station",
    "station_name": "station", "file": "path", "folder": "path", "input": "path", "lat": "latitude",
    "lon": "longitude", "long": "longitude", "elev": "elevation", "altitude": "elevation",
    "dec": "declination", "decl": "declination", "remote": "remotes", "rate": "sample_rate",
    "sampling_rate": "sample_rate", "comment": "notes", "comments": "notes", "remarks": "notes",
}  # fmt: skip
_OF_CHANNEL = {"dipole": "length", "dipole_length": "length", "len": "length", "az": "azimuth"}


def column_named(heading: str) -> str | None:
    """Its name in COLUMNS, whatever its case, blanks, unit or order of words."""
    words = re.findall(r"[^\W_]+", re.sub(r"[\[(].*", "", heading.lower()))
    if channels := [word for word in words if word in CHANNELS]:
        rest = "_".join(word for word in words if word not in CHANNELS)
        words = [*channels, _OF_CHANNEL.get(rest, rest)]
    name = _SYNONYMS.get("_".join(words), "_".join(words))
    return name if name in COLUMNS else None


def checked_heading(heading: str) -> str | None:
    """None for a column of the crew's own. A slip of the pen or another unit is refused."""
    if not (name := column_named(heading)):
        plain = re.sub(r"\W+", "_", heading.lower()).strip("_")
        # With its unit not in brackets, it must not pass for a column of the crew's own either.
        close = get_close_matches(plain, COLUMNS, 1, 0.8) or [
            n for n in COLUMNS if plain.startswith(f"{n}_")
        ]
        if close and COLUMNS[close[0]].option not in ("", "station", "path", "header"):
            raise InputError(f"the column '{heading}' is not known. Did you mean '{close[0]}'?")
        return None
    units = COLUMNS[name].units
    stated = re.search(r"[\[(]\s*([^\])]+?)\s*[\])]", heading.lower())
    if units and stated and stated[1].replace(" ", "") not in units:
        raise InputError(f"the column '{heading}' must be in {units[0]}.")
    return name
