"""Several results' events at one period: an Argand plot each, and when they are kept."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from bokeh import models

from ...core.events.elements import main_input
from ...core.support.arrays import Complexes, Floats
from ..look import theme
from ..state.comparison import Entry, EntryEvents
from . import style
from .axes import Span, axis_label, bulk_span, equally_wide
from .clock import Clock
from .comparison import allow_zoom, colour_of
from .style import Columns, as_columns, empty_source
from .time_axis import TimeAxis

MAX_DRAWN_EVENTS = 1200  # of a plot's kept ones, and as many of its rejected ones
MAX_TIME_BINS = 300
STRIP_PIXELS = 22
# In the order of drawing. A paler grey would be lost in the dark theme, at this size.
EVENT_COLOURS = {"rejected": "#8C939C", "kept": theme.KEPT}
# Opposite borders add up to the same, so that a square figure has a square frame.
_BORDERS = {"left": 56, "right": 8, "bottom": 56, "top": 8}
_BARS = ("left", "right", "bottom", "top", "colour")


@dataclass(frozen=True, eq=False)
class EventsFrame:
    """What the plots show, worked out off the event loop. The lists are in the results' order.

    `argands` has each plot's sources, and `captions` says what they hold.
    """

    output: str
    spans: tuple[Span, Span]
    argands: list[dict[str, Columns]]
    captions: list[str]
    bars: Columns
    time_span: Span
    time_axis: TimeAxis

    @classmethod
    def of(
        cls, found: Sequence[EntryEvents | None], period: float, output: str, time_axis: TimeAxis
    ) -> "EventsFrame":
        """None stands for a result with no events here."""
        spans = square_spans([events for events in found if events])
        argands = [_argand(events) for events in found]
        captions = [
            _caption(events, sources, spans, period)
            if events
            else f"No events of {output.capitalize()} at this period"
            for events, sources in zip(found, argands, strict=True)
        ]
        return cls(output, spans, argands, captions, *_kept_in_time(found, time_axis), time_axis)


class ComparedEvents:
    """Built for some results, and updated in place as the period or the output changes."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self.entries = entries
        across, up = models.Range1d(1, 10), models.Range1d(1, 10)
        self.argands, self._sources = [], []
        for at in range(len(entries)):
            plot = style.bare_figure(name=f"compared events {at}", x_range=across, y_range=up)
            style.set_borders(plot, **_BORDERS)
            sources = {name: empty_source("x", "y") for name in ("rejected", "kept", "estimate")}
            for name, colour in EVENT_COLOURS.items():
                plot.scatter(
                    "x", "y", source=sources[name], size=3.5, fill_color=colour, line_color=None,
                    fill_alpha=0.8,
                )  # fmt: skip
            # Thin, so that it hides no kept event.
            plot.scatter(
                "x", "y", source=sources["estimate"], marker="cross", size=22, line_color=theme.INK
            )
            for axis in plot.axis:
                axis.ticker.desired_num_ticks = 3
                axis.formatter = models.CustomJSTickFormatter(
                    code="return `${+tick.toPrecision(4)}`"
                )
            allow_zoom(plot)
            self.argands.append(plot)
            self._sources.append(sources)
        self._bars = empty_source(*_BARS)
        self.in_time = plot = style.bare_figure(name="compared in time")
        plot.quad(
            "left", "right", "top", "bottom", source=self._bars, fill_color="colour",
            line_color=None,
        )  # fmt: skip
        plot.yaxis.ticker = [-at for at in range(len(entries))]
        plot.yaxis.major_label_overrides = {
            -at: models.PlainText(_shortened(entry.name)) for at, entry in enumerate(entries)
        }
        plot.ygrid.visible = False
        style.set_range(plot.y_range, 0.5 - len(entries), 0.5)
        allow_zoom(plot, "width")
        self.time_axis: TimeAxis | None = None
        self._clock = Clock()
        self._clock.put_on(plot)

    def show_clock(self, local: bool) -> None:
        if self.time_axis:
            self._clock.follow(self.time_axis, local)

    def show(self, frame: EventsFrame) -> None:
        element = f"z{main_input(frame.output) + 1}"
        for plot, sources, columns in zip(self.argands, self._sources, frame.argands, strict=True):
            plot.xaxis.axis_label = axis_label(f"{element}_real", frame.output)
            plot.yaxis.axis_label = axis_label(f"{element}_imag", frame.output)
            style.set_range(plot.x_range, *frame.spans[0])
            style.set_range(plot.y_range, *frame.spans[1])
            for name, source in sources.items():
                source.data = columns[name]
        self._bars.data = frame.bars
        self.in_time.title.text = f"Fraction of {frame.output.capitalize()}'s events kept, in time"
        self.time_axis = frame.time_axis
        style.set_range(self.in_time.x_range, *frame.time_span)


