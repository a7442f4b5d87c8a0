"""A table's time columns, as nanoseconds."""

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from ...core.support.arrays import Integers
from ...core.support.errors import InputError
from .header import Heading
from .layout import CALENDAR_DAY, CLOCK, DATE
from .table import TextTable

NAMES = ("time", "t", "date", "datetime", "timestamp", "utc", "epoch", "unix", "unixtime",
         "seconds", "sec", "secs", "elapsed", "zeit")  # fmt: skip
PARTS = (
    ("year", "yyyy"),
    ("month",),
    ("day",),
    ("hour", "hh"),
    ("minute", "min"),
    ("second", "sec", "ss"),
)
DAY = 86_400 * 10**9
_UNITS = {"s": 1e9, "sec": 1e9, "seconds": 1e9, "ms": 1e6, "us": 1e3, "µs": 1e3, "ns": 1.0,
          "min": 60e9, "h": 3600e9, "d": float(DAY), "days": float(DAY)}  # fmt: skip
_EXCEL_1970 = 25569
_CLOCK_PARTS = (
    r"(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([AaPp][Mm])?\s*(?:Z|UTC|([-+])(\d\d):?(\d\d)?)?$"
)


class AmbiguousDates(InputError):
    """Day and month cannot be told apart."""


def is_time(heading: Heading) -> bool:
    return heading.name in NAMES


def stamped_columns(table: TextTable) -> list[int]:
    """Those whose cells are dates or times of day."""
    first = table.layout.sample[0]
    return [i for i, cell in enumerate(first) if DATE.fullmatch(cell) or CLOCK.fullmatch(cell)]


def read_times(
    table: TextTable, headings: Sequence[Heading], date_order: str | None
) -> tuple[Integers, bool] | None:
    """The rows' times, and whether they count from 1970; None without a time column."""
    names, first = [heading.name for heading in headings], table.layout.sample[0]
    parts = [next((names.index(n) for n in part if n in names), None) for part in PARTS]
    if None not in parts:
        return from_parts(*(table.numbers(i) for i in parts if i is not None)), True
    stamped = stamped_columns(table)
    dates = [i for i in stamped if DATE.fullmatch(first[i])]
    clocks = [i for i in stamped if ":" in first[i] or "T" in first[i][8:9]]
    if clocks:
        clock = _time_of_day(table, clocks[0])
        if dates:
            return _with_dates(table, dates[0], clock, date_order), True
        return clock + DAY * np.cumsum(np.diff(clock, prepend=clock[0]) < -DAY // 2), False
    named = [i for i, heading in enumerate(headings) if is_time(heading) and i not in stamped]
    return _from_numbers(table, named[0], headings[named[0]]) if named else None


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
        raise AmbiguousDates(
            f"'{first}' could have the day or the month first. "
            "Say which with --date-order dmy or mdy."
        )
    return np.asarray(readings[int(np.argmin(spans))])


def _from_numbers(table: TextTable, column: int, heading: Heading) -> tuple[Integers, bool]:
    values = table.numbers(column)
    _require_all(table, table.words(column), pl.Series(values).fill_nan(None))
    unit = _UNITS.get(heading.unit.lower())
    if unit is None and 30_000 < values[0] < 70_000 and np.median(np.diff(values[:99])) < 1e-3:
        unit, values = float(DAY), values - _EXCEL_1970  # a spreadsheet's days
    elif unit is None:  # counted from 1970, the size of the number gives its unit away
        unit = next((u for u in (1e9, 1e6, 1e3) if abs(values[0]) * u < 5e18), 1.0)
    whole = np.floor(values[0])
    if not abs(values).max() * unit < 8e18:
        raise InputError(
            f"the times in column {column + 1} are too large. Name their unit, as in time [ms]."
        )
    times = int(whole) * int(unit) + np.round((values - whole) * unit).astype(np.int64)
    return times, bool(times[0] > 3e17)


def _require_all(table: TextTable, words: pl.Series, parsed: pl.Series) -> None:
    if len(bad := parsed.is_null().arg_true()):
        raise InputError(
            f"{table.place(bad[0])}: '{words[bad[0]]}' is not a time like the others. "
            "Write times as 2024-05-31T12:00:00.5."
        )
