"""The plots of a comparison, composed with HoloViews. All period axes are linked."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.document import Document
from bokeh.models import WheelZoomTool

from ...core.sounding.transfer_function import TransferFunction
from ..state.comparison import Entry, difference_in_errors, kept_events
from . import style
from .curves import (
    LABELS,
    OFF_DIAGONAL,
    PHASE,
    RESISTIVITY,
    lines,
    points,
    trusted_values,
    value_span,
)
from .time_axis import TimeAxis

MOST_SIDE_BY_SIDE = 4
STRIP_COLUMNS = 300
MARKERS = {"circle": "●", "square": "■", "diamond": "◆", "triangle": "▲", "inverted_triangle": "▼"}
SMALLEST, LARGEST, SIZE_STEP = 5.0, 14.0, 3.5  # pixels
_RENDERING = threading.Lock()  # HoloViews keeps its options in one store for the process


def colours_of(entries: Sequence[Entry]) -> dict[Entry, str]:
    return {entry: style.VARIANTS[entry.slot % len(style.VARIANTS)] for entry in entries}


def symbol_of(entry: Entry) -> str:
    return list(MARKERS.values())[entry.slot % len(MARKERS)]


def comparison_figures(
    entries: Sequence[Entry], side_by_side: bool, truth: TransferFunction | None = None
) -> list[list[Any]]:
    """Rows of Bokeh figures. Overlaid, each series is smaller than the one beneath it."""
    import holoviews as hv

    periods = np.concatenate([entry.curve.period for entry in entries])
    coloured = list(colours_of(entries).items())
    largest = min(LARGEST, SMALLEST + SIZE_STEP * (len(entries) - 1)) if len(entries) > 1 else 6
    sizes = dict(zip(entries, np.linspace(largest, SMALLEST, len(entries)), strict=True))

    def marked(layer: dict[str, Any], entry: Entry) -> dict[str, Any]:
        if side_by_side:
            return layer | {"size": [6.0] * len(layer["marker"])}
        own = list(MARKERS)[entry.slot % len(MARKERS)]
        markers = [marker if marker == "x" else own for marker in layer["marker"]]
        # An open symbol is not filled with white, or it would hide what lies beneath.
        fills = ["#FFFFFF00" if fill == "#FFFFFF" else fill for fill in layer["fill"]]
        return layer | {"marker": markers, "fill": fills, "size": [sizes[entry]] * len(markers)}

    cells: list[tuple[str, list[tuple[Entry, str]], tuple[str, ...]]]
    if side_by_side:
        cells = [(entry.name, [(entry, "")], OFF_DIAGONAL) for entry in entries[:MOST_SIDE_BY_SIDE]]
    else:
        cells = [(f"Z{name}", coloured, (name,)) for name in OFF_DIAGONAL]
    rows = []
    with _RENDERING:
        hv.Store.renderers.get("bokeh") or hv.renderer("bokeh")
        for quantity in (RESISTIVITY, PHASE):
            span = value_span(quantity, _in_view(entries, quantity))
            rows.append(
                [
                    _render(
                        hv,
                        [marked(points(e.curve, quantity, names, colour), e) for e, colour in some],
                        title,
                        LABELS[quantity],
                        periods,
                        span,
                        quantity == RESISTIVITY,
                    )
                    for title, some, names in cells
                ]
            )
            for figure, (_, _, names) in zip(rows[-1], cells, strict=True) if truth else ():
                true = lines(truth, quantity, names)
                figure.multi_line(true["xs"], true["ys"], color=style.INK, line_dash="dashed")
        if not side_by_side and len(entries) > 1:
            for line, row in zip(rows, range(2), strict=True):
                layers = [
                    marked(_differences(entries[0], entry, row, colour), entry)
                    for entry, colour in coloured[1:]
                ]
                highest = max([10.0, *(1.5 * v for layer in layers for v in layer["value"])])
                title = f"Z{OFF_DIAGONAL[row]}: difference from {entries[0].name[:30]}"
                line.append(
                    _render(
                        hv,
                        layers,
                        title,
                        "In units of the joint error",
                        periods,
                        (0.08, highest),
                        True,
                    )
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
        "Variant",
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


def _in_view(entries: Sequence[Entry], quantity: str) -> list[float]:
    """Another program's result has no verdicts to say which of its values are wild."""
    values = []
    for entry in entries:
        some = sorted(trusted_values(entry.curve, quantity, OFF_DIAGONAL))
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
    dots = hv.Scatter(data, "period", ["value", "colour", "fill", "marker", "size", "about"])
    both = bars.opts(color="colour", alpha=0.7, backend="bokeh") * dots.opts(
        line_color="colour", fill_color="fill", marker="marker", size="size", backend="bokeh"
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
    return style.styled(figure)
