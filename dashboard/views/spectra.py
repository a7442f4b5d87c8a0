"""One channel's spectrum and spectrogram; and the natural signal against the channels' noise."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from bokeh import events

from ...core.recording.runs import ELECTRIC
from ...core.spectra.bands import Band
from ...core.spectra.cubes import Cubes, event_times
from ...core.support.arrays import Floats
from ...core.support.scheduling import Runner
from ...data.project import StationEntry
from ...data.support.markup import Markup, tag
from ...data.text.units import physical_unit
from ..bars.view_tabs import PartTabs
from ..controls.html import Acts, Html, grow, icon_action, line, segments, stack
from ..controls.loading_overlay import LoadingOverlay
from ..controls.widgets import column, figure_grid, hint, key
from ..look import theme
from ..plots import style
from ..plots.axes import Span
from ..plots.clock import clock_acts, clock_choice
from ..plots.colouring import scale_legend
from ..plots.curves import CurvePlot
from ..plots.signal_and_noise import SIGNAL_AND_NOISE, SignalAndNoisePlots
from ..plots.style import as_columns
from ..plots.time_period_image import COLUMNS, Strips, TimePeriodImage, strip, whole_time
from ..state.focus import Focus
from ..state.samples import FineSpectra, median_spectra
from ..state.tab import Tab
from ..state.ticks import batched
from .base import View

ONE_CHANNEL = "One channel"
DECIBELS = (-15.0, 25.0)
ROWS_A_BAND, EVENTS_A_COLUMN = 3, 4
DEEPEST_NOTCH = 1e-4  # of the recorded level; below, a notch is drawn as this
Line = tuple[Floats, Floats, str]  # periods, levels and colour


@dataclass(frozen=True, eq=False)
class _Shown:
    channel: str
    fine: FineSpectra
    median: tuple[Floats, Floats]
    spectrogram: Strips


class SpectraView(View):
    name, serves_results = "spectra", False

    def __init__(self, tab: Tab) -> None:
        super().__init__(tab)
        self._channel, self._wanted = "", tuple[object, ...]()
        acts: Acts = {"channel": self._choose, "fit": self._fit, **clock_acts(tab)}
        self._bar = Html("spectra-bar", acts, min_height=52)
        self._plot = CurvePlot("", "xy", lambda period, _: tab.look(period=period), name="spectrum")
        self._plot.add_lines("lines", line_width=1.2)
        self._plot.allow_zoom(lambda: None)
        self._plot.figure.add_layout(style.frequency_axis(), "above")
        self._image = TimePeriodImage("spectrogram")
        self._image.figure.on_event(events.Tap, batched(lambda event: tab.look(period=event.y)))
        self._loading = LoadingOverlay(tab, figure_grid([self._plot.figure], [self._image.figure]))
        self._parts = {
            ONE_CHANNEL: column(self._bar, self._loading.layout, sizing_mode="stretch_both"),
            SIGNAL_AND_NOISE: (against_noise := _SignalAndNoise(tab)).layout,
        }
        self._chosen = PartTabs(tab, self.name, "Spectra", list(self._parts), self._show_part)
        self._stage = column(sizing_mode="stretch_both")
        self.layout = column(self._chosen, self._stage, sizing_mode="stretch_both")
        self._shown: _Shown | None = None
        self._keys: list[Markup] = []
        self.follow("focus", self._compute)
        self.follow("view_state", self._show_bar)
        self.follow("curves pending", against_noise.show)
        self.follow("chosen", against_noise.point)
        self._show_part()

    def _show_part(self) -> None:
        self._stage.objects = [self._parts[self._chosen.value or ONE_CHANNEL]]

    def _choose(self, channel: str) -> None:
        self._channel = channel
        self._compute()

    def _compute(self) -> None:
        if (focus := self.tab.focus) is None:
            self._wanted = ()
            self._loading.lower()
            return self.tab.jobs.cancel("spectra")
        channels = focus.cube.site.local.channels
        channel = next(n for n in (self._channel, focus.output, *channels) if n in channels)
        self._plot.point_at(focus.band.period)
        settings = (focus.recipe.cleaning, focus.recipe.spectra, focus.band.level.recorded_rate)
        if (wanted := (self.tab.station, channel, *settings)) != self._wanted or self.tab.jobs.has(
            "spectra"
        ):
            self._wanted = wanted
            self._loading.lower()
            self.tab.jobs.submit("spectra", partial(_compute, focus, channel), self._show)
        return None

    def _show(self, shown: _Shown) -> None:
        self._shown, name = shown, shown.channel
        curves = spectrum_lines(shown.fine, shown.median, name)
        self._plot.show(lines=as_columns(("xs", "ys", "colour"), list(curves.values())))
        self._plot.figure.yaxis.axis_label = f"{name.capitalize()} ({physical_unit(name)}/√Hz)"
        self._fit()
        self._image.show(shown.spectrogram)
        self._keys = [key(curve[2], label, "━") for label, curve in curves.items()]
        self._show_bar()
        self._loading.lift()

    def _show_bar(self) -> None:
        if (shown := self._shown) is None:
            return
        local = shown.spectrogram.local
        self._image.clock.follow(whole_time(local), self.tab.view_state.local_time)
        channels = {name.capitalize(): name for name in local.channels}
        tools = line(
            segments("Channel", "channel", channels, shown.channel),
            grow(),
            clock_choice(self.tab, local.has_times),
            icon_action("fit", "Fit axes", "fit"),
        )
        scale = scale_legend("Below, dB from the median", *DECIBELS)
        self._bar.show(stack(tools, tag("div", *self._keys, scale)))

    def _fit(self) -> None:
        if shown := self._shown:
            lines = spectrum_lines(shown.fine, shown.median, shown.channel)
            periods = [*shown.fine.period[[0, -1]], *shown.median[0][[0, -1]]]
            self._plot.fit(periods, level_span(lines))


class _SignalAndNoise:
    def __init__(self, tab: Tab) -> None:
        self._tab = tab
        self._fitted_to: StationEntry | None = None
        self._plots = SignalAndNoisePlots(lambda name, period: tab.look(period=period, output=name))
        self._bar = Html("signal-and-noise-bar", {"fit": self._plots.fit}, min_height=30)
        self._loading = LoadingOverlay(tab, figure_grid(*([one] for one in self._plots.figures)))
        self.layout = column(self._bar, self._loading.layout, sizing_mode="stretch_both")

    def show(self) -> None:
        """A zoom lasts while the station does."""
        tab = self._tab
        if tab.curves is None or tab.pending:
            return self._loading.lower(briefly=tab.curves is not None)
        self._plots.show(tab.curves.result)
        if tab.station != self._fitted_to:
            self._fitted_to = tab.station
            self._plots.fit()
        has_dipole = set(ELECTRIC) & set(tab.curves.result.processed.outputs)
        keys = self._plots.keys if has_dipole else [hint("This plot needs Ex or Ey.")]
        self._bar.show(line(grow(*keys), icon_action("fit", "Fit axes", "fit")))
        return self._loading.lift()

    def point(self) -> None:
        self._plots.point_at(self._tab.view_state.period)


def spectrum_lines(fine: FineSpectra, median: tuple[Floats, Floats], name: str) -> dict[str, Line]:
    """By label. The events' median goes on where the fine spectra end."""
    lines: dict[str, Line] = {}
    if (recorded := fine.recorded.get(name)) is not None:
        lines["as recorded"] = (
            fine.period,
            recorded,
            theme.UNSELECTED if fine.cleaned else theme.INK,
        )
        if name in fine.cleaned:
            cleaned = np.maximum(fine.cleaned[name], DEEPEST_NOTCH * recorded)
            lines["as cleaned"] = fine.period, cleaned, theme.KEPT
    period, level = median
    beyond = (period > fine.period.max()) | (period < fine.period.min())
    lines["median of the events"] = period, np.where(beyond, level, np.nan), theme.IMAGINARY
    return lines


