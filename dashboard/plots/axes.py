"""How a statistic lies along an axis."""

import textwrap

import numpy as np

from ...core.statistics.registry import STATISTICS
from ...core.support.arrays import Floats, Mask

Span = tuple[float, float]
_NATURAL_SPANS = {"°": (-90.0, 90.0), "h UTC": (0.0, 24.0)}
_SPANS = {
    "magnetic_bearing": (0.0, 180.0),
    "phase": (-180.0, 180.0),
    "plcoh": (-1.05, 1.05),
    "chen_class": (-0.5, 2.5),
}
_SHARES = ("coherence", "par", "dd_pol")
SAMPLED = 4000
LETTERS_A_LINE = 14  # of a label that stands level beside a strip


def axis_label(name: str, output: str) -> str:
    definition = STATISTICS[name]
    unit = definition.unit_for(output)
    label = definition.label_for(output)
    return f"{label} [{unit}]" if "(" in unit else f"{label} ({unit})" if unit else label


def in_lines(label: str) -> str:
    return textwrap.fill(label, LETTERS_A_LINE, break_long_words=False, break_on_hyphens=False)


def equally_wide(spans: list[Span]) -> list[Span]:
    """Each widened about its middle to the widest."""
    half = max(high - low for low, high in spans) / 2
    return [((low + high) / 2 - half, (low + high) / 2 + half) for low, high in spans]


def natural_span(name: str) -> Span | None:
    if name.endswith(_SHARES):
        return -0.03, 1.03
    return _SPANS.get(name) or _NATURAL_SPANS.get(STATISTICS[name].unit)


def colour_span(name: str) -> Span | None:
    """Without the margins that an axis has."""
    if name.endswith(_SHARES):
        return 0.0, 1.0
    return {"plcoh": (-1.0, 1.0), "chen_class": (0.0, 2.0)}.get(name) or natural_span(name)


def bulk_span(values: Floats, kept: Mask, logarithmic: bool) -> Span:
    """Room for most events and for nearly all the kept ones, but not for the outliers."""
    step = len(values) // SAMPLED + 1
    some = to_screen(values[::step], logarithmic)
    known = np.isfinite(some)
    if not known.any():
        return 1.0, 10.0
    share = 0.003 if logarithmic else 0.04
    groups = [group for group in (some[known], some[known & kept[::step]]) if len(group)]
    limits = np.array([np.quantile(group, [share, 1 - share]) for group in groups])
    low, high = limits.min(), limits.max()
    margin = (0.08 if logarithmic else 0.25) * (high - low) or 0.5 * abs(high) or 1.0
    low, high = low - margin, high + margin
    return (10**low, 10**high) if logarithmic else (low, high)


def to_screen(values: Floats, logarithmic: bool) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log10(values) if logarithmic else values
