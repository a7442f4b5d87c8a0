"""The report's pictures: the map, and one station's result."""

import io
from typing import Any

import numpy as np

from ...core.events.elements import folded_phase
from ...core.sounding.figure import COLOURS, mark_by_hand
from ...core.sounding.transfer_function import DOUBTFUL, NO_SIGNAL, TransferFunction
from ..project.overview import IN_REVIEW, REVIEW_AGAIN, Overview
from ..review.decisions import RECORD_AGAIN, UNDECIDED
from ..store.records import APPROVED, REJECTED
from ..survey import symbols
from ..survey.arrows import Convention
from ..survey.neighbours import spacing

# Each differs in shape too, for a printer with no colours.
REVIEW_MARKS = {
    APPROVED: ("#00866B", "o"),
    IN_REVIEW: ("#0072B2", "s"),
    UNDECIDED: ("#A9AEB4", "D"),
    REJECTED: ("#1B1F23", "X"),
    RECORD_AGAIN: ("#B3690A", "v"),
    REVIEW_AGAIN: ("#D55E00", "^"),
}
MOST_NAMED = 60


def map_picture(overview: Overview, convention: Convention) -> bytes:
    """Review states with names, and beside them phase tensors and arrows at a middle period."""
    figure, (states, tensors) = _figure((7.4, 4.1), "constrained", 1, 2, sharex=True, sharey=True)
    positions, step = overview.positions, spacing(overview.positions)
    for review, (colour, marker) in REVIEW_MARKS.items():
        if (chosen := positions[[row.review == review for row in overview.rows]]).size:
            states.scatter(*chosen.T, s=22, c=colour, marker=marker, label=review, zorder=3)
    for row, position in zip(overview.rows, positions, strict=True):
        if len(positions) <= MOST_NAMED and row.deployment.place:
            states.annotate(row.id, position, (4, 2), textcoords="offset points", size=7)
    states.legend(
        loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=3, frameon=False, fontsize=8
    )
    states.set_title("Review, by the stations' numbers below", size=9)
    states.set_ylabel("North (km)")
    if period := overview.middle_period():
        _tensors(figure, tensors, overview, period, step, convention)
    low, high = np.nanmin(positions, axis=0), np.nanmax(positions, axis=0)
    middle, half = (low + high) / 2, (high - low).max() / 2 + 1.2 * step
    left, bottom = middle - 0.92 * half
    bar = symbols.round_length(half / 2)
    for axes in (states, tensors):
        axes.set(xlabel="East (km)", aspect="equal")
        axes.set(xlim=middle[0] + np.array([-half, half]), ylim=middle[1] + np.array([-half, half]))
        axes.plot(
            [left, left + bar], [bottom] * 2, color="black", linewidth=2.5, solid_capstyle="butt"
        )
        axes.annotate(f"{bar:g} km", (left, bottom), (0, 4), textcoords="offset points", size=8)
    if period:
        key = symbols.arrow(
            middle + np.array([0.92, -0.92]) * half, np.array([0, -symbols.KEY_ARROW]), step
        )
        tensors.plot(*key, color="black", linewidth=0.9)
        tensors.annotate(
            symbols.KEY_ARROW, key[:, 0], (0, 4), textcoords="offset points", ha="right", size=8
        )
    return _png(figure)


def result_picture(result: TransferFunction) -> bytes:
    # Fitting the margins and placing minor ticks would be most of the time that a report takes.
    figure, ((resistivity, tipper), (phase, kept)) = _figure((7.4, 4.3), None, 2, 2, sharex=True)
    figure.subplots_adjust(left=0.08, right=0.98, bottom=0.1, top=0.98, wspace=0.22, hspace=0.08)
    for row, name in enumerate(("xy", "yx")):
        at, output = (slice(None), row, 1 - row), ("ex", "ey")[row]
        curves = (
            (
                resistivity,
                result.apparent_resistivity.values[at],
                result.apparent_resistivity_error,
            ),
            (phase, folded_phase(result.phase.values[at], row), result.phase_error),
        )
        for axes, values, errors in curves:
            _points(axes, result, output, values, errors.values[at], row, name)
        if "hz" in result.outputs:
            value, label = result.tipper.values[:, row], f"Tz{'xy'[row]}"
            error = np.sqrt(result.rows("hz", variable="variance").values[:, 0, row] / 2)
            _points(tipper, result, "hz", value.real, error, row, f"Re {label}")
            usable = result.usable().tipper.values[:, row]
            tipper.plot(result.period, usable.imag, ":", color=COLOURS[row], label=f"Im {label}")
    _events_kept(kept, result)
    shown = result.usable().apparent_resistivity.values[:, [0, 1], [1, 0]]
    shown = shown[shown > 0] if (shown > 0).any() else np.array([10, 1000])
    resistivity.set(xscale="log", yscale="log", ylabel="Apparent resistivity (Ω·m)")
    resistivity.minorticks_off()
    resistivity.set_ylim(shown.min() / 3, shown.max() * 3)
    phase.set_ylim(min(phase.get_ylim()[0], 0), max(phase.get_ylim()[1], 90))
    phase.set(xlabel="Period (s)", ylabel="Phase (°), yx + 180°")
    tipper.set(ylabel="Tipper", ylim=(-1, 1))
    for axes in (resistivity, tipper, kept):
        if axes.get_legend_handles_labels()[0]:
            axes.legend(ncols=4, fontsize=7, frameon=False, columnspacing=1, handletextpad=0.3)
    return _png(figure)


