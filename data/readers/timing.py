"""From each row's time to a sample rate, and stretches without long gaps."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...core.support.arrays import Floats, Integers
from ...core.support.errors import InputError, Setting
from .leap_seconds import outside_leap_seconds

LONGEST_FILLED_GAP = 256  # samples; a longer gap ends a run
STEADY_ROWS = 256  # so many rows at another interval are another sample rate, and no gaps
MAX_JITTER = 0.08  # of an interval, within one sample rate


@dataclass(frozen=True)
class Timing:
    """Row i is sample `numbers[i]` of a grid at `sample_rate`. `note` warns of a guess.

    Where some of a table's rows are left out, `kept` marks those that are counted here.
    """

    sample_rate: float
    times: Integers
    numbers: Integers
    note: str = ""
    kept: NDArray[np.bool_] | None = None

    def stretches(self, values: Floats) -> Iterator[tuple[int, Floats]]:
        """Each stretch's start and samples, with NaN for the rows that are missing."""
        values = values if self.kept is None else values[self.kept]
        breaks = np.flatnonzero(np.diff(self.numbers) > LONGEST_FILLED_GAP) + 1
        for first, stop in zip([0, *breaks], [*breaks, len(values)], strict=True):
            places = self.numbers[first:stop] - self.numbers[first]
            samples = np.full(places[-1] + 1, np.nan)
            samples[places] = values[first:stop]
            yield int(self.times[first]), samples


def find_timings(
    times: Integers, given: float | None, place: Callable[[int], str]
) -> list[tuple[slice, Timing]]:
    """The rows of each sample rate in turn."""
    return [
        (slice(first, stop), find_timing(times[first:stop], given, _counting_from(first, place)))
        for first, stop in pairwise([0, *_rate_changes(times), len(times)])
    ]


def _counting_from(first: int, place: Callable[[int], str]) -> Callable[[int], str]:
    return lambda row: place(first + row)


