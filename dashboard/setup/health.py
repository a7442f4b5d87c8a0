"""What the logger recorded of its own health, as a table with a column for each channel."""

from collections.abc import Iterator

from ...core.recording.health import OF_CHANNELS, Reading
from ...core.recording.runs import Recording
from ...data.support.markup import Markup, table, tag


def health_parts(recording: Recording | None) -> Iterator[Markup]:
    """Nothing if the files state none."""
    if not (recording and recording.health):
        return
    yield tag("h3", "Logger's health")
    cells = {(r.channel, r.quantity): _value(r) for r in recording.health if r.channel}
    if names := [name for name in recording.channels if any(name == own for own, _ in cells)]:
        rows = (
            [_capital(quantity.name), *(cells.get((name, quantity), "") for name in names)]
            for quantity in OF_CHANNELS
            if any((name, quantity) in cells for name in names)
        )
        yield table(["", *map(_capital, names)], rows)
    if own := [reading for reading in recording.health if not reading.channel]:
        each = (tag("span", f"{_capital(r.quantity.name)} ", _value(r)) for r in own)
        yield tag("p", Markup(" · ").join(each))


def _value(reading: Reading) -> Markup:
    if not reading.warning:
        return tag("span", reading.words)
    unusual = f"Unusual: {reading.warning}"
    mark = tag("span", " ⚠", title=unusual, role="img", aria_label=unusual, style="cursor:help")
    return tag("b", reading.words, mark, kind="warn")


def _capital(name: str) -> str:
    return name[0].upper() + name[1:]
