"""The background's model: a vector autoregression, fitted so that pulses count for little.

Its prediction errors are white, unrelated and of about unit variance. What H predicts of E and Hz
is gone from them, so a source that does not obey the earth stands out far more than on any one
channel. A filter then takes out the Nyquist frequency, at which pulses ring for long.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...support.arrays import Complexes, Floats, Integers, Mask
from ...support.kernel import kernel, summing_kernel

ORDER = 8
SMOOTHING = (0.8528, 0.4264, -0.2132, 0.2132)  # of unit power, and flat to 0.4 cycles a sample
MEMORY = ORDER + len(SMOOTHING) - 1  # earlier samples that an error rests on
ROWS = 1536  # predictions that are fitted: some thirty for each unknown
FULL_WEIGHT_POWER = 3.0  # times the lower quartile of the power: a louder row counts for less
FLOOR = 1e-7  # of a channel's power: nothing is trusted to be predicted better
CELL = 256  # samples over which the background's strength is taken as steady
TILE = 512  # samples that stay in the processor's nearest cache


@dataclass(frozen=True, eq=False)
class Background:
    """`products` are the means over (lag, channel) squared, with the present sample last."""

    products: Floats

    @classmethod
    def fitted(
        cls, values: Floats, usable: Mask, scale: Floats, start: "Background | None"
    ) -> "Background":
        """To (channel, sample) values of the usual size `scale`, by reweighted least squares."""
        ends = np.flatnonzero(usable)
        if len(ends) > ROWS:  # by the golden ratio, which keeps step with no train
            ends = ends[np.sort((np.arange(ROWS) * 0.6180339887 % 1 * len(ends)).astype(int))]
        rows, power = np.empty((len(ends), (ORDER + 1) * len(values))), np.zeros(len(ends))
        _gather(values, ends, 1 / scale, rows, power)
        levelling = _down_to_usual(power)

        def reweighted(last: Background | None) -> Background:
            weights = levelling
            if last:
                weights = np.minimum(weights, _down_to_usual(np.sum((last._taps @ rows.T) ** 2, 0)))
            weighted = rows * weights[:, None]
            return cls(weighted.T @ weighted / (weights @ weights))

        for _ in range(0 if start else 4):
            start = reweighted(start)
        return reweighted(start)

    def of_channels(self, live: Mask) -> "Background":
        kept = np.tile(live, ORDER + 1)
        return self if live.all() else Background(self.products * np.outer(kept, kept))

    @property
    def live(self) -> Mask:
        return np.asarray(self._taps.any(axis=0).reshape(ORDER + 1, -1)[-1])

    def errors(self, values: Floats, margin: int = 0) -> Floats:
        """(channel, sample) values to (sample, channel) prediction errors, between margins of 0."""
        channels, samples = values.shape
        taps = self._taps.reshape(channels, ORDER + 1, channels).transpose(0, 2, 1)
        errors = np.zeros((samples + 2 * margin, channels), np.float32)
        _predict(values, np.ascontiguousarray(taps, np.float32), errors[margin + MEMORY :])
        return errors

    def spectra(self, frequencies: Floats) -> Complexes:
        """(frequency, channel, channel), at cycles a sample."""
        delays = np.exp(-2j * np.pi * np.outer(frequencies, np.arange(ORDER, -1, -1)))
        taps = self._taps.reshape(len(self._taps), ORDER + 1, -1)
        colouring = np.linalg.pinv(np.einsum("fl,elc->fec", delays, taps), 1e-14)
        return np.asarray(colouring @ colouring.conj().transpose(0, 2, 1))

    @cached_property
    def _taps(self) -> Floats:
        """(error, lag × channel): the last rows of the inverse of the Cholesky factor."""
        live = np.diag(self.products) > 0
        scale = np.sqrt(np.where(live, np.diag(self.products), 1))
        products = self.products / np.outer(scale, scale) + np.diag(np.where(live, FLOOR, 1))
        last = np.eye(len(live))[:, -len(live) // (ORDER + 1) :]
        return np.asarray(np.linalg.solve(np.linalg.cholesky(products).T, last).T * live / scale)


def power_of(errors: Floats) -> Floats:
    """Of each sample, as the mean over its channels."""
    return np.asarray(np.square(errors) @ np.full(errors.shape[1], 1 / errors.shape[1], np.float32))


def background_level(power: Floats) -> Floats:
    """For each sample, the variance of the prediction errors between the pulses about it."""
    cells = power[: len(power) // CELL * CELL].reshape(-1, CELL)[:, ::3]
    # Dense pulses leave only the lower quartile alone. For Gaussian noise it is half the mean.
    levels = 2 * np.sort(cells, axis=1)[:, cells.shape[1] // 4]
    # Beside a gap or a lively spell, the louder side holds.
    beside = np.concatenate([levels[:1], levels, levels[-1:]])
    louder = np.maximum(np.maximum(levels, (beside[:-2] + beside[2:]) / 2), 0.25)
    return np.repeat(np.append(louder, louder[-1]), CELL)[: len(power)]


def _down_to_usual(power: Floats) -> Floats:
    limit = FULL_WEIGHT_POWER * np.sort(power)[len(power) // 4] or 1.0
    return np.asarray(limit / np.maximum(power, limit))


@kernel
def _gather(values: Floats, ends: Integers, gains: Floats, rows: Floats, power: Floats) -> None:
    for row in range(len(ends)):
        total = 0.0
        for channel in range(len(values)):
            for lag in range(ORDER + 1):
                value = values[channel, np.uint64(ends[row] - ORDER + lag)]
                rows[row, np.uint64(lag * len(values) + channel)] = value
                total += (gains[channel] * value) ** 2
        power[row] = total


@summing_kernel
def _predict(values: Floats, taps: Floats, errors: Floats) -> None:
    sums = np.zeros(TILE + MEMORY - ORDER, np.float32)
    p, q, r, s = np.array(SMOOTHING, np.float32)
    for first in range(0, values.shape[1] - MEMORY, TILE):
        count, out = min(TILE, values.shape[1] - MEMORY - first), errors[first:]
        for error in range(len(taps)):
            for channel in range(len(values)):
                x = values[channel, first:]
                a, b, c, d, e, f, g, h, k = taps[error, channel]  # spelt out, so it vectorizes
                for i in range(count + MEMORY - ORDER):
                    early = a * x[i] + b * x[i + 1] + c * x[i + 2] + d * x[i + 3] + e * x[i + 4]
                    sums[i] += early + f * x[i + 5] + g * x[i + 6] + h * x[i + 7] + k * x[i + 8]
            for i in range(count):
                out[i, error] = p * sums[i + 3] + q * sums[i + 2] + r * sums[i + 1] + s * sums[i]
            sums[:] = 0
