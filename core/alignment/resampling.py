"""Bringing a channel to another sample rate, as a remote's to the local one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ..cleaning import gaps
from ..recording.response import Stage
from ..recording.runs import Channel, Recording, Run
from ..recording.site import overlap_ns
from ..sampling.grid import Extent, channel_extent, lateness, read_channel, sample_number
from ..support.arrays import Complexes, Floats
from ..support.kernel import kernel

LOBES = 16  # of the interpolating sinc, on each side
STEPS_PER_LOBE = 1024
PASS_BAND = 0.4


@dataclass(frozen=True, kw_only=True)
class _PassBand(Stage):
    highest: float

    def at(self, frequency: Floats) -> Complexes:
        return np.where(frequency <= self.highest, 1, np.nan).astype(complex)

    def summary(self) -> str:
        return f"known up to {self.highest:g} Hz"


@dataclass(frozen=True)
class _Resampled:
    """A channel's values at the sample numbers `extent` of another rate."""

    channel: Channel
    old_rate: float
    new_rate: float
    extent: Extent

    def __len__(self) -> int:
        return len(self.extent)

    @property
    def token(self) -> str:
        return f"{self.channel.samples.token} {self.new_rate} {self.extent}"

    def read(self, start: int, stop: int) -> Floats:
        step = Fraction(str(self.old_rate)) / Fraction(str(self.new_rate))
        first = (self.extent.first + start) * step
        lobe = max(1.0, float(step))
        margin = int(LOBES * lobe) + gaps.SHORTEST_ROUNDED_LINE + 2
        source = Extent(int(first), int(first + (stop - start) * step)).widened(margin, margin)
        values = read_channel(self.channel, self.old_rate, source)
        gaps.blank_unusable(values, self.channel.full_scale, slice(0, 0))
        at = float(first - source.first) - lateness(self.channel, self.old_rate) * self.old_rate
        lags = np.arange(LOBES * STEPS_PER_LOBE + 2) / STEPS_PER_LOBE
        shape = np.sinc(lags) * np.kaiser(2 * len(lags) - 1, 9)[len(lags) - 1 :]
        result = np.empty(stop - start)
        _interpolate(values, at, float(step), lobe, shape, result)
        return result


def partner_runs_at(
    rate: float, partner: Recording, local: Sequence[Run], names: Sequence[str] = ("hx", "hy")
) -> list[Run]:
    """These channels of the partner at `rate`, wherever its hx and hy overlap the local runs."""
    runs = [
        replace(run, channels={n: run.channels[n] for n in names if n in run.channels})
        for run in partner.runs
        if {"hx", "hy"} <= set(run.channels)
    ]

    def worth(other_rate: float) -> tuple[float, float]:
        shared = sum(overlap_ns(a, b) for a in local for b in runs if b.sample_rate == other_rate)
        # Too slow a rate lacks the short periods; among the fast enough, the nearest is cheapest.
        return float(f"{shared * min(1.0, other_rate / rate):.1e}"), -abs(other_rate - rate)

    best = max(partner.sample_rates, key=worth)
    pairs = [(a, b) for a in local for b in runs if b.sample_rate == best and overlap_ns(a, b)]
    if best == rate:
        return [run for run in runs if any(run is b for _, b in pairs)]
    return [_resample(b, rate, a) for a, b in pairs]


def _resample(run: Run, rate: float, during: Run) -> Run:
    first, stop = (
        round(sample_number(time, rate))
        for time in (max(run.start_ns, during.start_ns), min(run.end_ns, during.end_ns))
    )
    channels = {
        name: resampled(channel, run.sample_rate, rate, Extent(first, stop))
        for name, channel in run.channels.items()
        if len(channel_extent(channel, run.sample_rate))
    }
    return Run(rate, channels, run.name)


def resampled(channel: Channel, old_rate: float, new_rate: float, extent: Extent) -> Channel:
    """Over `extent`, which is in sample numbers of the new rate."""
    limit = _PassBand(name="resampling", highest=PASS_BAND * min(old_rate, new_rate))
    return replace(
        channel,
        samples=_Resampled(channel, float(old_rate), float(new_rate), extent),
        start_ns=round(extent.first / Fraction(str(float(new_rate))) * 10**9),
        response=channel.response.then(limit),
        full_scale=None,
    )


@kernel
def _interpolate(
    values: Floats, first: float, step: float, lobe: float, shape: Floats, out: Floats
) -> None:
    for i in range(len(out)):
        at = first + i * step
        total = weights = 0.0
        for j in range(int(at - LOBES * lobe) + 1, int(at + LOBES * lobe) + 1):
            place = abs(j - at) / lobe * STEPS_PER_LOBE
            below = int(place)
            weight = shape[below] + (shape[below + 1] - shape[below]) * (place - below)
            total += weight * values[j]
            weights += weight
        out[i] = total / weights  # so that a large offset does not leave a ripple
