"""Stored summaries as small pictures, for the list of stations and the contact sheet."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...core.support.arrays import Floats
from ...data.support.markup import Markup, tag
from ...data.survey.summaries import CurveSummary
from ..look import theme
from .axes import Span

WIDTH, HEIGHT, PHASE_TOP = 160, 105, 70  # of a contact print; the phase is below the resistivity


@dataclass(frozen=True)
class CommonAxes:
    """In whole decades."""

    periods: Span
    resistivities: Span

    @classmethod
    def of(cls, summaries: Iterable[CurveSummary | None]) -> "CommonAxes | None":
        known = [s for s in summaries if s and (s.resistivity > 0).any()]
        if not known:
            return None
        values = np.concatenate([s.resistivity[s.resistivity > 0] for s in known])
        periods = np.concatenate([s.period for s in known])
        return cls(
            _decades(periods.min(), periods.max()), _decades(*np.quantile(values, [0.01, 0.99]))
        )

    def describe(self) -> str:
        (first, last), (low, high) = self.periods, self.resistivities
        return f"{first:g} to {last:g} s; above, {low:g} to {high:g} Ω·m; below, 0° to 90°"


@lru_cache(maxsize=4096)
def thumbnail(summary: CurveSummary | None) -> Markup:
    """The resistivities, on axes of their own that span at least a decade and a half."""
    if not (summary and (summary.resistivity > 0).any()):
        return _picture(
            [tag("path", d="M20 52H140", stroke=theme.UNSELECTED, stroke_dasharray="1 4")]
        )
    logs = np.log10(summary.resistivity)
    middle, half = (
        (np.nanmax(logs) + np.nanmin(logs)) / 2,
        max(0.75, (np.nanmax(logs) - np.nanmin(logs)) / 2),
    )
    x = _along(np.log10(summary.period), np.log10(summary.period[[0, -1]]), (8, WIDTH - 8))
    return _picture(
        _curves(x, _along(logs, np.array([middle - half, middle + half]), (HEIGHT - 8, 8)))
    )


@lru_cache(maxsize=4096)
def contact_print(summary: CurveSummary | None, axes: CommonAxes | None) -> Markup:
    if not (summary and axes):
        return thumbnail(None)
    across, up = np.log10(axes.periods), np.log10(axes.resistivities)
    foot = PHASE_TOP - 5
    grid = [
        f"M{x:.0f} 0V{foot}m0 5V{HEIGHT}" for x in np.linspace(0, WIDTH, round(np.ptp(across)) + 1)
    ]
    levels = (*np.linspace(0, foot, round(np.ptp(up)) + 1), *np.linspace(PHASE_TOP, HEIGHT, 3))
    grid += [f"M0 {y:.0f}H{WIDTH}" for y in levels]
    x = _along(np.log10(summary.period), across, (0, WIDTH))
    with np.errstate(all="ignore"):
        above = _along(np.log10(summary.resistivity), up, (foot, 0))
    below = _along(summary.phase, np.array([0, 90]), (HEIGHT, PHASE_TOP))
    paper = tag("path", d="".join(grid), stroke=theme.REJECTED_PALE, stroke_width=0.6)
    return _picture([paper, *_curves(x, above), *_curves(x, below)])


def _decades(low: float, high: float) -> Span:
    first = np.floor(np.log10(low))
    return float(10**first), float(10 ** max(first + 1, np.ceil(np.log10(high))))


def _along(values: Floats, span: Floats, ends: Span) -> Floats:
    """What lies beyond the span stays at its edge."""
    shares = np.clip((values - span[0]) / (span[1] - span[0] or 1), 0, 1)
    return np.asarray(ends[0] + shares * (ends[1] - ends[0]))


def _curves(x: Floats, ys: Floats) -> Iterator[Markup]:
    """A gap in the values is one in the line, and a lone value is a dot."""
    for name, y in zip(("xy", "yx"), ys.T, strict=True):
        known = np.isfinite(y)
        steps = (
            f"L{x[i]:.0f} {y[i]:.1f}" if i and known[i - 1] else f"M{x[i]:.0f} {y[i]:.1f}h0"
            for i in np.flatnonzero(known)
        )
        yield tag("path", d="".join(steps), stroke=theme.ELEMENTS[name])


def _picture(parts: Iterable[Markup]) -> Markup:
    return tag(
        "svg", *parts, kind="small-curve drawn", viewBox=f"-1 -1 {WIDTH + 2} {HEIGHT + 2}",
        preserveAspectRatio="none", aria_hidden="true",
    )  # fmt: skip
