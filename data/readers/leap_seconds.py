"""Leap seconds. Our times have no room for one, so what was recorded during it is left out."""

import numpy as np
from numpy.typing import NDArray

from ...core.support.arrays import Integers

SECOND = 10**9
# The midnights that followed one, from the IERS's Bulletin C. None is planned after 2016.
_JANUARIES = (*range(1973, 1981), 1988, 1990, 1991, 1996, 1999, 2006, 2009, 2017)
_JULYS = (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015)
_MIDNIGHTS = np.array(
    sorted([*(f"{year}-01" for year in _JANUARIES), *(f"{year}-07" for year in _JULYS)]),
    "datetime64[ns]",
).astype(np.int64)


def leaps_between(first_ns: int, last_ns: int) -> list[int]:
    """The midnights in that span that followed a leap second."""
    return [midnight for midnight in _MIDNIGHTS.tolist() if first_ns <= midnight <= last_ns]


def leap_note(midnight_ns: int) -> str:
    day = np.datetime64(midnight_ns - 1, "ns").astype("datetime64[D]")
    return f"The leap second at the end of {day} is left out."


def outside_leap_seconds(times: Integers) -> tuple[NDArray[np.bool_], list[str]]:
    """Which rows to keep, and a note for each leap second that has rows.

    A logger stamps it 23:59:60, which reads as 00:00:00, or as 23:59:59 for a second time.
    """
    kept, notes = np.ones(len(times), bool), []
    for midnight in leaps_between(int(times.min()), int(times.max()) + SECOND):
        for second in (midnight, midnight - SECOND):
            rows = np.flatnonzero((times >= second) & (times < second + SECOND))
            if len(rows) < 2 or rows[-1] - rows[0] >= len(rows):
                continue
            if again := _begins_again(times, rows):
                kept[rows[:again] if second == midnight else rows[again:]] = False
                notes.append(leap_note(midnight))
    return kept, notes


def _begins_again(times: Integers, rows: Integers) -> int:
    """After how many of one second's rows it starts anew; 0 if it does not."""
    if len(back := np.flatnonzero(np.diff(times[rows]) < 0)):
        return int(back[0]) + 1
    # With stamps in whole seconds, only the number of rows shows it.
    beside = times[rows[0] - 1] if rows[0] else times[min(rows[-1] + 1, len(times) - 1)]
    doubled = np.ptp(times[rows]) == 0 and len(rows) == 2 * np.count_nonzero(times == beside)
    return len(rows) // 2 if doubled else 0
