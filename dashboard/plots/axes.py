"""How a statistic lies along an axis."""

from dataclasses import dataclass

import numpy as np

from ...core.recording.runs import format_time
from ...core.statistics.registry import STATISTICS
from ...core.support.arrays import Floats, Mask
from ..state.focus import Focus

Span = tuple[float, float]
_NATURAL_SPANS = {"°": (-90.0, 90.0), "h UTC": (0.0, 24.0)}
_SPANS = {"phase": (-180.0, 180.0), "plcoh": (-1.05, 1.05), "chen_class": (-0.5, 2.5)}
_SHARES = ("coherence", "par", "dd_pol")
SAMPLED = 4000


@dataclass(frozen=True)
class TimeAxis:
    """Time axes count hours, minutes or seconds from the recording's start."""

    origin: float
    seconds: float
    label: str

    @classmethod
    def of(cls, focus: Focus) -> "TimeAxis":
        length = focus.span[1] - focus.origin
        seconds, unit = (
            (3600, "h") if length > 3 * 3600 else (60, "min") if length > 600 else (1, "s")
        )
        local = focus.processor.site.local
        since = f" from {format_time(local.start_ns)[5:16]} UTC" if local.has_times else ""
        return cls(focus.origin, seconds, f"Time ({unit}{since})")

    def shown(self, time: Floats) -> Floats:
        return (time - self.origin) / self.seconds

    def absolute(self, shown: float) -> float:
        return self.origin + shown * self.seconds


def axis_label(name: str, output: str) -> str:
    definition = STATISTICS[name]
    unit = definition.unit_for(output)
    label = definition.label_for(output)
    return f"{label} [{unit}]" if "(" in unit else f"{label} ({unit})" if unit else label


def natural_span(name: str) -> Span | None:
    if name.endswith(_SHARES):
        return -0.03, 1.03
    return _SPANS.get(name) or _NATURAL_SPANS.get(STATISTICS[name].unit)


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
