"""One event plot: a Bokeh figure that is built once and updated in place."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from bokeh import events, models
from bokeh.transform import transform

from ..look import theme
from ..state.ticks import batched
from . import style
from .axes import Span, in_lines
from .clock import Clock
from .finding_marks import draw_times
from .frames import LAYERS, Frame, PlotContext, make_frame
from .specs import ARGAND, Spec
from .style import as_columns, empty_source

_COLUMNS = {
    "points": ("x", "y", "code"),
    "image": ("image", "x", "y", "dw", "dh"),
    "bars": ("left", "right", *LAYERS),
    "guide": ("x", "y"),
    "level": ("x", "y"),
    "outline": ("x", "y"),
    "findings": ("x0", "x1"),
    "marks": ("x", "y", "marker", "colour", "label"),
    "hairs": ("x", "y", "colour"),
    "preview": ("x", "y", "colour"),
}
STRIP_BORDER = 122  # pixels, for a label that stands level
OnBrush = Callable[[list[float], list[float], bool], None]


class EventPlot:
    """`spans` are its axes as last seen; `zoomed` says that a person moved them.

    Each callback is first given the plot. A strip in time has a `clock`.
    """

    def __init__(
        self, spec: Spec, on_brush: Callable[..., None], on_zoom: Callable[["EventPlot"], None],
        on_double_click: Callable[["EventPlot", float, float], None], clock: Clock | None = None,
        **options: Any,
    ) -> None:  # fmt: skip
        self.spec, self.zoomed = spec, False
        self.spans: list[Span] | None = None
        self._on_zoom, self._clock = on_zoom, clock
        self._filled: set[str] = set()
        self._sources = {name: empty_source(*columns) for name, columns in _COLUMNS.items()}
        self._mapper = models.LinearColorMapper(palette=[theme.KEPT], low=-0.5, high=0.5)
        self.figure = style.bare_figure(
            log="y" if spec.logarithmic else "", ticks=3 if spec.is_strip else 5, title=spec.title,
            name=f"{spec.y or 'histogram'} of {spec.x}", **options,
        )  # fmt: skip
        self._remark = models.Label(
            x=models.Node.frame.right, y=models.Node.frame.top, x_offset=-3, y_offset=-2, text="",
            text_align="right", text_baseline="top", text_font=theme.FONT, text_font_size="10px",
            text_color=theme.AXIS, level="underlay",
        )  # fmt: skip
        self.figure.add_layout(self._remark)
        self._arrange_axes()
        self._draw()
        self._tools = select_tools(self.figure, partial(on_brush, self), spec.y is not None)
        wheel = models.WheelZoomTool(
            dimensions="both" if spec.y and not spec.is_strip else "width",
            maintain_focus=False,
            zoom_on_axis=not spec.is_argand,  # which would make its scales unequal
        )
        self._tools["Pan"] = models.PanTool(dimensions="both" if spec.y else "width")
        self.figure.add_tools(wheel, self._tools["Pan"])
        self.figure.toolbar.active_scroll = wheel
        self.figure.on_event(events.RangesUpdate, batched(self._moved))
        self.figure.on_event(
            events.DoubleTap, batched(lambda event: on_double_click(self, event.x, event.y))
        )

    @property
    def holds_still(self) -> bool:
        """While thresholds move. Quantiles are of the kept events, and so are fitted anew."""
        return self.zoomed or not self.spec.is_quantiles

    def use_tool(self, name: str) -> None:
        self.figure.toolbar.active_drag = self._tools.get(name, self._tools["Box"])

    def frame(self, context: PlotContext, spans: list[Span] | None) -> Frame:
        return make_frame(self.spec, context, spans)

    def show(self, frame: Frame, palette: tuple[str, ...]) -> None:
        plot = self.figure
        if self.spec.is_strip:
            plot.yaxis.axis_label = in_lines(frame.labels[1])
        else:
            plot.xaxis.axis_label, plot.yaxis.axis_label = frame.labels
        if frame.title:
            plot.title.text = f"{frame.title} ({frame.remark})" if frame.remark else frame.title
        else:
            self._remark.text = frame.remark
        self._mapper.update(palette=list(palette), high=len(palette) - 0.5)
        for axis, old, new in zip(
            (plot.x_range, plot.y_range), self.spans or (None, None), frame.spans, strict=True
        ):
            if old != new:
                style.set_range(axis, *new)
        self.spans = frame.spans
        self._fill(
            {name: data for name, data in frame.sources.items() if len(next(iter(data.values())))}
        )

    def show_preview(self, value: complex | None) -> None:
        """It comes after the events, which do not wait for it."""
        source = self._sources["preview"]
        rows = [] if value is None or np.isnan(value) else [(value.real, value.imag, theme.BRUSHED)]
        if rows or len(source.data["x"]):
            source.data = as_columns(_COLUMNS["preview"], rows)

    def _fill(self, sources: dict[str, Any]) -> None:
        for name in self._filled | set(sources):
            self._sources[name].data = sources.get(name) or as_columns(_COLUMNS[name])
        self._filled = set(sources)

    def _arrange_axes(self) -> None:
        plot, spec = self.figure, self.spec
        if not spec.logarithmic:
            plot.yaxis.ticker.desired_num_ticks = 4 if spec.title else 2
        plot.xaxis.ticker.desired_num_ticks = 4 if spec.title else 3
        plot.axis.major_label_policy = models.NoOverlap(min_distance=2)
        if spec.is_strip:
            plot.yaxis.axis_label_orientation = "horizontal"
            style.set_borders(plot, left=STRIP_BORDER, right=12, top=6, bottom=6)
            if spec.y in ("magnetic_bearing", "magnetic_polarization", "electric_azimuth"):
                plot.yaxis.ticker = plot.ygrid.ticker = models.FixedTicker(ticks=[-90, 0, 90, 180])
        else:
            # Upright numbers take the same room whatever they are, so the frame keeps its shape.
            plot.yaxis.major_label_orientation = "vertical"
            style.set_borders(plot, left=40, right=8, top=20 if spec.title else 6, bottom=40)
        if self._clock:
            self._clock.put_on(plot)

    def _draw(self) -> None:
        plot, sources = self.figure, self._sources
        if self.spec.is_strip:
            draw_times(plot, sources["findings"])
        if self.spec == ARGAND:
            self._draw_marks()  # first, so that they lie under the events and the MD limit
        if self.spec.y is None:
            for top, colour in LAYERS.items():
                plot.quad(
                    "left", "right", top, 0, source=sources["bars"], fill_color=colour,
                    line_color=None,
                )  # fmt: skip
        else:
            self._draw_events()
            width = 1 if self.spec.is_argand else 1.5
            plot.line("x", "y", source=sources["guide"], color=theme.INK, line_width=width)
            if self.spec.x == "strength":
                plot.line("x", "y", source=sources["level"], color=theme.INK, line_dash="dashed")
        plot.patch(
            "x", "y", source=sources["outline"], color=theme.BRUSHED, fill_alpha=0.06,
            line_dash="dashed",
        )  # fmt: skip

    def _draw_events(self) -> None:
        plot, sources = self.figure, self._sources
        plot.image_rgba("image", "x", "y", "dw", "dh", source=sources["image"])
        points = plot.scatter(
            "x", "y", source=sources["points"], size=3, line_color=None, fill_alpha=0.8,
            fill_color=transform("code", self._mapper),
        )  # fmt: skip
        hover = models.HoverTool(renderers=[points], tooltips="@x{0.[000]}, @y", limit=1)
        if self._clock:
            hover.update(tooltips="@x{custom}: @y", formatters={"@x": self._clock.hover_format()})
        plot.add_tools(hover)

    def _draw_marks(self) -> None:
        plot, marks = self.figure, self._sources["marks"]
        for name in ("hairs", "preview"):
            hairs = {"source": self._sources[name], "line_color": "colour", "line_alpha": 0.55}
            plot.vspan("x", **hairs)
            plot.hspan("y", **hairs)
        plot.scatter(
            "x", "y", source=marks, marker="marker", size=18, fill_color=None, line_color="colour",
            line_width=1.5,
        )  # fmt: skip
        plot.text(
            "x", "y", "label", source=marks, x_offset=8, y_offset=-6, text_color=theme.INK,
            text_font=style.FONT, text_font_size="12px", text_font_style="bold",
        )  # fmt: skip

    def _moved(self, event: Any) -> None:
        spans = [(event.x0, event.x1), (event.y0, event.y1)]
        if (
            self.spans
            and np.isfinite(np.array(spans, float)).all()
            and not np.allclose(spans, self.spans, atol=0)
        ):
            self.spans, self.zoomed = spans, True
            self._on_zoom(self)


def select_tools(plot: Any, on_brush: OnBrush, both_axes: bool = True) -> dict[str, Any]:
    """They select nothing in the browser: the geometry goes to the server, which has all events."""
    nothing = plot.scatter("x", "y", source=empty_source("x", "y"))
    shared = {"renderers": [nothing], "continuous": False, "persistent": False}
    tools: dict[str, Any] = {
        "Box": models.BoxSelectTool(dimensions="both" if both_axes else "width", **shared)
    }
    if both_axes:
        tools["Lasso"] = models.LassoSelectTool(**shared)
    plot.add_tools(*tools.values())
    plot.toolbar.active_drag = tools["Box"]

    def selected(event: Any) -> None:
        shape = event.geometry
        if not event.final or shape["type"] not in ("rect", "poly"):
            return
        box = shape["type"] == "rect"
        xs, ys = ([shape[f"{a}0"], shape[f"{a}1"]] if box else list(shape[a]) for a in "xy")
        if len(xs) >= (2 if box else 3) and np.isfinite(np.array([xs, ys], float)).all():
            on_brush([float(x) for x in xs], [float(y) for y in ys], box)

    plot.on_event(events.SelectionGeometry, batched(selected))
    return tools
