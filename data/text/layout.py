"""Finding, from a table's first lines, its delimiter, its header and its first row."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from ...core.support.errors import InputError

DELIMITERS = (";", "\t", "|", ",", " ")  # the space stands for any run of blanks
COMMENT_MARKS = "#%!/"
SPREADSHEET_ERRORS = ("#n/a", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!")
MISSING_WORDS = (
    "", "nan", "-nan", "na", "n/a", "null", "none", "-", "--", "?", "missing", *SPREADSHEET_ERRORS,
)  # fmt: skip
NUMBER = re.compile(r"[-+−]?(\d[\d.,'’\xa0\u202f]*|[.,]\d+)([eEdD][-+]?\d+)?|[-+]?inf")
CALENDAR_DAY = r"\d{1,4}[-/.]\w{1,3}[-/.]\d{2,4}|\d\d? [A-Za-z]{3} \d{4}"
# Runs of blanks are matched possessively, or a long one would take seconds to give up.
_AFTER_SECONDS = r"([.,]\d+)?\s*+([AaPp][Mm])?\s*+([A-Z]{1,4}|[-+]\d\d:?(\d\d)?)?"
DATE = re.compile(
    rf"({CALENDAR_DAY})([T _]+\d\d?:\d\d(:\d\d)?{_AFTER_SECONDS})?|\d{{8}}T\d{{6}}{_AFTER_SECONDS}"
)
CLOCK = re.compile(r"\d{1,2}:\d\d(:\d\d([.,]\d+)?)?( ?[AaPp][Mm]|Z|[-+]\d\d:?\d\d)?")
SNIFFED_LINES = 400


class NoRows(InputError):
    """The text is no table at all."""


@dataclass(frozen=True)
class Layout:
    """`above` are the lines before `first_row`, which counts from 0."""

    delimiter: str
    first_row: int
    sample: list[list[str]]
    above: list[str]

    @property
    def width(self) -> int:
        return len(self.sample[0])

    @property
    def filled(self) -> list[int]:
        """The columns that are not empty, as one after a line's last delimiter is."""
        return [i for i in range(self.width) if any(row[i] for row in self.sample)]


def find_layout(text: str, single_column: bool = False) -> Layout:
    lines = text[:2_000_000].split("\n", SNIFFED_LINES)
    lines = lines[:-1] if len(lines) > SNIFFED_LINES or len(text) > 2_000_000 else lines
    scored = [found for d in DELIMITERS if (found := _try(lines, d))]
    if single_column:  # 1,5 is then one number and not two
        scored = [found for found in scored if len(found[1].filled) == 1] or scored
    if not scored:
        raise NoRows("it holds no rows of numbers. Give a table with one row for each line.")
    layout = max(scored, key=lambda found: (round(found[0], 2), found[1].width > 1))[1]
    _refuse_damaged_first_row(layout)
    return layout


def _refuse_damaged_first_row(layout: Layout) -> None:
    """Passed over as a title, it would make every later sample one step early."""
    for number, line in reversed(list(enumerate(layout.above, 1))):
        cells = split(line, layout.delimiter)
        if is_comment(line) or not any(cells):
            continue
        if len(cells) == layout.width < 2 * sum(map(is_value, cells)):
            odd = next((cell for cell in cells if not is_value(cell)), line)
            raise InputError(
                f"line {number}: '{odd[:40]}' is not a number like the others. Mend it, or start "
                "the line with # if it is a title."
            )
        if not any(map(is_value, cells)):  # the header
            return


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = re.sub(r"[ \t]+", " ", line.strip())
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def is_value(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in (NUMBER, DATE, CLOCK))


def is_comment(line: str) -> bool:
    start = line.lstrip().lower()
    return start[:1] in tuple(COMMENT_MARKS) and not start.startswith(SPREADSHEET_ERRORS)


def _try(lines: list[str], delimiter: str) -> tuple[float, Layout] | None:
    """The layout under this delimiter, and the share of its cells that then make sense."""
    rows = {i: split(line, delimiter) for i, line in enumerate(lines) if not is_comment(line)}
    data = {i: cells for i, cells in rows.items() if _is_data(cells)}
    if not data:
        return None
    width = Counter(map(len, data.values())).most_common(1)[0][0]
    whole = {i: cells for i, cells in data.items() if len(cells) == width}
    usual = list(whole.values())[len(whole) // 2]
    first = next(i for i, cells in whole.items() if _is_typical(cells, usual))
    sample = [cells for i, cells in whole.items() if i >= first]
    sense = sum(is_value(c) or c.lower() in MISSING_WORDS for cells in sample for c in cells)
    # "1,5 2,5" splits at commas too, but its middle cell gives that away.
    broken = sum(
        bool(re.fullmatch(r"[-+\d.,eE]++[\s;|][-+\d.,eE\s;|]+", c)) for r in sample for c in r
    )
    joined = sum(c.count(",") > 1 for cells in sample for c in cells) * (width == 1)
    score = (sense - 10 * broken - joined) / (width * len(data)) * len(data) / len(lines)
    return score, Layout(delimiter, first, sample, lines[:first])


def _is_data(cells: list[str]) -> bool:
    values = sum(map(is_value, cells))
    known = [cell for cell in cells if cell.lower() not in MISSING_WORDS]
    marked = any(cell.lower() in ("nan", "n/a", *SPREADSHEET_ERRORS) for cell in cells)
    return 2 * values >= len(known) and (values > 0 or marked)


def _is_typical(cells: list[str], usual: list[str]) -> bool:
    """A title such as `Site;12;;;` has words where the rows have numbers."""
    if sum(map(bool, cells)) * 2 < sum(map(bool, usual)):
        return False
    words = [not is_value(cell) and cell.lower() not in MISSING_WORDS for cell in cells]
    return not any(word and is_value(other) for word, other in zip(words, usual, strict=True))
