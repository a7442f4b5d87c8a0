"""What an event plot shows, worked out off the event loop: points while few, else an image."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...core.events.elements import apparent_resistivity
from ...core.recording.runs import ELECTRIC
from ...core.selection.regions import Region
from ...core.support.arrays import Complexes, Floats, Integers, Mask
from ...core.support.kernel import kernel
from ..look import theme
from ..state.focus import Focus
from .axes import Span, bulk_span, equally_wide, natural_span, to_screen
from .colouring import Colouring
from .specs import ARGAND, Spec
from .style import Columns, as_columns
from .time_axis import TimeAxis

MOST_POINTS = 2500
IMAGE_SHAPE, STRIP_SHAPE = (100, 100), (44, 230)
BARS = 60
# Of a histogram or a rose, in the order of drawing.
LAYERS = {
    "all": theme.REJECTED, "kept": theme.KEPT, "quiet": theme.QUIET, "brushed": theme.BRUSHED,
}  # fmt: skip
OUTSIDE, UNDEFINED = -1, -2
TRENDS: dict[str, Callable[[Complexes, float], Floats]] = {
    "resistivity": apparent_resistivity,
    "phase": lambda z, _: np.degrees(np.angle(z)),
    "main_real": lambda z, _: z.real,
}


@dataclass(frozen=True, eq=False)
class Frame:
    """`sources` has new data for some of a plot's sources; the others are emptied."""

    title: str
    labels: tuple[str, str]
    spans: list[Span]
    sources: dict[str, Columns] = field(default_factory=dict)
    remark: str = ""


@dataclass(frozen=True, eq=False)
class PlotContext:
    """What all the plots of a page have in common."""

    focus: Focus
    colouring: Colouring
    brush: Region | None
    brushed: Mask | None
    adjacent: complex | None = None
    finding_times: Columns | None = None
    fits_kept: bool = False  # axes are fitted to the kept events alone


def make_frame(spec: Spec, context: PlotContext, spans: list[Span] | None) -> Frame:
    """With `spans` None, the axes are fitted."""
    focus = context.focus
    x, y = spec.values(focus)
    spans = list(spans or _fitted(spec, focus, x, y, context.fits_kept))
    if y is None:
        sources, spans[1], outside = _histogram(x, context, spans[0])
    else:
        sources, outside = _scatter(x, y, context.colouring, spans, spec)
    sources["outline"] = spec.outline(focus, context.brush, spans)
    if spec.x == "time" and context.finding_times:
        sources["findings"] = context.finding_times
    if spec == ARGAND:
        sources |= _markers(context)
    elif spec.y == "dd_pol" and (dd_pol := focus.active("dd-pol")):
        sources["guide"] = {"x": list(spans[0]), "y": [dict(dd_pol)["threshold"]] * 2}
    elif spec.x == "strength" and spec.y in TRENDS:
        sources |= _trend(spec.y, focus, spans[0])
    elif spec.is_quantiles:
        sources["guide"] = {"x": list(spans[0]), "y": list(spans[0])}
    nothing = not np.isfinite(x if y is None else x + y).any()
    remark = "no event has it" if nothing else f"{outside} outside" if outside else ""
    return Frame(spec.title, spec.labels(focus), spans, sources, remark)


def _fitted(
    spec: Spec, focus: Focus, x: Floats, y: Floats | None, kept_alone: bool = False
) -> list[Span]:
    kept = focus.solution.selection.kept
    if kept_alone and kept.any():
        x, y = np.where(kept, x, np.nan), None if y is None else np.where(kept, y, np.nan)
    if spec.is_quantiles and y is not None:
        reach = 1.05 * float(np.nanmax(x, initial=0.0)) or 1.0
        return [(0.0, reach), (0.0, min(max(reach, bulk_span(y, kept, False)[1]), 20 * reach))]
    x_name, y_name = spec.names(focus)
    if x_name == "time":
        first, last = TimeAxis.of(focus).shown(np.array(focus.span))
        across = (first - 0.01 * (last - first), last + 0.01 * (last - first))
    else:
        across = natural_span(x_name) or bulk_span(x, kept, False)
    if y is None or y_name is None:
        return [across, (0.0, 1.0)]
    roles = focus.solution.estimate.roles
    if (x_name, y_name) == ("strength", "phase") and roles is not None:
        # The quiet events scatter over all phases, and would flatten the trend.
        strong = np.where(roles == 1, y, np.nan)
        if np.isfinite(strong).any():
            return [across, bulk_span(strong, kept, False)]
    spans = [across, natural_span(y_name) or bulk_span(y, kept, spec.logarithmic)]
    if spec == ARGAND and (outline := _md_outline(focus)) is not None:
        spans = [
            (
                min(low, limit.min() - np.ptp(limit) / 20),
                max(high, limit.max() + np.ptp(limit) / 20),
            )
            for (low, high), limit in zip(spans, outline, strict=True)
        ]
    return equally_wide(spans) if spec.is_argand else spans


def count_in_bins(
    values: Floats, context: PlotContext, span: Span, size: int
) -> tuple[dict[str, Floats], int]:
    """For each of the `LAYERS`; and how many events lie outside the span."""
    bins = _cells(values, np.zeros(len(values)), span, (-1.0, 1.0), (1, size))
    kept = context.focus.solution.selection.kept
    groups = (np.ones(len(bins), bool), kept, context.colouring.quiet, context.brushed)
    counts: dict[str, Floats] = {name: np.zeros(size) for name in LAYERS}
    for name, group in zip(LAYERS, groups, strict=True):
        if group is not None:
            _count(bins, group, counts[name])
    return counts, int(np.count_nonzero(bins == OUTSIDE))


