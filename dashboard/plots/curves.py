"""Transfer functions as the columns that curve plots draw."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import xarray as xr
from bokeh import events, models
from bokeh.core.properties import field

from ...core.events.elements import (
    apparent_resistivity,
    folded_phase,
    phase_error,
    resistivity_error,
)
from ...core.sounding import by_hand
from ...core.sounding.transfer_function import DOUBTFUL, GOOD, NO_SIGNAL, TransferFunction
from ...core.support.arrays import Floats, Mask
from ...data.survey.summaries import CurveSummary
from ..look import theme
from ..state.ticks import batched
from . import style
from .axes import Span
from .style import Columns, as_columns, empty_source

NAMES = ("period", "value", "low", "high", "colour", "fill", "marker", "about")
RESISTIVITY, PHASE, TIPPER = "resistivity", "phase", "tipper"
LABELS = {
    RESISTIVITY: "Apparent resistivity (Ω·m)",
    PHASE: "Phase (°), yx + 180°",
    TIPPER: "Tipper",
}
OFF_DIAGONAL = ("xy", "yx")
REAL_TIPPER = ("xr", "yr")
TIPPER_PARTS = ("xi", "yi", *REAL_TIPPER)  # in the order of drawing, so the real ones lie on top
UNITS = {RESISTIVITY: " Ω·m", PHASE: "°", TIPPER: ""}
# How far beyond the good values a doubtful one may lie and still be given room.
DOUBTFUL_REACH = {RESISTIVITY: 10, PHASE: 30, TIPPER: 0.3}
FEWEST_GOOD = 4


def element(result: TransferFunction, quantity: str, name: str) -> tuple[Floats, Floats]:
    """Values and errors. For the tipper, `name` is x or y, then r or i for the part."""
    # In NumPy, since xarray's alignment would take longer than a brush may.
    value, variance = (_of_element(result, quantity, name, v) for v in ("value", "variance"))
    if quantity == TIPPER:
        part = value.real if name[1] == "r" else value.imag
        return np.where(np.isnan(value), np.nan, part), np.sqrt(variance / 2)
    period, error = result.period, np.sqrt(variance)
    with np.errstate(all="ignore"):
        if quantity == RESISTIVITY:
            return apparent_resistivity(value, period), resistivity_error(value, error, period)
        phase, degrees = (
            np.where(np.isnan(value), _of_element(result, quantity, name, kept), own)
            for kept, own in (
                (by_hand.PHASE, np.angle(value, deg=True)),
                (by_hand.PHASE_ERROR, phase_error(value, error)),
            )
        )
        return folded_phase(phase, "xy".index(name[0])), degrees


def points(
    result: TransferFunction | None, quantity: str, names: Sequence[str], colour: str = "",
    only: Callable[[xr.Dataset], Mask] | None = None,
) -> Columns:  # fmt: skip
    """Doubtful values are open symbols, and those with no usable signal are crosses.

    `only` chooses among the result's (period, output, input) cells.
    """
    parts: list[Columns] = []
    for name in names:
        output = "hz" if quantity == TIPPER else f"e{name[0]}"
        if result is None or output not in result.outputs:
            continue
        value, error = element(result, quantity, name)
        verdict, words, reason = (
            _of_element(result, quantity, name, cells).astype(str)
            for cells in (by_hand.phase_verdicts, by_hand.verdict_words, "element_reason")
        )
        shown = np.isfinite(value)
        if only and not (shown := shown & _of_element(result, quantity, name, only)).any():
            continue
        at = result.outputs.index(output)
        kept, events = (result.data[count].values[:, at] for count in ("kept", "events"))
        about = _hover_texts(
            quantity, name, result.period, value, error, kept, events, words, reason
        )
        own = (
            colour
            or theme.ELEMENTS[{"xr": "xy", "yr": "yx", "xi": "xx", "yi": "yy"}.get(name, name)]
        )
        error = np.where(verdict == NO_SIGNAL, 0, np.nan_to_num(error))
        part = {
            "period": result.period,
            "value": value,
            "low": np.maximum(value - error, value / 30)
            if quantity == RESISTIVITY
            else value - error,
            "high": value + error,
            "colour": np.full(len(value), own),
            "fill": np.where(verdict == DOUBTFUL, theme.PAPER, own),
            "marker": np.where(verdict == NO_SIGNAL, "x", "circle" if name[0] == "x" else "square"),
            "about": np.array(about),
        }
        parts.append({key: column[shown] for key, column in part.items()})
    return {key: [cell for part in parts for cell in part[key].tolist()] for key in NAMES}


def stored_points(summary: CurveSummary | None, quantity: str) -> Columns:
    """What is known of a curve before it is computed again."""
    cells = [
        (period, value, value, value, colour, colour, marker, "")
        for row, (name, marker) in enumerate(zip(OFF_DIAGONAL, ("circle", "square"), strict=True))
        for colour in [theme.ELEMENTS[name]]
        if summary and quantity != TIPPER
        for period, value in zip(summary.period, getattr(summary, quantity)[:, row], strict=True)
        if np.isfinite(value)
    ]
    return as_columns(NAMES, cells)


def outlined(columns: Columns, marker: str = "") -> Columns:
    """The same points, not filled, and perhaps in another shape."""
    count = len(columns["fill"])
    return columns | {"fill": [None] * count} | ({"marker": [marker] * count} if marker else {})


def by_hand_marks(
    result: TransferFunction | None, quantity: str, names: Sequence[str]
) -> dict[str, Columns]:
    """Layers: a halo behind accepted values and behind kept phases, and caps on a floor's bars."""
    layers = {}
    for layer, only, colour, marker in (
        ("accepted", by_hand.is_accepted, theme.ACCEPTED, "circle"),
        ("phase only", by_hand.is_phase_only, theme.PHASE_ONLY, "square"),
    ):
        own = outlined(points(result, quantity, names, colour, only), marker)
        layers[layer] = own | {"fill": own["colour"], "low": own["value"], "high": own["value"]}
    floored = outlined(points(result, quantity, names, only=by_hand.is_floored), "dash")
    ends = floored["low"] + floored["high"]
    caps = {key: column * 2 for key, column in floored.items()}
    return layers | {"floors": caps | dict.fromkeys(("value", "low", "high"), ends)}


