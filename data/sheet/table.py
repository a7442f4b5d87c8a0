"""A sheet's rows of text, and the limits on their size."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from ...core.support.errors import InputError
from .cells import is_comment
from .headings import header_strength

MOST_ROWS, MOST_COLUMNS, MOST_BYTES = 10_000, 500, 2**24
MOST_TITLE_ROWS = 100
MOST_NAMED = 10
DELIMITERS = ",;\t| "
_LAST_LINE = "\0"  # which no text holds

Row = tuple[int, list[str]]  # its number, and its cells


def too_large(what: str) -> InputError:
    return InputError(
        f"{what}. A field sheet may have {MOST_ROWS:,} rows, {MOST_COLUMNS} columns and "
        f"{MOST_BYTES // 2**20} MiB of text. Is it a recording?"
    )


def no_header() -> InputError:
    return InputError("no line names the columns. One of them must be `station` or `path`.")


def lines_in_words(lines: Sequence[int]) -> str:
    more = f" and {len(lines) - MOST_NAMED} more" if len(lines) > MOST_NAMED else ""
    named = ", ".join(map(str, lines[:MOST_NAMED]))
    return f"lines {named}{more}" if len(lines) > 1 else f"line {named}"


def filled(rows: Iterable[Row]) -> Iterator[Row]:
    """Without the empty ones. It stops at the first that lies beyond the limits."""
    for count, (line, cells) in enumerate(row for row in rows if any(row[1])):
        if count > MOST_ROWS + MOST_TITLE_ROWS:
            raise too_large("it has too many rows")
        if any(cells[MOST_COLUMNS:]):
            raise too_large(f"line {line} has too many columns")
        yield line, cells[:MOST_COLUMNS]


def find_header(rows: Sequence[Row]) -> tuple[int, int]:
    """How many columns the likeliest header names, and which row it is."""
    strengths = [header_strength(cells[:MOST_COLUMNS]) for _, cells in rows[:MOST_TITLE_ROWS]]
    best = max(strengths, default=0)
    return best, strengths.index(best) if best else 0


def from_header(rows: list[Row], notes: list[str]) -> list[Row]:
    """Without the titles above it. Another table among those is named."""
    at = find_header(rows)[1]
    if earlier := [line for line, cells in rows[: max(at - 1, 0)] if header_strength(cells) > 1]:
        notes.append(
            f"lines {earlier[0]} to {rows[at - 1][0]}: left out, as they lie above the header, "
            "but they look like another table."
        )
    return rows[at:]


def text_table(text: str, notes: list[str]) -> tuple[str, list[Row]]:
    """The delimiter, and the rows from the header on."""
    delimiter = max(DELIMITERS, key=lambda delimiter: _fit(text, delimiter))
    if not _fit(text, delimiter)[0]:
        raise no_header()
    try:
        *rows, (_, last) = filled(_rows(f"{text}\n{_LAST_LINE}", delimiter))
    except csv.Error as error:
        raise InputError(f"it is no table: {error}. Is a quotation mark left open?") from None
    if last != [_LAST_LINE]:
        raise InputError(f"a quotation mark after line {rows[-1][0] if rows else 0} is left open.")
    rows = [(line, list(map(plain, cells))) for line, cells in rows]
    rows = [row for row in from_header(rows, notes) if any(row[1])]
    if delimiter == " ":
        _require_full_rows(rows)
    return delimiter, rows


def plain(cell: str) -> str:
    """With plain blanks, and without the apostrophe that keeps text from being a formula."""
    return re.sub(r"^'(?=\s*[-=+@])", "", " ".join(cell.split()))


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    lines: Iterable[str] = io.StringIO(text)
    if delimiter == " ":
        lines = (" ".join(line.split()) for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")
    return ((reader.line_num, cells) for cells in reader)


def _fit(text: str, delimiter: str) -> tuple[int, bool, int]:
    """The more columns a delimiter finds in the header, the likelier it is. Blanks come last."""
    try:
        rows = (row for row in _rows(text[: 2**18], delimiter) if any(row[1]))
        top = list(islice(rows, MOST_TITLE_ROWS))
    except csv.Error:
        return 0, False, 0
    strength, at = find_header(top)
    if delimiter == " ":  # every title has blanks
        return strength * (strength > 1), False, 0
    return strength, True, len(top[at][1]) if strength else 0


def _require_full_rows(rows: list[Row]) -> None:
    """Between blanks, a cell that is left out moves the rest under other headings."""
    if rows[0][1][0] == "#":
        del rows[0][1][0]
    for line, cells in rows:
        if len(cells) != len(rows[0][1]) and not is_comment(cells):
            raise InputError(
                f"line {line} does not have one cell for each heading. Part them with commas or "
                "tabs, and not with blanks."
            )
