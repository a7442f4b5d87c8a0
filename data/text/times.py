"""A table's time columns, as nanoseconds."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np
import polars as pl

from ...core.recording.runs import nanoseconds
from ...core.support.arrays import Floats, Integers
from ...core.support.errors import InputError, Lack, Message, MissingOption, Setting
from .header import Heading
from .layout import CALENDAR_DAY, CLOCK, DATE, Layout
from .table import TextTable

NAMES = ("time", "t", "date", "datetime", "timestamp", "utc", "epoch", "unix", "unixtime",
         "seconds", "sec", "secs", "elapsed", "zeit", "datenum")  # fmt: skip
PARTS = (
    ("year", "yyyy"),
    ("month",),
    ("day",),
    ("hour", "hh"),
    ("minute", "min"),
    ("second", "sec", "ss"),
)
DAY = 86_400 * 10**9
_UNITS = {
    r"s|sec(ond)?s?|sek(unden?)?": 1e9,
    r"ms(ecs?)?|milli(s|sec(ond)?s?)": 1e6,
    r"[uµμ]s(ecs?)?|micro(s|sec(ond)?s?)": 1e3,
    r"ns(ecs?)?|nano(s|sec(ond)?s?)": 1.0,
    r"min(ute)?[sn]?": 60e9,
    r"h|hrs?|hours?|stunden?": 3600e9,
    r"d|days?|tage?|datenum": float(DAY),
}
_NO_UNIT = re.compile(r"(utc?|gmt|gps|local|time|stamp|unix|posix|epoch|elapsed|rel\w*|[\W_])*")
# A spreadsheet counts days from 1900 and MATLAB from the year 0: their values for 1970, and the
# range of those for about 1982 to 2091.
_DAY_COUNTS = {"a spreadsheet's days": 25_569, "MATLAB's days": 719_529}
_RECENT_DAYS = (4_400, 44_400)
_CLOCK_PARTS = (
    r"(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([AaPp][Mm])?\s*(?:Z|UTC|([-+])(\d\d):?(\d\d)?)?$"
)


class Stamps(NamedTuple):
    """The rows' times, whether they count from 1970, and the unit if it had to be guessed."""

    times: Integers
    dated: bool
    guessed: str = ""


def is_time(heading: Heading) -> bool:
    return heading.name in NAMES


def stamped_columns(layout: Layout) -> list[int]:
    """Those whose cells are dates or times of day."""
    first = layout.sample[0]
    return [i for i, cell in enumerate(first) if DATE.fullmatch(cell) or CLOCK.fullmatch(cell)]


