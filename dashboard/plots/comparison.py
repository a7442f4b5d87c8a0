"""The plots of a comparison, composed with HoloViews. All period axes are linked."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.document import Document
from bokeh.models import WheelZoomTool

from ...core.sounding.transfer_function import TransferFunction
from ..look import theme
from ..state.comparison import Entry, difference_in_errors, kept_events
from . import style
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
from .time_axis import TimeAxis

MOST_SIDE_BY_SIDE = 4
STRIP_COLUMNS = 300
MARKERS = {"circle": "●", "square": "■", "diamond": "◆", "triangle": "▲", "inverted_triangle": "▼"}
SHIFT = 0.1  # of the logarithm of period, at the most; periods lie 0.35 apart
ELEMENTS = {"Zxy, Zyx": OFF_DIAGONAL, "Zxx, Zyy": ("xx", "yy"), "Tipper": ("x", "y")}
_RENDERING = threading.Lock()  # HoloViews keeps its options in one store for the process


def colours_of(entries: Sequence[Entry]) -> dict[Entry, str]:
    return {entry: theme.VARIANTS[entry.slot % len(theme.VARIANTS)] for entry in entries}


def symbol_of(entry: Entry) -> str:
    return list(MARKERS.values())[entry.slot % len(MARKERS)]


def comparison_figures(
    entries: Sequence[Entry], side_by_side: bool, truth: TransferFunction | None = None,
    elements: tuple[str, ...] = OFF_DIAGONAL,
) -> list[list[Any]]:  # fmt: skip
    """Rows of Bokeh figures. Overlaid, the series are shifted a little, lest one hide another."""
    import holoviews as hv

    periods = np.concatenate([entry.curve.period for entry in entries])
    coloured, is_tipper = list(colours_of(entries).items()), len(elements[0]) == 1
    reach = min(SHIFT, 0.035 * (len(entries) - 1))
    shifts = dict(zip(entries, np.exp(np.linspace(-reach, reach, len(entries))), strict=True))

    def marked(layer: dict[str, Any], entry: Entry) -> dict[str, Any]:
        if side_by_side:
            return layer
        own = list(MARKERS)[entry.slot % len(MARKERS)]
        markers = [marker if marker == "x" else own for marker in layer["marker"]]
        return layer | {"marker": markers, "period": [shifts[entry] * p for p in layer["period"]]}

    cells: list[tuple[str, list[tuple[Entry, str]], tuple[str, ...]]]
    if side_by_side:
        cells = [(entry.name, [(entry, "")], elements) for entry in entries[:MOST_SIDE_BY_SIDE]]
    else:
        cells = [(f"{'Tz' if is_tipper else 'Z'}{name}", coloured, (name,)) for name in elements]
    # Each row's quantity, the ending of its elements' names, and its label.
    kinds = [(quantity, "", LABELS[quantity]) for quantity in (RESISTIVITY, PHASE)]
    if is_tipper:
        kinds = [(TIPPER, "r", "Real part"), (TIPPER, "i", "Imaginary part")]
    rows = []
    with _RENDERING:
        hv.Store.renderers.get("bokeh") or hv.renderer("bokeh")
        for quantity, ending, label in kinds:
            span = value_span(quantity, _in_view(entries, quantity, [e + ending for e in elements]))
            rows.append(figures := list[Any]())
            for title, some, own in cells:
                names = [name + ending for name in own]
                layers = [marked(points(e.curve, quantity, names, colour), e) for e, colour in some]
                figures.append(
                    _render(hv, layers, title, label, periods, span, quantity == RESISTIVITY)
                )
                if truth:
                    true = lines(truth, quantity, names)
                    figures[-1].multi_line(
                        true["xs"], true["ys"], color=theme.INK, line_dash="dashed"
                    )
        if not side_by_side and len(entries) > 1 and elements == OFF_DIAGONAL:
            for row, figures in enumerate(rows):
                layers = [
                    marked(_differences(entries[0], e, row, colour), e)
                    for e, colour in coloured[1:]
                ]
                span = (0.08, max([10.0, *(1.5 * v for layer in layers for v in layer["value"])]))
                title = f"Z{OFF_DIAGONAL[row]}: difference from the first"
                figures.append(
                    _render(hv, layers, title, "In units of the joint error", periods, span, True)
                )
    for line in rows:
        for figure in line:
            figure.x_range = rows[0][0].x_range
        for figure in line[1 : len(cells)]:
            figure.y_range = line[0].y_range
    return rows


def kept_figure(entries: Sequence[Entry], period: float, output: str, time_axis: TimeAxis) -> Any:
    """For each result, a strip that is coloured where it keeps the events."""
    found = kept_events(entries, period, output)
    colours = colours_of(entries)
    figure = style.bare_figure(
        time_axis.label,
        "",
        title=f"When {output.capitalize()} is kept at {style.seconds(period)}",
    )
    if not found:
        return figure
    found = [(entry, time_axis.shown(time), kept) for entry, time, kept in found]
    first, last = min(time[0] for _, time, _ in found), max(time[-1] for _, time, _ in found)
    edges = np.linspace(
        first, last + 1e-9, min(STRIP_COLUMNS, *(len(time) for _, time, _ in found)) + 1
    )
    for place, (entry, time, kept) in enumerate(found):
        share = np.histogram(time[kept], edges)[0] / np.maximum(1, np.histogram(time, edges)[0])
        figure.quad(
            edges[:-1],
            edges[1:],
            -place + 0.4,
            -place - 0.4,
            fill_color=colours[entry],
            fill_alpha=share,
            line_color=None,
        )
    style.set_range(figure.x_range, edges[0], edges[-1])
    style.set_range(figure.y_range, 0.5 - len(found), 0.5)
    figure.yaxis.ticker, figure.ygrid.visible = [], False
    return figure


def _in_view(entries: Sequence[Entry], quantity: str, names: Sequence[str]) -> list[float]:
    """Another program's result has no verdicts to say which of its values are wild."""
    values = []
    for entry in entries:
        some = sorted(trusted_values(entry.curve, quantity, names))
        spare = 0 if entry.result else len(some) // 6
        values += some[spare : len(some) - spare]
    return values