def _rate_changes(times: Integers) -> Iterator[int]:
    """The first row of each new rate."""
    steps = np.diff(times)
    blocks = steps[: len(steps) // STEADY_ROWS * STEADY_ROWS].reshape(-1, STEADY_ROWS)
    sample = np.sort(blocks[:, ::7], axis=1)
    low, usual, high = (sample[:, at] for at in (1, sample.shape[1] // 2, -2))
    steady = np.flatnonzero((usual > 0) & (high - low <= MAX_JITTER * usual))
    changed = abs(np.diff(np.log(usual[steady]))) > 2 * MAX_JITTER
    for before, after in zip(steady[:-1][changed], steady[1:][changed], strict=True):
        first = int(before) * STEADY_ROWS
        between = steps[first : (after + 1) * STEADY_ROWS]
        old, new = (abs(between / usual[at] - 1) <= MAX_JITTER for at in (before, after))
        if (between > 0).all():  # or the rows are out of order, which is reported as that
            at = int(np.cumsum(old.astype(int) - new).argmax()) + 1
            # A step of the new size leaves its first row to the new rate.
            yield first + at + (0 if new[at:][:1].all() else 1)


def find_timing(times: Integers, given: float | None, place: Callable[[int], str]) -> Timing:
    """`place` names a row in a message."""
    kept, notes = outside_leap_seconds(times)
    if not notes:
        return _even_timing(times, given, place)
    timing = _even_timing(times[kept], given, lambda row: place(int(np.flatnonzero(kept)[row])))
    return replace(timing, note=" ".join([*notes, timing.note]).strip(), kept=kept)


def _even_timing(times: Integers, given: float | None, place: Callable[[int], str]) -> Timing:
    steps = np.diff(times)
    if len(back := np.flatnonzero(steps < 0)):
        raise InputError(f"{place(back[0] + 1)}: time goes backwards. Sort the rows by time.")
    if not steps.any():
        raise InputError("all rows have the same time. Remove the time column, or mend it.")
    tick = _resolution(steps)
    rounded = _counts_if_rounded(times, tick)
    if rounded:
        (counts, step), slack = rounded, 1.01 * tick + rounded[1]
    elif np.mean(steps == 0) > 0.2:  # stamps with fewer digits than the rate needs
        ticks = np.flatnonzero(steps) + 1
        ticks = ticks if len(ticks) > 1 else np.array([0, len(times) - 1])
        step = (times[ticks[-1]] - times[ticks[0]]) / (ticks[-1] - ticks[0])
        counts, slack = np.ones(len(steps), np.int64), 1.01 * steps[steps > 0].min()
    else:
        step = steps[steps <= 2.01 * np.quantile(steps, 0.3)].mean()
        if np.mean(abs(steps / np.median(steps) - 1) < 0.3) > 0.8:
            step = steps[abs(steps / np.median(steps) - 1) < 0.5].mean()
        counts, slack = np.round(steps / step).astype(np.int64), 0.5 * step
    if len(repeated := np.flatnonzero(counts == 0)):
        raise InputError(f"{place(repeated[0] + 1)} repeats the time before it. Remove one row.")
    numbers = np.concatenate([[0], np.cumsum(counts)])
    if np.sum(counts[counts <= LONGEST_FILLED_GAP]) > 4 * len(times):
        raise InputError("the times are not evenly spaced. Resample the recording to one rate.")
    # A logger that restarts after a long gap need not be on its old grid.
    starts = np.concatenate([[0], np.flatnonzero(counts > LONGEST_FILLED_GAP) + 1])
    origin = np.repeat(starts, np.diff([*starts, len(times)]))
    elapsed, since = (
        (times - times[origin]).astype(float),
        (numbers - numbers[origin]).astype(float),
    )
    centred = since - since.mean()
    step = centred @ elapsed / (centred @ centred) if centred.any() else step
    stray = elapsed - since * step
    stray -= np.median(stray)
    if abs(stray).max() > slack:
        raise InputError(
            f"{place(int(abs(np.diff(stray)).argmax()) + 1)}: the times are not evenly spaced. "
            "Split the file where the rate changes, or write the times with more digits."
        )
    rate = _simplest(1e9 / step, max(np.ptp(stray), 1.0) / max(elapsed.max(), 1.0))
    if given and abs(given / rate - 1) > 1e-3:
        raise InputError(
            f"its times say {rate:g} Hz, but ",
            Setting("sample_rate"),
            f" says {given:g}. Leave that out, or "
            "name the times' unit in the header, as in time [ms].",
        )
    note = ""
    if not given and rounded and tick < step < 2 * tick:
        note = (
            f"its times are taken as those of {rate:g} Hz, rounded. If instead rows are missing at "
            f"{1e9 / tick:g} Hz, write them with NaN."
        )
    elif not given and step < 1.01 * tick and np.mean(counts == 2) > 0.02:
        note = (
            f"at {rate:g} Hz, {np.mean(counts == 2):.0%} of its rows are followed by a missing "
            "one. If instead the times are rounded, write them with more digits."
        )
    return Timing(given or rate, times, numbers, note)


def _resolution(steps: Integers) -> int:
    """The last digit that the times were written to, in nanoseconds."""
    for tick in (60 * 10**9, *(10**power for power in range(9, 4, -1))):
        # Seconds since 1970 carry errors of some tenths of a microsecond as floats.
        if (abs((steps + tick // 2) % tick - tick // 2) < 1000).all():
            return int(tick)
    return 1


def _counts_if_rounded(times: Integers, tick: int) -> tuple[Integers, float] | None:
    """Samples from row to row and their interval, if the steps vary only by rounding to `tick`.

    The steps then take two neighbouring values, and mix them so evenly that the times never stray
    by more than a tick from a straight line. Rows that are missing at random do not do that.
    """
    steps = np.round(np.diff(times) / tick)
    usual = np.quantile(steps, 0.5, method="lower")
    short = usual - (np.sum(steps == usual - 1) > np.sum(steps == usual + 1))
    if usual > 8 or min(np.sum(steps == short), np.sum(steps == short + 1)) < 8:
        return None
    gaps = (steps < short) | (steps > short + 1)
    part = np.concatenate([[0], np.cumsum(gaps)])
    sizes = np.bincount(part)
    row, time = np.arange(len(times), dtype=float), (times - times[0]) / tick
    mean_row, mean_time = (np.bincount(part, values) / sizes for values in (row, time))
    row, time = row - mean_row[part], time - mean_time[part]
    step = row @ time / (row @ row)
    if sizes.max() < 32 or abs(time - step * row).max() > 0.6:
        return None
    counts = np.ones(len(steps), np.int64)
    counts[gaps] = np.maximum(0, 1 + np.round(np.diff(mean_time / step - mean_row)))
    return counts, float(step * tick)


def _simplest(rate: float, tolerance: float) -> float:
    """The rate, or interval, with the fewest digits that the times allow."""
    for digits in range(1, 13):
        for simple in (float(f"{rate:.{digits}g}"), 1 / float(f"{1 / rate:.{digits}g}")):
            if abs(simple / rate - 1) <= tolerance:
                return simple
    return float(rate)
