"""Whether a source's pulses are periodic, and what is reported of a source."""

from collections.abc import Sequence

import numpy as np

from ...support.arrays import Floats, Mask
from ...support.settings import Settings

# This share of the intervals lies within JITTER of one value. Random times give 3 %.
MIN_PERIODIC_FRACTION, JITTER = 0.5, 0.04
FEWEST_INTERVALS = 6
# A periodic train among other pulses: its least fraction of them, and its standard errors.
MIN_HIDDEN_FRACTION, MIN_HIDDEN_SIGMAS = 0.1, 5.0
MOST_INTERLEAVED = 6  # pulses in one of its intervals
SHORTEST_HIDDEN = 18  # samples: at shorter lags, spikes that fall on whole samples would pass
COINCIDENT_SAMPLES = 3.0  # samples within which two pulses are one


def distinct(times: Floats) -> Floats:
    """The first of those that come together."""
    return np.asarray(times[np.diff(times, prepend=-np.inf) > COINCIDENT_SAMPLES])


def regular_interval(
    trains: Sequence[Floats], share: float = MIN_PERIODIC_FRACTION
) -> float | None:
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


def hidden_interval(trains: Sequence[Floats]) -> float | None:
    """The regular interval, or else that of a periodic train among other pulses.

    Far more pairs of pulses then lie at that lag than at those on either side of it.
    """
    if interval := regular_interval(trains):
        return interval
    trains = [distinct(times) for times in trains]
    apart = range(1, MOST_INTERLEAVED + 1)
    lags = np.sort(np.concatenate([times[k:] - times[:-k] for times in trains for k in apart]))
    tried = lags[:: len(lags) // 500 + 1]
    edges = tried[:, None] * (1 + JITTER * np.array([-1.5, -0.5, 0.5, 1.5]))
    below, at, above = np.diff(np.searchsorted(lags, edges), axis=1).T
    excess = at - np.maximum(below, above)
    least = np.maximum(MIN_HIDDEN_FRACTION * sum(map(len, trains)), MIN_HIDDEN_SIGMAS * np.sqrt(at))
    found = np.flatnonzero((excess > least) & (tried > SHORTEST_HIDDEN))
    return float(tried[found[0]]) if len(found) else None


def keep_step(trains: Sequence[Floats], others: Sequence[Floats]) -> bool:
    """Whether most pulses of the sparser come with one of the denser, or fill its beat's gaps."""
    others, trains = sorted((others, trains), key=lambda each: sum(map(len, each)))
    both = [np.sort(np.append(*pair)) for pair in zip(trains, others, strict=True)]
    interval, count = regular_interval(both), 0
    for times, other, joined in zip(trains, others, both, strict=True):
        found = _near(other, times, COINCIDENT_SAMPLES)
        if interval:
            reach = max(
                JITTER * interval, COINCIDENT_SAMPLES
            )  # waveforms differ in what their time marks
            before, after = (_near(other + lag, joined, reach) for lag in (-interval, interval))
            found |= before & after
        count += int(found.sum())
    return count > MIN_PERIODIC_FRACTION * sum(map(len, others))


def _near(times: Floats, ordered: Floats, reach: float) -> Mask:
    return np.searchsorted(ordered, times + reach) > np.searchsorted(ordered, times - reach)


class SourceFacts(Settings):
    """`name` is what `cleaning.spared_sources` takes. Times and lags are in seconds.

    `shares` are the parts of each channel's power, in first differences, that are the source's.
    `levels` are what a usual pulse adds at the `lags`, in recorded units. Both are of the stretches
    that it was learnt from, while `count` and `spans`, since 1970, are of the whole recording.
    There are no `spans` if it never stops. `example` is the time of a usual pulse, since 1970.
    """

    name: str
    rate: float
    steps: bool
    interval: float | None
    shares: dict[str, float]
    lags: tuple[float, ...]
    levels: dict[str, tuple[float, ...]]
    example: float
    subtracted: bool
    count: int = 0
    spans: tuple[tuple[float, float], ...] = ()

    @property
    def title(self) -> str:
        rhythm = f"every {self.interval:.3g} s" if self.interval else "at irregular times"
        return f"{'steps' if self.steps else 'pulses'} {rhythm}"
