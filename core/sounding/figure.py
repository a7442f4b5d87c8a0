"""The sounding as a picture."""

import io
import tomllib
from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from ..events.elements import folded_phase
from ..recipes.builtin import NAMES, builtin_recipe
from ..recording.runs import Station
from ..support.errors import InputError, counted
from . import by_hand
from .transfer_function import DOUBTFUL, NO_SIGNAL, TransferFunction

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

COLOURS = ("#0072B2", "#D55E00")  # of xy and yx; these suit colour-blind readers
MARKERS = "osD^"
LINES = ("-", "--", ":", "-.", (0, (8, 2)), (0, (5, 1, 1, 1, 1, 1)), (0, (1, 4)), (0, (3, 5)))
MAX_SETTINGS = 2  # in a label, so that the legend stays within the plot
SYMBOLS_KEY = "open: doubtful; ×: no usable signal"
BY_HAND_KEYS = ("green halo: accepted", "capped bar: error floor", "violet square: phase only")
ACCEPTED_COLOUR, PHASE_ONLY_COLOUR = "#0B8A70", "#7B4FC9"


def plot_sounding(
    result: TransferFunction, *others: TransferFunction, labels: Sequence[str] | None = None
) -> "Figure":
    """A Matplotlib figure of apparent resistivity, phase and tipper against period.

    Args:
        result: Drawn as symbols with error bars: open if doubtful, × with no usable signal.
        others: Their usable values are drawn behind it as lines.
        labels: One for each result. Unset, the station, and what sets each recipe apart.
    """
    from matplotlib.figure import Figure

    every = (result, *others)
    if labels is not None and (isinstance(labels, str) or len(labels) != len(every)):
        raise InputError(f"Give a list of {counted(len(every), 'label')}, one for each result.")
    first, *names = map(_literal, _labels(every) if labels is None else labels)
    usable = [one.usable() for one in every]
    figure = Figure(figsize=(7, 8.5), layout="constrained")
    heights = [3, 2, 1.5] if "hz" in result.outputs else [3, 2]
    resistivity, phase, *tipper = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    for row, name in enumerate(("xy", "yx")):
        at = (slice(None), row, 1 - row)
        for other, label, style in zip(usable[1:], names, cycle(LINES), strict=False):
            line = {"color": COLOURS[row], "linestyle": style, "linewidth": 0.8}
            resistivity.plot(
                other.period,
                other.apparent_resistivity.values[at],
                label=None if row else label,
                **line,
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
    title = (first, coordinates_in_words(result.station), SYMBOLS_KEY, by_hand_key(result))
    resistivity.set_title("\n".join(filter(None, title)), fontsize=10)
    shown = np.concatenate([c.apparent_resistivity.values[:, [0, 1], [1, 0]] for c in usable])
    shown = shown[shown > 0] if (shown > 0).any() else np.array([10, 1000])
    resistivity.set_ylim(shown.min() / 3, shown.max() * 3)
    resistivity.legend()
    angles = [folded_phase(c.phase.values[:, row, 1 - row], row) for c in usable for row in (0, 1)]
    limits = np.concatenate([[0, 90], *angles])
    phase.set(ylabel="Phase (°), yx + 180°", ylim=(np.nanmin(limits) - 5, np.nanmax(limits) + 5))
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


def by_hand_key(result: TransferFunction) -> str:
    """For the marks of `mark_by_hand` that this result needs; empty if none."""
    counts = by_hand.counts(result.data)
    return "; ".join(words for words, count in zip(BY_HAND_KEYS, counts, strict=True) if count)


def mark_by_hand(
    axes: "Axes", result: TransferFunction, output: str, column: int, values: np.ndarray,
    errors: np.ndarray, colour: str,
) -> np.ndarray:  # fmt: skip
    """Mark what a person has decided of one element, and give the verdicts to draw it with."""
    if output not in result.outputs:
        return np.full(len(values), "")
    data, period, at = result.data, result.period, (..., result.outputs.index(output), column)
    for cells, marker, face in (
        (by_hand.is_phase_only(data)[at], "s", PHASE_ONLY_COLOUR),
        (by_hand.is_accepted(data)[at], "o", ACCEPTED_COLOUR),
    ):
        if cells.any():
            axes.plot(period[cells], values[cells], marker, ms=8, mew=0, color=face, alpha=0.35)
    if (floored := by_hand.is_floored(data)[at]).any():
        for ends in (values - errors, values + errors):
            axes.plot(period[floored], ends[floored], "_", markersize=7, color=colour)
    return np.asarray(by_hand.phase_verdicts(data)[at])


def _points(
    axes: "Axes", result: TransferFunction, output: str, values: np.ndarray, errors: np.ndarray,
    row: int, label: str,
) -> None:  # fmt: skip
    column = row if output == "hz" else 1 - row
    verdict = mark_by_hand(axes, result, output, column, values, errors, COLOURS[row])
    doubtful, unusable = verdict == DOUBTFUL, verdict == NO_SIGNAL
    for which, face in ((~doubtful & ~unusable, COLOURS[row]), (doubtful, "white")):
        axes.errorbar(
            result.period[which], values[which], errors[which], fmt=MARKERS[row], markersize=4,
            color=COLOURS[row], markerfacecolor=face, linewidth=0.8,
            label=None if face == "white" else label,
        )  # fmt: skip
    axes.plot(result.period[unusable], values[unusable], "x", color=COLOURS[row], alpha=0.4)


def _labels(results: Sequence[TransferFunction]) -> list[str]:
    settings = [_settings_in(result.recipe) for result in results]
    built_in = {builtin_recipe(name).to_toml(): name for name in NAMES}
    unnamed = [
        own for own, one in zip(settings, results, strict=True) if one.recipe not in built_in
    ]
    compared = unnamed if len(unnamed) > 1 else settings
    labels = []
    for result, own in zip(results, settings, strict=True):
        apart = [f"{k} {v}" for k, v in own.items() if any(o.get(k) != v for o in compared if o)]
        parts = [built_in[result.recipe]] if result.recipe in built_in else apart[:MAX_SETTINGS]
        if len({one.remote for one in results}) > 1:
            parts.append(f"remote {result.remote}" if result.remote else "single site")
        labels.append(", ".join([result.station.name, *parts]))
    return [
        f"{label} ({labels[:at].count(label) + 1})" if labels.count(label) > 1 else label
        for at, label in enumerate(labels)
    ]


def _settings_in(recipe: str) -> dict[str, object]:
    """By names such as "md threshold". Another program's result has none."""
    try:
        values = tomllib.loads(recipe)
    except ValueError:
        return {}
    tables = [(table.get("kind"), table) for table in values.pop("criteria", [])]
    tables += [(name, value) for name, value in values.items() if isinstance(value, dict)]
    found = {f"{name} {k}": v for name, table in tables for k, v in table.items() if v != name}
    own = {
        k: len(v) if isinstance(v, list) else v
        for k, v in values.items()
        if not isinstance(v, dict)
    }
    switched = {k: v for k, v in found.items() if k.endswith(" enabled")}
    return {k: v for k, v in found.items() if k not in switched} | own | switched


def _literal(text: str) -> str:
    """Matplotlib takes what is between dollar signs for a formula."""
    return "".join(c if c.isprintable() else " " for c in text[:80]).replace("$", r"\$")
