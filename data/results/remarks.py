"""What a text export says beside its numbers, in lines that no name or note can break out of."""

import re
from collections.abc import Iterable, Iterator
from urllib.parse import unquote

import numpy as np

from ...core.sounding.transfer_function import INPUTS, TransferFunction
from ...core.support.version import VERSION
from ..support.safe_text import escaped
from .conventions import UNDATED, recorded
from .decisions import as_remarks, fates

WIDTH = 110
TIME_DEPENDENCE = r"exp(+ i\omega t)"  # as the archive spells it
HEADER = ("operator", "survey", "location")


def remarks(result: TransferFunction, suffix: str) -> Iterator[str]:
    """Each line is a topic, `|` and text; a topic and `+` continues the line before."""
    yield from _lines("program", f"mtsift {VERSION}")
    yield from _lines("station", result.station.name)
    for topic in HEADER:
        if text := getattr(result.station, topic):
            yield from _lines(topic, text)
    if result.recorded_ns:
        yield from _lines(
            "recorded", " to ".join(f"{t:%Y-%m-%dT%H:%M:%SZ}" for t in recorded(result))
        )
    else:
        yield from _lines("undated", f"where a date is needed, {UNDATED:%Y-%m-%d} stands for none")
    yield from _lines(
        "units", "Z in (mV/km)/nT; time dependence exp(+iwt); variance of the complex value"
    )
    if result.remote:
        yield from _lines("remote", result.remote)
    for note in result.notes:
        yield from _lines("note", note)
    for fate in fates(result, suffix):
        yield from _lines("format", fate)
    for finding in result.findings:
        yield from _lines("finding", finding.model_dump_json(exclude_defaults=True))
    yield from _verdicts(result)
    for decision in as_remarks(result):
        yield from _lines("decided", decision)
    for line in result.recipe.split("\n") if result.recipe else ():
        yield from _lines("recipe", line)


def reference_method(result: TransferFunction) -> str:
    """In the archive's words."""
    return "Robust Remote Reference" if result.remote else "Robust Single Station"


def _verdicts(result: TransferFunction) -> Iterator[str]:
    """Each row's, and then that of any element that has another."""
    names = ("verdict", "reason", "element_verdict", "element_reason")
    of_row, why, of_element, element_why = (result.data[name].values for name in names)
    for at, verdict in np.ndenumerate(of_row):
        place, row = (
            f"{result.period[at[0]]:.6g} s {result.outputs[at[1]]}",
            (verdict, str(why[at])),
        )
        if verdict:
            yield from _lines("verdict", f"{place} {_with_reason(*row)}")
        for name, *own in zip(INPUTS, of_element[at], element_why[at], strict=True):
            if tuple(own) != row:
                yield from _lines("element", f"{place} {name} {_with_reason(*own)}")


def _with_reason(verdict: str, reason: str) -> str:
    return f"{verdict} ({reason})" if reason else verdict


def read_remarks(lines: Iterable[str], topic: str) -> list[str]:
    found: list[str] = []
    for line in map(str.strip, lines):
        if line.startswith(f"{topic} |"):
            found.append(line[len(topic) + 3 :])
        elif line.startswith(f"{topic} +") and found:
            found[-1] += line[len(topic) + 3 :]
    return [unquote(text) for text in found]


def other_lines(lines: Iterable[str]) -> list[str]:
    """Those that are no remark, so that a note's words are not taken for the file's own."""
    return [line for line in lines if not re.match(r"\s*[a-z]+ [|+]( |$)", line)]


def _lines(topic: str, text: str) -> Iterator[str]:
    rest, mark = escaped(text), "|"
    while mark == "|" or rest:
        part, rest = rest[:WIDTH], rest[WIDTH:]
        kept = part.rstrip(" ")  # other programs trim the ends of lines
        yield f"{topic} {mark} {kept}{'%20' * (len(part) - len(kept))}"
        mark = "+"
