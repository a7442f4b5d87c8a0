"""The sounding as a picture."""

import io
from typing import TYPE_CHECKING

import numpy as np

from ..events.resistivity import folded_phase
from ..recipes.builtin import NAMES, builtin_recipe
from ..recording.runs import Station
from .transfer_function import DOUBTFUL, NO_SIGNAL, TransferFunction

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

COLOURS = ("#0072B2", "#D55E00")  # of xy and yx; these suit colour-blind readers
MARKERS = "osD^"
SYMBOLS_KEY = "open: doubtful; ×: no usable signal"


def plot_sounding(result: TransferFunction, *others: TransferFunction) -> "Figure":
    """A Matplotlib figure of apparent resistivity, phase and tipper against period.

    Args:
        result: Drawn as symbols with error bars: open if doubtful, × with no usable signal.
        others: Drawn behind it as lines, each under its station's and its built-in recipe's name.
    """
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 8.5), layout="constrained")
    heights = [3, 2, 1.5] if "hz" in result.outputs else [3, 2]
    resistivity, phase, *tipper = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    for row, name in enumerate(("xy", "yx")):
        at = (slice(None), row, 1 - row)
        for other, style in zip(others, ("-", "--", ":", "-.") * len(others), strict=False):
            line = {"color": COLOURS[row], "linestyle": style, "linewidth": 0.8}
            label = None if row else _name(other)
            resistivity.plot(
                other.period, other.apparent_resistivity.values[at], label=label, **line
            )
            phase.plot(other.period, folded_phase(other.phase.values[at], row), **line)
        values = (
            result.apparent_resistivity.values[at],
            result.apparent_resistivity_error.values[at],
        )
        _points(resistivity, result, ("ex", "ey")[row], *values, row, name)
        values = folded_phase(result.phase.values[at], row), result.phase_error.values[at]
        _points(phase, result, ("ex", "ey")[row], *values, row, name)
        for axes in tipper:
            error = np.sqrt(result.rows("hz", variable="variance").values[:, 0, row] / 2)
            _points(
                axes,
                result,
                "hz",
                result.tipper.values[:, row].real,
                error,
                row,
                f"Re Tz{'xy'[row]}",
            )
            axes.plot(
                result.period,
                result.usable().tipper.values[:, row].imag,
                ":",
                color=COLOURS[row],
                label=f"Im Tz{'xy'[row]}",
            )
    resistivity.set(xscale="log", yscale="log", ylabel="Apparent resistivity (Ω·m)")
    title = (_name(result), coordinates_in_words(result.station), SYMBOLS_KEY)
    resistivity.set_title("\n".join(filter(None, title)), fontsize=10)
    shown = result.usable().apparent_resistivity.values[:, [0, 1], [1, 0]]
    shown = shown[shown > 0] if (shown > 0).any() else np.array([10, 1000])
    resistivity.set_ylim(shown.min() / 3, shown.max() * 3)
    resistivity.legend()
    phase.set(ylabel="Phase (°), yx + 180°")
    phase.update_datalim([(result.period[0], 0), (result.period[0], 90)])
    for axes in tipper:
        axes.set(ylabel="Tipper", ylim=(-1, 1))
        axes.legend(ncols=4, fontsize=8)
    figure.axes[-1].set_xlabel("Period (s)")
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    return figure


def render_figure(result: TransferFunction, kind: str) -> bytes:
    stream = io.BytesIO()
    about = {"Subject" if kind == "pdf" else "Description": coordinates_in_words(result.station)}
    plot_sounding(result).savefig(stream, format=kind, dpi=130, metadata=about)
    return stream.getvalue()


def coordinates_in_words(station: Station) -> str:
    """Those that are known, each under its name."""
    stated = (
        ("latitude {:.6f}°", station.latitude),
        ("longitude {:.6f}°", station.longitude),
        ("elevation {:.0f} m", station.elevation),
    )
    return ", ".join(form.format(value) for form, value in stated if value is not None)


def _points(
    axes: "Axes", result: TransferFunction, output: str, values: np.ndarray, errors: np.ndarray,
    row: int, label: str,
) -> None:  # fmt: skip
    column = row if output == "hz" else 1 - row
    verdict = result.rows(output, variable="element_verdict").values[:, 0, column]
    doubtful, unusable = verdict == DOUBTFUL, verdict == NO_SIGNAL
    for which, face in ((~doubtful & ~unusable, COLOURS[row]), (doubtful, "white")):
        axes.errorbar(
            result.period[which], values[which], errors[which], fmt=MARKERS[row], markersize=4,
            color=COLOURS[row], markerfacecolor=face, linewidth=0.8,
            label=None if face == "white" else label,
        )  # fmt: skip
    axes.plot(result.period[unusable], values[unusable], "x", color=COLOURS[row], alpha=0.4)


def _name(result: TransferFunction) -> str:
    recipes = [name for name in NAMES if builtin_recipe(name).to_toml() == result.recipe]
    return ", ".join([_literal(result.station.name), *recipes])


def _literal(text: str) -> str:
    """Matplotlib takes what is between dollar signs for a formula."""
    return "".join(c if c.isprintable() else " " for c in text[:80]).replace("$", r"\$")
