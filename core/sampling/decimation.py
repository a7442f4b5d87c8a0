"""Halving the sample rate."""

import numpy as np

from ..support.arrays import Floats, Mask
from ..support.kernel import summing_kernel
from .grid import Extent

REACH = 8


def _low_pass() -> Floats:
    # Down 86 dB wherever aliases would land on the harmonics in use. The [1, 2, 1] puts a double
    # zero at Nyquist, which folds onto the longest periods, where differenced data are weakest.
    sinc = np.sinc(0.4 * np.arange(1 - REACH, REACH)) * np.kaiser(2 * REACH - 1, 7)
    taps = np.convolve(sinc, [1, 2, 1])
    return np.asarray(taps / taps.sum())


TAPS = _low_pass()


def decimated_extent(extent: Extent, times: int = 1) -> Extent:
    first, stop = extent.first, extent.stop
    for _ in range(times):
        first, stop = -(-(first + REACH) // 2), -(-(stop - REACH) // 2)
    return Extent(first, stop)


def decimate(values: Floats, extent: Extent) -> Floats:
    """(channel, sample) over `extent` to the same over `decimated_extent(extent)`."""
    after = decimated_extent(extent)
    result = np.empty((len(values), len(after)))
    _filter_even(np.ascontiguousarray(values), 2 * after.first - REACH - extent.first, result)
    return result


def decimate_mask(marked: Mask, extent: Extent) -> Mask:
    """A mark survives while it is at least one sample long at the new rate."""
    after = decimated_extent(extent)
    pairs = marked[:, 2 * after.first - extent.first :][:, : 2 * len(after)]
    return np.asarray(pairs[:, ::2] & pairs[:, 1::2])


def cascade_gain(cycles_per_sample: Floats, depth: int) -> Floats:
    """The gain of `depth` halvings, at frequencies relative to the first sample rate."""
    gain = np.ones(len(cycles_per_sample))
    lags = np.arange(-REACH, REACH + 1)
    for level in range(depth):
        gain = gain * (np.cos(2 * np.pi * np.outer(cycles_per_sample * 2**level, lags)) @ TAPS)
    return gain


@summing_kernel
def _filter_even(channels: Floats, first: int, result: Floats) -> None:
    for channel in range(len(channels)):
        values, out = channels[channel, first:], result[channel]
        for i in range(len(out)):
            total = TAPS[REACH] * values[2 * i + REACH]
            for j in range(REACH):
                total += TAPS[j] * (values[2 * i + j] + values[2 * i + 2 * REACH - j])
            out[i] = total
