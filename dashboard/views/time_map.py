"""All periods at once: a statistic over time and period, and the polarization over period."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from bokeh import events, models

from ...core.processing.inspection import measuring
from ...core.recording.runs import ELECTRIC
from ...core.selection.regions import Box, Range, Region
from ...core.selection.rejection import KEPT, NO_DATA
from ...core.spectra.bands import Band
from ...core.spectra.cubes import event_times
from ...core.statistics.registry import STATISTICS, statistic
from ...core.support.arrays import Floats
from ...core.support.scheduling import Runner
from ...data.support.markup import Markup
from ..controls.html import Html, choice, grow, line
from ..controls.loading_overlay import LoadingOverlay
from ..controls.widgets import Text, column, figure_pane, hint, key, row
from ..look import theme
from ..plots import finding_marks
from ..plots.axes import axis_label, colour_span, to_screen
from ..plots.clock import clock_acts, clock_choice
from ..plots.colouring import scale_legend
from ..plots.direction_map import BIN_WIDTH, PERCENTAGES, DirectionMap, direction_percentages
from ..plots.event_plot import select_tools
from ..plots.style import empty_source
from ..plots.time_axis import TimeAxis
from ..plots.time_period_image import Strips, TimePeriodImage, strip, whole_time
from ..state.focus import Focus, nearest_band
from ..state.tab import Tab
from ..state.ticks import batched
from .base import View

KEPT_FRACTION, KEPT_LABEL = "kept", "Fraction kept"
OFFERED = (
    "output_power", "hx_power", "hy_power", "coherence", "resistivity", "phase",
    "magnetic_bearing", "dd_pol",
)  # fmt: skip
FIELDS = ("h", "e")
HALF_BAND = 1.18  # a brush's outline reaches this factor beyond its periods


@dataclass(frozen=True, eq=False)
class _Maps:
    focus: Focus
    what: str
    strips: Strips
    directions: dict[str, Floats]  # by field


class MapView(View):
    name = "map"
    serves_results = False

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)
        self._what = KEPT_FRACTION
        self._shown: _Maps | None = None
        self._bar = Html("map-bar", {"shown": self._choose, **clock_acts(tab)}, min_height=40)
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
        select_tools(plot, self._brush_times)
        plot.on_event(events.Tap, batched(lambda event: tab.look(period=event.y)))
        self._directions = [
            DirectionMap(field, self._brush, lambda period: tab.look(period=period))
            for field in FIELDS
        ]
        self._panes = [figure_pane(one.figure) for one in self._directions]
        scale = Text(name="directions-key", margin=(0, 4))
        scale.show(
            scale_legend(f"Events in {BIN_WIDTH}° of azimuth (%)", *PERCENTAGES),
            hint("A level streak is a source that stays put."),
        )
        self._drawn_for: object = None
        below = row(*self._panes, sizing_mode="stretch_both")
        self._loading = LoadingOverlay(tab, figure_pane(plot), below, scale)
        self.layout = column(self._bar, self._loading.layout, sizing_mode="stretch_both")
        self.follow("curves pending focus", self._compute)
        self.follow("view_state", self._point)

    def _choose(self, what: str) -> None:
        self._what = what
        self._compute()

    def _compute(self) -> None:
        focus, curves = self.tab.focus, self.tab.curves
        what = self._what if focus and self._what in _offered(focus).values() else KEPT_FRACTION
        wanted = (curves, focus and focus.output, what) if not self.tab.pending else None
        if wanted == self._drawn_for:
            return None
        self._drawn_for = wanted
        self._loading.lower(briefly=focus is not None)
        if not (wanted and focus and curves):
            return self.tab.jobs.cancel("map")
        return self.tab.jobs.submit("map", partial(_make_maps, focus, what), self._show)

    def _show(self, maps: _Maps) -> None:
        self._shown = maps
        self._image.show(maps.strips)
        for plot, pane in zip(self._directions, self._panes, strict=True):
            pane.visible = bool(np.isfinite(maps.directions[plot.field]).any())
            plot.show(maps.strips.periods, maps.directions[plot.field])
        findings = self.tab.curves.result.transfer_function.findings if self.tab.curves else ()
        self._found.data = finding_marks.time_strips(findings, _whole(maps.focus))
        self._point()
        self._loading.lift()

    def _keys(self, maps: _Maps) -> list[Markup]:
        label = KEPT_LABEL
        if maps.what != KEPT_FRACTION:
            definition = STATISTICS[maps.what]
            label = (
                "Decades from the period's median"
                if definition.logarithmic
                else axis_label(maps.what, maps.focus.output)
            )
        keys = [scale_legend(label, *maps.strips.colours)]
        if self._found.data["x0"]:
            keys.append(key(theme.FINDING, "finding", "▨"))
        return keys

    def _point(self) -> None:
        if (maps := self._shown) is None:
            return
        view_state, axis = self.tab.view_state, _whole(maps.focus)
        self._image.clock.follow(axis, view_state.local_time)
        shown = choice("What to show", "shown", _offered(maps.focus), maps.what, "flex:none")
        self._bar.show(
            line(shown, grow(*self._keys(maps)), clock_choice(self.tab, axis.dated), kind="full")
        )
        self._cursor.location = period = view_state.period or 1.0
        shortest, longest = view_state.brushed_periods or (period, period)
        periods = shortest / HALF_BAND, longest * HALF_BAND
        for plot in self._directions:
            plot.point_at(period, view_state.brush, periods)
        ranges = view_state.brush.ranges if isinstance(view_state.brush, Box) else ()
        span = next(((r.lower, r.upper) for r in ranges if r.statistic == "time"), (None,))
        self._outline.visible = None not in span
        if self._outline.visible:
            left, right = axis.shown(np.array(span))
            self._outline.update(left=left, right=right, bottom=periods[0], top=periods[1])

    def _brush_times(self, xs: list[float], periods: list[float], _: bool) -> None:
        if focus := self.tab.focus:
            start, end = (_whole(focus).absolute(x) for x in (min(xs), max(xs)))
            self._brush(Box(ranges=(Range(statistic="time", lower=start, upper=end),)), periods)

    def _brush(self, region: Region, periods: Sequence[float]) -> None:
        if focus := self.tab.focus:
            shortest, longest = (nearest_band(focus.bands, end).period for end in sorted(periods))
            self.tab.set_brush(
                region,
                brushed_periods=(shortest, longest),
                period=min(max(focus.band.period, shortest), longest),
            )


def _whole(focus: Focus) -> TimeAxis:
    return whole_time(focus.cube.site.local)


def _offered(focus: Focus) -> dict[str, str]:
    names = (name for name in OFFERED if name != "resistivity" or focus.output in ELECTRIC)
    return {KEPT_LABEL: KEPT_FRACTION} | {STATISTICS[n].label_for(focus.output): n for n in names}


def _make_maps(focus: Focus, what: str, runner: Runner) -> _Maps:
    rows = runner.map("Map", partial(_of_band, focus, what), focus.bands)
    strips, *directions = map(np.array, zip(*rows, strict=True))
    known = strips[np.isfinite(strips)]
    colours = (
        (0.0, 1.0)
        if what == KEPT_FRACTION or not len(known)
        else colour_span(what) or tuple(np.quantile(known, [0.02, 0.98]))
    )
    periods = np.array([band.period for band in focus.bands])
    found = Strips(focus.cube.site.local, periods, strips, colours)
    return _Maps(focus, what, found, dict(zip(FIELDS, directions, strict=True)))


def _of_band(focus: Focus, what: str, band: Band) -> list[Floats]:
    """Its strip in time, and the directions of each of the fields."""
    cube, recipe = focus.cube, focus.recipe
    own = cube.events(recipe, band, focus.output)
    if what == KEPT_FRACTION:
        fate = cube.solution(recipe, band, focus.output).selection.rejected_by
        values = np.where(fate == NO_DATA, np.nan, fate == KEPT)
    else:
        definition = STATISTICS[what]
        values = to_screen(statistic(own, what, measuring(recipe, own)), definition.logarithmic)
        if definition.logarithmic and np.isfinite(values).any():
            values = values - np.median(values[np.isfinite(values)])
    time = event_times(cube.cubes(recipe).plan, band.level)
    directions = (direction_percentages(own, field) for field in FIELDS)
    return [strip(cube.site.local, band, time, values), *directions]
