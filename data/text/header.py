"""Column names, and the units written beside or beneath them."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from .layout import CLOCK, COMMENT_MARKS, DATE, Layout, split

SEARCHED_LINES = 6
LONGEST_HEADING = 200
# Such a title may have as many words as the table has columns, and its Hz is no channel.
_RATE = re.compile(r"^\W*(sampl|rate|fs\b|freq)[^\d,;\t]*[\d.]+ +Hz\W*$", re.IGNORECASE)
# In "Hx remote" or "ref_Bx", the second word is no unit.
_REMOTE_MARK = re.compile(
    r"^([hb][xy](?=[\s_]+(?:rem|ref|rr?(?![a-z])))"
    r"|(?:remote|reference|rem|ref|rr|r)(?=[\s_]+[hb][xy]))[\s_]+(\w)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Heading:
    """`name` is in lower case, without its unit."""

    name: str = ""
    unit: str = ""


def parse_heading(text: str) -> Heading:
    text = re.sub(r"\s*[=:]\s*", " ", text.strip()[:LONGEST_HEADING].strip("\"'")).strip()
    text = _REMOTE_MARK.sub(r"\1\2", text)
    bracketed = re.fullmatch(r"(.+?)[\s_]*[(\[{](.*)[)\]}]", text)
    joined = re.fullmatch(r"([A-Za-z]+\d?)(?:\s+in\s+|\s*[/,]\s*|[\s_]+)(.+)", text)
    name, unit = found.groups() if (found := bracketed or joined) else (text, "")
    if re.fullmatch(r"[xyz123]", unit, re.IGNORECASE):  # H_x
        name, unit = name + unit, ""
    return Heading(re.sub(r"[\s_-]", "", name.lower()), unit.strip())


def find_headings(layout: Layout, is_known: Callable[[Heading], bool]) -> list[Heading] | None:
    """The line above the rows that names the most known columns, with any line of units."""
    lines = [line for line in layout.above if line.strip(" \t;,|-=")][-SEARCHED_LINES:]
    beneath: list[str] | None = None
    best, most = None, 0
    for line in reversed(lines):
        cells = _cells(line, layout)
        if cells is None or _RATE.search(line):
            continue
        headings = [parse_heading(cell) for cell in cells]
        if (known := sum(map(is_known, headings))) > most:  # a line of units may hold "Hz"
            units = [cell.strip("()[] -") for cell in beneath or [""] * len(cells)]
            best = [Heading(h.name, h.unit or u) for h, u in zip(headings, units, strict=True)]
            most = known
        beneath = cells
    return best


def stated_value(layout: Layout, label: str) -> str:
    """What follows the pattern `label` on a line above the rows, as in `Elevation: 120`."""
    pattern = re.compile(rf"\W*(?:{label})\b[\s:=;,\"]+(.*)", re.IGNORECASE)
    found = next(filter(None, map(pattern.match, layout.above)), None)
    return found[1].strip(' \t\xa0;,|"[]') if found else ""


def _cells(line: str, layout: Layout) -> list[str] | None:
    """One for each column, or None if the line cannot be a header."""
    line = re.sub(r"[^\S\t]", " ", line).strip(" ").lstrip(COMMENT_MARKS)
    line = re.sub(r"(?<! ) *+= *+(?=[(\[])", "", line)
    for delimiter in (layout.delimiter, ",", " "):
        # Between blanks, a unit in brackets belongs to the name before it, unless all are units.
        attached = delimiter == " " and not line.lstrip().startswith(("(", "["))
        cells = split(re.sub(r"(?<!\s)\s++(?=[(\[])", "", line) if attached else line, delimiter)
        first = layout.sample[0]
        if len(cells) == layout.width - 1:
            # A time with a blank in it makes two columns under one name; a line may end in a mark.
            pairs = pairwise(first)
            at = [i for i, (a, b) in enumerate(pairs) if DATE.fullmatch(a) and CLOCK.fullmatch(b)]
            if at:
                cells.insert(at[0], "date")
            elif not first[-1]:
                cells.append("")
        if len(cells) == layout.width or (len(cells) == layout.width + 1 and not cells[-1]):
            return cells[: layout.width]
    return None
