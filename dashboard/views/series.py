"""The samples themselves, and their spectra, with the rejected spans shaded."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from bokeh import events, models

from ...core.recording.runs import CHANNELS, Run
from ...core.selection.regions import Box, Range
from ...core.spectra.grid import Extent, read_channel, run_extent
from ...core.support.arrays import Floats, Mask
from ...core.support.scheduling import Runner
from ...data.text.units import physical_unit
from ..controls.widgets import Text, button, column, figure_pane, hint, key, row
from ..plots import style
from ..plots.axes import Span, TimeAxis
from ..plots.event_plot import select_tools
from ..state.focus import Focus
from ..state.tab import Tab
from .base import View

PIXELS = 700
MOST_READ = 2**21  # samples of a channel; beyond that, a snippet stands for each pixel
SPECTRUM_EVENTS = 200


@dataclass(frozen=True, eq=False)
class _Traces:
    focus: Focus
    span: Span
    samples: dict[str, tuple[Floats, Floats]]
    spectra: dict[str, tuple[Floats, Floats]]
    shading: dict[str, list[Any]]


class SeriesView(View):
    name, title = "series", "Time series"

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)
        self._time = models.Range1d(0, 1)
        self._span: Span | None = None  # in seconds since 1970; None: all of it
        self._place: Any = None
        self._shading = models.ColumnDataSource({"x0": [], "x1": [], "colour": []})
        self._channels = {name: self._channel(name) for name in CHANNELS}
        self._words = Text(align="center")
        self.layout = column(
            row(self._words, button("Whole recording", self._show_all)),
            *(parts["row"] for parts in self._channels.values()),
            sizing_mode="stretch_both",
        )
        self.follow("focus brushed view_state", self._compute)

    def _channel(self, name: str) -> dict[str, Any]:
        trace = style.bare_figure(x_range=self._time, name=f"series {name}", min_border_left=70)
        trace.vstrip(
            "x0", "x1", source=self._shading, fill_color="colour", fill_alpha=0.25, line_color=None
        )
        spectrum = style.bare_figure("Period (s)", f"{physical_unit(name)}/√Hz", "xy", ticks=4)
        spectrum.update(sizing_mode="stretch_height", width=250, min_border_left=60)
        parts = {"trace": trace, "spectrum": spectrum}
        for label, plot in list(parts.items()):
            parts[f"{label} source"] = source = models.ColumnDataSource({"x": [], "y": []})
            plot.line("x", "y", source=source, color=style.INK, line_width=0.8)
        select_tools(trace, self._brush, both_axes=False)
        wheel = models.WheelZoomTool(dimensions="width", maintain_focus=False)
        trace.add_tools(wheel)
        trace.toolbar.active_scroll = wheel
        trace.on_event(events.RangesUpdate, self._zoomed)
        side = figure_pane(spectrum)
        side.param.update(sizing_mode="stretch_height", width=250)
        return parts | {"row": row(figure_pane(trace), side, sizing_mode="stretch_both")}

    def _show_all(self) -> None:
        self._span = None
        self.tab.look(moment=None)
        self._compute()

    def _zoomed(self, event: Any) -> None:
        if self.tab.focus:
            time_axis = TimeAxis.of(self.tab.focus)
            self._span = (time_axis.absolute(event.x0), time_axis.absolute(event.x1))
            self._compute()

    def _brush(self, xs: list[float], *_: Any) -> None:
        if self.tab.focus:
            start, end = (TimeAxis.of(self.tab.focus).absolute(x) for x in (min(xs), max(xs)))
            self.tab.set_brush(Box(ranges=(Range(statistic="time", lower=start, upper=end),)))

    def _compute(self) -> None:
        focus, brushed, moment = self.tab.focus, self.tab.brushed, self.tab.view_state.moment
        if focus is None:
            self.layout.styles = {"opacity": "0.2"}
            return self.tab.jobs.cancel("series")
        if (place := (self.tab.station, focus.band.level.recorded_rate, moment)) != self._place:
            reach = 1.5 * focus.band.level.duration
            self._place, self._span = (
                place,
                None if moment is None else (moment - reach, moment + reach),
            )
        inside = brushed.inside if brushed else None
        return self.tab.jobs.submit(
            "series", partial(_read, focus, inside, self._span or focus.span), self._show
        )

    def _show(self, traces: _Traces) -> None:
        focus, time_axis = traces.focus, TimeAxis.of(traces.focus)
        self.layout.styles = {"opacity": "1"}
        style.set_range(self._time, *time_axis.shown(np.array(traces.span)))
        self._shading.data = traces.shading
        for name, parts in self._channels.items():
            parts["row"].visible = name in traces.samples
            if name not in traces.samples:
                continue
            channel = next(
                r.channels[name] for r in focus.processor.site.local.runs if name in r.channels
            )
            stages = channel.response.stages
            unit = (stages[-1].units_out or "recorded") if stages else physical_unit(name)
            parts["trace"].yaxis.axis_label = f"{name.capitalize()} ({unit.removesuffix(' units')})"
            last = name == list(traces.samples)[-1]
            parts["trace"].xaxis.axis_label = time_axis.label if last else ""
            parts["spectrum"].xaxis.axis_label = "Period (s)" if last else ""
            (time, values), (period, level) = traces.samples[name], traces.spectra[name]
            parts["trace source"].data = {"x": time_axis.shown(time), "y": values}
            parts["spectrum source"].data = {"x": period, "y": level}
            if np.isfinite(values).any():
                low, high = float(np.nanmin(values)), float(np.nanmax(values))
                margin = 0.05 * (high - low) or 1.0
                style.set_range(parts["trace"].y_range, low - margin, high + margin)
            if (level > 0).any():
                style.set_range(parts["spectrum"].x_range, period.min(), period.max())
                known = level[level > 0].tolist()
                style.set_range(parts["spectrum"].y_range, min(known) / 2, max(known) * 2)
        self._words.show(
            key(
                "#E69F00",
                f"rejected for {focus.output.capitalize()} at {focus.band.period:.3g} s",
                "■",
            ),
            hint(
                f"Raw samples at {focus.band.level.recorded_rate:g} Hz; scroll to zoom. Right: "
                "median calibrated spectra."
            ),
        )


def _read(focus: Focus, brushed: Mask | None, span: Span, _: Runner) -> _Traces:
    local, rate = focus.processor.site.local, focus.band.level.recorded_rate
    runs = sorted(
        (run for run in local.runs if run.sample_rate == rate), key=lambda run: run.start_ns
    )
    wanted = Extent(int(span[0] * rate), int(span[1] * rate) + 2)
    samples = {}
    for name in local.channels:
        parts = [
            _envelope(run, name, wanted)
            for run in runs
            if name in run.channels and len(run_extent(run) & wanted)
        ]
        time, values = np.concatenate([np.empty((2, 0)), *parts], axis=1)
        samples[name] = time, values
    spectra = focus.events.shared.cache.get_or_compute("spectra", partial(_spectra, focus))
    rejected = focus.events.valid & ~focus.solution.selection.kept
    spans = [
        (*s, colour)
        for mask, colour in ((rejected, "#E69F00"), (brushed, style.BRUSHED))
        if mask is not None
        for s in _spans(focus, mask, span)
    ]
    shading = {name: [each[i] for each in spans] for i, name in enumerate(("x0", "x1", "colour"))}
    return _Traces(focus, span, samples, spectra, shading)


def _envelope(run: Run, name: str, wanted: Extent) -> Floats:
    """Times and values: each pixel's least and greatest sample; then a break in the line."""
    extent, rate, channel = run_extent(run) & wanted, run.sample_rate, run.channels[name]
    step = min(max(1, len(wanted) // PIXELS), len(extent))
    starts = np.arange(extent.first, extent.stop - step + 1, step)
    if len(extent) <= MOST_READ:
        cells = read_channel(
            channel, rate, Extent(extent.first, extent.first + step * len(starts))
        ).reshape(-1, step)
    else:
        cells = np.array(
            [
                read_channel(channel, rate, Extent(at, at + min(step, MOST_READ // PIXELS)))
                for at in starts.tolist()
            ]
        )
    values = np.column_stack([np.fmin.reduce(cells, axis=1), np.fmax.reduce(cells, axis=1)]).ravel()
    return np.array(
        [np.append(np.repeat(starts / rate, 2), starts[-1] / rate), np.append(values, np.nan)]
    )


def _spectra(focus: Focus) -> dict[str, tuple[Floats, Floats]]:
    cubes = focus.processor.cubes(focus.recipe)
    sizes = [
        np.sort(abs(cubes.coefficients(b, b.events // SPECTRUM_EVENTS + 1)), axis=0)
        for b in focus.bands
    ]
    # NaN sorts last, so the median is half way through what is known.
    levels = np.concatenate(
        [np.take_along_axis(s, np.isfinite(s).sum(axis=0, keepdims=True) // 2, 0)[0] for s in sizes]
    )
    period = 1 / np.concatenate([band.frequency for band in focus.bands])
    order = np.argsort(period)
    return {
        name: (period[order], levels[order, i])
        for i, name in enumerate(focus.processor.site.channels)
    }


def _spans(focus: Focus, marked: Mask, span: Span) -> list[Span]:
    """On the time axis, the pixels in which most events are marked."""
    edges, time = np.linspace(*span, PIXELS + 1), focus.events.time
    half = max(edges[1] - edges[0], focus.band.level.hop / focus.band.level.sample_rate) / 2
    middles, sums = (edges[1:] + edges[:-1]) / 2, np.append(0, np.cumsum(marked))
    first, stop = np.searchsorted(time, [middles - half, middles + half])
    most = 2 * (sums[stop] - sums[first]) > stop - first
    turns = TimeAxis.of(focus).shown(
        edges[np.flatnonzero(np.diff(most, prepend=False, append=False))]
    )
    return list(zip(turns[::2].tolist(), turns[1::2].tolist(), strict=True))
