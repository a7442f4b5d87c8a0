"""The look of all plots. The colours suit colour-blind readers."""

from typing import Any

from bokeh.models import CustomJSTicker, CustomJSTickFormatter, LogAxis, Range1d
from bokeh.plotting import figure

ELEMENTS = {"xy": "#0072B2", "yx": "#D55E00", "xx": "#56B4E9", "yy": "#E69F00"}
KEPT, REJECTED, BRUSHED, UNSELECTED, INK = "#00866B", "#B5B9BE", "#C2299B", "#A9AEB4", "#1B1F23"
CRITERIA = ("#E69F00", "#56B4E9", "#8C6D31", "#D55E00", "#7B68B5", "#B8AE1F", "#0072B2")
EDITED, QUIET = "#4A4F55", "#E69F00"
VARIANTS = (
    "#332288",
    "#E69F00",
    "#117733",
    "#CC6677",
    "#56B4E9",
    "#882255",
    "#999933",
    "#44AA99",
    "#000000",
    "#888888",
)
_MAJOR_TICKS = """
const least = Math.min(cb_data.start, cb_data.end), greatest = Math.max(cb_data.start, cb_data.end)
const low = Math.log10(least), high = Math.log10(greatest), ticks = []
const wide = high - low > (most < 6 ? 1.3 : 2.6)
const steps = wide ? [1] : high - low > 0.9 ? [1, 2, 5] : [1, 1.5, 2, 3, 5, 7]
if (isFinite(high - low))
  for (let power = Math.floor(low); power <= high; power += Math.ceil((high - low) / most) || 1)
    ticks.push(...steps.map((step) => step * 10 ** power))
return ticks.filter((tick) => tick >= least && tick <= greatest)
"""
_TICK_LABEL = (
    "return tick < 0.001 || tick > 99999 ? tick.toExponential(0) : `${+tick.toPrecision(3)}`"
)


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
    plot.axis.axis_label_text_font_style = "normal"
    plot.axis.axis_label_text_font_size = "12px"
    plot.axis.axis_label_standoff = 2
    plot.grid.grid_line_color = "#EEF0F2"
    plot.title.text_font_size, plot.title.text_font_style = "12px", "normal"
    plot.title.standoff = 2
    plot.toolbar.logo = None
    return plot


def log_ticks(most: int = 9) -> dict[str, Any]:
    return {
        "ticker": CustomJSTicker(
            args={"most": most}, major_code=_MAJOR_TICKS, minor_code="return []"
        ),
        "formatter": CustomJSTickFormatter(code=_TICK_LABEL),
    }


def seconds(period: float) -> str:
    """Three digits, and never an exponent for a long period."""
    return f"{period:.0f} s" if period >= 999.5 else f"{period:.3g} s"


def set_range(axis_range: Any, low: float, high: float) -> None:
    low, high = float(low), float(high)
    axis_range.update(start=low, end=high, reset_start=low, reset_end=high)
