"""A rose diagram of the events' polarization, in which a dragged sector brushes directions."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh import events, models

from ...core.selection.regions import Sector
from ...core.statistics.polarization import azimuth
from ..look import theme
from ..state.ticks import batched
from . import style
from .axes import Span
from .frames import LAYERS, Frame, PlotContext, count_in_bins
from .specs import Rose
from .style import as_columns, empty_source

PETALS = 36  # in half the circle: an azimuth and its opposite are one direction
PETAL_WIDTH = 180 / PETALS
REACH = 1.24  # of the axes, in radii, to leave room for the compass
_POINTS = {"north": ("N", "E", "S", "W"), "sensors": ("x", "y", "-x", "-y")}
# The browser draws the sector while it is dragged. It adds up the angle along the pointer's way,
# so that the way decides which side of the circle is meant.
_DRAG = """
const bearing = Math.atan2(cb_obj.x, cb_obj.y) * 180 / Math.PI, kind = cb_obj.event_name
if (kind == "panstart") dragged.way = null
if (Math.hypot(cb_obj.x, cb_obj.y) > 0.15) {
  const way = dragged.way ??= {first: bearing, swept: 0}
  way.swept += ((bearing - way.first - way.swept) % 360 + 540) % 360 - 180
}
if (!dragged.way) return
const {first, swept} = dragged.way, ends = [first, first + swept].sort((a, b) => b - a)
const [start, end] = ends.map((angle) => [90 - angle, 270 - angle].map((a) => a * Math.PI / 180))
dragged.data = kind == "panend" ? {start: [], end: []} : {start, end}
if (kind == "panend") plot.tags = [Date.now(), first, swept]
"""


def dragged_sector(field: str, first: float, swept: float) -> Sector:
    """From the bearing `first`, clockwise by `swept` degrees. A click takes its petal."""
    start, width = min(first, first + swept), min(abs(swept), 180)
    if width < PETAL_WIDTH / 2:
        start, width = first // PETAL_WIDTH * PETAL_WIDTH, PETAL_WIDTH
    return Sector.checked(
        {"field": field, "start": round(start, 1) % 180, "width": round(width, 1)}
    )


class RosePlot:
    """It has the methods of an `EventPlot`, but its axes never move."""

    spans: list[Span] | None = None
    zoomed, holds_still = False, True

    def __init__(self, spec: Rose, on_brush: Callable[[Sector], None]) -> None:
        self.spec = spec
        name = f"rose of {spec.field}"
        self.figure = plot = style.bare_figure(
            title=spec.title, name=name, x_range=models.Range1d(-REACH, REACH),
            y_range=models.Range1d(-REACH, REACH),
        )  # fmt: skip
        style.set_borders(plot, left=2, right=2, top=20, bottom=24)
        plot.update(outline_line_color=None, styles=plot.styles | {"cursor": "crosshair"})
        plot.grid.visible = plot.yaxis.visible = False
        plot.xaxis.ticker = []
        self._sources = {
            "petals": empty_source("start", "end", *LAYERS, name=f"{name} petals"),
            "sector": empty_source("start", "end", name=f"{name} sector"),
            "compass": empty_source("x", "y", "text"),
        }
        dragged = empty_source("start", "end")
        dragged.syncable = False
        self._draw(dragged)
        drag = models.CustomJS(args={"dragged": dragged, "plot": plot}, code=_DRAG)
        for kind in (events.PanStart, events.Pan, events.PanEnd):
            plot.js_on_event(kind, drag)

        def brush(first: float, swept: float) -> None:
            on_brush(dragged_sector(spec.field, first, swept))

        def clicked(event: Any) -> None:
            if 0 < np.hypot(event.x, event.y) <= 1:
                brush(float(np.degrees(np.arctan2(event.x, event.y))), 0)

        plot.on_change("tags", batched(lambda attr, old, new: brush(*new[1:])))
        plot.on_event(events.Tap, batched(clicked))

    def use_tool(self, name: str) -> None:
        """A drag is always a sector."""

    def frame(self, context: PlotContext, spans: list[Span] | None) -> Frame:
        return rose_frame(self.spec, context)

    def show(self, frame: Frame, palette: tuple[str, ...]) -> None:
        self.figure.title.text, self.figure.xaxis.axis_label = frame.title, frame.labels[0]
        for name, source in self._sources.items():
            source.data = frame.sources[name]

    def _draw(self, dragged: Any) -> None:
        plot, sources = self.figure, self._sources
        spokes = np.exp(1j * np.radians(np.arange(0, 180, 30)))
        faint = {"line_color": theme.REJECTED_PALE, "line_width": 0.8}
        plot.segment(-spokes.real, -spokes.imag, spokes.real, spokes.imag, **faint)
        plot.circle([0, 0], [0, 0], [0.5, 1], fill_color=None, **faint)
        for layer, colour in LAYERS.items():
            plot.wedge(
                0, 0, layer, "start", "end", source=sources["petals"], fill_color=colour,
                line_color=None,
            )  # fmt: skip
        for source in (sources["sector"], dragged):
            plot.wedge(
                0, 0, 1.03, "start", "end", source=source, color=theme.BRUSHED, fill_alpha=0.08,
                line_dash="dashed",
            )  # fmt: skip
        plot.text(
            "x", "y", "text", source=sources["compass"], anchor="center", text_color=theme.AXIS,
            text_font=style.FONT, text_font_size=theme.SIZES["tiny"],
        )  # fmt: skip


def rose_frame(spec: Rose, context: PlotContext) -> Frame:
    """A petal's area is in proportion to its events, so that a peak does not dwarf the rest."""
    focus, brush = context.focus, context.brush
    angles = azimuth(focus.events.shared, spec.field, least=0)
    counts, _ = count_in_bins(
        np.where(focus.events.valid, angles, np.nan), context, (0, 180), PETALS
    )
    most = counts["all"].max()
    radii = {name: np.tile(np.sqrt(count / max(1, most)), 2) for name, count in counts.items()}
    petals = _wedges(np.arange(PETALS) * PETAL_WIDTH, PETAL_WIDTH) | radii
    sector = _wedges(np.empty(0), 0)
    if isinstance(brush, Sector) and brush.field == spec.field:
        sector = _wedges(np.array([brush.start]), brush.width)
    places = 1.14 * np.array([[0, 1], [1, 0], [0, -1], [-1, 0]])
    points = zip(places.tolist(), _POINTS[focus.recipe.spectra.axes], strict=True)
    compass = as_columns(("x", "y", "text"), [(*place, text) for place, text in points])
    scale = f"Rim: {most:.0f} events in {PETAL_WIDTH:g}°" if most else "No event has it"
    return Frame(
        spec.title, (scale, ""), [], {"petals": petals, "sector": sector, "compass": compass}
    )


def _wedges(starts: Any, width: float) -> dict[str, Any]:
    """Azimuths and their opposites as Bokeh's angles, which run anticlockwise from east."""
    both = np.concatenate([starts, starts + 180])
    return {"start": np.radians(90 - both - width), "end": np.radians(90 - both)}
