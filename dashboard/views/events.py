"""The chosen period's events, in linked plots."""

from functools import partial
from typing import Any

import numpy as np
import panel as pn

from ...core.events.band_events import ELECTRIC
from ...core.statistics.registry import STATISTICS
from ...core.support.scheduling import Runner
from ..bars.brush import impedance_in_words
from ..controls.widgets import Control, Text, button, column, figure_pane, hint, key, row
from ..plots import colouring, finding_marks, style
from ..plots.axes import to_screen
from ..plots.event_plot import EventPlot
from ..plots.frames import Frame, PlotContext, make_frame
from ..plots.specs import PAGES, STRENGTH_PAGE, Spec
from ..plots.time_axis import TimeAxis
from ..state.focus import Curves, Focus
from ..state.tab import Tab
from .base import View


class EventsView(View):
    name, title = "events", "Events"
    serves_results = False

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)
        self._pages: dict[str, tuple[Any, list[EventPlot]]] = {}
        self._fitted_to: dict[str, Any] = {}
        self._page = Control(pn.widgets.RadioButtonGroup, self._turn_to, options=list(PAGES))
        self._tool = Control(
            pn.widgets.RadioButtonGroup, lambda _: self._use_tool(), options=["Box", "Lasso", "Pan"]
        )
        statistics = {
            s.label.format(output="Output", z1="Z1", z2="Z2"): name
            for name, s in STATISTICS.items()
        }
        options = {
            f"Colour: {label[:32]}": name
            for label, name in (colouring.CHOICES | statistics).items()
        }
        self._colour = Control(
            pn.widgets.Select, lambda _: self._redraw(), options=options, width=215
        )
        self._cluster = Control(
            pn.widgets.Select, tab.choose_cluster, width=400, css_classes=["clusters"]
        )
        self._legend = Text(name="legend", align="center")
        self._grid = column(sizing_mode="stretch_both")
        self.layout = column(
            row(
                self._page,
                pn.layout.HSpacer(),
                self._colour,
                self._tool,
                button("Fit axes", self._refit),
            ),
            row(self._legend, self._cluster, height=40),
            self._grid,
            sizing_mode="stretch_both",
        )
        self.follow("focus brushed curves", self._redraw)

    def _plots(self) -> list[EventPlot]:
        page = self._page.value
        if page not in self._pages:
            plots = [
                EventPlot(
                    spec, partial(self._brush, spec), self._redraw, partial(self._to_samples, spec)
                )
                for spec in PAGES[page]
            ]
            panes = [figure_pane(plot.figure) for plot in plots]
            rows = (row(*panes[at : at + 3], sizing_mode="stretch_both") for at in (0, 3))
            self._pages[page] = column(*rows, sizing_mode="stretch_both"), plots
            self._use_tool()
        layout, plots = self._pages[page]
        if self._grid.objects != [layout]:
            self._grid.objects = [layout]
        return plots

    def _turn_to(self, page: str) -> None:
        """Each page opens in the colours that explain it, unless a person chose others."""
        usual = (colouring.BY_CRITERION, colouring.BY_ROLE)
        if self._colour.value in usual:
            self._colour.show(value=usual[page == STRENGTH_PAGE])
        self._redraw()

    def _use_tool(self) -> None:
        for _, plots in self._pages.values():
            for plot in plots:
                plot.use_tool(self._tool.value)

    def _refit(self) -> None:
        self._fitted_to.clear()
        self._redraw()

    def _redraw(self) -> None:
        tab, plots, page = self.tab, self._plots(), self._page.value
        focus, brushed, brush, by = tab.focus, tab.brushed, tab.view_state.brush, self._colour.value
        if focus is None:
            tab.jobs.cancel("events")
            self._legend.show("")
            self._cluster.widget.visible = False
            for plot in plots:
                plot.clear()
            return
        # Axes stay still while thresholds move, so that the eye can follow what changes.
        subject = (tab.station, focus.band, focus.output)
        curves = tab.curves
        findings = curves.result.transfer_function.findings if curves else ()
        keep = self._fitted_to.get(page) == subject
        spans = [
            plot.spans if keep and (plot.zoomed or not plot.spec.is_quantiles) else None
            for plot in plots
        ]

        def work(runner: Runner) -> tuple[PlotContext, list[Frame]]:
            inside = brushed.inside if brushed else None
            preview = brushed.estimate.row[focus.events.main_input] if brushed else None
            context = PlotContext(
                focus,
                colouring.Colouring.of(focus, by, inside),
                brush,
                inside,
                _adjacent(focus, curves),
                preview,
                finding_marks.time_strips(findings, TimeAxis.of(focus), focus.band.period),
            )
            return context, runner.map(
                "Plots", lambda i: make_frame(plots[i].spec, context, spans[i]), range(len(plots))
            )

        def publish(found: tuple[PlotContext, list[Frame]]) -> None:
            context, frames = found
            self._fitted_to[page] = subject
            for plot, frame in zip(plots, frames, strict=True):
                plot.zoomed &= keep
                plot.show(frame, context.colouring.palette)
            hatched = context.finding_times and context.finding_times["x0"]
            more = [key(finding_marks.COLOUR, "finding", "▨")] * bool(hatched)
            self._legend.show(context.colouring.legend, *_marker_keys(context, page), *more)
            self._offer_clusters(focus)

        tab.jobs.submit("events", work, publish)

    def _offer_clusters(self, focus: Focus) -> None:
        options = {}
        for number, cluster in enumerate(focus.solution.clusters):
            value = cluster.row[focus.events.main_input]
            words = (
                impedance_in_words(value, focus.band.period, focus.output)
                if focus.output in ELECTRIC
                else f"{value:.2f}"
            )
            fate = cluster.objection or f"chosen: {cluster.description}"
            options[f"◇{number + 1}  {words}, {cluster.share:.0%}; {fate}"] = number
        self._cluster.widget.visible = bool(options)
        if options:
            self._cluster.show(options=options, value=0)

    def _brush(self, spec: Spec, xs: list[float], ys: list[float], box: bool) -> None:
        if self.tab.focus:
            self.tab.set_brush(spec.region(self.tab.focus, xs, ys, box))

    def _to_samples(self, spec: Spec, x: float, y: float) -> None:
        plot, focus = next(p for p in self._plots() if p.spec == spec), self.tab.focus
        if focus and spec.y and plot.spans:
            misses = np.zeros(len(focus.events))
            for values, at, span, log in zip(
                spec.values(focus), (x, y), plot.spans, (False, spec.logarithmic), strict=True
            ):
                place, low, high = to_screen(np.array([at, *span]), log)
                misses += ((to_screen(np.asarray(values), log) - place) / (high - low)) ** 2
            if np.isfinite(misses).any():
                self.tab.look(view="series", moment=float(focus.events.time[np.nanargmin(misses)]))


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
        return [key(style.INK, "each strength alone", "━"), key(style.INK, "estimate", "┅")]
    if page != "Main":
        return []
    keys = [key(style.INK, "estimate", "✚"), key("#B8AE1F", "adjacent period", "★")]
    if context.focus.active("md"):
        keys.append(
            key(style.INK, "MD limit", "◯") if context.focus.md else hint("too few events for MD")
        )
    return keys
