"""A colour for each event, and the legend that says what the colours mean."""

from dataclasses import dataclass, replace

import numpy as np
from bokeh.palettes import interp_palette

from ...core.selection.rejection import KEPT, NO_DATA, rejection_labels
from ...core.statistics.registry import STATISTICS
from ...core.support.arrays import Integers, Mask
from ...data.support.markup import Markup, tag
from ..controls.widgets import key
from ..look import theme
from ..state.focus import Focus
from .axes import axis_label, bulk_span, colour_span, to_screen

BY_CRITERION, BY_ROLE = "criterion", "role"
CHOICES = {
    "Rejecting criterion": BY_CRITERION,
    "Strong or quiet": BY_ROLE,
    "Time": "time",
    "Bivariate coherence": "coherence",
    "DD_pol": "dd_pol",
    "Strength of the field": "strength",
}
SCALE = interp_palette(theme.SCALE, 30)


@dataclass(frozen=True, eq=False)
class Colouring:
    """`codes` index the palette."""

    codes: Integers
    palette: tuple[str, ...]
    legend: Markup
    quiet: Mask | None = None  # the events that histograms set apart from the other kept ones

    @classmethod
    def of(cls, focus: Focus, by: str, brushed: Mask | None) -> "Colouring":
        fate = focus.solution.selection.rejected_by
        if brushed is not None:
            codes = ((fate != KEPT) + np.uint8(1)) * ~brushed
            labels = ("Brushed", "Kept", "Rejected")
            return _counted(
                codes,
                (theme.BRUSHED, theme.KEPT_PALE, theme.REJECTED_PALE),
                labels,
                focus.events.valid,
            )
        if by == BY_ROLE and (estimate := focus.solution.estimate).roles is not None:
            codes = np.choose(estimate.roles + 1, (1, 2, 0))
            colours = (theme.KEPT, theme.QUIET, theme.REJECTED)
            labels = ("Strong" if estimate.subtracted else "Used", "Quiet, taken off", "Not used")
            return replace(_counted(codes, colours, labels, focus.events.valid), quiet=codes == 1)
        if by in (BY_CRITERION, BY_ROLE):
            labels_of_all = rejection_labels(focus.recipe)
            cycle = (theme.KEPT, theme.REJECTED, theme.EDITED, *theme.CRITERIA * 17)
            return _counted(fate, cycle[: len(labels_of_all)], labels_of_all, fate != NO_DATA)
        return _scaled(focus, by)

    @property
    def rgb(self) -> np.ndarray:
        return np.array([list(bytes.fromhex(colour[1:])) for colour in self.palette], float)


def scale_legend(label: str, low: float | str, high: float | str) -> Markup:
    low, high = (end if isinstance(end, str) else f"{end:.3g}" for end in (low, high))
    gradient = f"linear-gradient(90deg,{','.join(SCALE)})"
    bar = f"display:inline-block;width:80px;height:9px;background:{gradient}"
    return tag(
        "span",
        f"{label}: {low} ",
        tag("span", style=bar, kind="drawn"),
        f" {high}",
        kind="key",
    )


def _counted(
    codes: Integers, palette: tuple[str, ...], labels: tuple[str, ...], valid: Mask
) -> Colouring:
    counts = np.bincount(codes[valid], minlength=len(palette))
    keys = (
        key(c, f"{label} {n}") for c, label, n in zip(palette, labels, counts, strict=True) if n
    )
    return Colouring(codes.astype(np.uint8), palette, tag("span", *keys))


def _scaled(focus: Focus, name: str) -> Colouring:
    values, logarithmic = focus.statistic(name), STATISTICS[name].logarithmic
    span = colour_span(name) or bulk_span(values, focus.events.valid, logarithmic)
    legend = scale_legend(axis_label(name, focus.output), *span)
    if name == "time":
        span, legend = focus.span, scale_legend("Time", "start", "end")
    low, high = to_screen(np.array(span), logarithmic)
    shares = np.nan_to_num((to_screen(values, logarithmic) - low) / (high - low)).clip(0, 0.999)
    return Colouring((shares * len(SCALE)).astype(np.uint8), tuple(SCALE), legend)
