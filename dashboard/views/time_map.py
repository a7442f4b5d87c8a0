"""Time against period, coloured by the share kept or by any statistic."""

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
from ..controls.veil import Veil
from ..controls.widgets import Control, Text, column, figure_pane, hint, row
from ..look import theme
from ..plots import finding_marks
from ..plots.axes import axis_label, colour_span, to_screen
from ..plots.colouring import scale_legend
from ..plots.columns import empty_source
from ..plots.event_plot import select_tools
from ..plots.time_axis import TimeAxis
from ..plots.time_period_image import Strips, TimePeriodImage, strip, whole_time
from ..state.focus import Focus, nearest_band
from ..state.tab import Tab
from ..state.ticks import batched
from .base import View

SHARE_KEPT = "kept"


class MapView(View):
    name = "map"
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
            width=200,
            called="What to show",
            align="center",
        )
        self._legend = Text(align="center")
        self._image = TimePeriodImage("map")
        plot = self._image.figure
        self._found = empty_source("x0", "x1")
        finding_marks.draw_times(plot, self._found)
        self._cursor = models.Span(dimension="width", line_color=theme.PAPER, line_dash="dotted")
        self._outline = models.BoxAnnotation(
            line_color=theme.BRUSHED, line_alpha=1, line_width=2, fill_alpha=0.1, visible=False
        )
        plot.add_layout(self._cursor)
        plot.add_layout(self._outline)
        select_tools(plot, self._brush)
        plot.on_event(events.Tap, batched(lambda event: tab.look(period=event.y)))
        self._drawn_for: object = None
        self._veil = Veil(tab, figure_pane(plot))
        self.layout = column(
            row(self._what, self._legend), self._veil.layout, sizing_mode="stretch_both"
        )
        self.follow("curves pending focus", self._compute)
        self.follow("view_state", self._point)

    def _compute(self) -> None:
        focus, curves, what = self.tab.focus, self.tab.curves, self._what.value
        wanted = (curves, focus and focus.output, what) if not self.tab.pending else None
        if wanted == self._drawn_for:
            return None
        self._drawn_for = wanted
        self._veil.lower(briefly=focus is not None)
        if not (wanted and focus and curves):
            return self.tab.jobs.cancel("map")
        return self.tab.jobs.submit(
            "map", partial(_make_map, focus, what), partial(self._show, focus)
        )

    def _show(self, focus: Focus, found: Strips) -> None:
        what = self._what.value
        self._image.show(found)
        self._veil.lift()
        findings = self.tab.curves.result.transfer_function.findings if self.tab.curves else ()
        self._found.data = finding_marks.time_strips(findings, _whole(focus))
        label = "Share kept" if what == SHARE_KEPT else axis_label(what, focus.output)
        if what != SHARE_KEPT and STATISTICS[what].logarithmic:
            label += ", decades from each period's median"
        self._legend.show(
            scale_legend(label, *found.colours),
            hint(
                f"{focus.output.capitalize()}; blank: no events; hatched: a finding. A burst "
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
    return whole_time(focus.processor.site.local)


def _make_map(focus: Focus, what: str, runner: Runner) -> Strips:
    strips = np.array(runner.map("Map", partial(_strip, focus, what), focus.bands))
    known = strips[np.isfinite(strips)]
    colours = (
        (0.0, 1.0)
        if what == SHARE_KEPT or not len(known)
        else colour_span(what) or tuple(np.quantile(known, [0.02, 0.98]))
    )
    periods = np.array([band.period for band in focus.bands])
    return Strips(focus.processor.site.local, periods, strips, colours)


def _strip(focus: Focus, what: str, band: Band) -> Floats:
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
    time = event_times(processor.cubes(recipe).plan, band.level)
    return strip(processor.site.local, band, time, values)
