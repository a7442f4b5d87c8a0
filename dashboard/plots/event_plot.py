"""One event plot: a Bokeh figure that is built once and updated in place."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh import events, models
from bokeh.transform import transform

from ..look import theme
from ..state.ticks import batched
from . import style
from .axes import Span
from .columns import as_columns, empty_source
from .finding_marks import draw_times
from .frames import Frame
from .specs import ARGAND, Spec

_COLUMNS = {
    "points": ("x", "y", "code"),
    "image": ("image", "x", "y", "dw", "dh"),
    "bars": ("left", "right", "all", "kept", "quiet", "brushed"),
    "guide": ("x", "y"),
    "level": ("x", "y"),
    "outline": ("x", "y"),
    "findings": ("x0", "x1"),
    "marks": ("x", "y", "marker", "colour", "label"),
}
OnBrush = Callable[[list[float], list[float], bool], None]


class EventPlot:
    """`spans` are its axes as last seen; `zoomed` says that a person moved them."""

    def __init__(
        self, spec: Spec, on_brush: OnBrush, on_zoom: Callable[[], None],
        on_double_click: Callable[[float, float], None],
    ) -> None:  # fmt: skip
        self.spec, self.zoomed = spec, False
        self.spans: list[Span] | None = None
        self._on_zoom = on_zoom
        self._filled: set[str] = set()
        self._sources = {name: empty_source(*columns) for name, columns in _COLUMNS.items()}
        self._mapper = models.LinearColorMapper(palette=[theme.KEPT], low=-0.5, high=0.5)
        name = f"{spec.y or 'histogram'} of {spec.x}"
        self.figure = style.bare_figure(
            log="y" * spec.logarithmic, title=spec.title, name=name, min_border_left=50
        )
        self.figure.xaxis.ticker.desired_num_ticks = 4
        self._draw()
        self._tools = select_tools(self.figure, on_brush, both_axes=spec.y is not None)
        wheel = models.WheelZoomTool(dimensions="both" if spec.y else "width", maintain_focus=False)
        self._tools["Pan"] = models.PanTool(dimensions="both" if spec.y else "width")
        self.figure.add_tools(wheel, self._tools["Pan"])
        self.figure.toolbar.active_scroll = wheel
        self.figure.on_event(events.RangesUpdate, batched(self._moved))
        self.figure.on_event(
            events.DoubleTap, batched(lambda event: on_double_click(event.x, event.y))
        )

    def use_tool(self, name: str) -> None:
        self.figure.toolbar.active_drag = self._tools.get(name, self._tools["Box"])

    def show(self, frame: Frame, palette: tuple[str, ...]) -> None:
        plot = self.figure
        plot.title.text = frame.title
        plot.xaxis.axis_label, plot.yaxis.axis_label = frame.labels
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

    def _fill(self, sources: dict[str, Any]) -> None:
        for name in self._filled | set(sources):
            self._sources[name].data = sources.get(name) or as_columns(_COLUMNS[name])
        self._filled = set(sources)

    def _draw(self) -> None:
        plot, sources = self.figure, self._sources
        if self.spec.x == "time":
            draw_times(plot, sources["findings"])
        if self.spec.y is None:
            for top, colour in (
                ("all", theme.REJECTED),
                ("kept", theme.KEPT),
                ("quiet", theme.QUIET),
                ("brushed", theme.BRUSHED),
            ):
                plot.quad(
                    "left",
                    "right",
                    top,
                    0,
                    source=sources["bars"],
                    fill_color=colour,
                    line_color=None,
                )
        else:
            plot.image_rgba("image", "x", "y", "dw", "dh", source=sources["image"])
            colour = transform("code", self._mapper)
            points = plot.scatter(
                "x",
                "y",
                source=sources["points"],
                size=3.5,
                fill_color=colour,
                line_color=None,
                fill_alpha=0.8,
            )
            plot.add_tools(
                models.HoverTool(renderers=[points], tooltips="@x{0.[000]}, @y", limit=1)
            )
            plot.line("x", "y", source=sources["guide"], color=theme.INK, line_width=1.5)
            if self.spec.x == "strength":
                plot.line("x", "y", source=sources["level"], color=theme.INK, line_dash="dashed")
        plot.patch(
            "x",
            "y",
            source=sources["outline"],
            color=theme.BRUSHED,
            fill_alpha=0.06,
            line_dash="dashed",
        )
        if self.spec == ARGAND:
            marks = sources["marks"]
            plot.scatter(
                "x",
                "y",
                source=marks,
                marker="marker",
                fill_color="colour",
                line_color=theme.INK,
                size=12,
            )
            plot.text(
                "x",
                "y",
                "label",
                source=marks,
                x_offset=4,
                y_offset=-3,
                text_font_size="12px",
                text_font_style="bold",
            )

    def _moved(self, event: Any) -> None:
        spans = [(event.x0, event.x1), (event.y0, event.y1)]
        if (
            self.spans
            and np.isfinite(np.array(spans, float)).all()
            and not np.allclose(spans, self.spans, atol=0)
        ):
            self.spans, self.zoomed = spans, True
            self._on_zoom()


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
