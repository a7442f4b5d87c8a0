"""Whether a source's pulses keep time."""

from collections.abc import Sequence

import numpy as np

from ...support.arrays import Floats, Mask

# This share of the intervals lies within JITTER of one value. Random times give 3 %.
REGULAR, JITTER = 0.5, 0.04
FEWEST_INTERVALS = 6
TOGETHER = 3.0  # samples within which two pulses are one


def distinct(times: Floats) -> Floats:
    """The first of those that come together."""
    return np.asarray(times[np.diff(times, prepend=-np.inf) > TOGETHER])


def regular_interval(trains: Sequence[Floats], share: float = REGULAR) -> float | None:
    """In samples, from each stretch's times. A current that goes on and off has two to a cycle."""
    trains = [distinct(times) for times in trains]
    for pulses in (1, 2):
        intervals = np.concatenate([times[pulses:] - times[:-pulses] for times in trains])
        if len(intervals) >= FEWEST_INTERVALS:
            tried = np.sort(intervals)[np.arange(1, 20) * len(intervals) // 20]
            usual = tried[np.sum(abs(intervals / tried[:, None] - 1) <= JITTER, axis=1).argmax()]
            alike = abs(intervals - usual) <= JITTER * usual
            # Half of a cycle's two intervals are alike too, so one pulse must do better than that.
            if alike.mean() > share + 0.1 * (pulses == 1):
                return float(intervals[alike].mean())
    return None


def keep_step(trains: Sequence[Floats], others: Sequence[Floats]) -> bool:
    """Whether most of the `others` come with a pulse of `trains`, or fill a gap in its beat."""
    both = [np.sort(np.append(*pair)) for pair in zip(trains, others, strict=True)]
    interval, count = regular_interval(both), 0
    for times, other, joined in zip(trains, others, both, strict=True):
        found = _near(other, times, TOGETHER)
        if interval:
            reach = max(JITTER * interval, TOGETHER)  # waveforms differ in what their time marks
            before, after = (_near(other + lag, joined, reach) for lag in (-interval, interval))
            found |= before & after
        count += int(found.sum())
    return count > REGULAR * sum(map(len, others))


def _near(times: Floats, ordered: Floats, reach: float) -> Mask:
    return np.searchsorted(ordered, times + reach) > np.searchsorted(ordered, times - reach)
