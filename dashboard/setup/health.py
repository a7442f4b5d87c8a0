"""What the logger recorded of its own health, as a table with a row for each channel."""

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
    if quantities := [q for q in OF_CHANNELS if any(q == stated for _, stated in cells)]:
        rows = (
            [tag("b", name.capitalize()), *(cells.get((name, q), "") for q in quantities)]
            for name in recording.channels
            if any((name, quantity) in cells for quantity in quantities)
        )
        yield table(["", *(_capital(quantity.name) for quantity in quantities)], rows)
    if own := [reading for reading in recording.health if not reading.channel]:
        each = (tag("span", f"{_capital(r.quantity.name)} ", _value(r)) for r in own)
        yield tag("p", Markup(" · ").join(each))


def _value(reading: Reading) -> Markup:
    if not reading.warning:
        return tag("span", reading.words)
    return tag("span", f"{reading.words} ⚠ {reading.warning}", kind="warn")


def _capital(name: str) -> str:
    return name[0].upper() + name[1:]
