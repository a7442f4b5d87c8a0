"""The polarization of a field over period: a source that stays put is a level streak."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from bokeh import events, models

from ...core.events.band_events import Events
from ...core.selection.regions import Region, Sector
from ...core.statistics.polarization import azimuth
from ...core.support.arrays import Floats
from ..look import theme
from ..state.ticks import batched
from . import style
from .axes import Span
from .colouring import SCALE
from .event_plot import select_tools
from .style import empty_source, fill
from .time_period_image import evenly_in_period

BIN_WIDTH = 10  # degrees
PERCENTAGES = (0.0, 30.0)  # the ends of the colours; evenly spread directions have 5.6


def direction_percentages(events: Events, field: str) -> Floats:
    """Of the events in each bin of azimuth from 0 to 180 degrees; NaN if none has a direction."""
    angles = azimuth(events.shared, field, least=0)[events.valid]
    counts = np.histogram(angles[np.isfinite(angles)], 180 // BIN_WIDTH, (0, 180))[0]
    return np.asarray(100 * counts / (counts.sum() or np.nan))


class DirectionMap:
    """`on_brush` hears a sector and its periods, and `on_click` a period."""

    def __init__(
        self, field: str, on_brush: Callable[[Region, Sequence[float]], None],
        on_click: Callable[[float], None],
    ) -> None:  # fmt: skip
        self.field, self._on_brush = field, on_brush
        name = f"directions of {field}"
        self.figure: Any = style.bare_figure(
            "Period (s)", f"Azimuth of {field.upper()} (°)", "x", ticks=5, name=name,
            title=f"Polarization of {field.upper()}", y_range=models.Range1d(0, 180),
        )  # fmt: skip
        plot, names = self.figure, ("image", "x", "y", "dw", "dh")
        plot.yaxis.ticker, plot.grid.visible = [0, 45, 90, 135, 180], False
        self._image = empty_source(*names, name=f"{name} image")
        low, high = PERCENTAGES
        mapper = models.LinearColorMapper(SCALE, low=low, high=high, nan_color=theme.PAPER)
        plot.image(*names, source=self._image, color_mapper=mapper)
        self._outline = empty_source("left", "right", "top", "bottom")
        plot.quad(
            *self._outline.data, source=self._outline, color=theme.BRUSHED, fill_alpha=0.1,
            line_width=2,
        )  # fmt: skip
        self._cursor = models.Span(dimension="height", line_color=theme.INK, line_dash="dotted")
        plot.add_layout(self._cursor)
        select_tools(plot, self._brush)
        plot.on_event(events.Tap, batched(lambda event: on_click(event.x)))

    def show(self, periods: Floats, percentages: Floats) -> None:
        """`percentages` are (period, bin)."""
        image, (left, right) = evenly_in_period(periods, percentages)
        fill(self._image, [(np.ascontiguousarray(image.T), left, 0, right - left, 180)])
        style.set_range(self.figure.x_range, left, right)

    def point_at(self, period: float, brush: Region | None, periods: Span) -> None:
        self._cursor.location = period
        boxes = []
        if isinstance(brush, Sector) and brush.field == self.field:
            boxes = [(*periods, low + brush.width, low) for low in (brush.start, brush.start - 180)]
        fill(self._outline, boxes)

    def _brush(self, periods: list[float], azimuths: list[float], _: bool) -> None:
        low, high = (round(min(max(end, 0), 180), 1) for end in sorted(azimuths))
        if high > low:
            sector = {"field": self.field, "start": low, "width": round(high - low, 1)}
            self._on_brush(Sector.checked(sector), periods)