def square_spans(found: Sequence[EntryEvents]) -> tuple[Span, Span]:
    """Equally long, with room for the bulk of each result's events and for its estimate."""
    limits = []
    for part in (np.real, np.imag):
        ends = [end for e in found if len(e.kept) for end in _bulk(part(e.values), e)]
        ends += [float(part(e.estimate)) for e in found if np.isfinite(e.estimate)]
        low, high = min(ends, default=-1.0), max(ends, default=1.0)
        margin = 0.02 * (high - low) or 0.02 * abs(high) or 1.0
        limits.append((low - margin, high + margin))
    across, up = equally_wide(limits)
    return across, up


def _bulk(values: Floats, events: EntryEvents) -> Span:
    if not np.isfinite(values).any():
        return 0.0, 0.0
    return bulk_span(values, events.kept, False)


def _argand(events: EntryEvents | None) -> dict[str, Columns]:
    none: Complexes = np.zeros(0, complex)
    groups = dict.fromkeys(("rejected", "kept", "estimate"), none)
    if events:
        # Each group is thinned by itself, so that a small kept cluster stays whole.
        groups["rejected"] = _thinned(events.values[~events.kept])
        groups["kept"] = _thinned(events.values[events.kept])
        groups["estimate"] = np.array([events.estimate])
    return {name: {"x": z.real.copy(), "y": z.imag.copy()} for name, z in groups.items()}


def _thinned(values: Complexes) -> Complexes:
    """At random, since every n-th event could fall in step with periodic noise."""
    if len(values) <= MAX_DRAWN_EVENTS:
        return values
    return np.random.default_rng(0).choice(values, MAX_DRAWN_EVENTS, replace=False)


def _caption(
    events: EntryEvents, sources: dict[str, Columns], spans: tuple[Span, Span], period: float
) -> str:
    kept, count = np.count_nonzero(events.kept), len(events.kept)
    words = f"{kept} of {count} kept"
    if style.seconds(events.period) != style.seconds(period):
        words += f" at {style.seconds(events.period)}"
    (left, right), (bottom, top) = spans
    x, y = events.values.real, events.values.imag
    if outside := np.count_nonzero((x < left) | (x > right) | (y < bottom) | (y > top)):
        words += f"; {outside} off the plot"
    thinned = [
        f"{drawn} of the {name}"
        for name, total in (("kept", kept), ("rejected", count - kept))
        if (drawn := len(sources[name]["x"])) < total
    ]
    return f"{words}. Thinned to {' and '.join(thinned)}" if thinned else words


def _kept_in_time(found: Sequence[EntryEvents | None], time_axis: TimeAxis) -> tuple[Columns, Span]:
    """A strip for each result. It is grey where there are events, and filled as far as kept."""
    bars = []
    for at, events in enumerate(found):
        if not (events and len(events.time)):
            continue
        time = time_axis.shown(events.time)
        spacing = float(np.median(np.diff(time))) if len(time) > 1 else 1 / time_axis.seconds
        first, length = time[0] - spacing / 2, time[-1] - time[0] + spacing
        # Whole numbers of events, or the bins would beat against them.
        width = spacing * np.ceil(length / spacing / MAX_TIME_BINS - 1e-6)
        bins = ((time - first) // width).astype(int)
        counts, kept = np.bincount(bins), np.bincount(bins, events.kept)
        for place in np.flatnonzero(counts):
            left, bottom = first + place * width, -at - 0.4
            right, top = (
                min(left + width, first + length),
                bottom + 0.8 * kept[place] / counts[place],
            )
            if kept[place] < counts[place]:
                bars.append((left, right, top, bottom + 0.8, theme.REJECTED_PALE))
            if kept[place]:
                bars.append((left, right, bottom, top, colour_of(events.entry)))
    span = min((bar[0] for bar in bars), default=0.0), max((bar[1] for bar in bars), default=1.0)
    return as_columns(_BARS, bars), span


def _shortened(name: str) -> str:
    return name if len(name) <= 26 else f"{name[:14]}…{name[-11:]}"
