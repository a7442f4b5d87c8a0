"""Each remote's overlap and coherence, and the curve with and without it."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...core.estimators.vetting import Standing, Vetting
from ...core.processing.event_cube import EventCube
from ...core.recording.site import Site, overlap_ns, remote_channels
from ...core.sounding.transfer_function import TransferFunction
from ...core.support.scheduling import Runner
from ...data.running.cube_cache import CubeCache
from ...data.support.markup import table, tag
from ...data.survey.deployments import Deployment
from ..controls.html import Acts, Html, action, choice, grow, line, scrolling, stack
from ..controls.loading_overlay import LoadingOverlay
from ..controls.widgets import column, figure_grid, figure_pane, hint, key
from ..look import theme
from ..plots import style
from ..plots.clock import Clock
from ..plots.curves import (
    LABELS,
    OFF_DIAGONAL,
    PHASE,
    RESISTIVITY,
    CurvePlot,
    outlined,
    points,
    trusted_values,
    value_span,
)
from ..plots.style import empty_source, fill
from ..plots.time_period_image import whole_time
from ..state.focus import Curves, Focus
from ..state.tab import Tab
from .base import View

ALL = -1
SET_ASIDE = {
    Standing.ABSENT: "absent",
    Standing.COPY: "a copy of this station",
    Standing.INCOHERENT: "incoherent",
    Standing.SHARES_NOISE: "sharing its noise",
}


@dataclass(frozen=True, eq=False)
class _Shown:
    focus: Focus
    vetting: Vetting
    curve: TransferFunction
    without: TransferFunction


class RemotesView(View):
    name, serves_results = "remotes", False

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)
        self._left_out = ALL
        acts: Acts = {"without": self._leave_out, "set-up": lambda: tab.look(view="setup")}
        self._words = Html("remotes", acts)

        def plot(label: str, title: str, log: str = "x") -> CurvePlot:
            name = f"remotes {label.split()[0].lower()}"
            return CurvePlot(
                label, log, lambda period, _: tab.look(period=period), title=title, name=name
            )

        self._coherence = plot("Coherence", "With the local H")
        self._coherence.add_lines("lines", line_width=2)
        self._curves = {
            RESISTIVITY: plot("Apparent ρ (Ω·m)", "With (filled) and without (△)", "xy"),
            PHASE: plot(LABELS[PHASE], "Phase"),
        }
        for one in self._curves.values():
            one.add_points("without", size=8, alpha=0.6, hover=True)
            one.add_points("with", size=5, hover=True)
        self._spans = empty_source("row", "start", "end", "colour")
        self._overlap = style.bare_figure("", "Station", title="Who recorded when")
        self._clock = Clock()
        self._clock.put_on(self._overlap)
        self._overlap.hbar("row", 0.6, "end", "start", source=self._spans, color="colour")
        self._overlap.yaxis.ticker, self._overlap.ygrid.visible = [], False
        plots = [plot.figure for plot in (self._coherence, *self._curves.values())]
        times = figure_pane(self._overlap)
        times.styles = {"flex": "0 0 120px"}
        self._loading = LoadingOverlay(tab, figure_grid(plots[:1], plots[1:]), times)
        self.layout = column(self._words, self._loading.layout, sizing_mode="stretch_both")
        self.follow("station curves pending", self._compute)
        self.follow("view_state", self._show_clock)

    def _show_clock(self) -> None:
        if focus := self.tab.focus:
            time = whole_time(focus.cube.site.local)
            self._clock.follow(time, self.tab.view_state.local_time)

    def _leave_out(self, remote: str) -> None:
        self._left_out = int(remote)
        self._compute()

    def _compute(self) -> None:
        tab = self.tab
        in_own_files = tab.focus and tab.focus.cube.site.remotes
        self._loading.layout.visible = bool(tab.station and (tab.station.remotes or in_own_files))
        self._loading.lower()
        tab.jobs.cancel("remotes")
        if not self._loading.layout.visible:
            about = hint(
                "One from the same time, with other noise, removes the bias of noise in H."
            )
            invitation = (
                tag("h2", "This station has no remote"),
                about,
                action("Add one under Set-up", "set-up"),
            )
            self._words.show(tag("div", *invitation, kind="middle", style="padding-top:18vh"))
        elif tab.focus and tab.curves and not tab.pending:
            tab.jobs.submit("remotes", partial(self._work, tab.focus, tab.curves), self._show)

    def _work(self, focus: Focus, curves: Curves, runner: Runner) -> _Shown:
        cube, recipe, site = focus.cube, focus.recipe, focus.cube.site
        others = tuple(r for at, r in enumerate(site.remotes) if at != self._left_out)
        if 0 < len(others) < len(site.remotes):
            fewer = EventCube(
                replace(site, remote=others), CubeCache(self.tab.project.cache_folder)
            )
            without = fewer.result(recipe, runner)
        else:
            without = cube.result(recipe.changed(use_remote=False), runner)
        vetting = cube.vetting(recipe, runner)
        return _Shown(focus, vetting, curves.result.transfer_function, without.transfer_function)

    def _show(self, shown: _Shown) -> None:
        site, bands = (
            shown.focus.cube.site,
            [b for b in shown.focus.bands if b in shown.vetting],
        )
        colours = [theme.VARIANTS[at % len(theme.VARIANTS)] for at in range(len(site.remotes))]
        vetted = [
            [shown.vetting[band][remote_channels(at)] for band in bands]
            for at in range(len(colours))
        ]
        periods = shown.curve.period.tolist()
        self._coherence.show(
            lines={
                "xs": [[band.period for band in bands]] * len(colours),
                "ys": [
                    [np.nan if v.standing == Standing.ABSENT else v.coherence for v in own]
                    for own in vetted
                ],
                "colour": colours,
            }
        )
        self._coherence.fit(periods, (-0.03, 1.03))
        for quantity, plot in self._curves.items():
            without = outlined(points(shown.without.usable(), quantity, OFF_DIAGONAL), "triangle")
            plot.show(without=without, **{"with": points(shown.curve, quantity, OFF_DIAGONAL)})
            values = [
                v
                for curve in (shown.curve, shown.without)
                for v in trusted_values(curve, quantity, OFF_DIAGONAL)
            ]
            plot.fit(periods, value_span(quantity, values))
        self._show_times(site, colours)
        rows = []
        for at, (remote, own) in enumerate(zip(site.remotes, vetted, strict=True)):
            counts = {
                why: sum(v.standing == standing for v in own) for standing, why in SET_ASIDE.items()
            }
            used = (
                f"{sum(v.is_used for v in own)} of {len(own)} periods"
                if own
                else "none: the recipe uses no remote"
            )
            aside = "; ".join(f"{why} at {count}" for why, count in counts.items() if count)
            rows.append(
                [
                    key(colours[at], remote.station.name, "━"),
                    f"{_shared_time(site, at):.0%}",
                    used,
                    hint(aside),
                ]
            )
        names = {"Without any remote": ALL} | {
            f"Without {at + 1}, {r.station.name}": at for at, r in enumerate(site.remotes)
        }
        listed = scrolling(
            "Remotes",
            table(("Remote", "Overlap", "Used at", "Set aside as"), rows),
            style="max-height:110px",
        )
        chooser = (
            choice("To leave out", "without", names, self._left_out) if len(colours) > 1 else ""
        )
        self._words.show(stack(line(grow(listed), chooser)))
        self._loading.lift()

    def _show_times(self, site: Site, colours: list[str]) -> None:
        local, axis = site.local, whole_time(site.local)
        stations = [local, *(site.partners[remote_channels(at)] for at in range(len(colours)))]
        spans = [
            (-row, *axis.shown(np.array(span)), colour)
            for row, (one, colour) in enumerate(
                zip(stations, [theme.UNSELECTED, *colours], strict=True)
            )
            for span in Deployment.of(replace(one, has_times=True)).spans
        ]
        fill(self._spans, spans)
        self._clock.follow(axis, self.tab.view_state.local_time)
        first, last = axis.shown(np.array([local.start_ns, local.end_ns]) / 1e9)
        style.set_range(
            self._overlap.x_range, first - (last - first) / 10, last + (last - first) / 10
        )
        style.set_range(self._overlap.y_range, -len(colours) - 0.6, 0.6)


def _shared_time(site: Site, remote: int) -> float:
    """Of the local station's longest-running sample rate."""
    runs = [run for run in site.local.runs if run.sample_rate == min(site.local.sample_rates)]
    partner = site.partners[remote_channels(remote)]
    others = [run for run in partner.runs if run.sample_rate == min(partner.sample_rates)]
    shared = sum(max(0, overlap_ns(run, other)) for run in runs for other in others)
    return min(1.0, shared / sum(run.end_ns - run.start_ns for run in runs))
