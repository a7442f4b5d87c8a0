"""Finding samples that are no measurement, and keeping them out of the decimated levels."""

import numpy as np

from ..sampling.grid import Extent
from ..support.arrays import Floats, Integers, Mask
from ..support.kernel import kernel

FLAT = 32  # this many equal samples are a dead or clipped channel
PLATEAU = 4  # and this many, at an extreme, are clipped
LONGEST_BRIDGE = 256
REACH = 2 * LONGEST_BRIDGE + 2 * FLAT
FAULTS = ("missing", "flat", "saturated")


def blank_unusable(values: Floats, full_scale: float | None, counted: slice) -> dict[str, int]:
    """Set missing, flat and saturated samples to NaN; count those that lie in `counted`."""
    counts = np.zeros(len(FAULTS), np.int64)
    _blank(values, float(full_scale or np.inf), counted.start, counted.stop, counts)
    return dict(zip(FAULTS, counts.tolist(), strict=True))


def bridge_gaps(values: Floats) -> Mask:
    """Draw a line across each short gap, and return where.

    Events that touch a bridge are left out, down to the level at which it is shorter than one
    sample. Without bridges, a few missing samples would cost all the long windows.
    """
    bridged = np.zeros(len(values), bool)
    edges = np.flatnonzero(np.diff(np.isnan(values), prepend=False, append=False))
    _bridge(values, edges, bridged)
    return bridged


def bridged_windows(bridged: Mask, samples: Extent, starts: Integers, window: int) -> Mask:
    """(channel, window): whether the windows at these sample numbers touch a bridge."""
    before = np.pad(np.cumsum(bridged, axis=1), ((0, 0), (1, 0)))
    at = starts - samples.first
    return np.asarray(before[:, at + window] > before[:, at])


@kernel
def _blank(values: Floats, full_scale: float, first: int, stop: int, counts: Integers) -> None:
    i, n = 0, len(values)
    while i < n:
        value, end = values[i], i + 1
        while end < n and values[end] == value:
            end += 1
        fault = -1
        if not abs(value) < full_scale:
            fault = 2 if np.isfinite(value) else 0
        elif end - i >= PLATEAU:
            if _is_clipped(values, i, end):
                fault = 2
            elif end - i >= FLAT:
                fault = 1
        if fault >= 0:
            counts[fault] += max(0, min(end, stop) - max(i, first))
            for j in range(i, end):
                values[j] = np.nan
        i = end


@kernel
def _is_clipped(values: Floats, first: int, stop: int) -> bool:
    """A plateau that nothing nearby exceeds, among steps far larger than the logger's least."""
    value = values[first]
    above = below = steps = 0
    total, least = 0.0, np.inf
    for j in range(max(1, first - FLAT), min(len(values), stop + FLAT)):
        above += values[j] > value
        below += values[j] < value
        step = abs(values[j] - values[j - 1])
        if step > 0:
            total, steps, least = total + step, steps + 1, min(least, step)
    return value != 0 and min(above, below) == 0 and total > 10 * least * steps > 0


@kernel
def _bridge(values: Floats, edges: Integers, bridged: Mask) -> None:
    gaps = len(edges) // 2
    for gap in range(gaps):
        first, stop = edges[2 * gap], edges[2 * gap + 1]
        length = stop - first
        if length > LONGEST_BRIDGE or first == 0 or stop == len(values):
            continue
        # Ends that are means over the gap's own length keep short periods out of the line.
        since = max(first - length, edges[2 * gap - 1] if gap else 0)
        until = min(stop + length, edges[2 * gap + 2] if gap + 1 < gaps else len(values))
        left = right = 0.0
        for j in range(since, first):
            left += values[j] / (first - since)
        for j in range(stop, until):
            right += values[j] / (until - stop)
        left_at, right_at = (since + first - 1) / 2, (stop + until - 1) / 2
        for j in range(first, stop):
            values[j] = left + (right - left) * (j - left_at) / (right_at - left_at)
            bridged[j] = True
