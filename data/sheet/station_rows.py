"""Telling a sheet's stations from its comments and totals. What is left out is named."""

import re
from collections.abc import Sequence

from .cells import EMPTY, is_comment
from .headings import Heading
from .table import Row, lines_in_words

_TOTAL = re.compile(
    r"(?i)(((grand |sub[- ]?)?totals?|totale|sum|suma|summe|gesamt|mean|average|avg|promedio"
    r"|moyenne|mittelwert|count|итого|合[计計])\.?( of .*| stations| sites| \(.*)? ?([:=].*)?)"
)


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
