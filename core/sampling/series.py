"""A stretch of a run's channels on the grid, halving its sample rate, and the tapers of windows."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..support.arrays import Floats, Mask
from ..support.kernel import summing_kernel
from .grid import Extent

DECIMATION_REACH = 8


@dataclass(frozen=True)
class Series:
    """(channel, sample) values over `extent`; `bridged` marks short gaps, if there are any."""

    extent: Extent
    values: Floats
    bridged: Mask | None = None

    def halved(self) -> "Series":
        bridged = None if self.bridged is None else decimate_mask(self.bridged, self.extent)
        return Series(
            decimated_extent(self.extent),
            decimate(self.values, self.extent),
            bridged if bridged is not None and bridged.any() else None,
        )

    def cut(self, extent: Extent) -> "Series":
        kept = extent & self.extent
        place = kept.within(self.extent)
        bridged = None if self.bridged is None else self.bridged[:, place]
        return Series(kept, self.values[:, place], bridged)

    @classmethod
    def joined(cls, parts: Sequence["Series"]) -> "Series":
        """Consecutive parts as one."""
        filled = [part for part in parts if len(part.extent)] or [parts[0]]
        values = np.concatenate([part.values for part in filled], axis=1)
        bridged = None
        if any(part.bridged is not None for part in filled):
            bridged = np.concatenate([part.marks() for part in filled], axis=1)
        return cls(Extent(filled[0].extent.first, filled[-1].extent.stop), values, bridged)

    def marks(self) -> Mask:
        return np.zeros(self.values.shape, bool) if self.bridged is None else self.bridged


def _low_pass() -> Floats:
    # Down 86 dB wherever aliases would land on the harmonics in use. The [1, 2, 1] puts a double
    # zero at Nyquist, which folds onto the longest periods, where differenced data are weakest.
    sinc = np.sinc(0.4 * np.arange(1 - DECIMATION_REACH, DECIMATION_REACH)) * np.kaiser(
        2 * DECIMATION_REACH - 1, 7
    )
    taps = np.convolve(sinc, [1, 2, 1])
    return np.asarray(taps / taps.sum())


TAPS = _low_pass()


def decimated_extent(extent: Extent, times: int = 1) -> Extent:
    first, stop = extent.first, extent.stop
    for _ in range(times):
        first, stop = -(-(first + DECIMATION_REACH) // 2), -(-(stop - DECIMATION_REACH) // 2)
    return Extent(first, stop)


def decimate(values: Floats, extent: Extent) -> Floats:
    """(channel, sample) over `extent` to the same over `decimated_extent(extent)`."""
    after = decimated_extent(extent)
    result = np.empty((len(values), len(after)))
    _filter_even(
        np.ascontiguousarray(values), 2 * after.first - DECIMATION_REACH - extent.first, result
    )
    return result


def decimate_mask(marked: Mask, extent: Extent) -> Mask:
    """A mark survives while it is at least one sample long at the new rate."""
    after = decimated_extent(extent)
    pairs = marked[:, 2 * after.first - extent.first :][:, : 2 * len(after)]
    return np.asarray(pairs[:, ::2] & pairs[:, 1::2])


def cascade_gain(cycles_per_sample: Floats, depth: int) -> Floats:
    """The gain of `depth` halvings, at frequencies relative to the first sample rate."""
    gain = np.ones(len(cycles_per_sample))
    lags = np.arange(-DECIMATION_REACH, DECIMATION_REACH + 1)
    for level in range(depth):
        gain = gain * (np.cos(2 * np.pi * np.outer(cycles_per_sample * 2**level, lags)) @ TAPS)
    return gain


@summing_kernel
def _filter_even(channels: Floats, first: int, result: Floats) -> None:
    for channel in range(len(channels)):
        values, out = channels[channel, first:], result[channel]
        for i in range(len(out)):
            total = TAPS[DECIMATION_REACH] * values[2 * i + DECIMATION_REACH]
            for j in range(DECIMATION_REACH):
                total += TAPS[j] * (values[2 * i + j] + values[2 * i + 2 * DECIMATION_REACH - j])
            out[i] = total


@cache
def taper(name: str, length: int) -> Floats:
    angle = 2 * np.pi * (np.arange(length) + 0.5) / length
    match name:
        case "hann":
            return np.asarray(0.5 - 0.5 * np.cos(angle))
        case "hamming":
            return np.asarray(0.54 - 0.46 * np.cos(angle))
        case "blackman":
            return np.asarray(0.42 - 0.5 * np.cos(angle) + 0.08 * np.cos(2 * angle))
    edge = np.minimum(angle, 2 * np.pi - angle)  # Tukey: a cosine over the outer quarters
    return np.asarray(0.5 - 0.5 * np.cos(np.minimum(2 * edge, np.pi)))
