"""Finding narrow spectral lines, and one notch filter that removes them from every channel."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..support.arrays import Floats, Mask
from .settings import Cleaning

MAINS = (50.0, 60.0, 50 / 3)
DRIFT = 0.004  # how far a grid's frequency may be from its nominal one
SHARED_LINE, LONE_LINE = 5.0, 20.0  # power over the background, in two channels or in one
BACKGROUND_BINS = 32
SKIRT = 3  # bins that the filter needs on each side to reach its full depth
MOST_SEGMENTS = 48
LOWEST_BIN = 5  # below it, the skirt would reach zero frequency


@dataclass(frozen=True)
class Notch:
    """The bins, of a transform of `length` samples at `rate`, that hold lines."""

    rate: float
    length: int
    bins: frozenset[int] = frozenset()

    @property
    def reach(self) -> int:
        return self.length // 2 if self.bins else 0

    @property
    def share(self) -> float:
        """Of the spectrum that it removes."""
        return float(self._stop_band().mean())

    @property
    def frequencies(self) -> list[float]:
        """The middle of each line, in Hz."""
        ordered = np.array(sorted(self.bins))
        groups = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
        return [float(group.mean() * self.rate / self.length) for group in groups if len(group)]

    def apply(self, values: Floats) -> None:
        """Filter (channel, sample) in place. The same filter on all channels leaves Z as it is."""
        if not self.bins:
            return
        samples = values.shape[1]
        # Of the sizes that transform quickly, the one that wastes least.
        sizes = self.length * np.array([4, 5, 6, 8])
        size = int(sizes[np.argmin(-(-samples // (sizes - self.length)) * sizes)])
        step = size - self.length
        stop_band = np.fft.rfft(self._line_taps().astype(values.dtype), size)
        # Transforms vectorize across blocks, of which a short row has too few.
        for rows in values[:, None] if samples > 4 * step else [values]:
            padded = np.zeros((len(rows), -(-samples // step) * step + self.length), values.dtype)
            np.copyto(padded[:, self.reach : self.reach + samples], rows, where=rows == rows)
            blocks = sliding_window_view(padded, size, axis=1)[:, ::step]
            spectra = np.fft.rfft(blocks, norm="ortho")  # any other norm is worked in doubles
            spectra *= stop_band
            lines = np.fft.irfft(spectra, norm="ortho")[..., self.length :]
            rows -= lines.reshape(len(rows), -1)[:, :samples]

    def _stop_band(self) -> Mask:
        wanted = np.zeros(self.length // 2 + 1)
        wanted[list(self.bins)] = 1
        return np.convolve(wanted, np.ones(2 * SKIRT + 1), "same") > 0

    def _line_taps(self) -> Floats:
        taps = np.roll(np.fft.irfft(self._stop_band()), self.length // 2)
        return np.asarray(taps * np.blackman(self.length + 1)[:-1])


def is_rectifier(interval: float) -> bool:
    """Whether pulses at this interval, in seconds, keep the time of the mains."""
    return any(
        abs(interval * base * pulses - 1) < 0.01 for base in MAINS for pulses in (1, 2, 3, 6)
    )


def notch_length(rate: float, longest_run: int) -> int:
    """Fine enough for lines 16.7 Hz apart, short enough to settle well within a run."""
    wanted = min(max(4096, 2 * rate), 32768, max(256, longest_run / 4))
    return int(2 ** np.floor(np.log2(wanted)))


def find_lines(samples: Sequence[Floats], rate: float, length: int, settings: Cleaning) -> Notch:
    """The lines in stretches of (channel, sample) differences."""
    excess = _power_over_background(samples, length)
    found = (np.sum(excess > SHARED_LINE, axis=0) >= 2) | (excess > LONE_LINE).any(axis=0)
    # A notch this low takes much of a band with it, so only the mains are worth it.
    low = np.arange(len(found)) < 2 * BACKGROUND_BINS
    mains = _harmonic_bins(MAINS, rate, length)
    found = (found & ~low) | (_lines_touching(found & low, mains) & (np.cumsum(low) > LOWEST_BIN))
    if settings.notch == "mains":
        families = [settings.mains_frequency] if settings.mains_frequency else MAINS
        found = _lines_touching(found, _harmonic_bins(families, rate, length))
    if settings.mains_frequency:
        # A given frequency is removed even where it is too weak or too rare to be found.
        found |= _harmonic_bins([settings.mains_frequency], rate, length, drift=0)
    reach = min(int(settings.notch_width / 2 * length / rate), len(found) // 2 - 1)
    found = np.convolve(found, np.ones(2 * reach + 1), "same") > 0
    return Notch(rate, length, frozenset(np.flatnonzero(found).tolist()))


def _power_over_background(samples: Sequence[Floats], length: int) -> Floats:
    """(channel, bin)."""
    segments = [
        stretch[:, at : at + length]
        for stretch in samples
        for at in range(0, stretch.shape[1] - length + 1, length)
    ]
    if len(segments) < 4:  # too few to tell a line from chance
        return np.zeros((1, length // 2 + 1))
    chosen = np.nan_to_num(np.stack(segments[:: -(-len(segments) // MOST_SEGMENTS)]))
    power = abs(np.fft.rfft(chosen * np.blackman(length))) ** 2
    # Each segment counts alike, so that one loud burst cannot hide or fake a line.
    level = np.median(power[..., :: max(1, length // 512)], axis=-1, keepdims=True)
    mean = np.mean(power / np.where(level > 0, level, np.inf), axis=0)
    padded = np.pad(mean, ((0, 0), (BACKGROUND_BINS, BACKGROUND_BINS)), "reflect")
    nearby = sliding_window_view(padded, 2 * BACKGROUND_BINS + 1, axis=1)
    # The louder side's median: the edge of an anti-alias filter is no line.
    left = np.sort(nearby[..., :BACKGROUND_BINS], axis=-1)[..., BACKGROUND_BINS // 2 - 1]
    right = np.sort(nearby[..., -BACKGROUND_BINS:], axis=-1)[..., BACKGROUND_BINS // 2 - 1]
    background = np.maximum(left, right) * (1 + 8 / len(chosen))
    return np.asarray(mean / np.where(background > 0, background, np.inf))


def _harmonic_bins(bases: Sequence[float], rate: float, length: int, drift: float = DRIFT) -> Mask:
    frequency = np.fft.rfftfreq(length, 1 / rate)
    near = np.zeros(len(frequency), bool)
    for base in bases:
        harmonic = base * np.maximum(1, np.round(frequency / base))
        near |= abs(frequency - harmonic) <= drift * harmonic + 0.51 * rate / length
    return near


def _lines_touching(found: Mask, near: Mask) -> Mask:
    line = np.cumsum(~found)
    return np.asarray(found & np.isin(line, line[found & near]))
