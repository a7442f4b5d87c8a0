"""A natural field over a known earth, and the pieces that noise is made of."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.recording.runs import Recording
from ...core.support.arrays import Complexes, Floats
from .earth import Earth

ROWS = ("hx", "hy", "ex", "ey", "hz")
ACTIVITY_SCATTER = 9.0  # dB of power, as measured at real sites from 22 to 512 s
EPISODES = 400


@dataclass(eq=False)
class Simulation:
    """`fields` holds hx, hy, ex, ey, hz once `record` has run; noise is added to it in place."""

    rng: np.random.Generator
    samples: int
    sample_rate: float
    earth: Earth

    def __post_init__(self) -> None:
        self.frequency: Floats = np.fft.rfftfreq(self.samples, 1 / self.sample_rate)
        self.frequency[0] = self.frequency[1]
        self.periods = self.sample_rate / self.frequency  # in samples
        # Red, with a dead band around 50 samples.
        dead_band = 1 - 0.7 * np.exp(-(np.log(self.periods / 50) ** 2))
        self.spectrum: Floats = 1e-3 * self.periods * dead_band
        self.source = self.coloured(self.spectrum, 2) * np.exp(0.45 * self.wander(150))
        self.fields: Floats = np.zeros((len(ROWS), self.samples))
        self.remote_fields: Floats | None = None

    @cached_property
    def rows(self) -> Complexes:
        return self.earth.rows(self.frequency)

    @property
    def natural_spectra(self) -> Floats:
        """About what the natural field gives on each channel."""
        ex, ey = np.linalg.norm(self.rows[:2], axis=1) * self.spectrum
        return np.array([self.spectrum, self.spectrum, ex, ey, 0.25 * self.spectrum])

    def wax_and_wane(self, scatter: float = ACTIVITY_SCATTER) -> "Simulation":
        """Make the field come in episodes, each with a sudden onset and a few octaves of its own.

        Its median amplitude stays, and its power scatters by `scatter` dB. Call it before `record`.
        """
        time = np.linspace(0, 1, 4096)
        onset, centre = self.rng.uniform([-0.05, -2], [1, 16], (EPISODES, 2)).T
        age = (time - onset[:, None]) / self.rng.lognormal(-4.5, 0.7, (EPISODES, 1))
        episodes = np.clip(4 * age, 0, 1) * np.exp(-abs(age))
        daily = np.sin(2 * np.pi * (2.5 * time + self.rng.random()))
        octaves = np.log2(self.periods).clip(2, 14)
        steady = np.fft.rfft(self.coloured(self.spectrum, 2))
        self.source = np.zeros((2, self.samples))
        for octave in range(2, 15, 2):
            level = np.exp(-(((centre - octave) / 3) ** 2)) @ episodes + 0.7 * daily
            decibels = scatter * (level - np.median(level)) / level.std()
            gain = np.interp(np.linspace(0, 1, self.samples), time, 10 ** (decibels / 20))
            share = np.maximum(1 - abs(octaves - octave) / 2, 0)
            self.source += gain * np.fft.irfft(steady * share, self.samples)
        return self

    def record(self, sensor_noise: float = 0.04) -> "Simulation":
        self.fields[:2] = self.source
        self.fields[2:] = self.through(self.rows, self.source)
        self.fields += self.coloured(sensor_noise * self.natural_spectra, len(ROWS))
        return self

    def through(self, rows: Complexes, inputs: Floats) -> Floats:
        """What (output, input, frequency) makes of (input, sample)."""
        return np.fft.irfft(np.sum(rows * np.fft.rfft(inputs), axis=1), self.samples)

    def coloured(self, spectrum: Floats, count: int) -> Floats:
        shape = (count, len(self.frequency))
        white = self.rng.standard_normal(shape) + 1j * self.rng.standard_normal(shape)
        return np.asarray(np.fft.irfft(white * spectrum, self.samples) * np.sqrt(self.samples / 2))

    def wander(self, turns: int) -> Floats:
        """Smooth, of unit variance, and changing about `turns` times in the record."""
        smooth = self.coloured(np.exp(-((2 * self.samples / self.periods / turns) ** 2)), 1)[0]
        return np.asarray((smooth - smooth.mean()) / smooth.std())

    def band(self, shortest: float = 8, longest: float = 250, order: int = 3) -> Floats:
        """A pass band between two periods, given in samples."""
        below, above = (shortest / self.periods) ** order, (self.periods / longest) ** order
        return np.asarray(1 / (1 + below) / (1 + above))

    def spells(self, share: float, count: int = 4) -> Floats:
        """1 during `share` of the time and 0 otherwise, in `count` uneven spells."""
        lengths = self.rng.uniform(0.5, 1.5, (count, 2))
        lengths *= np.array([share, 1 - share]) / lengths.sum(axis=0)
        edges = self.samples * np.cumsum([0, *lengths.ravel()])
        time = (np.arange(self.samples) + self.rng.integers(self.samples)) % self.samples
        ramps = (edges[:-1, None] + [0, 40]).ravel()
        return np.asarray(np.interp(time, ramps, np.tile([0, 1, 1, 0], count)))

    def recording(self, station: str = "synthetic") -> Recording:
        channels = dict(zip(ROWS, self.fields, strict=True))
        return Recording.from_arrays(channels, self.sample_rate, station=station)

    def remote(self) -> Recording | None:
        if self.remote_fields is None:
            return None
        channels = dict(zip(ROWS, self.remote_fields, strict=False))
        return Recording.from_arrays(channels, self.sample_rate, station="remote")
