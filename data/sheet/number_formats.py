"""What a workbook's cell shows, by its number format (ECMA-376 part 1, 18.8.31).

Words, units and leading zeros that the format adds are part of the meaning. Digits that it rounds
away are kept.
"""

import math
import operator
import re
from datetime import date, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from .cells import MISLEADING, Date, Numeric

LONGEST_FORMAT = 255  # Excel's own limit
_TOKEN = re.compile(
    r"""(?ix) "(?P<quoted>[^"]*)" | \\(?P<escaped>.) | \[\$(?P<currency>[^-\]]*)[^\]]*\]
    | (?P<padding>[_*].) | \[(?P<condition>(?:<>|[<>]=?|=)\ ?-?[\d.]+)\]
    | (?P<clock>\[h+\]|\[m+\]|\[s+\]|h+|m{1,2}(?!m)|s+) | (?P<colour>\[[^\]]*\])
    | (?P<whole>general|[0\#?.,]+e[-+][0\#]+|(?:[0\#?]+\ )?[0\#?]+/[\d\#?]+)
    | (?P<calendar>am/pm|a/p|[ymd]+) | (?P<digit>[0\#?]) | (?P<sign>[.,%@;]) | (?P<plain>.)"""
)
_LITERALS = ("quoted", "escaped", "currency", "plain")
_COMPARISONS = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq,
    "<>": operator.ne,
}  # fmt: skip
_SECONDS = {"h": 3600, "m": 60, "s": 1}


class _Token(NamedTuple):
    kind: str
    text: str


_Section = tuple[_Token, ...]


def shown(value: object, form: str) -> str:
    """`MISLEADING` where the format hides the value, its sign or its leading part."""
    sections = _sections(form[:LONGEST_FORMAT])
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str):
        own = next((section for section in sections if _has(section, "@")), None)
        return "".join(value if t.kind == "@" else _literal(t) for t in own) if own else value
    if isinstance(value, time):
        value = timedelta(
            hours=value.hour, minutes=value.minute, seconds=value.second,
            microseconds=value.microsecond,
        )  # fmt: skip
    if isinstance(value, date):
        return Date(value)
    number = value / timedelta(days=1) if isinstance(value, timedelta) else value
    assert isinstance(number, int | float)
    try:
        section, sign = _section_for(number, sections)
        if _has(section, "calendar"):
            return Date(value)
        if _has(section, "clock"):
            return sign + _clock(abs(number) * 86400, section)
        text = _number(Decimal(f"{abs(number):.15g}"), section)
    except ValueError:
        return MISLEADING
    has_words = any(token.kind in _LITERALS and token.text.strip() for token in section)
    if (number and not text.strip()) or (number < 0 and not (sign or has_words)):
        return MISLEADING
    return Numeric(" ".join((sign + text.strip()).split()))


@lru_cache(maxsize=256)
def _sections(form: str) -> tuple[_Section, ...]:
    """For positive numbers, negative ones, zero and text, unless they state conditions."""
    sections: list[list[_Token]] = [[]]
    for match in _TOKEN.finditer(form or "General"):
        kind = match.lastgroup or ""
        if match[0] == ";":
            sections.append([])
        elif kind != "colour":
            sections[-1].append(_Token(match[0] if kind == "sign" else kind, match[kind]))
    return tuple(map(tuple, sections))


def _has(section: _Section, *kinds: str) -> bool:
    return any(token.kind in kinds for token in section)


def _literal(token: _Token) -> str:
    return token.text if token.kind in (*_LITERALS, ".", ",", "%") else ""


def _section_for(number: float, sections: tuple[_Section, ...]) -> tuple[_Section, str]:
    """And the minus sign, unless the section is for negative numbers and so has its own."""
    minus = "-" if number < 0 else ""
    numeric = [section for section in sections[:3] if not _has(section, "@")]
    if not numeric:
        return _sections("General")[0], minus
    if not any(_has(section, "condition") for section in numeric):
        at = 1 if number < 0 else 2 if number == 0 else 0
        return (numeric[at], "") if at < len(numeric) else (numeric[0], minus)
    for section in numeric:
        condition = next((token.text for token in section if token.kind == "condition"), "")
        if not condition:
            return section, minus
        limit = float(condition.lstrip("<>= "))
        comparison = condition.rstrip("0123456789.- ")
        if _COMPARISONS[comparison](number, limit):
            return section, "" if comparison[0] == "<" and limit <= 0 else minus
    return (), minus


def _number(size: Decimal, section: _Section) -> str:
    """Words may stand between the digits, as in 00°00.0' for 3015.5."""
    places = [at for at, token in enumerate(section) if token.kind in ("digit", "whole", ".")]
    if not places:
        return "".join(map(_literal, section))
    before, body = section[: places[0]], section[places[0] : places[-1] + 1]
    after = section[places[-1] + 1 :]
    point = next((at for at, token in enumerate(body) if token.kind == "."), len(body))
    whole, decimals = body[:point], body[point + 1 :]
    for commas in (after, whole[::-1]):  # each that ends the digits divides by 1000
        size /= 1000 ** next((at for at, t in enumerate(commas) if t.kind != ","), len(commas))
    size *= 100 ** sum(token.kind == "%" for token in section)
    if any(token.kind != "digit" for token in decimals):
        raise ValueError("words among the decimals")
    digits, _, fraction = f"{size.normalize():f}".partition(".")
    digits = digits.zfill(sum(token == ("digit", "0") for token in whole))
    fraction = fraction.ljust(sum(token.text == "0" for token in decimals), "0")
    text = ""
    for token in reversed(whole[1:]):
        if token.kind == "digit":
            digits, text = digits[:-1], digits[-1:] + text
        elif token.kind != ",":
            text = _literal(token) + text
    number = digits + text + (f".{fraction}" if fraction else "")
    return "".join(map(_literal, before)) + number + "".join(map(_literal, after)).lstrip(",")


def _clock(seconds: float, section: _Section) -> str:
    """Excel takes 30:15:20 for a time, and crews use times to show degrees and minutes."""
    units = [token.text.lower() for token in section if token.kind == "clock"]
    sizes = [_SECONDS[unit.strip("[")[0]] for unit in units]
    most = math.inf if units[0][0] == "[" else sizes[0] * (24 if units[0][0] == "h" else 60)
    left = round(seconds, 3)
    if left >= most or sizes != sorted(set(sizes), reverse=True):
        raise ValueError("its leading part is not shown")
    parts = []
    for token in section:
        if token.kind == "clock":
            size, width = sizes.pop(0), len(token.text.strip("[]"))
            count, left = divmod(left, size) if sizes else (left / size, 0)
            parts.append(f"{count:0{width + 7}.6f}".rstrip("0").rstrip("."))
        elif token.kind != ".":
            parts.append(_literal(token))
    return "".join(parts).strip()
