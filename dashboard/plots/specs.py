"""Which event plots there are, and what their axes and brushes mean."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from ...core.selection.regions import Box, Misfit, Polygon, Range, Region, Sector, Shell
from ...core.statistics.registry import STATISTICS
from ...core.support.arrays import Floats
from ..state.focus import Focus
from .axes import axis_label
from .time_axis import TimeAxis

# `main` stands for the element that matters most to the chosen output, `other` for the other one.
MD_QQ, RESIDUAL_QQ = "md_qq", "residual_qq"
_AZIMUTHS: dict[str | None, str] = {"magnetic_bearing": "h", "electric_azimuth": "e"}


@dataclass(frozen=True)
class Spec:
    """Without `y`, a histogram of `x`. A plot whose axes say all has no title."""

    title: str
    x: str
    y: str | None = None

    @property
    def is_quantiles(self) -> bool:
        return self.y in (MD_QQ, RESIDUAL_QQ)

    @property
    def is_argand(self) -> bool:
        return self.x.endswith("_real") and self.y == self.x.replace("_real", "_imag")

    @property
    def is_strip(self) -> bool:
        return self.x == "time"

    @property
    def logarithmic(self) -> bool:
        return bool(
            self.y and not self.is_quantiles and STATISTICS[_resolved(self.y, 0)].logarithmic
        )

    def names(self, focus: Focus) -> tuple[str, str | None]:
        main = focus.events.main_input
        return _resolved(self.x, main), self.y and _resolved(self.y, main)

    def labels(self, focus: Focus) -> tuple[str, str]:
        if self.is_quantiles:
            up = "MD" if self.y == MD_QQ else "Relative residual"
            return "Gaussian expectation", up
        x, y = self.names(focus)
        x_label = TimeAxis.of(focus).label if x == "time" else axis_label(x, focus.output)
        return x_label, axis_label(y, focus.output) if y else "Events"

    def values(self, focus: Focus) -> tuple[Floats, Floats | None]:
        """As plotted; NaN for an event that is not."""
        if self.is_quantiles:
            return _quantiles(focus, self.y == MD_QQ)
        x, y = (name and focus.statistic(name) for name in self.names(focus))
        assert isinstance(x, np.ndarray)
        shown = np.where(
            focus.events.valid, TimeAxis.of(focus).shown(x) if self.x == "time" else x, np.nan
        )
        return shown, y if isinstance(y, np.ndarray) else None

    def region(self, focus: Focus, xs: list[float], ys: list[float], box: bool) -> Region | None:
        """What a box or lasso with these corners selects."""
        x, y = self.names(focus)
        if self.is_quantiles:
            return _beyond_fit(focus, self.y == MD_QQ, min(ys), max(ys))
        if x == "time":
            xs = [TimeAxis.of(focus).absolute(value) for value in xs]
        if y and not box:
            corners = tuple(zip(xs, ys, strict=True))
            return Polygon(
                x=x, y=y, points=corners[:: len(corners) // 100 + 1], **dict(focus.measuring)
            )
        ranges = [Range(statistic=x, lower=min(xs), upper=max(xs))]
        ranges += [Range(statistic=y, lower=min(ys), upper=max(ys))] if y else []
        return Box(ranges=tuple(ranges), **dict(focus.measuring))

    def outline(
        self, focus: Focus, region: Region | None, spans: list[tuple[float, float]]
    ) -> dict[str, list[float]]:
        """Of the brush, where it can be drawn in this plot."""
        names = self.names(focus)
        xs: list[float] = []
        ys: list[float] = []
        if isinstance(region, Polygon) and (region.x, region.y) == names:
            xs, ys = map(list, zip(*region.points, strict=True))
        elif isinstance(region, Box) and {part.statistic for part in region.ranges} <= set(names):
            limits = {part.statistic: (part.lower, part.upper) for part in region.ranges}
            if names[0] in limits and None not in sum(limits.values(), ()):
                (left, right), (low, high) = limits[names[0]], limits.get(names[1] or "", spans[1])
                xs, ys = [left, right, right, left], [low, low, high, high]  # type: ignore[list-item]
        elif isinstance(region, Sector) and _AZIMUTHS.get(names[1]) == region.field:
            # Also half a turn back, where a sector that passes the axis' end comes in again.
            (left, right), ends = focus.span, (region.start, region.start + region.width)
            for low, high in (np.array(ends) - turn for turn in (0, 180, 360)):
                xs += [left, right, right, left, np.nan]
                ys += [low, low, high, high, np.nan]
        if self.x == "time":
            xs = TimeAxis.of(focus).shown(np.array(xs)).tolist()
        return {"x": xs, "y": ys}


@dataclass(frozen=True)
class Rose:
    title: str
    field: str


@dataclass(frozen=True)
class Page:
    """Rows of plots, `row_height` times as high as each of the strips in time below them.

    In a row, the plots of a tuple lie one above the other.
    """

    rows: tuple[tuple[Spec | Rose | tuple[Spec, ...], ...], ...]
    strips: tuple[Spec, ...]
    row_height: float = 3.0


def _in_time(*names: str) -> tuple[Spec, ...]:
    return tuple(Spec("", "time", name) for name in names)


ARGAND = Spec("Argand plot", "main_real", "main_imag")
STRENGTH_PAGE = "Strength"
_HISTOGRAMS = (Spec("", "main_real"), Spec("", "main_imag"))
_COHERENCES = ("coherence", "hx_partial_coherence", "hy_partial_coherence")
PAGES = {
    "Main": Page(
        ((ARGAND, _HISTOGRAMS, Rose("Polarization of H", "h")),),
        _in_time("magnetic_bearing", "dd_pol"),
    ),
    STRENGTH_PAGE: Page(
        (
            (
                Spec("A slope is a bias", "strength", "resistivity"),
                Spec("Phase", "strength", "phase"),
            ),
            (
                Spec("Real part", "strength", "main_real"),
                Spec("Coherence", "strength", "coherence"),
                Spec("Histogram", "strength"),
            ),
        ),
        _in_time("strength"),
    ),
    "Power": Page((), _in_time("output_power", "hx_power", "hy_power", *_COHERENCES)),
    "In time": Page(
        (
            (
                Spec("", "other_real", "other_imag"),
                (Spec("", "other_real"), Spec("", "other_imag")),
                Rose("Polarization of E", "e"),
            ),
        ),
        _in_time("main_real", "main_imag", "main_error", "other_error", "electric_azimuth"),
        row_height=3.6,
    ),
    "Linearity": Page(
        ((Spec("Q-Q of MD", "", MD_QQ), Spec("Q-Q of the kept residuals", "", RESIDUAL_QQ)),),
        _in_time("plcoh", "par", "hat", "magnetic_polarization"),
    ),
}


def _resolved(name: str, main_input: int) -> str:
    return name.replace("main_", f"z{main_input + 1}_").replace("other_", f"z{2 - main_input}_")


def _quantiles(focus: Focus, of_md: bool) -> tuple[Floats, Floats]:
    events, row = focus.events, focus.solution.estimate.row
    values = np.full(len(events), np.nan)
    if of_md and focus.md:
        values = focus.statistic("md")
    elif not of_md and np.isfinite(row).all():
        misfit = Misfit(row=tuple(row.view(float)))
        values = np.where(focus.solution.selection.kept, misfit.values(events), np.nan)
    order = np.argsort(values)[: np.count_nonzero(np.isfinite(values))]
    grid = 1 / (1 + np.exp(-np.linspace(-14, 14, 400)))
    gamma = gammaincinv(2 if of_md else events.shared.degrees_of_freedom, grid)
    expected = np.full(len(events), np.nan)
    expected[order] = np.sqrt(
        2 * np.interp((np.arange(len(order)) + 0.5) / max(1, len(order)), grid, gamma)
    )
    if len(order) and not of_md:
        expected *= values[order[len(order) // 2]] / expected[order[len(order) // 2]]
    return expected, values


def _beyond_fit(focus: Focus, of_md: bool, lower: float, upper: float) -> Region | None:
    row = focus.solution.estimate.row
    if of_md and focus.md:
        fit = focus.md[0]
        return Shell(
            centre=fit.centre.tolist(), covariance=fit.covariance.tolist(), lower=lower, upper=upper
        )
    if not of_md and np.isfinite(row).all():
        return Misfit(row=tuple(row.view(float)), lower=lower, upper=upper)
    return None


def page_of(tab: str) -> str:
    """The page that an address means."""
    return tab if tab in PAGES else next(iter(PAGES))
