"""Keeping a tab's period and curve in line with its recipe, and the next stations ready."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.estimators.base import Estimate
from ...core.recording.runs import ELECTRIC, Station
from ...core.sounding.transfer_function import TransferFunction
from ...core.spectra.band_choice import bands_of
from ...core.spectra.bands import Band
from ...core.support.errors import Cancelled, MtsiftError
from ...core.support.scheduling import Runner
from ...data.project import ProjectError, StationEntry, Variant
from ...data.project.station_kinds import ResultMaker
from .focus import Brushed, Chosen, Curves, Focus, nearest_band
from .view_state import BRUSH, SCOPE, ViewState

if TYPE_CHECKING:
    from .tab import Tab

CURVE_DELAY = 0.05  # seconds; the chosen period's plots get the processor first
PREVIEW_DELAY = 0.15  # seconds; so do the brushed events
Ready = dict[tuple[int, int], tuple[StationEntry, Focus, Curves]]  # by station and variant
MANY_EVENTS = 20_000  # with fewer, the whole curve is there as soon
EVERY = 0.35  # seconds; drawing takes the processor too


class Computing:
    def __init__(self, tab: "Tab") -> None:
        self._tab, self._processing = tab, tab.workspace.processing
        self._focus_wanted: Any = None
        self._curves_wanted: Any = None
        self._ready: Ready = {}
        self._next_wanted: list[tuple[int, int]] = []

    def forget(self) -> None:
        self._focus_wanted = self._curves_wanted = None
        self._ready, self._next_wanted = {}, []

    def ready(
        self, station: StationEntry, variant: Variant, view_state: ViewState
    ) -> dict[str, Any]:
        """The tab's parameters for a station that is being opened, if they were computed ahead."""
        entry, focus, curves = self._ready.get((station.id, variant.id), (None, None, None))
        if not (focus and entry == station and focus.recipe == variant.recipe):
            return {}
        found: dict[str, Any] = {"curves": curves, "pending": False}
        self._tab.jobs.cancel("curves")
        self._curves_wanted = (station, variant.id, variant.recipe)
        if not (view_state.period or view_state.brush) and view_state.output == focus.output:
            self._tab.jobs.cancel("focus")
            self._focus_wanted = (*self._curves_wanted, focus.band.period, focus.output, None)
            shown = view_state.changed(period=focus.band.period)
            found |= {"focus": focus, "chosen": Chosen.of_focus(focus), "view_state": shown}
        return found

    def get_ready(self, wanted: list[tuple[int, int]]) -> None:
        """Of these stations and variants, while nothing else is being waited for."""
        tab, known = self._tab, self._ready
        if wanted == self._next_wanted:
            return
        self._next_wanted, view_state = wanted, ViewState(output=tab.view_state.output)

        def work(runner: Runner) -> Ready:
            found: Ready = {}
            for key in wanted:
                try:
                    if (
                        entry := known.get(key) or self._ahead(*key, view_state, runner)
                    ) is not None:
                        found[key] = entry
                except Cancelled:
                    raise
                except MtsiftError:  # it is said when that station is opened
                    continue
            return found

        tab.jobs.submit("ahead", work, lambda found: setattr(self, "_ready", found), quietly=True)

    def update(self) -> None:
        tab = self._tab
        station, variant, view_state = tab.station, tab.variant, tab.view_state
        if not (station and variant):
            tab.jobs.cancel("focus", "curves")
            return self.forget()
        if not station.has_samples:
            return self._show_finished(station, variant)
        recipe, known = variant.recipe, tab.focus
        whole = (station, variant.id, recipe)
        brush = view_state.brush and [getattr(view_state, name) for name in BRUSH + SCOPE]
        if (wanted := (*whole, view_state.period, view_state.output, brush)) == self._focus_wanted:
            return None
        self._focus_wanted = wanted
        tab.jobs.cancel("preview")
        if whole != self._curves_wanted:
            tab.jobs.cancel("curves", "ahead")
            self._curves_wanted, self._next_wanted = None, []
            tab.param.update(pending=True, early=None)

        def work(runner: Runner) -> tuple[Focus, Brushed | None]:
            focus = Focus.of(self._processing.cube(station), recipe, view_state, runner)
            if known and known.solution is focus.solution and known.recipe == recipe:
                focus = known
            return focus, Brushed.of(focus, view_state)

        def publish(found: tuple[Focus, Brushed | None]) -> None:
            focus, brushed = found
            self._focus_wanted = (*whole, focus.band.period, focus.output, brush)
            shown = tab.view_state.changed(period=focus.band.period, output=focus.output)
            tab.param.update(
                chosen=Chosen.of_focus(focus), focus=focus, brushed=brushed, previews={},
                view_state=shown,
            )  # fmt: skip
            if brushed:
                self._preview(brushed)
            if whole != self._curves_wanted:
                self._curves_wanted = whole
                self._compute_curves(lambda: focus.cube, station, variant, focus)

        if not known:
            tab.progress = "Reading the recording"
        basis = (station, recipe.cleaning, recipe.spectra)
        return tab.jobs.submit("focus", work, publish, basis=basis)

    def _preview(self, brushed: Brushed) -> None:
        def work(runner: Runner) -> dict[str, Estimate]:
            is_long = len(brushed.inside) > MANY_EVENTS
            if is_long and runner.cancel and runner.cancel.wait(PREVIEW_DELAY):
                raise Cancelled
            return {action: brushed.preview(action, runner) for action in ("keep-only", "reject")}

        self._tab.jobs.submit("preview", work, partial(setattr, self._tab, "previews"))

    def _ahead(
        self, station: int, variant: int, view_state: ViewState, runner: Runner
    ) -> tuple[StationEntry, Focus, Curves] | None:
        entry, its = self._tab.project.station(station), self._tab.project.variants.get(variant)
        if not entry.has_samples:
            return None
        if runner.cancel and runner.cancel.wait(0.3):  # this station's events are being drawn
            raise Cancelled
        cube, runner = self._processing.cube(entry), runner.one_thread()
        focus = Focus.of(cube, its.recipe, view_state, runner)
        return entry, focus, self._noted(entry, its, Curves.of(cube, its.recipe, runner))

    def _show_finished(self, station: StationEntry, variant: Variant) -> None:
        tab = self._tab
        tab.jobs.cancel("focus")
        self._focus_wanted = None
        if (wanted := (station, variant.id, variant.recipe)) != self._curves_wanted:
            self._curves_wanted, tab.pending = wanted, True
            self._compute_curves(partial(self._processing.maker, station), station, variant)
        elif tab.curves:
            tab.param.update(self._choice_on(tab.curves))

    def _choice_on(self, curves: Curves) -> dict[str, Any]:
        """Where no focus has made one."""
        if self._tab.has_samples:
            return {}
        view_state = self._tab.view_state
        chosen = Chosen.of_curve(curves.result.transfer_function, view_state)
        shown = view_state.changed(period=chosen.period, output=chosen.output)
        return {"chosen": chosen, "view_state": shown}

    def _compute_curves(
        self, maker: Callable[[], ResultMaker], station: StationEntry, variant: Variant,
        focus: Focus | None = None,
    ) -> None:  # fmt: skip
        tab, last, wanted = self._tab, self._tab.curves, self._curves_wanted

        def show_early(curve: TransferFunction) -> None:
            if tab.pending and self._curves_wanted is wanted:
                tab.early = curve

        def work(runner: Runner) -> Curves:
            if focus and runner.cancel:
                runner.cancel.wait(CURVE_DELAY)
                solve_nearest_first(focus, runner, lambda c: tab.later(partial(show_early, c)))
            return self._noted(station, variant, Curves.of(maker(), variant.recipe, runner, last))

        def publish(curves: Curves) -> None:
            tab.param.update(curves=curves, pending=False, early=None, **self._choice_on(curves))

        tab.jobs.submit("curves", work, publish)

    def _noted(self, station: StationEntry, variant: Variant, curves: Curves) -> Curves:
        with suppress(ProjectError):  # a full disk must not hide the curve
            self._processing.take_note(station, variant, curves.result.transfer_function)
        return curves


