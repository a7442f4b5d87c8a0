"""A run's channels as first differences, with what is no measurement left out or bridged.

Differencing once, at the recorded rate, prewhitens every decimated level too.
"""

from collections import Counter

import numpy as np

from ..recording.runs import Run
from ..sampling.grid import Extent, read_channel, run_extent
from ..support.arrays import Floats, Integers, Mask
from ..support.kernel import kernel
from . import gaps

MIN_FLAT_SAMPLES = 32  # this many equal samples are a dead or clipped channel
MIN_CLIPPED_SAMPLES = 4  # and this many, at an extreme, are clipped
LONGEST_BRIDGE = 256
REACH = 2 * LONGEST_BRIDGE + 2 * MIN_FLAT_SAMPLES
FAULTS = ("missing", "flat", "saturated", "interpolated")
# Samples on a sloping line are a gap that some program has filled. Rounded to whole counts or to a
# few digits, a line is a staircase, which a quiet field can follow for a while.
SHORTEST_LINE, SHORTEST_ROUNDED_LINE = 32, 256
FEWEST_STAIRS = 4
WIDEST_STAIRCASE = 1.25  # about its line, in units of the rounding; 1 but for the error of the fit
# Samples by (channel, what was wrong with them), and pulses by (source, the block that holds them).
Tally = Counter[tuple[str, str | Extent]]


def blank_unusable(values: Floats, full_scale: float | None, counted: slice) -> dict[str, int]:
    """Set the samples that have one of `FAULTS` to NaN; count those that lie in `counted`."""
    counts = np.zeros(len(FAULTS), np.int64)
    filled = _blank_lines(values, counted.start, counted.stop)
    _blank(values, float(full_scale or np.inf), counted.start, counted.stop, counts)
    counts[0] -= filled  # they were blank by then
    counts[3] = filled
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
        elif end - i >= MIN_CLIPPED_SAMPLES:
            if _is_clipped(values, i, end):
                fault = 2
            elif end - i >= MIN_FLAT_SAMPLES:
                fault = 1
        if fault >= 0:
            counts[fault] += max(0, min(end, stop) - max(i, first))
            for j in range(i, end):
                values[j] = np.nan
        i = end


@kernel
def _blank_lines(values: Floats, first: int, stop: int) -> int:
    """Every line holds one of the places that are tried, and data fail there within a few steps."""
    count = 0
    for shortest in (SHORTEST_ROUNDED_LINE, SHORTEST_LINE):
        rounded, done = shortest == SHORTEST_ROUNDED_LINE, 0
        for at in range(0, len(values) - 1, shortest // 2):
            if at < done:
                continue
            begin, done = _even_steps(values, at, rounded)
            if done - begin >= shortest and (not rounded or _is_staircase(values[begin:done])):
                count += max(0, min(done, stop) - max(begin, first))
                for j in range(begin, done):
                    values[j] = np.nan
            elif done - begin < shortest:
                done = 0
    return count


@kernel
def _even_steps(values: Floats, at: int, of_two_sizes: bool) -> tuple[int, int]:
    """The samples around `at` whose steps are all of one size that is not 0, or of two sizes."""
    step = other = values[at + 1] - values[at]
    size = abs(values[at]) + SHORTEST_ROUNDED_LINE * abs(step)
    if not np.isfinite(size) or (step == 0 and not of_two_sizes):
        return at, at
    # What double precision leaves; or single precision, where the slope is far above that.
    slack = 2.0**-44 * size
    if not of_two_sizes:
        slack = max(slack, min(2.0**-21 * size, abs(step) / 50))
    last = begin = at
    while last + 1 < len(values):
        new = values[last + 1] - values[last]
        if not (abs(new - step) <= slack or abs(new - other) <= slack):
            if other != step or not of_two_sizes or not np.isfinite(new):
                break
            other = new
            slack += 2.0**-44 * SHORTEST_ROUNDED_LINE * abs(new)
        last += 1
    while begin > 0:
        new = values[begin] - values[begin - 1]
        if not (abs(new - step) <= slack or abs(new - other) <= slack):
            break
        begin -= 1
    return begin, last + 1


@kernel
def _is_staircase(values: Floats) -> bool:
    """Whether samples whose steps have two sizes are a straight line that was rounded."""
    n, low, high, moment = len(values), np.inf, -np.inf, 0.0
    for j in range(1, n):
        low, high = min(low, values[j] - values[j - 1]), max(high, values[j] - values[j - 1])
        moment += (values[j] - values[0]) * (j - (n - 1) / 2)
    slope = moment / (n * (n * n - 1.0) / 12)
    stairs, least, most = 0, 0.0, 0.0
    for j in range(1, n):
        stairs += values[j] - values[j - 1] > (low + high) / 2
        off = values[j] - values[0] - slope * j
        least, most = min(least, off), max(most, off)
    is_straight = most - least <= WIDEST_STAIRCASE * (high - low)
    return is_straight and min(stairs, n - 1 - stairs) >= FEWEST_STAIRS


@kernel
def _is_clipped(values: Floats, first: int, stop: int) -> bool:
    """A plateau that nothing nearby exceeds, among steps far larger than the logger's least."""
    value = values[first]
    above = below = steps = 0
    total, least = 0.0, np.inf
    for j in range(max(1, first - MIN_FLAT_SAMPLES), min(len(values), stop + MIN_FLAT_SAMPLES)):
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


def differences_extent(run: Run) -> Extent:
    return run_extent(run).widened(-1, 0)


def read_differences(run: Run, extent: Extent, counted: Extent) -> tuple[Floats, Mask, Tally]:
    """(channel, sample) values, where they are bridged, and the faults within `counted`."""
    samples = extent.widened(1, 0)
    values = np.empty((len(run.channels), len(extent)))
    bridged = np.zeros(values.shape, bool)
    tally: Tally = Counter()
    for row, (name, channel) in enumerate(run.channels.items()):
        raw = read_channel(channel, run.sample_rate, samples)
        faults = gaps.blank_unusable(raw, channel.full_scale, (samples & counted).within(samples))
        tally.update({(name, fault): count for fault, count in faults.items()})
        if np.isnan(raw.min()):
            marks = gaps.bridge_gaps(raw)
            bridged[row] = marks[1:] | marks[:-1]
        np.subtract(raw[1:], raw[:-1], out=values[row])
    return values, bridged, tally
