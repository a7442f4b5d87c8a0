"""Sample numbers counted from 1970, so that channels and stations pair by time."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

import numpy as np

from ..recording.runs import Channel, Run, SlicedSamples
from ..support.arrays import Floats


@dataclass(frozen=True)
class Extent:
    """Sample or window numbers from `first` up to, but not including, `stop`."""

    first: int
    stop: int

    def __len__(self) -> int:
        return max(0, self.stop - self.first)

    def __and__(self, other: "Extent") -> "Extent":
        return Extent(max(self.first, other.first), min(self.stop, other.stop))

    def widened(self, before: int, after: int) -> "Extent":
        return Extent(self.first - before, self.stop + after)

    def divided(self, step: int) -> "Extent":
        """The numbers whose multiple of `step` lies in this extent."""
        return Extent(-(-self.first // step), -(-self.stop // step))

    def within(self, outer: "Extent") -> slice:
        """Where this lies in an array that covers `outer`."""
        start = self.first - outer.first
        return slice(start, start + len(self))


def sample_number(time_ns: int, rate: float) -> Fraction:
    return Fraction(time_ns, 10**9) * Fraction(str(float(rate)))


@lru_cache(maxsize=16384)
def _place_on_grid(time_ns: int, rate: float) -> tuple[int, float]:
    """The nearest sample's number, and the seconds since that sample."""
    exact = sample_number(time_ns, rate)
    return round(exact), float(exact - round(exact)) / rate


def channel_extent(channel: Channel, rate: float) -> Extent:
    first = _place_on_grid(channel.start_ns, rate)[0]
    return Extent(first, first + len(channel.samples))


def lateness(channel: Channel, rate: float) -> float:
    """Seconds by which the samples were taken after their places on the grid."""
    return _place_on_grid(channel.start_ns, rate)[1]


def run_extent(run: Run) -> Extent:
    extents = [channel_extent(channel, run.sample_rate) for channel in run.channels.values()]
    return Extent(min(e.first for e in extents), max(e.stop for e in extents))


def cut_channel(channel: Channel, rate: float, wanted: Extent) -> Channel:
    own = channel_extent(channel, rate)
    place = (own & wanted).within(own)
    start_ns = channel.start_ns + round(place.start / rate * 1e9)
    return replace(
        channel, samples=SlicedSamples(channel.samples, place.start, place.stop), start_ns=start_ns
    )


def read_channel(channel: Channel, rate: float, extent: Extent) -> Floats:
    """The channel's samples over `extent`, NaN where it has none."""
    own = channel_extent(channel, rate)
    known = own & extent
    values = np.empty(len(extent)) if known == extent else np.full(len(extent), np.nan)
    if len(known):
        place = known.within(own)
        values[known.within(extent)] = channel.samples.read(place.start, place.stop)
    return values
