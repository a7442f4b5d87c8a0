"""The columns of a field sheet, and the set-up that each one gives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ...core.recording.runs import CHANNELS
from ..readers.options import run_names
from ..text.angles import azimuth, towards
from .cells import channel_names, channel_pairs, yes


@dataclass(frozen=True)
class Column:
    """It gives `option` of the set-up, or its entry `key`. With no option, it is for people.

    With no `parse`, it holds numbers. `units` are those that its heading or a number may name,
    with their sizes. `sides` are the letters of the two hemispheres, the positive one first.
    """

    option: str = ""
    key: str = ""
    parse: Callable[[str], Any] | None = str
    units: Mapping[str, float] = field(default_factory=dict)
    sides: str = ""


_METRES = dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0)
_HEIGHTS = _METRES | {"masl": 1.0, "mamsl": 1.0, "ft": 0.3048, "feet": 0.3048}
_DEGREES = dict.fromkeys(("deg", "degree", "degrees", "degs", "dms", "grados"), 1.0)
_SECONDS = dict.fromkeys(("s", "sec", "secs", "seconds"), 1.0) | {"ms": 1e-3}


def _sided(option: str, sides: str) -> Column:
    return Column(option, "", partial(towards, sides=sides), _DEGREES, sides)


COLUMNS: dict[str, Column] = {
    "station": Column("station"),
    "path": Column("path"),
    "latitude": _sided("latitude", "ns"),
    "longitude": _sided("longitude", "ew"),
    "elevation": Column("elevation", "", None, _HEIGHTS),
    "declination": _sided("declination", "ew"),
    **{f"{name}_length": Column("dipoles", name, None, _METRES) for name in ("ex", "ey")},
    **{f"{n}_azimuth": Column("azimuths", n, azimuth, _DEGREES) for n in CHANNELS if n != "hz"},
    "flip": Column("flip", "", channel_names),
    "swap": Column("swap", "", channel_pairs),
    "clock_offset": Column("clock_offset", "", None, _SECONDS),
    "clock_drift": Column("clock_drift", "", None, {"ppm": 1.0}),
    "remotes": Column("remotes"),
    "magnetic_from": Column("magnetic_from"),
    "sample_rate": Column("sample_rate", "", None, {"hz": 1.0, "sps": 1.0, "khz": 1e3}),
    "channels": Column("channels", "", channel_names),
    "date_order": Column("date_order"),
    "calibration": Column("calibration"),
    **{f"{name}_response": Column("responses", name) for name in CHANNELS},
    **{f"{name}_gain": Column("gains", name, None) for name in CHANNELS},
    **{f"{name}_unit": Column("units", name) for name in CHANNELS},
    **{name: Column("header", name) for name in ("operator", "survey", "location")},
    **dict.fromkeys(("start", "end", "found", "notes"), Column()),
    "omit": Column("omit", "", channel_names),
    **{f"{name}_input": Column("use", name) for name in CHANNELS},
    "omit_runs": Column("omit_runs", "", run_names),
}
WRITTEN = tuple(COLUMNS)
COLUMNS |= {f"{name}_reversed": Column("flip", name, yes) for name in CHANNELS}
