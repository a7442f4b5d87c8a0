"""The curves of a comparison, composed with HoloViews, on common axes."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh import models
from bokeh.document import Document

from ...core.sounding.transfer_function import TransferFunction
from ..look import theme
from ..state.comparison import Entry, difference_in_errors
from . import style
from .axes import Span
from .curves import (
    LABELS,
    OFF_DIAGONAL,
    PHASE,
    RESISTIVITY,
    TIPPER,
    lines,
    points,
    trusted_values,
    value_span,
)

MARKERS = {"circle": "●", "square": "■", "diamond": "◆", "triangle": "▲", "inverted_triangle": "▼"}
MIN_MARKER_PIXELS, MAX_MARKER_PIXELS = 2.0, 6.5
READABLE_MARKER_PIXELS = 3.2  # overlaid plots ask for the width that gives each marker this much
MAX_SHIFT_STEP = 0.15  # of the logarithm of period, between neighbouring results
LEFT_BORDER, RIGHT_BORDER = 54, 8  # pixels
_RENDERING = threading.Lock()  # HoloViews keeps its options in one store for the process
# Markers are no wider than the shift between them, so they grow as a person zooms in.
_FIT_MARKERS = """
const pixels = plot.inner_width * step / Math.log(plot.x_range.end / plot.x_range.start)
if (pixels > 0) dots.setv({size: {value: Math.max(least, Math.min(most, pixels))}}, {sync: false})
"""


@dataclass(frozen=True, eq=False)
class CurveColumn:
    """Plots above one another: of one `entry`, or with none, of one element of all.

    `min_width` is in pixels.
    """

    entry: Entry | None
    figures: list[Any]
    min_width: int


def colour_of(entry: Entry) -> str:
    return theme.VARIANTS[entry.slot % len(theme.VARIANTS)]


def symbol_of(entry: Entry) -> str:
    return list(MARKERS.values())[entry.slot % len(MARKERS)]


def marker_of(entry: Entry) -> str:
    return list(MARKERS)[entry.slot % len(MARKERS)]


def curve_columns(
    entries: Sequence[Entry], side_by_side: bool, truth: TransferFunction | None = None,
    elements: tuple[str, ...] = OFF_DIAGONAL,
) -> list[CurveColumn]:  # fmt: skip
    """Overlaid, the results are spread over the gap between two periods, so that none is hidden."""
    periods = np.concatenate([entry.curve.period for entry in entries])
    across = (periods.min() / 1.4, periods.max() * 1.4)
    step = 0.0 if side_by_side else _shift_step(entries)
    shifts = {e: np.exp(step * (at - (len(entries) - 1) / 2)) for at, e in enumerate(entries)}
    is_tipper = len(elements[0]) == 1
    # Each row's quantity, the ending of its elements' names, and its label.
    rows = [(quantity, "", LABELS[quantity]) for quantity in (RESISTIVITY, PHASE)]
    if is_tipper:
        rows = [(TIPPER, "r", "Tipper, real part"), (TIPPER, "i", "Tipper, imaginary part")]
    spans = [
        value_span(quantity, _in_view(entries, truth, quantity, [n + ending for n in elements]))
        for quantity, ending, _ in rows
    ]

    def overlaid(layer: dict[str, Any], entry: Entry) -> dict[str, Any]:
        return layer | {
            "marker": [m if m == "x" else marker_of(entry) for m in layer["marker"]],
            "period": [shifts[entry] * period for period in layer["period"]],
            "about": [f"{entry.name}\n{about}" for about in layer["about"]],
        }

    def figures_of(some: Sequence[Entry], own: Sequence[str]) -> list[Any]:
        figures = []
        for (quantity, ending, label), span in zip(rows, spans, strict=True):
            names = [name + ending for name in own]
            is_unfolded = quantity == PHASE and all(name[0] == "x" for name in own)
            title = "Phase (°)" if is_unfolded else label
            layers = [
                points(e.curve, quantity, names)
                if side_by_side
                else overlaid(points(e.curve, quantity, names, colour_of(e)), e)
                for e in some
            ]
            figures.append(_render(layers, title, across, span, quantity == RESISTIVITY, step))
            if truth:
                true = lines(truth, quantity, names)
                figures[-1].multi_line(
                    true["xs"], true["ys"], color=theme.INK, line_dash="dashed", level="underlay"
                )
        return figures

    if side_by_side:
        columns = [CurveColumn(entry, figures_of([entry], elements), 200) for entry in entries]
    else:
        markers = np.log(across[1] / across[0]) / step if step else 0
        width = max(240, round(markers * READABLE_MARKER_PIXELS) + LEFT_BORDER + RIGHT_BORDER)
        columns = [CurveColumn(None, figures_of(entries, [name]), width) for name in elements]
        for column, name in zip(columns, elements, strict=True):
            column.figures[0].title.text = f"{'Tz' if is_tipper else 'Z'}{name}"
        if len(entries) > 1 and elements == OFF_DIAGONAL:
            both = [
                [overlaid(_differences(entries[0], e, row), e) for e in entries[1:]]
                for row in range(2)
            ]
            values = (value for layers in both for layer in layers for value in layer["value"])
            span = (0.07, 1.5 * max([7.0, *values]))
            for column, layers in zip(columns, both, strict=True):
                column.figures.append(_render(layers, "Difference (σ)", across, span, True, step))
    _share_axes(columns)
    return columns


def reset_zoom(figures: Sequence[Any]) -> None:
    for axis in (axis for figure in figures for axis in (figure.x_range, figure.y_range)):
        axis.update(start=axis.reset_start, end=axis.reset_end)


def allow_zoom(figure: Any, dimensions: str = "both") -> None:
    """The wheel alone is left to scroll with."""
    wheel = models.WheelZoomTool(
        dimensions=dimensions, modifiers={"ctrl": True}, maintain_focus=False, zoom_on_axis=False
    )
    pan = models.PanTool(dimensions=dimensions)
    figure.add_tools(wheel, pan)
    figure.toolbar.update(active_scroll=wheel, active_drag=pan)


def _shift_step(entries: Sequence[Entry]) -> float:
    """Of the logarithm of period. A little room is left between one period's group and the next."""
    gaps = np.concatenate([abs(np.diff(np.log(entry.curve.period))) for entry in entries])
    if len(entries) == 1 or not (gaps > 0).any():
        return 0.0
    return min(MAX_SHIFT_STEP, float(np.median(gaps[gaps > 0])) / (len(entries) + 0.3))


