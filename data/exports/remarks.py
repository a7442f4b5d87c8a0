"""What a text export says beside its numbers, in lines that no name or note can break out of."""

from collections.abc import Iterable, Iterator
from urllib.parse import unquote

from ... import __version__
from ...core.sounding.transfer_function import TransferFunction
from .safety import escaped

WIDTH = 110


def remarks(result: TransferFunction) -> Iterator[str]:
    """Each line is a topic, `|` and text; a topic and `+` continues the line before."""
    yield from _lines("program", f"mtsift {__version__}")
    yield from _lines("station", result.station.name)
    yield from _lines(
        "units", "Z in (mV/km)/nT; time dependence exp(+iwt); variance of the complex value"
    )
    if result.remote:
        yield from _lines("remote", result.remote)
    for note in result.notes:
        yield from _lines("note", note)
    verdicts, reasons = result.data["verdict"].values, result.data["reason"].values
    for period, *row in zip(result.period, verdicts, reasons, strict=True):
        for output, verdict, reason in zip(result.outputs, *row, strict=True):
            if verdict:
                cause = f" ({reason})" if reason else ""
                yield from _lines("verdict", f"{period:.6g} s {output} {verdict}{cause}")
    for line in result.recipe.split("\n") if result.recipe else ():
        yield from _lines("recipe", line)


def read_remarks(lines: Iterable[str], topic: str) -> list[str]:
    found: list[str] = []
    for line in map(str.strip, lines):
        if line.startswith(f"{topic} |"):
            found.append(line[len(topic) + 3 :])
        elif line.startswith(f"{topic} +") and found:
            found[-1] += line[len(topic) + 3 :]
    return [unquote(text) for text in found]


def _lines(topic: str, text: str) -> Iterator[str]:
    rest, mark = escaped(text), "|"
    while mark == "|" or rest:
        part, rest = rest[:WIDTH], rest[WIDTH:]
        kept = part.rstrip(" ")  # other programs trim the ends of lines
        yield f"{topic} {mark} {kept}{'%20' * (len(part) - len(kept))}"
        mark = "+"
