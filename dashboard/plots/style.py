"""The look of all plots, and the columns of their data sources."""

from collections.abc import Iterable, Sequence
from typing import Any

from bokeh import models
from bokeh.core.properties import value
from bokeh.models import (
    CustomJSTicker,
    CustomJSTickFormatter,
    FixedTicker,
    LinearAxis,
    LogAxis,
    NoOverlap,
    Range1d,
)
from bokeh.plotting import figure

from ..look import theme

_MAJOR_TICKS = """
const ends = [cb_data.start ** power, cb_data.end ** power]
const least = Math.min(...ends), greatest = Math.max(...ends)
const low = Math.log10(least), high = Math.log10(greatest), ticks = []
const wide = most < 6 ? Math.floor(high) > Math.ceil(low) : high - low > 2.6
const steps = wide ? [1] : high - low > 0.9 ? (most < 6 ? [1, 3] : [1, 2, 5]) : [1, 1.5, 2, 3, 5, 7]
if (isFinite(high - low))
  for (let decade = Math.floor(low); decade <= high; decade += Math.ceil((high - low) / most) || 1)
    ticks.push(...steps.map((step) => step * 10 ** decade))
return ticks.filter((tick) => tick >= least && tick <= greatest).map((tick) => tick ** power)
"""
_TICK_LABEL = """
const value = +(tick ** power).toPrecision(3)
return value < 0.001 || value > 99999 ? value.toExponential(0) : `${value}`
"""

FONT = value(theme.FONT)  # for glyphs, which would take a string for a column's name
_AXIS = {
    **{f"{part}_text_font": theme.FONT for part in ("axis_label", "major_label")},
    **{f"{part}_text_font_size": theme.SIZES["tiny"] for part in ("axis_label", "major_label")},
    **{f"{part}_text_color": theme.AXIS for part in ("axis_label", "major_label")},
    "axis_label_text_font_style": "normal",
    "axis_label_standoff": 3,
    "major_label_standoff": 3,
    "axis_line_color": None,
    "minor_tick_line_color": None,
    "major_tick_line_color": theme.REJECTED,
    "major_tick_in": 0,
    "major_tick_out": 3,
}
Columns = dict[str, Any]


def bare_figure(
    x_label: str = "", y_label: str = "", log: str = "", ticks: int = 9, **options: Any
) -> Any:
    """`log` holds the letters of the logarithmic axes. Ranges are set by the owner."""
    defaults = {
        "x_range": Range1d(1, 10),
        "y_range": Range1d(1, 10),
        "toolbar_location": None,
        "tools": "",
    }
    plot: Any = figure(
        x_axis_type="log" if "x" in log else "linear",
        y_axis_type="log" if "y" in log else "linear",
        sizing_mode="stretch_both",
        min_border_right=12,
        **(defaults | options),
    )
    plot.xaxis.axis_label, plot.yaxis.axis_label = x_label, y_label
    return styled(plot, ticks)


def styled(plot: Any, ticks: int = 9) -> Any:
    """`ticks` is the most decades that a logarithmic axis labels."""
    for axis in plot.select(LogAxis):  # under two decades, Bokeh spaces its ticks evenly
        axis.update(**log_ticks(ticks))
    for axis in plot.axis:
        axis.update(**_AXIS)
    plot.grid.grid_line_color = theme.GRID
    plot.title.update(
        text_font=theme.FONT, text_font_size=theme.SIZES["small"], text_font_style="bold",
        text_color=theme.INK, standoff=3,
    )  # fmt: skip
    plot.update(
        background_fill_color=None, border_fill_color=None, outline_line_color=theme.REJECTED_PALE,
        styles={"filter": "var(--drawn)"},
    )  # fmt: skip
    plot.toolbar.logo = None
    return plot


def set_borders(plot: Any, **pixels: int) -> None:
    """By side. Its neighbours' borders no longer bear on them."""
    plot.update(frame_align=False, **{f"min_border_{side}": size for side, size in pixels.items()})


def frequency_axis() -> Any:
    """For the top of a plot against period."""
    return LogAxis(axis_label="Frequency (Hz)", **log_ticks(power=-1), **_AXIS)


def names_axis() -> Any:
    """For the top of a plot: upright names, as many as have room. The owner sets them."""
    return LinearAxis(
        ticker=FixedTicker(), major_label_orientation="vertical",
        major_label_policy=NoOverlap(min_distance=0), **_AXIS,
    )  # fmt: skip


def log_ticks(most: int = 9, power: int = 1) -> dict[str, Any]:
    """They are round in this `power` of the value."""
    given = {"most": most, "power": power}
    return {
        "ticker": CustomJSTicker(args=given, major_code=_MAJOR_TICKS, minor_code="return []"),
        "formatter": CustomJSTickFormatter(args=given, code=_TICK_LABEL),
    }


def seconds(period: float) -> str:
    """Three digits, and never an exponent for a long period."""
    return f"{period:.0f} s" if period >= 999.5 else f"{period:.3g} s"


def set_range(axis_range: Any, low: float, high: float) -> None:
    low, high = float(low), float(high)
    axis_range.update(start=low, end=high, reset_start=low, reset_end=high)


def as_columns(names: Iterable[str], rows: Sequence[Sequence[Any]] = ()) -> Columns:
    return {name: [row[at] for row in rows] for at, name in enumerate(names)}


def empty_source(*columns: str, name: str | None = None) -> Any:
    return models.ColumnDataSource(as_columns(columns), name=name)


def fill(source: Any, rows: Sequence[Sequence[Any]] = ()) -> None:
    """Each row has its cells in the order of the source's columns."""
    source.data = as_columns(source.data, rows)