def trusted_values(result: TransferFunction, quantity: str, names: Sequence[str]) -> list[float]:
    """Those that may set an axis: the good ones, and the doubtful ones that lie near them."""
    present = [n for n in names if ("hz" if quantity == TIPPER else f"e{n[0]}") in result.outputs]
    if not present:
        return []
    values = np.concatenate([element(result, quantity, name)[0] for name in present])
    verdicts = np.concatenate(
        [_of_element(result, quantity, n, by_hand.phase_verdicts) for n in present]
    )
    known = np.isfinite(values)
    good, usable = values[known & (verdicts == GOOD)], values[known & (verdicts != NO_SIGNAL)]
    if len(good) >= FEWEST_GOOD:
        reach = DOUBTFUL_REACH[quantity]
        low, high = (
            (good.min() / reach, good.max() * reach)
            if quantity == RESISTIVITY
            else (good.min() - reach, good.max() + reach)
        )
        usable = usable[(usable >= low) & (usable <= high)]
    return list(usable if len(usable) else values[known])


def _of_element(
    result: TransferFunction, quantity: str, name: str,
    variable: str | Callable[[xr.Dataset], np.ndarray],
) -> np.ndarray:  # fmt: skip
    output, input_ = ("hz", name[0]) if quantity == TIPPER else (f"e{name[0]}", name[1])
    if output not in result.outputs or (isinstance(variable, str) and variable not in result.data):
        return np.full(len(result.period), np.nan)
    cells = result.data[variable].values if isinstance(variable, str) else variable(result.data)
    return np.asarray(cells[:, result.outputs.index(output), "xy".index(input_)])


def _hover_texts(quantity: str, name: str, *columns: np.ndarray) -> list[str]:
    title = f"{'Re' if name[1] == 'r' else 'Im'} Tz{name[0]}" if quantity == TIPPER else f"Z{name}"
    texts = []
    for period, value, error, kept, events_, verdict, reason in zip(*columns, strict=True):
        parts = [
            f"{title} at {style.seconds(period)}: {value:.4g} ± {error:.2g}{UNITS[quantity]}",
            f"{kept} of {events_} events kept" if events_ else "",
            verdict.capitalize() + (f": {reason}" if reason else ""),
        ]
        texts.append("\n".join(filter(None, parts)))
    return texts


