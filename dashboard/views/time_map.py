"""Time against period, coloured by the share kept or by any statistic."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import panel as pn
from bokeh import events, models

from ...core.selection.regions import Box, Range
from ...core.selection.rejection import KEPT, NO_DATA
from ...core.spectra.bands import Band
from ...core.spectra.cubes import event_times
from ...core.statistics.registry import STATISTICS, statistic
from ...core.support.arrays import Floats
from ...core.support.scheduling import Runner
from ..controls.widgets import Control, Text, column, figure_pane, hint, row
from ..plots import finding_marks, style
from ..plots.axes import Span, axis_label, colour_span, to_screen
from ..plots.colouring import SCALE, scale_legend
from ..plots.event_plot import select_tools
from ..plots.time_axis import TimeAxis, bursts
from ..state.focus import Focus, nearest_band
from ..state.tab import Tab
from ..state.ticks import batched
from .base import View

SHARE_KEPT = "kept"
COLUMNS, ROWS = 400, 300


@dataclass(frozen=True, eq=False)
class _Map:
    focus: Focus
    image: Floats
    times: Span
    periods: Span
    colours: Span


class MapView(View):
    name, title = "map", "Time and period"
    serves_results = False

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)
        named = {
            s.label.format(output="Output", z1="Z1", z2="Z2"): n
            for n, s in STATISTICS.items()
            if n != "time"
        }
        self._what = Control(
            pn.widgets.Select,
            lambda _: self._compute(),
            options={"Share kept": SHARE_KEPT} | named,
            width=260,
        )
        self._legend = Text(align="center")
        self._figure = plot = style.bare_figure("Time", "Period (s)", "y", name="map")
        self._source = models.ColumnDataSource(
            {name: [] for name in ("image", "x", "y", "dw", "dh")}
        )
        self._mapper = models.LinearColorMapper(palette=SCALE, nan_color="#FFFFFF")
        plot.image("image", "x", "y", "dw", "dh", source=self._source, color_mapper=self._mapper)
        self._found = models.ColumnDataSource({"x0": [], "x1": []})
        finding_marks.draw_times(plot, self._found)
        self._cursor = models.Span(dimension="width", line_color="white", line_dash="dotted")
        self._outline = models.BoxAnnotation(
            line_color=style.BRUSHED, line_alpha=1, line_width=2, fill_alpha=0.1, visible=False
        )
        plot.add_layout(self._cursor)
        plot.add_layout(self._outline)
        select_tools(plot, self._brush)
        plot.on_event(events.Tap, batched(lambda event: tab.look(period=event.y)))
        self._drawn_for: object = None
        self.layout = column(
            row(self._what, self._legend), figure_pane(plot), sizing_mode="stretch_both"
        )
        self.follow("curves pending focus", self._compute)
        self.follow("view_state", self._point)

    def _compute(self) -> None:
        focus, curves, what = self.tab.focus, self.tab.curves, self._what.value
        wanted = (curves, focus and focus.output, what) if not self.tab.pending else None
        if wanted == self._drawn_for:
            return None
        self._drawn_for, self.layout.styles = wanted, {"opacity": "0.35"}
        if not (wanted and focus and curves):
            return self.tab.jobs.cancel("map")
        return self.tab.jobs.submit("map", partial(_make_map, focus, what), self._show)

    def _show(self, found: _Map) -> None:
        (left, right), (bottom, top), what = found.times, found.periods, self._what.value
        self.layout.styles = {"opacity": "1"}
        self._source.data = {
            "image": [found.image],
            "x": [left],
            "y": [bottom],
            "dw": [right - left],
            "dh": [top - bottom],
        }
        findings = self.tab.curves.result.transfer_function.findings if self.tab.curves else ()
        self._found.data = finding_marks.time_strips(findings, _whole(found.focus))
        self._mapper.update(low=found.colours[0], high=found.colours[1])
        self._figure.xaxis.axis_label = _whole(found.focus).label
        style.set_range(self._figure.x_range, left, right)
        style.set_range(self._figure.y_range, bottom, top)
        label = "Share kept" if what == SHARE_KEPT else axis_label(what, found.focus.output)
        if what != SHARE_KEPT and STATISTICS[what].logarithmic:
            label += ", decades from each period's median"
        self._legend.show(
            scale_legend(label, *found.colours),
            hint(
                f"{found.focus.output.capitalize()}; white: no events; hatched: a finding. A burst "
                "fills the pause around it. Drag a box to brush a span of time and periods."
            ),
        )

    def _point(self) -> None:
        view_state, focus = self.tab.view_state, self.tab.focus
        self._cursor.location = view_state.period or 1.0
        ranges = view_state.brush.ranges if isinstance(view_state.brush, Box) else ()
        span = next(((r.lower, r.upper) for r in ranges if r.statistic == "time"), (None,))
        self._outline.visible = focus is not None and None not in span
        if focus and self._outline.visible:
            left, right = _whole(focus).shown(np.array(span))
            bottom, top = view_state.brushed_periods or (view_state.period or 1.0,) * 2
            self._outline.update(left=left, right=right, bottom=bottom / 1.18, top=top * 1.18)

    def _brush(self, xs: list[float], ys: list[float], _: bool) -> None:
        if focus := self.tab.focus:
            start, end = (_whole(focus).absolute(x) for x in (min(xs), max(xs)))
            shortest, longest = (nearest_band(focus.bands, y).period for y in (min(ys), max(ys)))
            self.tab.look(
                brush=Box(ranges=(Range(statistic="time", lower=start, upper=end),)),
                brushed_periods=(shortest, longest),
                period=min(max(focus.band.period, shortest), longest),
            )


def _whole(focus: Focus) -> TimeAxis:
    local = focus.processor.site.local
    return TimeAxis.whole(local, local.end_ns / 1e9)


def _make_map(focus: Focus, what: str, runner: Runner) -> _Map:
    local, time_axis = focus.processor.site.local, _whole(focus)
    start, end = local.start_ns / 1e9, local.end_ns / 1e9
    strips = np.array(
        runner.map(
            "Map", partial(_strip, focus, what, np.linspace(start, end, COLUMNS + 1)), focus.bands
        )
    )
    logs = np.log([band.period for band in focus.bands])
    bottom, top = logs[0] - 0.17, logs[-1] + 0.17
    nearest = abs(np.linspace(bottom, top, ROWS)[:, None] - logs).argmin(axis=1)
    known = strips[np.isfinite(strips)]
    colours = (
        (0.0, 1.0)
        if what == SHARE_KEPT or not len(known)
        else colour_span(what) or tuple(np.quantile(known, [0.02, 0.98]))
    )
    left, right = time_axis.shown(np.array([start, end]))
    return _Map(
        focus,
        strips[nearest].astype(np.float32),
        (left, right),
        (np.exp(bottom), np.exp(top)),
        colours,
    )


def _strip(focus: Focus, what: str, edges: Floats, band: Band) -> Floats:
    """One period's mean in each column of time."""
    processor, recipe = focus.processor, focus.recipe
    if what == SHARE_KEPT:
        fate = processor.solution(recipe, band, focus.output).selection.rejected_by
        values = np.where(fate == NO_DATA, np.nan, fate == KEPT)
    else:
        definition = STATISTICS[what]
        events_ = processor.events(recipe, band, focus.output)
        values = to_screen(statistic(events_, what, focus.dispersion), definition.logarithmic)
        if definition.logarithmic and np.isfinite(values).any():
            values = values - np.median(values[np.isfinite(values)])
    known = np.isfinite(values)
    time, sums = (
        event_times(processor.cubes(recipe).plan, band.level)[known],
        np.append(0, np.cumsum(values[known])),
    )
    # An event that is longer than a column colours all the columns that it covers.
    middles, half = (
        (edges[1:] + edges[:-1]) / 2,
        max(edges[1] - edges[0], band.level.hop / band.level.sample_rate) / 2,
    )
    if len(spans := bursts(processor.site.local, band.level.recorded_rate)):
        half = max(half, np.median(np.diff(spans[:, 0])) / 2)  # or each would be a thin stripe
    first, stop = np.searchsorted(time, [middles - half, middles + half])
    return np.asarray((sums[stop] - sums[first]) / np.where(stop > first, stop - first, np.nan))
