"""One tab of event plots: rows in which some plots are square, over strips with one time axis."""

from collections.abc import Callable
from functools import partial
from typing import Any

from bokeh import models

from ...core.selection.regions import Region
from ..controls.widgets import column, figure_pane, row
from .clock import Clock
from .event_plot import EventPlot
from .rose import RosePlot
from .specs import Page, Rose, Spec

TIME_AXIS_PIXELS = 40
# The most of a row's width, in percent, that a square plot takes.
ARGAND_WIDTH, ROSE_WIDTH = 45, 30


class EventPage:
    """`on_shape` hears a plot and its box or lasso; `on_region` what needs no translating."""

    def __init__(
        self, page: Page, on_shape: Callable[..., None], on_region: Callable[[Region], None],
        on_zoom: Callable[[], None], on_double_click: Callable[[EventPlot, float, float], None],
    ) -> None:  # fmt: skip
        self.clock = Clock()
        self.plots: list[EventPlot | RosePlot] = []
        self._on_region, self._on_zoom = on_region, on_zoom
        self._event_plot = partial(
            EventPlot, on_brush=on_shape, on_zoom=self._zoomed, on_double_click=on_double_click
        )
        styles = {"flex": f"{page.row_height} 1 0", "container-type": "size"}
        rows = [
            row(*map(self._cell, cells), sizing_mode="stretch_both", styles=styles)
            for cells in page.rows
        ]
        time = models.Range1d(1, 10)
        self._strips = [
            self._event_plot(spec, clock=self.clock, x_range=time) for spec in page.strips
        ]
        self.plots += self._strips
        panes = [figure_pane(strip.figure) for strip in self._strips]
        for strip, pane in zip(self._strips, panes, strict=True):
            strip.figure.xaxis.visible = is_last = strip is self._strips[-1]
            pane.styles = {"flex": f"1 1 {TIME_AXIS_PIXELS if is_last else 0}px"}
        self.layout = column(*rows, *panes, sizing_mode="stretch_both")

    def _cell(self, spec: Spec | Rose | tuple[Spec, ...]) -> Any:
        if isinstance(spec, tuple):
            return column(*map(self._cell, spec), sizing_mode="stretch_both")
        if isinstance(spec, Rose):
            self.plots.append(rose := RosePlot(spec, self._on_region))
            return square_pane(rose.figure, ROSE_WIDTH)
        self.plots.append(plot := self._event_plot(spec))
        return (
            square_pane(plot.figure, ARGAND_WIDTH) if spec.is_argand else figure_pane(plot.figure)
        )

    def _zoomed(self, moved: EventPlot) -> None:
        for strip in self._strips if moved in self._strips else ():
            if strip.spans and moved.spans:
                strip.spans, strip.zoomed = [moved.spans[0], strip.spans[1]], True
        self._on_zoom()


def square_pane(figure: Any, widest: int) -> Any:
    """For a figure with set borders, in a row that is a CSS container. Its frame is square.

    The style sheet sizes it, so that it is square at every moment of a resize.
    """
    across = figure.min_border_left + figure.min_border_right
    up = figure.min_border_top + figure.min_border_bottom
    side = f"round(down, min(100cqh - {up}px, {widest}cqw - {across}px), 1px)"
    pane = figure_pane(figure)
    pane.styles = {
        "flex": "none",
        "width": f"calc({side} + {across}px)",
        "height": f"calc({side} + {up}px)",
    }
    return pane