def solve_nearest_first(
    focus: Focus, runner: Runner, show: Callable[[TransferFunction], object]
) -> None:
    """The processor remembers each solution, so the whole curve then costs little more."""
    recipe, outputs = (
        focus.recipe,
        [n for n in focus.cube.outputs(focus.recipe) if n in ELECTRIC],
    )
    is_final = recipe == recipe.without_finishing() and not recipe.splices
    if not (is_final and outputs) or max(band.events for band in focus.bands) < MANY_EVENTS:
        return
    waiting: SimpleQueue[Band] = SimpleQueue()  # dask has an order of its own
    for band in sorted(focus.bands, key=lambda band: abs(np.log(band.period / focus.band.period))):
        waiting.put(band)
    by_output = {name: bands_of(name, focus.cube.cubes(recipe).bands) for name in outputs}
    done: dict[float, list[Estimate]] = {}
    shown = time.monotonic()

    def solve_next(_: Band) -> None:
        nonlocal shown
        band = waiting.get()
        done[band.period] = [
            focus.cube.solution(recipe, nearest_band(own, band.period), name).estimate
            for name, own in by_output.items()
        ]
        if time.monotonic() - shown > EVERY or len(done) == len(focus.bands):
            shown, periods = time.monotonic(), sorted(done)
            rows = [[estimate.row for estimate in done[period]] for period in periods]
            variances = [[estimate.variance for estimate in done[period]] for period in periods]
            show(TransferFunction.from_arrays(Station(), periods, outputs, rows, variances))

    runner.map("Periods", solve_next, focus.bands)
