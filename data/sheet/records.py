"""From a table's text to each row's values, by the names of their columns."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from ...core.support.errors import InputError
from .cells import EMPTY, decimal_mark, is_comment
from .columns import COLUMNS
from .headings import Heading, checked_headings, header_strength, heading_of
from .table import MOST_ROWS, Row, lines_in_words, too_large

NO_NUMBER = ("na", "nan", "null")  # as R and pandas write it; a station may be named so
SAME_ANGLE = 5e-4  # degrees; one column may have seconds and the other decimals
MOST_FAULTS = 10

Record = tuple[int, dict[str, Any]]  # its line, and its values
_TOTAL = re.compile(
    r"(?i)(((grand |sub[- ]?)?totals?|totale|sum|suma|summe|gesamt|mean|average|avg|promedio"
    r"|moyenne|mittelwert|count|итого|合[计計])\.?( of .*| stations| sites| \(.*)? ?([:=].*)?)"
)


def records_of(table: list[Row], delimiter: str, notes: list[str]) -> list[Record]:
    """`table` starts at its header. Bad cells are all named, and what is not used is noted."""
    texts, rows = _header_and_rows(table, delimiter, notes)
    headings = checked_headings(texts)
    rows = without_totals(rows, headings, notes)
    letters = _join_hemispheres(headings, rows)
    numeric = [at for at, one in enumerate(headings) if one and _holds_numbers(one)]
    mark = decimal_mark((cells[at] for _, cells in rows for at in numeric), delimiter)
    records, faults = [], list[str]()
    for line, cells in rows:
        values, own = _values(headings, cells, mark)
        faults += (f"line {line}, {fault}." for fault in own)
        if len(faults) > MOST_FAULTS:
            faults[MOST_FAULTS:] = ["There are more."]
            break
        if values:
            records.append((line, values))
    if faults:
        raise InputError("\n  ".join(faults))
    unused = dict.fromkeys(
        text or f"column {at + 1}"
        for at, (text, heading) in enumerate(zip(texts, headings, strict=True))
        if not (heading or at in letters) and (text or any(cells[at] for _, cells in rows))
    )
    if unused:
        notes.insert(0, f"not used: {', '.join(unused)}.")
    notes += _doubtful_rows(rows, records)
    return records


def _doubtful_rows(rows: list[Row], records: list[Record]) -> Iterator[str]:
    if empty := sorted(dict(rows).keys() - dict(records).keys()):
        yield f"{lines_in_words(empty)}: left out, for lack of a station or a path."
    if any(len(values) > 1 for _, values in records):
        alone = {line: own.get("station", "") for line, own in records if len(own) == 1}
        if bare := [line for line, name in alone.items() if re.search(r" |^\W+$", name)]:
            yield f"{lines_in_words(bare)}: read as a station. If it is a remark, start it with #."


def _header_and_rows(
    table: list[Row], delimiter: str, notes: list[str]
) -> tuple[list[str], list[Row]]:
    """The rows are as wide as the header, and without comments and repeats of it."""
    (_, texts), *rows = table
    repeats = [texts]
    if rows and _continues_header(texts, rows[0][1]):
        repeats.append(rows.pop(0)[1])
        texts = list(_joined_headings(*repeats))
    rows = without_comments([row for row in rows if row[1] not in repeats], notes)
    if len(rows) > MOST_ROWS:
        raise too_large("it has too many rows")
    # In a workbook, no delimiter can have moved a cell.
    width = len(texts) if delimiter else max(len(cells) for _, cells in table)
    for line, cells in rows:
        if any(cells[width:]):
            raise InputError(
                f"line {line} has more cells than there are columns. Put quotes around a cell "
                "that holds the delimiter."
            )
    return _padded(texts, width), [(line, _padded(cells, width)) for line, cells in rows]


def _padded(cells: list[str], width: int) -> list[str]:
    return cells[:width] + [""] * (width - len(cells))


def _continues_header(upper: list[str], lower: list[str]) -> bool:
    """As a row of units does, or `Length` and `Azimuth` under `Ex`: it is of no station."""
    pairs = zip(upper, lower, strict=False)
    named = any(cell not in ("", text) and header_strength([text]) for text, cell in pairs)
    return not named and not any(cell.lstrip("-+")[:1].isdigit() for cell in lower)


def _joined_headings(upper: list[str], lower: list[str]) -> Iterator[str]:
    group = ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or group
        if below in ("", above) or below.lower() in EMPTY:
            yield above
        elif heading_of(both := f"{group} {below}"):
            yield both
        elif heading_of(below):
            yield below
        else:
            yield f"{group} ({below})"


def _join_hemispheres(headings: list[Heading | None], rows: list[Row]) -> set[int]:
    """A column of letters beside a latitude or longitude belongs to it. Which columns are such."""
    joined = set()
    for at, heading in enumerate(headings):
        sides = COLUMNS[heading.name].sides if heading else ""
        for other in (at + 1, at - 1):
            if not (sides and 0 <= other < len(headings)) or headings[other] or other in joined:
                continue
            letters = {cells[other].lower() for _, cells in rows} - set(EMPTY)
            if letters and letters <= set(sides):
                joined.add(other)
                for _, cells in rows:
                    if cells[at] and cells[other].lower() in letters:
                        cells[at] = f"{cells[at]} {cells[other]}"
    return joined


def _holds_numbers(heading: Heading) -> bool:
    column = COLUMNS[heading.name]
    return bool(column.units) or column.parse is None


def _values(
    headings: list[Heading | None], cells: list[str], mark: str
) -> tuple[dict[str, Any], list[str]]:
    """Of one row, and its faults. A column may stand twice if its cells agree."""
    values: dict[str, Any] = {}
    faults = []
    for heading, cell in zip(headings, cells, strict=True):
        if not (heading and COLUMNS[heading.name].option) or cell.lower() in EMPTY:
            continue
        if _holds_numbers(heading) and cell.lower() in NO_NUMBER:
            continue
        try:
            value = heading.value(cell, mark)
            if not _agree(values.setdefault(heading.name, value), value, heading):
                raise ValueError("the column is there twice, and the two differ; remove one")
        except ValueError as error:
            faults.append(f"{heading.name} '{cell[:40]}': {error}")
    return values, faults


def _agree(one: Any, other: Any, heading: Heading) -> bool:
    if not isinstance(one, float):
        return bool(one == other)
    if "deg" in COLUMNS[heading.name].units:
        return bool(one == other or abs((one - other + 180) % 360 - 180) <= SAME_ANGLE)
    return math.isclose(one, other, rel_tol=1e-3)


def without_comments(rows: list[Row], notes: list[str]) -> list[Row]:
    """One that could be a station is named. An apostrophe keeps a name with # from being one."""
    doubtful = [
        line
        for line, cells in rows
        if is_comment(cells) and (any(cells[1:]) or " " not in cells[0])
    ]
    if doubtful:
        notes.append(
            f"{lines_in_words(doubtful)}: left out, as a comment. For a station whose name starts "
            "with #, put an apostrophe before it."
        )
    return [
        (line, [cells[0][1:] if cells[0][:2] == "'#" else cells[0], *cells[1:]])
        for line, cells in rows
        if not is_comment(cells)
    ]


def without_totals(
    rows: list[Row], headings: Sequence[Heading | None], notes: list[str]
) -> list[Row]:
    """A row that has a path is a station, whatever it is called."""

    def is_total(cells: list[str]) -> bool:
        own = {one.name: cell for one, cell in zip(headings, cells, strict=True) if one}
        label = own.get("station") or next(filter(None, cells), "")
        has_path = own.get("path", "").lower() not in (*EMPTY, label.lower())
        return not has_path and bool(_TOTAL.fullmatch(label))

    if totals := [line for line, cells in rows if is_total(cells)]:
        notes.append(
            f"{lines_in_words(totals)}: left out, as a total. For a station of that name, give "
            "its path."
        )
    return [row for row in rows if row[0] not in totals]