def lines(
    result: TransferFunction | None, quantity: str, names: Sequence[str], colour: str = ""
) -> Columns:
    if result is None:
        return {"xs": [], "ys": [], "colour": []}
    return {
        "xs": [result.period] * len(names),
        "ys": [element(result, quantity, name)[0] for name in names],
        "colour": [colour or theme.ELEMENTS.get(name, theme.UNSELECTED) for name in names],
    }


def value_span(quantity: str, values: Sequence[float]) -> Span:
    known = np.array([value for value in values if np.isfinite(value)])
    if quantity == RESISTIVITY:
        known = known[known > 0] if (known > 0).any() else np.array([100.0])
        middle = np.sqrt(known.min() * known.max())
        return min(known.min() / 1.6, middle / 4), max(known.max() * 1.6, middle * 4)
    if quantity == PHASE:
        return known.min(initial=0) - 6, known.max(initial=90) + 6
    reach = min(1.15 * abs(known).max(initial=0.2), 2.0)
    return -reach, reach


class CurvePlot:
    """One quantity against period. Layers are sources by name, drawn in the order of adding."""

    def __init__(self, y_label: str, log: str = "x", on_click: Any = None, **options: Any) -> None:
        self.figure = style.bare_figure("Period (s)", y_label, log, min_border_left=58, **options)
        self._sources: dict[str, Any] = {}
        self._fitted: tuple[float, ...] = (1, 10, 1, 10)
        self._cursor = models.Span(
            dimension="height", line_color=theme.INK, line_alpha=0.13, line_width=9, visible=False
        )
        self.figure.add_layout(self._cursor)
        if on_click:
            self.figure.on_event(
                events.Tap,
                batched(lambda event: event.x and event.x > 0 and on_click(event.x, event.y)),
            )

    def add_points(
        self, name: str, size: float = 6.5, alpha: float = 1.0, hover: bool = False
    ) -> list[Any]:
        source = self._sources[name] = empty_source(*NAMES, name=f"{self.figure.name} {name}")
        bars = self.figure.segment(
            "period", "low", "period", "high", source=source, color="colour", alpha=alpha
        )
        dots = self.figure.scatter(
            "period",
            "value",
            source=source,
            marker="marker",
            size=size,
            line_color="colour",
            fill_color="fill",
            alpha=alpha,
        )
        if hover:
            tips = '<div style="max-width:280px;white-space:pre-line">@about</div>'
            self.figure.add_tools(models.HoverTool(renderers=[dots], tooltips=tips, limit=1))
        return [bars, dots]

    def add_lines(self, name: str, **look: Any) -> None:
        source = self._sources[name] = empty_source(
            "xs", "ys", "colour", name=f"{self.figure.name} {name}"
        )
        if look.get("line_dash") == "dash":  # each line's own, from the column of that name
            source.data["dash"] = []
            look["line_dash"] = field("dash")
        self.figure.multi_line("xs", "ys", source=source, color="colour", **look)

    def allow_zoom(self, on_move: Callable[[], None]) -> None:
        """By the wheel and by dragging. `on_move` hears that a person has moved the axes."""
        wheel, pan = models.WheelZoomTool(maintain_focus=False), models.PanTool()
        self.figure.add_tools(wheel, pan)
        self.figure.toolbar.update(active_scroll=wheel, active_drag=pan)

        def moved(event: Any) -> None:
            seen = np.array([event.x0, event.x1, event.y0, event.y1], float)
            if not np.allclose(seen, self._fitted, rtol=1e-6):
                on_move()

        self.figure.on_event(events.RangesUpdate, batched(moved))

    def show(self, **layers: Columns) -> None:
        for name, columns in layers.items():
            if len(columns["colour"]) or len(self._sources[name].data["colour"]):
                self._sources[name].data = columns

    def fit(self, periods: Sequence[float], values: Span) -> None:
        self._fitted = (min(periods) / 1.4, max(periods) * 1.4, *values)
        style.set_range(self.figure.x_range, *self._fitted[:2])
        style.set_range(self.figure.y_range, *values)

    def point_at(self, period: float | None) -> None:
        self._cursor.update(location=period or 1.0, visible=period is not None)