def _share_axes(columns: Sequence[CurveColumn]) -> None:
    first = columns[0].figures
    for column in columns:
        for figure, leader in zip(column.figures, first, strict=True):
            figure.x_range, figure.y_range = first[0].x_range, leader.y_range
            for callback in figure.js_property_callbacks.get("change:inner_width", ()):
                figure.x_range.js_on_change("end", callback)
        for figure in column.figures[:-1]:
            figure.xaxis.visible = False


def _in_view(
    entries: Sequence[Entry], truth: TransferFunction | None, quantity: str, names: Sequence[str]
) -> list[float]:
    """Another program's result has no verdicts to say which of its values are wild."""
    # A true diagonal element is zero along the strike, which no logarithmic axis can hold.
    values = trusted_values(truth, quantity, names) if truth and "xx" not in names else []
    for entry in entries:
        some = sorted(trusted_values(entry.curve, quantity, names))
        spare = 0 if entry.result else len(some) // 6
        values += some[spare : len(some) - spare]
    return values


def _differences(first: Entry, other: Entry, row: int) -> dict[str, Any]:
    values = difference_in_errors(first.curve, other.curve)[:, row]
    known = np.isfinite(values)
    shown = np.maximum(values[known], 0.1).tolist()
    colour, about = colour_of(other), f"Its difference from {first.name}, over their joint error"
    words = {"colour": colour, "fill": colour, "marker": "circle", "about": about}
    numbers = {
        "period": other.curve.period[known].tolist(),
        "value": shown,
        "low": shown,
        "high": shown,
    }
    return numbers | {name: [word] * len(shown) for name, word in words.items()}


def _render(
    layers: list[dict[str, Any]], label: str, across: Span, up: Span, log: bool, step: float
) -> Any:
    import holoviews as hv

    data = {name: [cell for layer in layers for cell in layer[name]] for name in layers[0]}
    axes = {"logx": True, "logy": log, "xlabel": "Period (s)", "ylabel": label}
    limits = {"xlim": across, "ylim": up}
    look = {"responsive": True, "show_grid": True, "show_legend": False, "toolbar": None}
    with _RENDERING:
        # Only in this mode does it take the document given; the current one may be another tab's.
        renderer = hv.renderer("bokeh").instance(mode="server")
        ends = ["period", "low", "end", "high"]
        bars = hv.Segments(data | {"end": data["period"]}, ends, ["colour"])
        dots = hv.Scatter(data, "period", ["value", "colour", "fill", "marker", "about"])
        both = bars.opts(color="colour", alpha=0.6, backend="bokeh") * dots.opts(
            line_color="colour", fill_color="fill", marker="marker", size=5, backend="bokeh"
        )
        both = both.opts(**axes, **limits, **look, backend="bokeh")
        figure = renderer.get_plot(both, Document()).state
    drawn = figure.renderers[-1]
    drawn.data_source.data["about"] = data["about"]
    tips = '<div style="max-width:280px;white-space:pre-line">@about</div>'
    figure.toolbar.tools = [models.HoverTool(renderers=[drawn], tooltips=tips, limit=1)]
    allow_zoom(figure)
    figure.output_backend = "canvas"  # WebGL draws some crosses as the dots of good values
    figure.update(
        min_border_left=LEFT_BORDER, min_border_right=RIGHT_BORDER, min_border_top=4,
        min_border_bottom=4,
    )  # fmt: skip
    style.set_range(figure.x_range, *across)
    style.set_range(figure.y_range, *up)
    style.styled(figure, ticks=5)
    figure.ygrid.ticker = figure.yaxis[0].ticker
    if step:
        sizes = {"least": MIN_MARKER_PIXELS, "most": MAX_MARKER_PIXELS}
        given = {"plot": figure, "dots": drawn.glyph, "step": step} | sizes
        figure.js_on_change("inner_width", models.CustomJS(args=given, code=_FIT_MARKERS))
    return figure
