"""What a result file states beside its numbers. Each statement is used, or named in a note."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import datetime

from ...core.recording.runs import Station, nanoseconds
from ..text import angles
from .conventions import UNDATED, day_comes_first, length_unit, parse_date
from .remarks import HEADER, other_lines, read_remarks

_NOTHING = ("", "none", "null", "nan", "n/a", "unknown", "area name", "unknown site name")
_CONVENTION = re.compile(r"(?i)(?:sign[ _]?convention|time[ _]dependence)[ \t]*[=:](.*)")
_EXPONENT = re.compile(r"(?:exp|e)\W{0,4}?([-+]?)[ij]\W{0,2}(?:w|omega|\u03c9)")
_SIGN_WORDS = {"+": 1, "+1": 1, "positive": 1, "-": -1, "-1": -1, "negative": -1}


class Header:
    """A reader tells it what the file states, as text. `comments` may hold mtsift's remarks.

    `time_sign` is that of the exponent in exp(iwt), or 0 if the file does not say.
    """

    def __init__(self, name: str, comments: str = "") -> None:
        self.station, self.remote = Station(name), ""
        self.recorded_ns: tuple[int, int] | None = None
        self.time_sign = 0
        self.notes: list[str] = []
        self._lines = comments.split("\n")
        self.is_ours = any(text.startswith("mtsift") for text in self.remarks("program"))
        for stated in _CONVENTION.findall("\n".join(other_lines(self._lines))):
            self.time_dependence(stated)

    def remarks(self, topic: str) -> list[str]:
        return read_remarks(self._lines, topic)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def not_used(self, what: str, stated: str, why: str) -> None:
        self.note(f"The file's {what} '{stated[:60]}' is not used: {why}.")

    def not_read(self, kind: str, names: Iterable[str]) -> None:
        if listed := list(dict.fromkeys(name[:30] for name in names)):
            more = f" and {len(listed) - 12} more" if len(listed) > 12 else ""
            self.note(f"These {kind} of the file are not used: {', '.join(listed[:12])}{more}.")

    def describe(self, *, name: str = "", remote: str = "", **texts: str) -> None:
        """`texts` are operator, survey and location. mtsift's remarks have each of them whole."""
        found = {key: given(text) for key, text in (texts | {"name": name}).items()}
        if self.is_ours:
            whole = {key: key for key in HEADER} | {"name": "station"}
            found = {key: "".join(self.remarks(topic)[:1]) for key, topic in whole.items()}
        self.remote = "".join(self.remarks("remote")) or given(remote)
        self.station = replace(self.station, **{k: v for k, v in found.items() if v})  # type: ignore[arg-type]

    def angle(self, what: str, stated: str, parse: Callable[[str], float]) -> float | None:
        try:
            return parse(stated) if given(stated) else None
        except ValueError as error:
            self.not_used(what, stated, str(error))
            return None

    def place(self, latitude: str, longitude: str, datum: str = "") -> None:
        north = self.angle("latitude", latitude, angles.latitude)
        east = self.angle("longitude", longitude, angles.longitude)
        if north == east == 0:  # what programs write when they have no place
            return
        self.station = replace(self.station, latitude=north, longitude=east)
        if given(datum) and not re.fullmatch(r"(?i)wgs\W?(19)?84|(epsg:)?4326", datum.strip()):
            self.not_used("datum", datum, "its place is taken as on WGS 84")

    def elevation(self, stated: str, unit: str = "") -> None:
        """A unit that stands beside the number counts before `unit`."""
        if not given(stated):
            return
        match = re.fullmatch(r"([-+]?[\d.]+(?:[eE][-+]?\d+)?) *([a-zA-Z]*)", stated.strip())
        try:
            size = length_unit(match[2] or unit or "m") if match else None
            metres = float(match[1]) * size if match and size else None
        except ValueError:
            metres = None
        if metres is None or not -11_000 < metres < 9000:
            self.not_used("elevation", f"{stated} {unit}".strip(), "it is no height in m or ft")
        else:
            self.station = replace(self.station, elevation=metres)

    def declination(self, stated: str) -> float:
        """The reader knows whether its azimuths still need it."""
        east = self.angle("declination", stated, angles.declination) or 0.0
        self.station = replace(self.station, declination=east)
        return east

    def north(self, is_magnetic: bool, east: float) -> float:
        """What makes the file's angles true ones, given its declination."""
        if not is_magnetic:
            if east:
                self.not_used("declination", f"{east:g}", "its axes are taken as from true north")
            return 0.0
        self.note(
            f"The file's axes are from magnetic north, so its declination of {east:g} is added."
            if east
            else "The file's axes are from magnetic north, but it states no declination. They are "
            "taken as from true north."
        )
        return east

    def tilt(self, channel: str, stated: str) -> None:
        """Programs give an upright Hz a tilt of 0 or of 90."""
        what, upright = f"tilt of {channel[:9].capitalize()}", channel[1:2].lower() == "z"
        if (self.angle(what, stated, angles.azimuth) or 0) not in (0, 90 * upright):
            self.not_used(what, stated, "no value is corrected for it")

    def dates(self, start: str, end: str, others: Iterable[str] = ()) -> None:
        """`others` are the file's other dates, which may show whether the day comes first."""
        day_first = day_comes_first((start, end, *others))
        first, last = self._date("start", start, day_first), self._date("end", end, day_first)
        if first and last and last.date() < first.date():
            self.not_used("end", end, "it lies before the start")
        if first := first or last:
            self.recorded_ns = nanoseconds(first), nanoseconds(max(first, last or first))

    def time_dependence(self, stated: str) -> None:
        plain = re.sub(r"[\s\"']", "", stated.lower().replace("−", "-"))
        exponent = _EXPONENT.search(plain)
        sign = int(f"{exponent[1]}1") if exponent else _SIGN_WORDS.get(plain, 0)
        if not sign and given(plain):
            self.not_used("sign convention", stated.strip(), "it is not understood")
        elif sign * self.time_sign < 0:
            self.not_used("sign convention", stated.strip(), "it states the other one first")
        elif sign:
            self.time_sign = sign

    def _date(self, what: str, stated: str, day_first: bool) -> datetime | None:
        if not given(stated):
            return None
        try:
            moment = parse_date(" ".join(stated.split()), day_first)
        except (ValueError, OverflowError):
            moment = None
        if moment is None or not 1900 <= moment.year < 2200:
            self.not_used(what, stated, "it is not understood as a date")
            return None
        return None if moment == UNDATED else moment


def given(text: str) -> str:
    """Empty for what programs write in place of nothing."""
    return "" if text.strip().lower() in _NOTHING else text.strip()