def _histogram(
    values: Floats, context: PlotContext, span: Span
) -> tuple[dict[str, Columns], Span, int]:
    counts, outside = count_in_bins(values, context, span, BARS)
    edges = np.linspace(*span, BARS + 1)
    bars = {"left": edges[:-1], "right": edges[1:]} | counts
    return {"bars": bars}, (0.0, 1.2 * max(1, counts["all"].max())), outside


def _scatter(
    x: Floats, y: Floats, colouring: Colouring, spans: list[Span], spec: Spec
) -> tuple[dict[str, Columns], int]:
    logarithmic, shape = spec.logarithmic, STRIP_SHAPE if spec.is_strip else IMAGE_SHAPE
    low, high = to_screen(np.array(spans[1]), logarithmic)
    cells = _cells(x, to_screen(y, logarithmic), spans[0], (low, high), shape)
    outside = int(np.count_nonzero(cells == OUTSIDE))
    if np.count_nonzero(cells >= 0) <= MOST_POINTS:
        shown = np.flatnonzero(cells >= 0)
        shown = shown[np.argsort(colouring.codes[shown], kind="stable")[::-1]]  # kept ones on top
        return {"points": {"x": x[shown], "y": y[shown], "code": colouring.codes[shown]}}, outside
    sums = np.zeros((shape[0] * shape[1], 4))
    _add_colours(cells, colouring.codes, colouring.rgb, sums)
    counts = np.maximum(sums[:, 3:], 1)
    opacity = (sums[:, 3:] > 0) * (110 + 145 * np.log(counts) / np.log(max(2, counts.max())))
    pixels = np.hstack([sums[:, :3] / counts, opacity]).astype(np.uint8).view(np.uint32)
    (left, right), (bottom, top) = spans
    place = {"x": [left], "y": [bottom], "dw": [right - left], "dh": [top - bottom]}
    return {"image": {"image": [pixels.reshape(shape)]} | place}, outside


def _markers(context: PlotContext) -> dict[str, Columns]:
    """Estimates are cross-hairs, and the other marks open symbols, so that they cover nothing."""
    focus, main = context.focus, context.focus.events.main_input
    clusters = focus.solution.clusters if len(focus.solution.clusters) > 1 else ()
    marks = [
        (cluster.row[main], "diamond", theme.INK, f"{number}")
        for number, cluster in enumerate(clusters, 1)
    ]
    marks.append((context.adjacent, "square", theme.ADJACENT, ""))
    hairs = [(focus.solution.estimate.row[main], theme.INK)]

    def placed(names: tuple[str, ...], rows: list[Any]) -> Columns:
        known = [(z.real, z.imag, *rest) for z, *rest in rows if z is not None and np.isfinite(z)]
        return as_columns(("x", "y", *names), known)

    sources = {
        "marks": placed(("marker", "colour", "label"), marks),
        "hairs": placed(("colour",), hairs),
    }
    if (outline := _md_outline(focus)) is not None:
        sources["guide"] = {"x": outline[0], "y": outline[1]}
    return sources


def _md_outline(focus: Focus) -> Floats | None:
    """The shadow of the four-dimensional ellipsoid: nothing outside it is kept."""
    if not (focus.active("md") and focus.md):
        return None
    main = focus.events.main_input
    (fit, threshold), part = focus.md, slice(2 * main, 2 * main + 2)
    angle = np.linspace(0, 2 * np.pi, 73)
    circle = threshold * np.array([np.cos(angle), np.sin(angle)])
    return np.asarray(
        fit.centre[part, None] + np.linalg.cholesky(fit.covariance[part, part]) @ circle
    )


def _trend(name: str, focus: Focus, span: Span) -> dict[str, Columns]:
    """What the events of each strength give alone, and the level of the estimate."""
    events, shown = focus.events, TRENDS[name]
    strengths, rows = focus.rows_by_strength
    level = focus.solution.estimate.row[[events.main_input] * 2]
    if name == "resistivity" and events.output not in ELECTRIC:
        return {}
    return {
        "guide": {"x": strengths, "y": shown(rows[:, events.main_input], events.period)},
        "level": {"x": list(span), "y": shown(level, events.period)},
    }


def _cells(x: Floats, y: Floats, across: Span, up: Span, shape: tuple[int, int]) -> Integers:
    """Each event's place in a flattened image."""
    cells = np.empty(len(x), np.int32)
    limits = np.array([*across, *up], float)
    _find_cells(
        np.ascontiguousarray(x, float), np.ascontiguousarray(y, float), limits, *shape, cells
    )
    return cells


@kernel
def _find_cells(
    x: Floats, y: Floats, limits: Floats, rows: int, columns: int, cells: Integers
) -> None:
    x_scale, y_scale = columns / (limits[1] - limits[0]), rows / (limits[3] - limits[2])
    for i in range(len(x)):
        column, row = (x[i] - limits[0]) * x_scale, (y[i] - limits[2]) * y_scale
        if 0 <= column < columns and 0 <= row < rows:
            cells[i] = int(row) * columns + int(column)
        else:
            cells[i] = UNDEFINED if np.isnan(column + row) else OUTSIDE


@kernel
def _count(bins: Integers, group: Mask, counts: Floats) -> None:
    for i in range(len(bins)):
        if bins[i] >= 0:
            counts[bins[i]] += group[i]


@kernel
def _add_colours(cells: Integers, codes: Integers, rgb: Floats, sums: Floats) -> None:
    for i in range(len(cells)):
        if cells[i] >= 0:
            for part in range(3):
                sums[cells[i], part] += rgb[codes[i], part]
            sums[cells[i], 3] += 1
