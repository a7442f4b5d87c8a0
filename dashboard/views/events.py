"""The chosen period's events, in linked plots."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.recording.runs import ELECTRIC
from ...core.selection.regions import Region
from ...core.support.scheduling import Runner
from ...data.support.markup import Markup, tag
from ..bars.brush import impedance_in_words
from ..controls.html import Acts, Html, choice, grow, icon_action, line, segments, stack
from ..controls.loading_overlay import LoadingOverlay
from ..controls.widgets import column, hint, key
from ..look import theme
from ..plots import colouring, finding_marks
from ..plots.axes import to_screen
from ..plots.clock import clock_acts, clock_choice
from ..plots.event_page import EventPage
from ..plots.event_plot import EventPlot
from ..plots.frames import Frame, PlotContext
from ..plots.specs import ARGAND, PAGES, STRENGTH_PAGE, page_of
from ..plots.time_axis import TimeAxis
from ..state.focus import Curves, Focus
from ..state.tab import Tab
from .base import View

WHOLE_HEIGHT = 0.9  # a box with this share of a plot's height means a span of time, and no more
TOOLS = {"Box": "box", "Lasso": "lasso", "Pan": "pan"}


class EventsView(View):
    name = "events"
    serves_results = False

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)
        self._pages: dict[str, EventPage] = {}
        self._fitted_to: dict[str, Any] = {}
        self._fits_kept = False
        self._tool, self._colour = "box", colouring.BY_CRITERION
        self._legend: list[Markup] = []
        self._shown: Focus | None = None
        acts: Acts = {
            "tool": self._use_tool,
            "colour": self._colour_by,
            "clusters": lambda number: tab.choose_cluster(int(number)),
            "fit": self._refit,
            **clock_acts(tab),
        }
        self._bar = Html("event-bar", acts, min_height=48)
        self._grid = column(sizing_mode="stretch_both")
        self._loading = LoadingOverlay(tab, self._grid)
        self.layout = column(self._bar, self._loading.layout, sizing_mode="stretch_both")
        self._page = ""
        self.follow("view_state", self._turn_page)
        self.follow("focus brushed curves", self._redraw)
        self.follow("view_state", self._show_bar)
        self.follow("previews", self._show_preview)

    def _open_page(self) -> EventPage:
        name = self._page
        if name not in self._pages:
            self._pages[name] = EventPage(
                PAGES[name], self._brush, self._set_brush, self._redraw, self._to_samples
            )
            self._use_tool(self._tool)
        page = self._pages[name]
        if self._grid.objects != [page.layout]:
            self._grid.objects = [page.layout]
        return page

    def _turn_page(self) -> None:
        """Each page opens in the colours that explain it, unless a person chose others."""
        if (page := page_of(self.tab.view_state.tab)) == self._page:
            return
        self._page = page
        usual = (colouring.BY_CRITERION, colouring.BY_ROLE)
        if self._colour in usual:
            self._colour = usual[self._page == STRENGTH_PAGE]
        if self._page not in self._pages:
            self._loading.lower(blank=True)
        self._redraw()

    def _colour_by(self, name: str) -> None:
        self._colour = name if name in colouring.CHOICES.values() else self._colour
        self._redraw()

    def _use_tool(self, tool: str) -> None:
        self._tool = tool
        for page in self._pages.values():
            for plot in page.plots:
                plot.use_tool(tool.capitalize())
        self._show_bar()

    def _show_bar(self) -> None:
        focus = self._shown
        has_roles = bool(focus and focus.solution.estimate.roles is not None)
        colourings = {
            f"Colour: {label}": name
            for label, name in colouring.CHOICES.items()
            if name != colouring.BY_ROLE or has_roles
        }
        time = TimeAxis.of(focus) if focus else None
        if time and (page := self._pages.get(self._page)):
            page.clock.follow(time, self.tab.view_state.local_time)
        tools = line(
            choice("Colour", "colour", colourings, self._colour, "flex:0 1 190px"),
            grow(_solutions(focus) if focus else ""),
            clock_choice(self.tab, bool(time and time.dated)),
            segments("Dragging", "tool", TOOLS, self._tool, icons=True),
            icon_action("focus", "Zoom to the kept events", "fit", "kept"),
            icon_action("fit", "Fit axes", "fit"),
            style="gap:var(--gap-1)",
        )
        legend = tag("div", *self._legend, role="group", aria_label="Key", data_part="legend")
        self._bar.show(stack(tools, tag("div", legend, kind="event-keys")))

    def _refit(self, which: str = "") -> None:
        self._fitted_to.clear()
        self._fits_kept = which == "kept"
        self._redraw()

    def _redraw(self) -> None:
        tab, plots, page = self.tab, self._open_page().plots, self._page
        focus, brushed, brush, by = tab.focus, tab.brushed, tab.view_state.brush, self._colour
        if focus is None:
            tab.jobs.cancel("events")
            self._legend, self._shown = [], None
            self._show_bar()
            self._loading.lower()
            return
        # Axes stay still while thresholds move, so that the eye can follow what changes.
        subject = (tab.station, focus.band, focus.output)
        curves = tab.curves
        findings = curves.result.transfer_function.findings if curves else ()
        keep = self._fitted_to.get(page) == subject
        spans = [plot.spans if keep and plot.holds_still else None for plot in plots]
        fits_kept = self._fits_kept
        if brushed and brushed.brush.drawn_on not in (None, focus.output):
            brush = None  # its outline belongs to another output's plots

        def work(runner: Runner) -> tuple[PlotContext, list[Frame]]:
            inside = brushed.inside if brushed else None
            context = PlotContext(
                focus,
                colouring.Colouring.of(focus, by, inside),
                brush,
                inside,
                _adjacent(focus, curves),
                finding_marks.time_strips(findings, TimeAxis.of(focus), focus.band.period),
                fits_kept,
            )
            return context, runner.map(
                "Plots", lambda i: plots[i].frame(context, spans[i]), range(len(plots))
            )

        def publish(found: tuple[PlotContext, list[Frame]]) -> None:
            context, frames = found
            self._fitted_to[page], self._fits_kept, self._shown = subject, False, focus
            for plot, frame in zip(plots, frames, strict=True):
                plot.zoomed &= keep
                plot.show(frame, context.colouring.palette)
            self._legend = [context.colouring.legend, *_marker_keys(context, page)]
            if context.finding_times and context.finding_times["x0"]:
                self._legend.append(key(theme.FINDING, "finding", "▨"))
            self._show_bar()
            self._show_preview()
            self._loading.lift()

        tab.jobs.submit("events", work, publish)

    def _show_preview(self) -> None:
        brushed, kept = self.tab.brushed, self.tab.previews.get("keep-only")
        value = kept.row[brushed.focus.events.main_input] if brushed and kept else None
        for plot in self._open_page().plots:
            if isinstance(plot, EventPlot) and plot.spec == ARGAND:
                plot.show_preview(value)

    def _brush(self, plot: EventPlot, xs: list[float], ys: list[float], box: bool) -> None:
        spec, spans = plot.spec, plot.spans
        if box and spans and spec.x == "time":
            ends = to_screen(np.array([min(ys), max(ys), *spans[1]]), spec.logarithmic)
            if ends[1] - ends[0] > WHOLE_HEIGHT * (ends[3] - ends[2]):
                spec = replace(spec, y=None)
        if self._shown:
            self._set_brush(spec.region(self._shown, xs, ys, box))

    def _set_brush(self, region: Region | None) -> None:
        """The plots are drawn a moment after the period or the output has changed."""
        shown, focus = self._shown, self.tab.focus
        if shown and focus and (shown.band, shown.output) == (focus.band, focus.output):
            self.tab.set_brush(region)

    def _to_samples(self, plot: EventPlot, x: float, y: float) -> None:
        spec, focus = plot.spec, self.tab.focus
        if focus and spec.y and plot.spans:
            misses = np.zeros(len(focus.events))
            for values, at, span, log in zip(
                spec.values(focus), (x, y), plot.spans, (False, spec.logarithmic), strict=True
            ):
                place, low, high = to_screen(np.array([at, *span]), log)
                misses += ((to_screen(np.asarray(values), log) - place) / (high - low)) ** 2
            if np.isfinite(misses).any():
                self.tab.look(view="series", moment=float(focus.events.time[np.nanargmin(misses)]))


def _solutions(focus: Focus) -> Markup:
    """The list of those that auto weighed, if there was a choice."""
    options = {}
    for number, cluster in enumerate(focus.solution.clusters):
        value = cluster.row[focus.events.main_input]
        words = (
            impedance_in_words(value, focus.band.period, focus.output)
            if focus.output in ELECTRIC
            else f"{value:.2f}"
        )
        name = f"Solution {number + 1}" + ("" if cluster.objection else " (chosen)")
        why = cluster.objection or cluster.description
        options[f"{name}: {words}, from {cluster.share:.0%} of the events; {why}"] = number
    if len(options) < 2:
        return Markup("")
    return choice("Solutions that auto weighed", "clusters", options, 0, "width:100%")


def _adjacent(focus: Focus, curves: Curves | None) -> complex | None:
    """The next shorter period's estimate, rescaled to this period, once the curve has it."""
    if curves is None or curves.result.recipe != focus.recipe:
        return None
    at = focus.bands.index(focus.band)
    band = focus.bands[at - 1 if at else min(1, len(focus.bands) - 1)]
    row_ = curves.result.solutions[band, focus.output].estimate.row
    return complex(row_[focus.events.main_input] * focus.events.rescaling_from(band.period))


def _marker_keys(context: PlotContext, page: str) -> list[Any]:
    if page == STRENGTH_PAGE:
        return [key(theme.INK, "each strength alone", "━"), key(theme.INK, "estimate", "┅")]
    if page != "Main":
        return []
    keys = [key(theme.INK, "estimate", "┼"), key(theme.ADJACENT, "adjacent period", "□")]
    if len(context.focus.solution.clusters) > 1:
        keys.append(key(theme.INK, "solutions", "◇"))
    if context.focus.active("md"):
        keys.append(
            key(theme.INK, "MD limit", "◯") if context.focus.md else hint("too few events for MD")
        )
    return keys
