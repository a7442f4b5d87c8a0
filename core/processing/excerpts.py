"""Samples as they were recorded and as they are cleaned, for a person to compare."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..cleaning.treatment import Treatment, read_series
from ..recording.runs import Run
from ..sampling.grid import Extent, read_channel
from ..support.arrays import Floats

SEGMENT = 2048  # samples of a spectrum: enough to part the lines of a fence


@dataclass(frozen=True, eq=False)
class Excerpt:
    """A part of one run, by channel and in recorded units. What is left out is NaN in `cleaned`."""

    rate: float
    extent: Extent
    recorded: dict[str, Floats]
    cleaned: dict[str, Floats]

    @classmethod
    def of(cls, run: Run, extent: Extent, treatment: Treatment) -> "Excerpt":
        """Cleaning works on first differences; their sum is laid on the level of the record."""
        differences = read_series(run, extent.widened(-1, 0), treatment)[0].values
        recorded, cleaned = {}, {}
        for steps, (name, channel) in zip(differences, run.channels.items(), strict=True):
            recorded[name] = read_channel(channel, run.sample_rate, extent)
            summed = np.append(0, np.nancumsum(steps))
            summed[1:][np.isnan(steps)] = np.nan
            offsets = recorded[name] - summed
            known = offsets[np.isfinite(offsets)]
            cleaned[name] = summed + (np.median(known) if len(known) else np.nan)
        return cls(run.sample_rate, extent, recorded, cleaned)

    @property
    def time(self) -> Floats:
        """In seconds since 1970."""
        return np.arange(self.extent.first, self.extent.stop) / self.rate

    def spectra(self, channel: str) -> tuple[Floats, Floats, Floats]:
        """Frequencies, and the power per Hz as recorded and as cleaned: medians over segments.

        They are empty where every segment has a gap.
        """
        both = np.diff([self.recorded[channel], self.cleaned[channel]])
        length = min(SEGMENT, both.shape[1])
        segments = sliding_window_view(both, length, axis=1)[:, :: length // 2 or 1]
        segments = segments[:, np.isfinite(segments).all(axis=(0, 2))]
        if length < 4 or not segments.size:
            return np.empty(0), np.empty(0), np.empty(0)
        taper, cycles = np.hanning(length), np.fft.rfftfreq(length)[1:]
        power = np.median(abs(np.fft.rfft(segments * taper)[..., 1:]) ** 2, axis=1)
        # The median of Gaussian noise's power is ln 2 of its mean.
        gain = np.log(2) * (2 * np.sin(np.pi * cycles)) ** 2 * (taper @ taper) * self.rate / 2
        return cycles * self.rate, power[0] / gain, power[1] / gain
