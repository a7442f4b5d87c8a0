"""Time along an axis. Between bursts, the pauses are left out."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.recording.runs import Recording, format_time
from ...core.support.arrays import Floats
from ..state.focus import Focus

MOSTLY_PAUSES = 0.25  # the share of the time that is recorded
PAUSE_WIDTH = 0.04  # of a burst's length


@dataclass(frozen=True, eq=False)
class TimeAxis:
    """`times`, in seconds since 1970, lie at `places`, in the axis' unit of `seconds`."""

    times: Floats
    places: Floats
    seconds: float
    label: str
    dated: bool = True

    @classmethod
    def of(cls, focus: Focus) -> "TimeAxis":
        """For the chosen period's events."""
        local = focus.cube.site.local
        spans = bursts(local, focus.band.level.recorded_rate)
        if not len(spans):
            return cls.whole(local, focus.span[1])
        lengths = spans[:, 1] - spans[:, 0]
        steps = np.column_stack([lengths, np.full(len(spans), PAUSE_WIDTH * np.median(lengths))])
        places = np.append(0, np.cumsum(steps)[:-1])
        seconds, unit = _unit(places[-1])
        label = f"Time in {len(spans)} bursts ({unit}, no pauses)"
        return cls(spans.ravel(), places / seconds, seconds, label, local.has_times)

    @classmethod
    def whole(cls, local: Recording, end: float) -> "TimeAxis":
        """Hours, minutes or seconds from the recording's start."""
        origin = local.start_ns / 1e9
        seconds, unit = _unit(end - origin)
        since = f" from {format_time(local.start_ns)[:16]}" if local.has_times else ""
        return cls(
            np.array([origin]),
            np.zeros(1),
            seconds,
            f"{unit}{since}" if since else f"Time from the start ({unit})",
            local.has_times,
        )

    @property
    def has_pauses(self) -> bool:
        return len(self.times) > 1

    def shown(self, time: Floats) -> Floats:
        return np.asarray(_mapped(time, self.times, self.places, 1 / self.seconds))

    def absolute(self, shown: float) -> float:
        return float(_mapped(shown, self.places, self.times, self.seconds))


def bursts(local: Recording, rate: float) -> Floats:
    """(burst, start end) in seconds since 1970; none unless this rate is mostly pauses."""
    spans: list[list[float]] = []
    runs = (run for run in local.runs if run.sample_rate == rate)
    for start, end in sorted((run.start_ns / 1e9, run.end_ns / 1e9) for run in runs):
        if spans and start <= spans[-1][1]:
            spans[-1][1] = max(end, spans[-1][1])
        else:
            spans.append([start, end])
    found = np.array(spans).reshape(-1, 2)
    sparse = len(found) > 1 and np.diff(found).sum() < MOSTLY_PAUSES * np.ptp(found)
    return found if sparse else found[:0]


def _unit(length: float) -> tuple[float, str]:
    return (3600, "h") if length > 3 * 3600 else (60, "min") if length > 600 else (1, "s")


def _mapped(values: Any, knots: Floats, images: Floats, slope: float) -> Any:
    """Piecewise linear, and with `slope` beyond the ends."""
    if len(knots) == 1:
        return images[0] + slope * (values - knots[0])
    return np.interp(values, knots, images) + slope * (values - np.clip(values, *knots[[0, -1]]))