def level_span(lines: dict[str, Line]) -> Span:
    levels = np.concatenate([level for _, level, _ in lines.values()])
    levels = levels[np.isfinite(levels) & (levels > 0)]
    return (levels.min() / 2, levels.max() * 2) if len(levels) else (0.1, 10.0)


def _compute(focus: Focus, channel: str, runner: Runner) -> _Shown:
    cache, cubes = focus.events.shared.cache, focus.cube.cubes(focus.recipe)
    fine = cache.get_or_compute("fine spectra", partial(FineSpectra.of, focus))
    median = cache.get_or_compute("spectra", partial(median_spectra, focus))[channel]
    rows = runner.map("Spectrogram", partial(_rows, cubes, channel), focus.bands)
    periods, values = map(np.array, zip(*(row for some in rows for row in some), strict=True))
    return _Shown(channel, fine, median, Strips(cubes.plan.site.local, periods, values, DECIBELS))


def _rows(cubes: Cubes, channel: str, band: Band) -> list[tuple[float, Floats]]:
    step, site = band.events // (COLUMNS * EVENTS_A_COLUMN) + 1, cubes.plan.site
    power = abs(cubes.coefficients(band, step)[..., site.channels.index(channel)]) ** 2
    time, rows = event_times(cubes.plan, band.level)[::step], []
    for some in np.array_split(np.arange(power.shape[1]), min(ROWS_A_BAND, power.shape[1])):
        with np.errstate(divide="ignore"):
            level = 10 * np.log10(power[:, some].mean(axis=1, dtype=float))
        usual = np.median(level[np.isfinite(level)]) if np.isfinite(level).any() else 0
        rows.append(
            (1 / band.frequency[some].mean(), strip(site.local, band, time, level - usual, step))
        )
    return rows
