"""The dates of result files."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from ...core.sounding.transfer_function import TransferFunction

# Where a format demands a date that is not known. mt-metadata reads and writes it as none.
UNDATED = datetime(1980, 1, 1, tzinfo=UTC)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(
    r"(\d{1,4}) ?([-/. ]) ?(\d\d?|[a-z]{3,9})[-/. ] ?(\d{1,4})"
    r"(?:[ t-]+(\d\d?):(\d\d)(?::(\d\d))?)?(?: ?(?:utc|gmt|z))?",
    re.IGNORECASE,
)


def recorded(result: TransferFunction) -> tuple[datetime, datetime]:
    """The start and the end to write, to the second."""
    if result.recorded_ns is None:
        return UNDATED, UNDATED
    start, end = (_EPOCH + timedelta(seconds=time // 10**9) for time in result.recorded_ns)
    return start, end


def day_comes_first(dates: Iterable[str]) -> bool:
    """EDI's standard puts the month first, but one date such as 25/11/03 gives a file away."""
    return any(re.match(r"(1[3-9]|[23]\d)[/-]\d\d?[/-]", date) for date in dates)


def parse_date(text: str, day_first: bool = False) -> datetime:
    """As 2014-08-17T04:58, 08/17/14 04:58, 17.08.2014 or 17 AUG 2014; UTC unless it says."""
    if not (match := _DATE.fullmatch(text)):
        moment = datetime.fromisoformat(text)
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    first, mark, middle, last, *time = match.groups("0")
    if middle.isalpha():
        middle, day_first = str(_MONTHS.index(middle[:3].lower()) + 1), True
    if len(first) == 4:
        year, month, day = first, middle, last
    elif day_first or mark == ".":
        day, month, year = first, middle, last
    else:
        month, day, year = first, middle, last
    century = 0 if len(year) > 2 else 2000 if 2000 + int(year) <= datetime.now(UTC).year else 1900
    hour, minute, second = map(int, time)
    return datetime(century + int(year), int(month), int(day), hour, minute, second, tzinfo=UTC)