def _events_kept(axes: Any, result: TransferFunction) -> None:
    axes.set(xlabel="Period (s)", ylabel="Events kept (%)", ylim=(0, 104))
    if not result.data["events"].any():
        axes.set(yticks=[], ylabel="")
        axes.text(0.5, 0.5, "The result tells of no events.", ha="center", transform=axes.transAxes)
        return
    shares = (100 * result.data["kept"] / result.data["events"].clip(min=1)).values
    for output, share in zip(result.outputs, shares.T, strict=True):
        colour = {"ex": COLOURS[0], "ey": COLOURS[1]}.get(output, "#777777")
        style = {"ex": "-", "ey": "--"}.get(output, ":")
        axes.plot(result.period, share, style, color=colour, label=output.capitalize())


def _tensors(
    figure: Any, axes: Any, overview: Overview, period: float, step: float, convention: Convention
) -> None:
    from matplotlib.collections import PolyCollection

    outlines, least, dashes = [], [], list[Any]()
    for summary, position in zip(overview.summaries, overview.positions, strict=True):
        at = summary.index_near(period) if summary and np.isfinite(position[0]) else None
        if summary is None or at is None:
            continue
        if np.isfinite(summary.tensor[at]).all():
            outlines.append(symbols.ellipse(position, summary.tensor[at], step).T)
            least.append(summary.tensor[at, 1])
            dashes.append(":" if summary.doubtful[at, :2].any() else "-")
        if np.isfinite(summary.arrow[at]).all():
            line = "k:" if summary.doubtful[at, 2] else "k-"
            arrow = symbols.arrow(position, convention.sign * summary.arrow[at], step)
            axes.plot(*arrow, line, linewidth=0.9)
    ellipses = PolyCollection(outlines, array=least, cmap="RdYlBu_r", clim=(0, 90), ec="k", lw=0.4)
    ellipses.set_linestyle(dashes or "-")
    figure.colorbar(axes.add_collection(ellipses), shrink=0.7, label="Least phase (°)")
    what = f"Phase tensors and real arrows ({convention.author})"
    axes.set_title(f"{what}\nat {period:.3g} s; dotted is doubtful", size=9)


def _points(
    axes: Any, result: TransferFunction, output: str, values: np.ndarray, errors: np.ndarray,
    row: int, label: str,
) -> None:  # fmt: skip
    column, colour = row if output == "hz" else 1 - row, COLOURS[row]
    verdict = mark_by_hand(axes, result, output, column, values, errors, colour)
    usable = verdict != NO_SIGNAL
    period, look = result.period[usable], {"color": colour, "linewidth": 0.7}
    axes.errorbar(period, values[usable], errors[usable], fmt="none", **look)
    faces = np.where(verdict[usable] == DOUBTFUL, "#FFFFFF", colour)
    axes.scatter(
        period, values[usable], 11, marker="os"[row], fc=faces, ec=colour, lw=0.7, zorder=3
    )
    axes.plot([], [], "os"[row], markersize=3, label=label, **look)
    axes.plot(result.period[~usable], values[~usable], "x", markersize=4, alpha=0.5, **look)


def _figure(
    size: tuple[float, float], layout: Any, *shape: int, **sharing: bool
) -> tuple[Any, Any]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, layout=layout)
    grid = figure.subplots(*shape, **sharing)  # type: ignore[call-overload]
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    return figure, grid


def _png(figure: Any) -> bytes:
    for axes in figure.axes:
        axes.tick_params(which="both", labelsize=8)
        for label in (axes.xaxis.label, axes.yaxis.label):
            label.set_size(8)
    stream = io.BytesIO()
    figure.savefig(stream, format="png", dpi=170)
    return stream.getvalue()
