"""What a sheet's cells mean, however a spreadsheet has saved them.

Each is understood whole. If not, a `ValueError` says why.
"""

import re
from collections.abc import Iterable

UNCALCULATED = "#FORMULA!"  # stands for a formula that was saved without its value
MISLEADING = "#FORMAT!"  # stands for a value that its number format does not show as it is
EMPTY = ("", "-", "--", "–", "—", "n/a", "#n/a", "none")
_ERROR = re.compile(r"#[A-Z/0]+[!?]")
_GROUPING = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_THREE_DIGITS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,200 may be 1200 or 1.2
_DECIMAL = re.compile(r"[-+]?(\d++\.?\d*+|\.\d++)([eE][-+]?\d{1,2})?")
_YES = ("yes", "y", "true", "1", "x", "reversed", "ja", "wahr", "oui", "vrai", "si", "sí", "sim")
_NO = ("no", "n", "false", "0", "normal", "nein", "falsch", "non", "faux", "não")


class Numeric(str):
    """A cell that a workbook holds as a number, so its point is the decimal one."""


class Date(str):
    """A cell that a workbook holds as a date, as Excel makes one of 1-2 or MAR1."""


def is_comment(cells: list[str]) -> bool:
    """A row that starts with #, but not with a station's number such as #12."""
    first = cells[0]
    if not first.startswith("#") or first.lower() in EMPTY or is_error(first):
        return False
    is_sentence = len(first.split()) > 2 and not any(cells[1:])
    return is_sentence or not first[1:2].isdigit()


def is_error(cell: str) -> bool:
    return bool(_ERROR.fullmatch(cell))


def require_no_error(cell: str) -> None:
    if cell == UNCALCULATED:
        raise ValueError("it is a formula with no value; open the sheet and save it again")
    if cell == MISLEADING:
        raise ValueError("its number format hides part of its value; format it as General")
    if isinstance(cell, Date):
        raise ValueError("it is held as a date; format it as Text, and type it again")
    if is_error(cell):
        raise ValueError("its formula has failed")


def split_unit(cell: str) -> tuple[str, str]:
    """50 m is 50 and m."""
    match = re.fullmatch(r"(.*[\d.,]) ?([^\W\d_][^\d]*)", cell[:60])
    return (match[1], match[2]) if match and len(cell) <= 60 else (cell, "")


def decimal_mark(cells: Iterable[str], delimiter: str) -> str:
    """What the cells that leave no doubt use; else what goes with the delimiter, if anything."""
    marks = set()
    for cell in (split_unit(cell)[0] for cell in cells if not isinstance(cell, Numeric)):
        signs = re.findall("[.,]", cell)
        if len(set(signs)) == 2 or (len(signs) == 1 and not _THREE_DIGITS.fullmatch(cell)):
            marks.add(signs[-1])
    return (
        marks.pop()
        if len(marks) == 1
        else ("" if marks else {",": ".", ";": ","}.get(delimiter, ""))
    )


def number(cell: str, mark: str) -> float:
    text = cell.replace("−", "-")
    if re.match(r"[-+]?\d{1,3}[ '’]", text):
        text = _GROUPING.sub("", text)
    signs = re.findall("[.,]", text)
    if _THREE_DIGITS.fullmatch(text) and not mark:
        raise ValueError(
            "its mark may be for decimals or for thousands; write it with more or fewer decimals"
        )
    if signs and not _THREE_DIGITS.fullmatch(text):
        mark = signs[-1] if signs.count(signs[-1]) == 1 else ",."[signs[-1] == ","]
    grouping = "," if mark == "." else "."
    grouped = rf"[-+]?\d{{1,3}}(\{grouping}\d{{3}})+(\{mark}\d*)?"
    digits = text.replace(grouping, "").replace(",", ".")
    if (grouping in text and not re.fullmatch(grouped, text)) or not _DECIMAL.fullmatch(digits):
        raise ValueError("it is not a number")
    return float(digits)


def yes(cell: str) -> bool:
    if cell.lower() not in (*_YES, *_NO):
        raise ValueError("write yes or no")
    return cell.lower() in _YES


def channel_names(cell: str) -> list[str]:
    return re.split(r"[\s,;+]+", cell.strip(",;+ "))


def channel_pairs(cell: str) -> list[list[str]]:
    names = channel_names(cell)
    return [names[at : at + 2] for at in range(0, len(names), 2)]