def read_times(
    table: TextTable, headings: Sequence[Heading], date_order: str | None, rate: float | None = None
) -> Stamps | None:
    """None without a time column. `rate`, where it is known, tells the unit of bare numbers."""
    names, first = [heading.name for heading in headings], table.layout.sample[0]
    parts = [next((names.index(n) for n in part if n in names), None) for part in PARTS]
    if None not in parts:
        return Stamps(from_parts(*(table.numbers(i) for i in parts if i is not None)), True)
    stamped = stamped_columns(table.layout)
    dates = [i for i in stamped if DATE.fullmatch(first[i])]
    clocks = [i for i in stamped if ":" in first[i] or "T" in first[i][8:9]]
    if clocks:
        clock = _time_of_day(table, clocks[0])
        if dates:
            return Stamps(_with_dates(table, dates[0], clock, date_order), True)
        return Stamps(clock + DAY * np.cumsum(np.diff(clock, prepend=clock[0]) < -DAY // 2), False)
    named = [i for i, heading in enumerate(headings) if is_time(heading) and i not in stamped]
    return _from_numbers(table, named[0], headings[named[0]], rate) if named else None


def from_parts(*parts: np.ndarray) -> Integers:
    """From year, month, day, hour, minute and second."""
    if not np.isfinite(parts).all():
        raise InputError("a row has no date or time. Fill it in, or remove the row.")
    year, month, day, hour, minute, second = parts
    months = ((year - 1970) * 12 + month - 1).astype(np.int64).astype("datetime64[M]")
    days = months.astype("datetime64[D]").astype(np.int64) + day.astype(np.int64) - 1
    return np.asarray(
        days * DAY + np.round((hour * 3600 + minute * 60 + second) * 1e9).astype(np.int64)
    )


def _time_of_day(table: TextTable, column: int) -> Integers:
    words = table.words(column).str.replace(r"^(\d{8})T(\d\d)(\d\d)", "${1}T${2}:${3}:")
    parts = words.str.extract_groups(_CLOCK_PARTS).struct.unnest()
    _require_all(table, words, parts["1"])
    hour, minute, second, zone_hour, zone_minute = (
        parts[name].str.replace(",", ".").cast(pl.Float64).fill_null(0).to_numpy()
        for name in "12367"
    )
    half = parts["4"].str.to_lowercase().fill_null("").to_numpy()
    hour = np.where(half == "", hour, hour % 12 + 12 * (half == "pm"))
    zone = np.where((parts["5"] == "-").fill_null(False), -1, 1) * (zone_hour * 60 + zone_minute)
    return np.asarray(np.round((hour * 3600 + (minute - zone) * 60 + second) * 1e9), np.int64)


def _with_dates(table: TextTable, column: int, clock: Integers, order: str | None) -> Integers:
    words = table.words(column)
    dates = words.str.extract(rf"^({CALENDAR_DAY}|\d{{8}})").str.replace_all("[/. ]", "-")
    first = words[0]
    year = "%Y" if re.match(r"\d+\D\w+\D\d{4}", first) else "%y"
    if re.match(r"\d{4}", first):
        forms = {"ymd": "%Y%m%d" if first[:8].isdigit() else "%Y-%m-%d"}
    elif re.match(r"\d+\D[A-Za-z]", first):
        forms = {"dmy": f"%d-%b-{year}"}
    else:
        forms = {"dmy": f"%d-%m-{year}", "mdy": f"%m-%d-{year}"}
        chosen = order or ("dmy" if "." in first[:3] else None)
        forms = {chosen: forms[chosen]} if chosen else forms
    parsed = [dates.str.to_date(form, strict=False) for form in forms.values()]
    _require_all(table, words, min(parsed, key=pl.Series.null_count))
    readings = [p.cast(pl.Int64).to_numpy() * DAY + clock for p in parsed if not p.null_count()]
    # Across midnight, only the right reading has no jump of a month.
    spans = [int(np.ptp(reading)) for reading in readings]
    if len(readings) == 2 and spans[0] == spans[1] and readings[0][0] != readings[1][0]:
        advice = Message("Say which with ", Setting("date_order", "dmy"), " or mdy.")
        raise MissingOption(Lack(f"'{first}' could have the day or the month first.", advice))
    return np.asarray(readings[int(np.argmin(spans))])


def _from_numbers(table: TextTable, column: int, heading: Heading, rate: float | None) -> Stamps:
    values = table.numbers(column)
    _require_all(table, table.words(column), pl.Series(values).fill_nan(None))
    words, _, since = heading.unit.lower().partition(" since ")
    unit = _unit_among(words) or _unit_among(heading.name)
    if not (unit or rate or _NO_UNIT.fullmatch(words)):
        raise InputError(
            f"the times in column {column + 1} are in '{heading.unit}', which is no unit that "
            "mtsift knows. Name one of ns, us, ms, s, min, h and d, as in time [ms]."
        )
    guessed = ""
    if unit is None:
        unit, guessed = _likeliest_unit(values, rate)
    origin = 0
    if re.match(r"\d{4}-", since):
        origin = nanoseconds(datetime.fromisoformat(since.upper().removesuffix("UTC").strip()))
    elif unit == DAY and (count := _day_count(values[0])):
        values = values - _DAY_COUNTS[count]
    whole = np.floor(values[0])
    if not abs(values).max() * unit + abs(origin) < 8e18:
        raise InputError(
            f"the times in column {column + 1} are too large. Name their unit, as in time [ms]."
        )
    times = origin + int(whole) * int(unit) + np.round((values - whole) * unit).astype(np.int64)
    dated = bool(times[0] > 3e17)
    return Stamps(times, dated, "" if dated and unit != DAY else guessed)


def _unit_among(text: str) -> float | None:
    words = re.findall(r"[^\W\d_]+", text)
    units = [size for form, size in _UNITS.items() for word in words if re.fullmatch(form, word)]
    return units[0] if len(units) == 1 and not re.search(r"\d", text) else None


def _day_count(value: float) -> str | None:
    first, last = _RECENT_DAYS
    return next((name for name, zero in _DAY_COUNTS.items() if first < value - zero < last), None)


def _likeliest_unit(values: Floats, rate: float | None) -> tuple[float, str]:
    """Its size in nanoseconds, and its name unless `rate` has borne it out."""
    steps = np.diff(values[:2000])
    step = float(steps[steps <= 3 * np.quantile(steps, 0.9)].mean()) if len(steps) else 0.0
    for size in _UNITS.values() if rate else ():
        if abs(step * size * (rate or 0) / 1e9 - 1) < 0.2:
            return size, ""
    # As days, a fast logger's count of seconds gives an interval that no logger has.
    interval = step * 86400
    usual = 0 < interval < 1.01 or any(
        abs(interval / seconds - 1) < 2e-3 for seconds in (2, 3, 4, 5, 6, 8, 10, 15, 16, 20, 30, 60)
    )
    if usual and (count := _day_count(values[0])):
        return float(DAY), count
    # Counted from 1970, the size of the number gives its unit away.
    names = {1e9: "seconds", 1e6: "milliseconds", 1e3: "microseconds", 1.0: "nanoseconds"}
    size = next((size for size in names if abs(values[0]) * size < 5e18), 1.0)
    return size, names[size]


def _require_all(table: TextTable, words: pl.Series, parsed: pl.Series) -> None:
    if len(bad := parsed.is_null().arg_true()):
        raise InputError(
            f"{table.place(bad[0])}: '{words[bad[0]]}' is not a time like the others. "
            "Write times as 2024-05-31T12:00:00.5."
        )
