"""The samples before and after cleaning, and their spectra, with the rejected spans shaded."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from bokeh import events, models

from ...core.recording.runs import CHANNELS
from ...core.selection.regions import Box, Range
from ...core.support.arrays import Floats, Mask, run_limits
from ...core.support.scheduling import Runner
from ...data.support.markup import Markup, tag
from ...data.text.units import physical_unit
from ..controls.html import Acts, Html, action, grow, icon_action, line, segments, stack
from ..controls.loading_overlay import LoadingOverlay
from ..controls.widgets import column, figure_pane, hint, key, row
from ..look import theme
from ..plots import finding_marks, style
from ..plots.axes import Span
from ..plots.clock import Clock, clock_acts, clock_choice
from ..plots.event_page import TIME_AXIS_PIXELS
from ..plots.event_plot import select_tools
from ..plots.style import as_columns, empty_source
from ..plots.time_axis import TimeAxis
from ..state.focus import Focus
from ..state.samples import PIXELS, Samples, median_spectra
from ..state.tab import Tab
from ..state.ticks import batched
from .base import View

MOST_DOTS, FEWEST_SAMPLES, ZOOM = 250, 8, 8
SPECTRUM_PIXELS = 150
BRUSH, PAN = "box", "pan"


@dataclass(frozen=True, eq=False)
class _Traces:
    focus: Focus
    span: Span
    samples: Samples
    spectra: dict[str, tuple[Floats, Floats]]
    shading: dict[str, list[Any]]


class SeriesView(View):
    name = "series"
    serves_results = False

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)
        self._time, self._clock = models.Range1d(0, 1), Clock()
        self._span: Span | None = None  # in seconds since 1970; None: all of it
        self._moved_by_hand = False
        self._place: Any = None
        self._shading = empty_source("x0", "x1", "colour", name="shading")
        self._found = empty_source("x0", "x1")
        self._channels = {name: self._channel(name) for name in CHANNELS}
        self._tool, self._keys = BRUSH, list[Markup | str]()
        acts: Acts = {
            "drag": self._drag_with,
            "zoom": lambda by: self._zoom(float(by)),
            "all": self._show_all,
            **clock_acts(tab),
        }
        self._bar = Html("series-bar", acts, min_height=52)
        self._loading = LoadingOverlay(tab, *(parts["row"] for parts in self._channels.values()))
        self.layout = column(self._bar, self._loading.layout, sizing_mode="stretch_both")
        self.follow("focus brushed view_state curves", self._compute)
        self.follow("focus curves", self._show_findings)

    def _channel(self, name: str) -> dict[str, Any]:
        trace = style.bare_figure(x_range=self._time, name=f"series {name}", min_border_left=72)
        self._clock.put_on(trace)
        trace.yaxis[0].ticker.update(desired_num_ticks=3, num_minor_ticks=0)
        trace.yaxis.formatter = models.CustomJSTickFormatter(
            code="return `${+tick.toPrecision(7)}`"
        )
        trace.vstrip(
            "x0", "x1", source=self._shading, fill_color="colour", fill_alpha=0.3, line_color=None
        )
        finding_marks.draw_times(trace, self._found)
        spectrum = style.bare_figure("Period (s)", f"{physical_unit(name)}/√Hz", "xy", ticks=3)
        spectrum.update(sizing_mode="stretch_height", width=SPECTRUM_PIXELS, min_border_left=60)
        parts = {"trace": trace, "spectrum plot": spectrum}
        for layer in ("recorded", "cleaned", "dots", "spectrum"):
            parts[layer] = empty_source("x", "y", name=f"{layer} {name}")
        parts["line"] = trace.line("x", "y", source=parts["recorded"], line_width=0.8).glyph
        trace.line("x", "y", source=parts["cleaned"], color=theme.KEPT, line_width=0.8)
        trace.scatter("x", "y", source=parts["dots"], color=theme.INK, size=3)
        spectrum.line("x", "y", source=parts["spectrum"], color=theme.INK, line_width=0.8)
        parts[BRUSH] = select_tools(trace, self._brush, both_axes=False)["Box"]
        parts[PAN] = models.PanTool(dimensions="width")
        wheel = models.WheelZoomTool(dimensions="width", maintain_focus=False, speed=1 / 300)
        trace.add_tools(wheel, parts[PAN])
        trace.toolbar.active_scroll = wheel
        trace.on_event(events.RangesUpdate, batched(self._moved))
        side = figure_pane(spectrum)
        side.param.update(sizing_mode="stretch_height", width=SPECTRUM_PIXELS)
        return parts | {"row": row(figure_pane(trace), side, sizing_mode="stretch_both")}

    def _drag_with(self, tool: str) -> None:
        for parts in self._channels.values():
            parts["trace"].toolbar.active_drag = parts[tool]
        self._tool = tool
        self._show_bar()

    def _show_bar(self) -> None:
        focus = self.tab.focus
        tools = line(
            action("Zoom in", "zoom", 1 / ZOOM, "quiet repeats"),
            action("Zoom out", "zoom", ZOOM, "quiet repeats"),
            grow(),
            clock_choice(self.tab, bool(focus and focus.cube.site.local.has_times)),
            segments("Dragging", "drag", {"Brush": BRUSH, "Pan": PAN}, self._tool, icons=True),
            icon_action("fit", "Whole recording", "all"),
            style="gap:var(--gap-1)",
        )
        keys = tag("div", *self._keys, role="group", aria_label="Key", data_part="series")
        self._bar.show(stack(tools, keys))

    def _show_all(self) -> None:
        self._span, self._moved_by_hand = None, False
        self.tab.look(moment=None)
        self._compute()

    def _zoom(self, factor: float) -> None:
        if not (focus := self.tab.focus):
            return
        axis = TimeAxis.of(focus)
        (left, right), whole = (
            axis.shown(np.array(s)) for s in (self._span or focus.span, focus.span)
        )
        middle = (left + right) / 2
        if axis.has_pauses and np.searchsorted(axis.places, middle) % 2 == 0:  # into a burst
            middle = axis.places[np.searchsorted(axis.places, middle) - 2 :][:2].mean()
        least = FEWEST_SAMPLES / focus.band.level.recorded_rate / axis.seconds
        half = max(least, (right - left) * factor) / 2
        ends = np.clip([middle - half, middle + half], *whole)
        self._span = None if 2 * half >= np.ptp(whole) else tuple(map(axis.absolute, ends))  # type: ignore[assignment]
        self._moved_by_hand = False
        self._compute()

    def _moved(self, event: Any) -> None:
        if self.tab.focus:
            axis = TimeAxis.of(self.tab.focus)
            self._span = (axis.absolute(event.x0), axis.absolute(event.x1))
            self._moved_by_hand = True
            self._compute()

    def _brush(self, xs: list[float], *_: Any) -> None:
        if not (focus := self.tab.focus):
            return
        start, end = map(TimeAxis.of(focus).absolute, (min(xs), max(xs)))
        # An event is placed by its middle, and a few bad samples spoil each window that holds them.
        reach = focus.band.level.duration / 2
        if end - start < 2 * reach:
            start, end = start - reach, end + reach
        self.tab.set_brush(Box(ranges=(Range(statistic="time", lower=start, upper=end),)))

    def _compute(self) -> None:
        tab, focus, moment = self.tab, self.tab.focus, self.tab.view_state.moment
        if focus is None:
            self._loading.lower()
            return tab.jobs.cancel("series")
        level = focus.band.level
        reach = None if moment is None else 1.5 * level.duration
        if (place := (tab.view_state.station, level.recorded_rate, moment, reach)) != self._place:
            self._place, self._moved_by_hand = place, False
            self._span = (
                None if moment is None or reach is None else (moment - reach, moment + reach)
            )
        inside = tab.brushed.inside if tab.brushed else None
        work = partial(_read, focus, inside, self._span or focus.span)
        return tab.jobs.submit("series", work, self._show)

    def _show_findings(self) -> None:
        focus, curves = self.tab.focus, self.tab.curves
        findings = curves.result.transfer_function.findings if curves else ()
        self._found.data = (
            finding_marks.time_strips(findings, TimeAxis.of(focus))
            if focus
            else {"x0": [], "x1": []}
        )

    def _show(self, traces: _Traces) -> None:
        focus, axis, samples = traces.focus, TimeAxis.of(traces.focus), traces.samples
        self._loading.lift()
        self._clock.follow(axis, self.tab.view_state.local_time)
        if not self._moved_by_hand:  # the wheel may have turned on meanwhile
            style.set_range(self._time, *axis.shown(np.array(traces.span)))
        self._shading.data = traces.shading
        for name, parts in self._channels.items():
            parts["row"].visible = name in samples.recorded
            if name in samples.recorded:
                for plot in (parts["trace"], parts["spectrum plot"]):
                    plot.xaxis.visible = name == list(samples.recorded)[-1]
                # The last row has the axes, and its frames are as high as the others.
                room = TIME_AXIS_PIXELS if parts["trace"].xaxis[0].visible else 0
                parts["row"].styles = {"flex": f"1 1 {room}px"}
                _show_channel(name, parts, traces, axis)
        recorded = theme.UNSELECTED if samples.cleaned else theme.INK
        where = f"{focus.output.capitalize()} at {style.seconds(focus.band.period)}"
        self._keys = [
            key(recorded, f"recorded, {focus.band.level.recorded_rate:g} Hz", "━"),
            key(theme.KEPT, "cleaned" + ("" if samples.cleaned else " (zoom in to see)"), "━")
            if samples.cleans
            else "",
            key(theme.REJECTED, f"rejected for {where}", "■"),
            key(theme.FINDING, "finding", "▨") if len(self._found.data["x0"]) else "",
            hint(f"Right: {'cleaned ' if samples.cleans else ''}spectra"),
        ]
        self._show_bar()


def _show_channel(name: str, parts: dict[str, Any], traces: _Traces, axis: TimeAxis) -> None:
    runs, samples = traces.focus.cube.site.local.runs, traces.samples
    stages = next(run.channels[name] for run in runs if name in run.channels).response.stages
    units = [stage.units_out for stage in stages if stage.units_out]
    unit = units[-1].removesuffix(" units") if units else "raw" if stages else physical_unit(name)
    parts["trace"].yaxis.axis_label = f"{name.capitalize()} ({unit})"
    parts["line"].line_color = theme.UNSELECTED if samples.cleaned else theme.INK
    recorded, nothing = samples.recorded[name], np.empty((2, 0))
    layers = {
        "recorded": recorded,
        "cleaned": samples.cleaned.get(name, nothing),
        "dots": recorded if samples.step == 1 and recorded.shape[1] <= MOST_DOTS else nothing,
    }
    for layer, (time, values) in layers.items():
        parts[layer].data = {"x": axis.shown(time), "y": values}
    values = np.append(recorded[1], layers["cleaned"][1])
    if np.isfinite(values).any():
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        margin = 0.05 * (high - low) or 1.0
        style.set_range(parts["trace"].y_range, low - margin, high + margin)
    period, level = traces.spectra[name]
    parts["spectrum"].data = {"x": period, "y": level}
    if known := level[level > 0].tolist():
        style.set_range(parts["spectrum plot"].x_range, period.min(), period.max())
        style.set_range(parts["spectrum plot"].y_range, min(known) / 2, max(known) * 2)


def _read(focus: Focus, brushed: Mask | None, span: Span, _: Runner) -> _Traces:
    spectra = focus.events.shared.cache.get_or_compute("spectra", partial(median_spectra, focus))
    rejected = focus.events.valid & ~focus.solution.selection.kept
    spans = [
        (*s, colour)
        for mask, colour in ((rejected, theme.REJECTED), (brushed, theme.BRUSHED))
        if mask is not None
        for s in _spans(focus, mask, span)
    ]
    shading = as_columns(("x0", "x1", "colour"), spans)
    return _Traces(focus, span, Samples.of(focus, span), spectra, shading)


def _spans(focus: Focus, marked: Mask, span: Span) -> list[Span]:
    """On the time axis, the pixels in which most events are marked."""
    axis, level = TimeAxis.of(focus), focus.band.level
    left, right = axis.shown(np.array(span)).tolist()
    edges, time = np.linspace(left, right, PIXELS + 1), axis.shown(focus.events.time)
    half = max(edges[1] - edges[0], level.hop / level.sample_rate / axis.seconds) / 2
    middles, sums = (edges[1:] + edges[:-1]) / 2, np.append(0, np.cumsum(marked))
    first, stop = np.searchsorted(time, [middles - half, middles + half])
    most = 2 * (sums[stop] - sums[first]) > stop - first
    return [(start, end) for start, end in edges[run_limits(most)].tolist()]