def _differences(first: Entry, other: Entry, row: int, colour: str) -> dict[str, Any]:
    values = difference_in_errors(first.curve, other.curve)[:, row]
    known = np.isfinite(values)
    shown = np.maximum(values[known], 0.1).tolist()
    words = {"colour": colour, "fill": colour, "marker": "circle", "about": other.name}
    numbers = {
        "period": other.curve.period[known].tolist(),
        "value": shown,
        "low": shown,
        "high": shown,
    }
    return numbers | {name: [word] * len(shown) for name, word in words.items()}


def _render(
    hv: Any,
    layers: list[dict[str, Any]],
    title: str,
    label: str,
    periods: Any,
    span: tuple[float, float],
    log: bool,
) -> Any:
    data = {name: [cell for layer in layers for cell in layer[name]] for name in layers[0]}
    bars = hv.Segments(data | {"end": data["period"]}, ["period", "low", "end", "high"], ["colour"])
    dots = hv.Scatter(data, "period", ["value", "colour", "fill", "marker", "about"])
    both = bars.opts(color="colour", alpha=0.7, backend="bokeh") * dots.opts(
        line_color="colour", fill_color="fill", marker="marker", size=5.5, backend="bokeh"
    )
    axes = {"logx": True, "logy": log, "xlabel": "Period (s)", "ylabel": label}
    limits = {"xlim": (periods.min() / 1.4, periods.max() * 1.4), "ylim": span}
    look = {"responsive": True, "show_grid": True, "show_legend": False, "toolbar": None}
    # Only in this mode does it take the document given; the current one may be another tab's.
    renderer = hv.renderer("bokeh").instance(mode="server")
    both = both.opts(**axes, **limits, **look, backend="bokeh")
    figure = renderer.get_plot(both, Document()).state
    figure.title.text = title.replace("$$", "$ $")  # HoloViews would take braces in it for a format
    figure.output_backend = "canvas"  # WebGL draws some crosses as the dots of good values
    figure.toolbar.active_scroll = figure.select_one(WheelZoomTool)
    style.styled(figure).xaxis[0].update(**style.log_ticks(5))
    return figure
