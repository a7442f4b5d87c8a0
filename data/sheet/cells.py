"""A sheet's rows and numbers, however a spreadsheet has saved them."""

import csv
import io
import re
from collections.abc import Callable, Iterable

from ...core.support.errors import InputError

DELIMITERS = ",;\t|"
_GROUPING = re.compile("[ '’\xa0\u202f\u2009]")
_THREE_DIGITS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,200 may be 1200 or 1.2
_ANGLE = re.compile(
    r"(?i)([nsew]?)\s*([-+]?)([\d.,]+)\s*[°º:d ]?\s*"
    r"(?:([\d.,]+)\s*['\u2032’:m ]?)?\s*"
    r"(?:([\d.,]+)\s*(?:[\"″”]|'')?)?\s*([nsew]?)"
)


def table_of(
    text: str, is_header: Callable[[list[str]], bool]
) -> tuple[str, list[tuple[int, list[str]]]]:
    """The delimiter, and the numbered rows from the header on, without the empty ones."""
    found = []
    for delimiter in DELIMITERS:
        try:
            reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
            rows = [(reader.line_num, [_plain(cell) for cell in row]) for row in reader]
        except csv.Error as error:
            raise InputError(f"it is no table: {error}.") from None
        first = next((at for at, (_, row) in enumerate(rows) if is_header(row)), None)
        if first is not None:
            found.append((len(rows[first][1]), delimiter, [r for r in rows[first:] if any(r[1])]))
    if not found:
        raise InputError("no line names the columns. One of them must be `station` or `path`.")
    return max(found, key=lambda one: one[0])[1:]


def decimal_mark(numbers: Iterable[str], delimiter: str) -> str:
    """What the cells that leave no doubt use; else what goes with the delimiter, if anything."""
    marks = set()
    for cell in numbers:
        signs = re.findall("[.,]", cell)
        if len(set(signs)) == 2 or (len(signs) == 1 and not _THREE_DIGITS.fullmatch(cell)):
            marks.add(signs[-1])
    return marks.pop() if len(marks) == 1 else {",": ".", ";": ","}.get(delimiter, "") * (not marks)


def number(cell: str, mark: str) -> float:
    text = _GROUPING.sub("", cell).replace("−", "-").removesuffix("°")
    signs = re.findall("[.,]", text)
    if _THREE_DIGITS.fullmatch(text) and not mark:
        raise ValueError(
            "its mark may be for decimals or for thousands; write it with more or fewer decimals"
        )
    if signs and not _THREE_DIGITS.fullmatch(text):
        mark = signs[-1] if signs.count(signs[-1]) == 1 else ",."[signs[-1] == ","]
    grouping = "," if mark == "." else "."
    if grouping in text and not re.fullmatch(
        rf"[-+]?\d{{1,3}}(\{grouping}\d{{3}})+(\{mark}\d*)?", text
    ):
        raise ValueError("it is not a number")
    try:
        return float(text.replace(grouping, "").replace(",", "."))
    except ValueError:
        raise ValueError("it is not a number") from None


def angle(cell: str, mark: str) -> float:
    """Also as 30°15'20" S. It has no thousands, so either mark is the decimal one."""
    if re.fullmatch(r"[-+]?\d[.,]?\d*[eE][-+]\d+", cell):
        return number(cell, mark)
    if not (match := _ANGLE.fullmatch(cell.replace("−", "-"))):
        raise ValueError("it is not an angle in degrees")
    before, sign, *parts, after = match.groups("")
    try:
        values = [float(part.replace(",", ".") or 0) for part in parts]
    except ValueError:
        raise ValueError("it is not an angle in degrees") from None
    if max(values[1:]) >= 60:
        raise ValueError("its minutes and seconds must be below 60")
    south_or_west = sign == "-" or (before + after).lower() in ("s", "w")
    return (-1 if south_or_west else 1) * (values[0] + values[1] / 60 + values[2] / 3600)


def yes(cell: str, mark: str) -> bool:
    word = cell.lower()
    if word in (
        "yes",
        "y",
        "true",
        "x",
        "reversed",
        "ja",
        "wahr",
        "oui",
        "vrai",
        "si",
        "sí",
        "sim",
    ):
        return True
    if word in ("no", "n", "false", "normal", "nein", "falsch", "non", "faux", "não"):
        return False
    raise ValueError("write yes or no")


def _plain(cell: str) -> str:
    """With plain blanks, and without the apostrophe that keeps text from being a formula."""
    return re.sub(r"^'(?=\s*[-=+@])", "", " ".join(cell.split()))
